"""The keyword arguments of a filtered search, for each vector store."""

import warnings
from typing import Any

from wherein.compiler.lowering import Dates
from wherein.integrations.langchain import elasticsearch, faiss, milvus, mongodb_atlas, pgvector, pgvector_store
from wherein.integrations.shared import elasticsearch_index
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.extras import needs_extra
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.qdrant_models import client_filter
from wherein.integrations.shared.vector_stores import KnownStore, Search, kwargs_for
from wherein.layouts.layout import Layout
from wherein.memory.predicates import predicate
from wherein.tree.nodes import Filter, as_node
from wherein.tree.paths import label
from wherein.tree.rewrites import leaves

with needs_extra("langchain"):
    from langchain_core.vectorstores import VectorStore


def search_kwargs(
    f: Filter, vector_store: VectorStore, *, layout: Layout[Any] | None = None, dates: Dates | None = None
) -> dict[str, Any]:
    """The arguments with which `vector_store` searches only the documents whose metadata passes `f`.

    Pass them on as `similarity_search(query, **kwargs)` or `as_retriever(search_kwargs=kwargs)`. With `layout=`, each
    document's metadata is a `layout.encode(...)`. `dates="text"` promises that stored dates are spelled as the operands
    are. Raises `UnsupportedError` for an unknown store, and for what the store cannot test exactly.
    `PGVector` tests numbers and dates with no index: see `layout_for` for SQL that uses one.

    >>> from langchain_core.embeddings import DeterministicFakeEmbedding
    >>> from langchain_core.vectorstores import InMemoryVectorStore
    >>> from wherein import F
    >>> from wherein.integrations import langchain
    >>> store = InMemoryVectorStore(DeterministicFakeEmbedding(size=4))
    >>> _ = store.add_texts(["Alien", "Cube"], [{"year": 1979}, {"year": 1997}])
    >>> [d.page_content for d in store.similarity_search("space", **langchain.search_kwargs(F.year < 1990, store))]
    ['Alien']
    """
    if layout is None:
        _warn_of_the_wrong_root(as_node(f))
    return kwargs_for(f, vector_store, layout, dates, STORES)


def _warn_of_the_wrong_root(f: Filter) -> None:
    """These are legal keys of the metadata, but far more often they are meant as the attributes of a `Document`."""
    for test in leaves(f):
        if test.path == ("page_content",) or (test.path[0] == "metadata" and len(test.path) > 1):
            warnings.warn(
                f"The filter looks for {label(test.path)} inside each document's metadata. "
                "Paths start there: write F.year, not F.metadata.year.",
                stacklevel=3,
            )
            return


def _in_memory(search: Search) -> dict[str, Any]:
    passes = predicate(search.on_metadata())
    return {"filter": lambda document: passes(document.metadata)}


def _faiss(search: Search) -> dict[str, Any]:
    return faiss.kwargs_for(search.on_metadata(), search.store)


def _native(search: Search) -> dict[str, Any]:
    return {"filter": search.native()}


def _qdrant(search: Search) -> dict[str, Any]:
    return {"filter": client_filter(search.native())}


def _pgvector(search: Search) -> dict[str, Any]:
    return {"filter": pgvector.filter_for(search.of_known_kinds(), search.store, search.dates)}


def _pgvector_store(search: Search) -> dict[str, Any]:
    return {"filter": pgvector_store.filter_for(search.of_known_kinds(), search.store, search.dates)}


def _qdrant_collection(store: Any) -> Collection:
    return Collection("qdrant", root=store.metadata_payload_key, own_keys=("_id", "_collection_name"))


def _pinecone_index(store: Any) -> Collection:
    return Collection("pinecone", own_keys=(private_attribute(store, "_text_key", "the key of the text"),))


_ELASTICSEARCH = KnownStore(elasticsearch.kwargs_for, elasticsearch_index.collection_of)
_PGVECTOR_STORE = KnownStore(_pgvector_store, pgvector_store.collection_of)
STORES = {
    ("langchain_core", "InMemoryVectorStore"): KnownStore(_in_memory, lambda _: Collection(None)),
    ("langchain_community", "FAISS"): KnownStore(_faiss, lambda _: Collection(None)),
    ("langchain_chroma", "Chroma"): KnownStore(_native, lambda _: Collection("chroma")),
    ("langchain_elasticsearch", "ElasticsearchStore"): _ELASTICSEARCH,
    ("langchain_elasticsearch", "AsyncElasticsearchStore"): _ELASTICSEARCH,
    ("langchain_milvus", "Milvus"): KnownStore(milvus.kwargs_for, milvus.collection_of),
    ("langchain_mongodb", "MongoDBAtlasVectorSearch"): KnownStore(
        mongodb_atlas.kwargs_for, mongodb_atlas.collection_of
    ),
    ("langchain_pinecone", "PineconeVectorStore"): KnownStore(_native, _pinecone_index),
    ("langchain_qdrant", "QdrantVectorStore"): KnownStore(_qdrant, _qdrant_collection),
    ("langchain_postgres", "PGVector"): KnownStore(_pgvector, pgvector.collection_of),
    ("langchain_postgres", "PGVectorStore"): _PGVECTOR_STORE,
    ("langchain_postgres", "AsyncPGVectorStore"): _PGVECTOR_STORE,
}

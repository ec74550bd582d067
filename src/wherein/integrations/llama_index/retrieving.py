"""The keyword arguments of a filtered retriever, for each vector store."""

from collections.abc import Callable
from typing import Any

import attrs

from wherein.compiler.conditions import OneOf
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.compiler.walking import each_test
from wherein.integrations.llama_index import postgres, simple
from wherein.integrations.llama_index.framework import (
    BasePydanticVectorStore,
    FilterOperator,
    MetadataFilter,
    MetadataFilters,
)
from wherein.integrations.shared import elasticsearch_index
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.qdrant_models import client_filter
from wherein.integrations.shared.vector_stores import KnownStore, Search, kwargs_for
from wherein.layouts.layout import Layout
from wherein.tree.nodes import Filter

# Every store writes over these keys of the metadata.
# https://github.com/run-llama/llama_index/blob/main/llama-index-core/llama_index/core/vector_stores/utils.py
_OWN_KEYS = ("ref_doc_id", "doc_id", "document_id", "_node_content", "_node_type")


def retriever_kwargs(
    f: Filter, vector_store: BasePydanticVectorStore, *, layout: Layout[Any] | None = None, dates: Dates | None = None
) -> dict[str, Any]:
    """The arguments with which a retriever on `vector_store` finds only the nodes whose metadata passes `f`.

    Pass them on as `index.as_retriever(**kwargs)`. With `layout=`, each node's metadata is from `node_kwargs`.
    `dates="text"` promises that stored dates are spelled as the operands are.
    Raises `UnsupportedError` for an unknown store, and for what the store cannot test exactly.

    >>> from llama_index.core import MockEmbedding, VectorStoreIndex
    >>> from llama_index.core.schema import TextNode
    >>> from wherein import F
    >>> from wherein.integrations import llama_index
    >>> nodes = [TextNode(text="Alien", metadata={"year": 1979}), TextNode(text="Cube", metadata={"year": 1997})]
    >>> index = VectorStoreIndex(nodes, embed_model=MockEmbedding(embed_dim=4))
    >>> kwargs = llama_index.retriever_kwargs(F.year < 1990, index.vector_store)
    >>> [hit.text for hit in index.as_retriever(**kwargs).retrieve("space")]
    ['Alien']
    """
    return kwargs_for(f, vector_store, layout, dates, STORES)


def _simple(search: Search) -> dict[str, Any]:
    return {"filters": simple.filters_for(search.on_metadata())}


def _qdrant(search: Search) -> dict[str, Any]:
    return {"vector_store_kwargs": {"qdrant_filters": client_filter(search.native())}}


def _chroma(search: Search) -> dict[str, Any]:
    where, title = search.native(), "LlamaIndex's Chroma store"
    for test, _, _ in each_test(lower(search.filter, title)) if search.layout is None else ():
        if isinstance(test, OneOf) and "" in test.values:
            raise refusal(title, "tell the empty string from None, which it stores as one", test, USE_A_LAYOUT)
    return {"vector_store_kwargs": {"where": where}}


def _postgres(search: Search) -> dict[str, Any]:
    return {"filters": postgres.filters_for(search.of_known_kinds(), search.dates)}


def _elasticsearch(search: Search) -> dict[str, Any]:
    return {"vector_store_kwargs": {"es_filter": elasticsearch_index.queries_for(search)}}


def _pinecone(search: Search) -> dict[str, Any]:
    return {"vector_store_kwargs": {"filter": search.native()}}


def _milvus(search: Search) -> dict[str, Any]:
    """The store ignores its `string_expr=` when the retriever names nodes, as an index with a docstore does unasked.

    It joins `filters=` to those names, and writes a key as it is. So the expression goes before a test of the id.
    """
    if not (expression := search.native()):
        return {}
    always = MetadataFilter(key=f"({expression}) and id", operator=FilterOperator.NE, value="")
    return {"filters": MetadataFilters(filters=[always])}


def _with_own_keys(collection: Collection) -> Collection:
    return attrs.evolve(collection, own_keys=(*_OWN_KEYS, *collection.own_keys), id_key="ref_doc_id")


def _known(kwargs: Callable[[Search], dict[str, Any]], collection: Callable[[Any], Collection]) -> KnownStore:
    return KnownStore(kwargs, lambda store: _with_own_keys(collection(store)))


@attrs.frozen
class _QdrantCollection(Collection):
    def setup(self, for_the_layout: Any) -> Any:
        """In strict mode Qdrant rejects a test on a key without an index."""
        return for_the_layout | {self.id_key: "keyword"}


def _milvus_collection(store: Any) -> Collection:
    sparse = [store.sparse_embedding_field] if store.enable_sparse else []
    return Collection("milvus", own_keys=("id", store.doc_id_field, store.text_key, store.embedding_field, *sparse))


def _postgres_table(store: Any) -> Collection:
    table = (store.schema_name, f"data_{store.table_name}")
    return Collection("postgres", options={"column": "metadata_", "table": table})


_STORES = "llama_index.vector_stores"
STORES = {
    ("llama_index.core", "SimpleVectorStore"): _known(_simple, lambda _: Collection(None)),
    (f"{_STORES}.chroma", "ChromaVectorStore"): _known(_chroma, lambda _: Collection("chroma")),
    (f"{_STORES}.elasticsearch", "ElasticsearchStore"): _known(_elasticsearch, elasticsearch_index.collection_of),
    (f"{_STORES}.milvus", "MilvusVectorStore"): _known(_milvus, _milvus_collection),
    (f"{_STORES}.pinecone", "PineconeVectorStore"): _known(_pinecone, lambda _: Collection("pinecone")),
    (f"{_STORES}.postgres", "PGVectorStore"): _known(_postgres, _postgres_table),
    (f"{_STORES}.qdrant", "QdrantVectorStore"): _known(_qdrant, lambda _: _QdrantCollection("qdrant")),
}

"""LangChain's vector stores, written with `add_texts` and searched with `similarity_search`.

A document's text is its position.
"""

import logging
import os
from functools import partial
from uuid import uuid4

from langchain_core.embeddings import Embeddings
from langchain_core.vectorstores import InMemoryVectorStore

from tests.engines import frameworks, pinecone_index
from wherein.integrations import langchain

os.environ["LANGSMITH_TRACING"] = "false"
# It logs a warning when the collection that it is to replace is not there.
logging.getLogger("langchain_postgres.vectorstores").setLevel(logging.ERROR)
# It logs one when there is no event loop for its asynchronous client.
logging.getLogger("langchain_milvus").setLevel(logging.ERROR)

running = frameworks.running

LAYOUT_OF = {
    # Any layout fits these two: one is nested, and the other has flat keys.
    "InMemoryVectorStore": "qdrant",
    "FAISS": "chroma",
    "Chroma": "chroma",
    "Qdrant": "qdrant",
    "PGVector": "postgres",
    "PGVectorStore": "postgres",
    "Milvus": "milvus",
    "Pinecone": "pinecone",
    "Elasticsearch": "elasticsearch",
    "MongoDB Atlas": "mongodb",
}


class ByPosition(Embeddings):
    """The later a document is, the farther it lies from every query."""

    def embed_documents(self, texts):
        return [[1.0, float(text) if text.isdigit() else 0.0] for text in texts]

    def embed_query(self, text):
        return [1.0, 0.0]


def adapter(backends, variant):
    if variant == "FAISS":
        return _with_faiss(partial(frameworks.on_metadata, name=variant), backends)
    write = partial(written, backends, variant)
    return frameworks.on_metadata(langchain.search_kwargs, write, search, variant)


def layout_adapter(backends, variant):
    name = variant.removesuffix(", layout")
    if name == "FAISS":
        return _with_faiss(partial(frameworks.through_a_layout, fetch=fetch, store=LAYOUT_OF[name]), backends)
    write = partial(written, backends, name)
    return frameworks.through_a_layout(langchain.search_kwargs, write, search, fetch, LAYOUT_OF[name])


def _with_faiss(make_adapter, backends):
    """FAISS's arguments depend on the size of its index, so they are made anew for the loaded store."""

    def compile(f, store, **options):
        langchain.search_kwargs(f, store, **options)
        return f, options

    def compile_and_search(store, compiled):
        f, options = compiled
        return search(store, langchain.search_kwargs(f, store, **options))

    return make_adapter(compile, partial(written, backends, "FAISS"), compile_and_search)


def search(store, kwargs):
    return [int(document.page_content) for document in hits(store, kwargs)]


def hits(store, kwargs):
    candidates = {"fetch_k": 1000} if type(store).__name__ == "ElasticsearchStore" else {}
    return store.similarity_search("query", k=1000, **candidates, **kwargs)


def fetch(store):
    found = hits(store, {})
    return [_own(document.metadata) for document in sorted(found, key=lambda document: int(document.page_content))]


def _own(metadata):
    return {key: value for key, value in metadata.items() if key not in ("_id", "_collection_name", "pk")}


def written(backends, name, metadatas, **options):
    backends.opened.close()
    store = _OPENERS[name](backends, f"t{uuid4().hex}", **options)
    if metadatas:
        store.add_texts([str(position) for position in range(len(metadatas))], metadatas=[*map(dict, metadatas)])
    return store


def _faiss(backends, name):
    import faiss
    from langchain_community.docstore import InMemoryDocstore
    from langchain_community.vectorstores import FAISS

    return FAISS(ByPosition(), faiss.IndexFlatL2(2), InMemoryDocstore(), {})


def _chroma(backends, name):
    from langchain_chroma import Chroma

    # The search is then exhaustive on so few documents.
    exhaustive = {"hnsw": {"ef_search": 1000, "max_neighbors": 200}}
    return Chroma(name, ByPosition(), client=backends.start("chroma"), collection_configuration=exhaustive)


def _qdrant(backends, name, **options):
    from langchain_qdrant import QdrantVectorStore
    from qdrant_client.models import VectorParams

    from tests.engines.qdrant_client_on_edge import ClientOnEdge

    client = ClientOnEdge(backends.start("qdrant"))
    client.create_collection(name, VectorParams(size=2, distance="Cosine"))
    return QdrantVectorStore(client, name, ByPosition(), validate_collection_config=False, **options)


def _pgvector(backends, name, **options):
    from langchain_postgres import PGVector
    from sqlalchemy import create_engine

    engine = create_engine(backends.start("postgres").replace("postgresql:", "postgresql+psycopg:"))
    backends.opened.callback(engine.dispose)
    # All collections share one table, so the last one's rows go.
    return PGVector(ByPosition(), connection=engine, pre_delete_collection=True, **options)


def _pgvector_store(backends, name, columns=(), driver="asyncpg", **options):
    from langchain_postgres import PGEngine, PGVectorStore

    engine = PGEngine.from_connection_string(backends.start("postgres").replace("postgresql:", f"postgresql+{driver}:"))
    backends.opened.callback(lambda: engine._run_as_sync(engine.close()))
    engine.init_vectorstore_table(name, 2, metadata_columns=[*columns], **options)
    return PGVectorStore.create_sync(engine, ByPosition(), name, metadata_columns=[column.name for column in columns])


def _milvus(backends, name, **options):
    from langchain_milvus import Milvus

    connection, exhaustive = {"uri": backends.start("milvus_uri")}, {"index_type": "FLAT", "metric_type": "L2"}
    options = options or {"enable_dynamic_field": True}
    return Milvus(ByPosition(), name, connection_args=connection, index_params=exhaustive, auto_id=True, **options)


def _pinecone(backends, name):
    from langchain_pinecone import PineconeVectorStore

    return PineconeVectorStore(pinecone_index.Index(), ByPosition())


def _elasticsearch(backends, name, mappings=None, **options):
    from elasticsearch import Elasticsearch
    from langchain_elasticsearch import ElasticsearchStore

    client = Elasticsearch(frameworks.elasticsearch_url(backends, name, "vector", mappings), request_timeout=120)
    store = ElasticsearchStore(name, embedding=ByPosition(), client=client, **options)
    backends.opened.callback(store.close)
    return store


def _atlas(backends, name, paths=None):
    from langchain_mongodb import MongoDBAtlasVectorSearch

    from tests.engines.atlas_collection import AtlasCollection

    collection = AtlasCollection(backends.start("mongodb").database, name)
    collection.paths = paths
    return MongoDBAtlasVectorSearch(collection, ByPosition())


_OPENERS = {
    "InMemoryVectorStore": lambda backends, name: InMemoryVectorStore(ByPosition()),
    "FAISS": _faiss,
    "Chroma": _chroma,
    "Qdrant": _qdrant,
    "PGVector": _pgvector,
    "PGVectorStore": _pgvector_store,
    "Milvus": _milvus,
    "Pinecone": _pinecone,
    "Elasticsearch": _elasticsearch,
    "MongoDB Atlas": _atlas,
}

"""LlamaIndex's vector stores, written through a `VectorStoreIndex` and searched with its retriever.

A node's text is its position.
"""

from functools import partial
from uuid import uuid4

from llama_index.core import MockEmbedding, StorageContext, VectorStoreIndex
from llama_index.core.schema import QueryBundle, TextNode
from llama_index.core.vector_stores import SimpleVectorStore

from tests.engines import frameworks, pinecone_index
from wherein.integrations import llama_index

running = frameworks.running

# Any layout fits SimpleVectorStore.
LAYOUT_OF = {
    "SimpleVectorStore": "qdrant",
    "Qdrant": "qdrant",
    "Chroma": "chroma",
    "PostgreSQL": "postgres",
    "Milvus": "milvus",
    "Pinecone": "pinecone",
    "Elasticsearch": "elasticsearch",
}


def adapter(backends, variant):
    return frameworks.on_metadata(_compile, partial(written, backends, variant), search, variant)


def layout_adapter(backends, variant):
    name = variant.removesuffix(", layout")
    return frameworks.through_a_layout(_compile, partial(written, backends, name), search, fetch, LAYOUT_OF[name])


def _compile(f, index, **options):
    return llama_index.retriever_kwargs(f, index.vector_store, **options)


def hits(index, kwargs):
    return index.as_retriever(similarity_top_k=1000, **kwargs).retrieve(QueryBundle("query", embedding=[1.0, 0.0]))


def search(index, kwargs):
    return [int(hit.text) for hit in hits(index, kwargs)]


def fetch(index):
    return [hit.metadata for hit in sorted(hits(index, {}), key=lambda hit: int(hit.text))]


def written(backends, name, metadatas, **options):
    backends.opened.close()
    context = StorageContext.from_defaults(vector_store=_OPENERS[name](backends, f"t{uuid4().hex}", **options))
    nodes = [TextNode(text=str(n), metadata=metadata, embedding=[1.0, n]) for n, metadata in enumerate(metadatas)]
    return VectorStoreIndex(nodes, storage_context=context, embed_model=MockEmbedding(2), transformations=[_unchanged])


def _unchanged(nodes, **options):
    """In place of the default splitter, which loads a tokenizer."""
    return nodes


def _qdrant(backends, name):
    from llama_index.vector_stores.qdrant import QdrantVectorStore

    from tests.engines.qdrant_client_on_edge import ClientOnEdge

    return QdrantVectorStore(name, ClientOnEdge(backends.start("qdrant")), index_doc_id=False)


def _chroma(backends, name, flat_metadata=False):
    from llama_index.vector_stores.chroma import ChromaVectorStore

    exhaustive = {"hnsw": {"ef_search": 1000, "max_neighbors": 200}}
    client = backends.start("chroma")
    store = ChromaVectorStore(client.create_collection(name, configuration=exhaustive, embedding_function=None))
    store.flat_metadata = flat_metadata
    return store


def _postgres(backends, name, **options):
    from llama_index.vector_stores.postgres import PGVectorStore

    url = backends.start("postgres")
    drivers = [url.replace("postgresql:", f"postgresql+{driver}:") for driver in ("psycopg2", "asyncpg")]
    store = PGVectorStore(*drivers, name, "public", embed_dim=2, **options)
    backends.opened.callback(lambda: store._engine and store._engine.dispose())
    return store


def _milvus(backends, name):
    from llama_index.vector_stores.milvus import MilvusVectorStore

    return MilvusVectorStore(backends.start("milvus_uri"), collection_name=name, dim=2, use_async_client=False)


def _pinecone(backends, name):
    from llama_index.vector_stores.pinecone import PineconeVectorStore

    return PineconeVectorStore(pinecone_index.Index())


def _elasticsearch(backends, name, mappings=None, **options):
    from elasticsearch import AsyncElasticsearch
    from llama_index.vector_stores.elasticsearch import ElasticsearchStore

    url = frameworks.elasticsearch_url(backends, name, "embedding", mappings)
    store = ElasticsearchStore(name, AsyncElasticsearch(url, request_timeout=120), **options)
    backends.opened.callback(store.close)
    return store


_OPENERS = {
    "SimpleVectorStore": lambda backends, name: SimpleVectorStore(),
    "Qdrant": _qdrant,
    "Chroma": _chroma,
    "PostgreSQL": _postgres,
    "Milvus": _milvus,
    "Pinecone": _pinecone,
    "Elasticsearch": _elasticsearch,
}

"""One face for each framework's store under its bound layout: write, search, update, count and delete."""

from uuid import uuid4

from haystack import Document
from haystack.document_stores.types import DuplicatePolicy
from llama_index.core.schema import TextNode

from tests.engines import haystack as haystack_engine
from tests.engines import langchain as langchain_engine
from tests.engines import llama_index as llama_index_engine
from tests.engines import native_clients as native
from wherein import EVERYTHING
from wherein.integrations import haystack, langchain, llama_index


class BoundStore:
    """`client` is the engine's own, or `None` for a store in memory."""

    client = None

    def count(self, layout, f):
        return self.client.count(layout.compile(f))

    def update(self, layout, f, changes):
        self.client.update(layout.compile(f), layout.patch(changes))

    def delete(self, layout, f):
        self.client.delete(layout.compile(f))


class LangChain(BoundStore):
    names = tuple(langchain_engine.LAYOUT_OF)
    layout_for = staticmethod(langchain.layout_for)

    def __init__(self, backends, name, **options):
        self.store = store = langchain_engine.written(backends, name, [], **options)
        match name:
            case "Qdrant":
                self.client = native.Qdrant(store.client, store.collection_name, store.metadata_payload_key)
            case "Chroma":
                self.client = native.Chroma(store._collection)
            case "PGVector":
                self.client = native.Postgres(backends, "langchain_pg_embedding", "cmetadata")
            case "PGVectorStore":
                self.client = native.Postgres(backends, store.get_table_name(), "langchain_metadata")
            case "Milvus":
                self.client = native.Milvus(store.client, store.collection_name)
            case "Pinecone":
                self.client = native.Pinecone(store.index)
            case "MongoDB Atlas":
                self.client = native.MongoDB(store.collection)
            case "Elasticsearch":
                self.client = native.SearchEngine(backends.start("elasticsearch"), store._store.index, "metadata")

    def write(self, layout, docs):
        self.store.add_texts([str(n) for n in range(len(docs))], metadatas=[*map(layout.encode, docs)])

    def search(self, layout, f):
        return [hit.metadata for hit in langchain_engine.hits(self.store, layout.search_kwargs(f))]

    def count(self, layout, f):
        if self.client is None:
            return sum(map(layout.compile(f), self.search(layout, EVERYTHING)))
        return super().count(layout, f)

    def update(self, layout, f, changes):
        if self.client is not None:
            return super().update(layout, f, changes)
        hits = langchain_engine.hits(self.store, layout.search_kwargs(f))
        self.store.delete([hit.id for hit in hits])
        metadatas = [hit.metadata | layout.patch(changes) for hit in hits]
        return self.store.add_texts([hit.page_content for hit in hits], metadatas)

    def delete(self, layout, f):
        if self.client is not None:
            return super().delete(layout, f)
        return self.store.delete([hit.id for hit in langchain_engine.hits(self.store, layout.search_kwargs(f))])


class LlamaIndex(BoundStore):
    names = tuple(llama_index_engine.LAYOUT_OF)
    layout_for = staticmethod(llama_index.layout_for)

    def __init__(self, backends, name):
        self.index = llama_index_engine.written(backends, name, [])
        self.store = store = self.index.vector_store
        match name:
            case "Qdrant":
                self.client = native.Qdrant(store.client, store.collection_name, None)
            case "Chroma":
                self.client = native.Chroma(store.client)
            case "PostgreSQL":
                self.client = native.Postgres(backends, f"data_{store.table_name}", "metadata_")
            case "Milvus":
                self.client = native.Milvus(store.client, store.collection_name)
            case "Pinecone":
                self.client = native.Pinecone(store.client)
            case "Elasticsearch":
                self.client = native.SearchEngine(backends.start("elasticsearch"), store.index_name, "metadata")

    def write(self, layout, docs):
        arguments = [llama_index.node_kwargs(doc, layout) for doc in docs]
        self.index.insert_nodes([TextNode(text="0", embedding=[1.0, n], **a) for n, a in enumerate(arguments)])

    def nodes(self, layout, f):
        return [hit.node for hit in llama_index_engine.hits(self.index, layout.retriever_kwargs(f))]

    def search(self, layout, f):
        return [node.metadata for node in self.nodes(layout, f)]

    def count(self, layout, f):
        if self.client is None:
            return len(llama_index_engine.hits(self.index, {"filters": layout.compile(f)}))
        return super().count(layout, f)

    def update(self, layout, f, changes):
        nodes = self.nodes(layout, f)
        # This store replaces a node by its id, and deletes by a request that the test node lacks.
        if not isinstance(self.client, native.SearchEngine):
            self.index.delete_nodes([node.id_ for node in nodes])
        self.index.insert_nodes([layout.patched(node, changes) for node in nodes])

    def delete(self, layout, f):
        if self.client is not None:
            return super().delete(layout, f)
        return self.store.delete_nodes(filters=layout.compile(f))


class Haystack(BoundStore):
    names = ("memory", "qdrant", "chroma", "pgvector", "opensearch", "elasticsearch", "neo4j")
    layout_for = staticmethod(haystack.layout_for)

    def __init__(self, backends, name):
        self.name, self._is_a_search_engine = name, name in ("opensearch", "elasticsearch")
        # OpenSearch's test node has no vector field, and Elasticsearch's store takes its default mappings.
        options = {"opensearch": {"properties": {"embedding": {"type": "float"}}}, "elasticsearch": None}
        self.store = store = haystack_engine.load(
            backends, name, [], **({"mappings": options[name]} if name in options else {})
        )
        match name:
            case "qdrant":
                self.client = native.Qdrant(store._client, store.index, "meta")
            case "chroma":
                self.client = native.Chroma(store._collection)
            case "pgvector":
                self.client = native.Postgres(backends, store.table_name, "meta")
            case "opensearch" | "elasticsearch":
                self.client = native.SearchEngine(backends.start(name), store._index)
            case "neo4j":
                self.client = native.Neo4j(store)

    def write(self, layout, docs):
        documents = [Document(uuid4().hex, "text", meta=layout.encode(doc), embedding=[1.0]) for doc in docs]
        self.store.write_documents(documents, **({"refresh": True} if self._is_a_search_engine else {}))

    def search(self, layout, f):
        return [document.meta for document in self.store.filter_documents(layout.filters(f))]

    def count(self, layout, f):
        return super().count(layout, f) if self.client else self.store.count_documents_by_filter(layout.compile(f))

    def update(self, layout, f, changes):
        if self._is_a_search_engine or self.name == "neo4j":
            return super().update(layout, f, changes)
        if self.name != "chroma" or not any(isinstance(value, list | dict) and value for value in changes.values()):
            return self.store.update_by_filter(layout.filters(f), layout.patch(changes))
        found = self.store.filter_documents(layout.filters(f))
        metas = [layout.encode(layout.decode(document.meta) | changes) for document in found]
        again = [Document(old.id, "text", meta=meta, embedding=[1.0]) for old, meta in zip(found, metas, strict=True)]
        return self.store.write_documents(again, DuplicatePolicy.OVERWRITE)

    def delete(self, layout, f):
        return super().delete(layout, f) if self.client else self.store.delete_by_filter(layout.compile(f))


FRAMEWORKS = {"langchain": LangChain, "llama_index": LlamaIndex, "haystack": Haystack}

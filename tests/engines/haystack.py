"""Haystack's document stores, written with `write_documents` and read with `filter_documents`.

The variant is `compile`'s `store=`. A document's id is its position.
"""

import logging
from uuid import uuid4

from haystack import Document
from haystack.document_stores.in_memory import InMemoryDocumentStore
from haystack.utils import Secret

from tests.engines import Adapter, LayoutAdapter, frameworks, opensearch
from tests.engines.chroma import storable
from wherein.integrations import haystack

running = frameworks.running

_LAYOUTS = {"memory": "postgres", "pgvector": "postgres"}
_SEARCH_ENGINES = ("opensearch", "elasticsearch")
_KEYWORDS = {"strings": {"match_mapping_type": "string", "mapping": {"type": "keyword"}}}

# These log a warning for every value that they leave out.
logging.getLogger("haystack_integrations.document_stores.chroma").setLevel(logging.ERROR)
logging.getLogger("neo4j_haystack").setLevel(logging.ERROR)
logging.getLogger("neo4j.notifications").setLevel(logging.ERROR)


def adapter(backends, variant):
    def load_dataset(dataset):
        if variant not in _SEARCH_ENGINES:
            return load(backends, variant, as_documents(dataset.documents, variant))
        documents = as_documents(opensearch._documents(dataset), variant)
        return load(backends, variant, documents, mappings=_mappings(dataset))

    return Adapter(lambda f: haystack.compile(frameworks.with_bare_names_absent(f), variant), load_dataset, query)


def layout_adapter(backends, variant):
    name = variant.removesuffix(", layout")

    def load_encoded(layout, stored):
        options = {"mappings": _with_documents_fields(layout.setup()["mappings"])} if name in _SEARCH_ENGINES else {}
        return load(backends, name, [_document(position, meta) for position, meta in enumerate(stored)], **options)

    def fetch(store):
        return [document.meta for document in sorted(store.filter_documents(), key=lambda document: int(document.id))]

    def compile(layout, f):
        return haystack.compile(f, name, layout=layout)

    options = {"separator": "_"} if name == "neo4j" else {}
    return LayoutAdapter(load_encoded, query, fetch, options=options, compile=compile, store=_LAYOUTS.get(name, name))


def as_documents(documents, store):
    prepared = {"chroma": storable, "neo4j": _as_one_type}.get(store, lambda value: value)
    return [_document(n, {key: prepared(value) for key, value in d["meta"].items()}) for n, d in enumerate(documents)]


def load(backends, store, documents, **options):
    # A store may hold a connection or an index, and a server has only so many.
    backends.opened.close()
    opened = _OPENERS[store](backends, f"fw_{uuid4().hex}", **options)
    if documents:
        opened.write_documents(documents, **({"refresh": True} if store in _SEARCH_ENGINES else {}))
    else:
        # A store connects at its first call.
        opened.count_documents()
    return opened


def query(store, filters):
    return sorted(int(document.id) for document in store.filter_documents(filters))


def _document(position, meta):
    return Document(id=str(position), content="text", embedding=[1.0], meta=meta)


def _as_one_type(value):
    """The Neo4j store drops a list that mixes integers and floats."""
    is_numbers = isinstance(value, list) and {*map(type, value)} == {int, float}
    return [*map(float, value)] if is_numbers else value


def _mappings(dataset):
    """The stores' default mappings less the vector, and the explicit types that the docs ask for floats and dates."""
    nanoseconds = opensearch._FINER_THAN_MILLISECONDS.search(str(dataset.documents))
    types = {
        "float": {"type": "double"},
        "instant": {"type": "date_nanos" if nanoseconds else "date", "format": opensearch._DATE_FORMATS},
    }
    properties = {".".join(path[1:]): types[kind] for path, (kind, _) in dataset.columns.items() if kind in types}
    return _with_documents_fields({"properties": properties, "dynamic_templates": [_KEYWORDS]})


def _with_documents_fields(mappings):
    own = {"id": {"type": "keyword"}, "content": {"type": "text"}, "embedding": {"type": "float"}}
    return mappings | {"properties": mappings["properties"] | own}


def _qdrant(backends, name):
    from haystack_integrations.document_stores.qdrant import QdrantDocumentStore

    from tests.engines.qdrant_client_on_edge import ClientOnEdge

    store = QdrantDocumentStore(":memory:", embedding_dim=1, progress_bar=False)
    store._client = ClientOnEdge(backends.start("qdrant"))
    store._set_up_collection(store.index, 1, False, "cosine", False, False)
    return store


def _chroma(backends, name):
    from haystack_integrations.document_stores.chroma import ChromaDocumentStore

    return ChromaDocumentStore(name, client_settings={"anonymized_telemetry": False})


def _pgvector(backends, name):
    from haystack_integrations.document_stores.pgvector import PgvectorDocumentStore

    url = Secret.from_token(backends.start("postgres"))
    store = PgvectorDocumentStore(
        connection_string=url, table_name=name, keyword_index_name=f"{name}_keywords", embedding_dimension=1
    )
    backends.opened.callback(store.close)
    return store


def _opensearch(backends, name, mappings):
    from haystack_integrations.document_stores.opensearch import OpenSearchDocumentStore

    server = _server_with_an_index(backends, "opensearch", name)
    settings = {"number_of_replicas": 0, "translog.durability": "async"}
    return OpenSearchDocumentStore(hosts=server.url, index=name, mappings=mappings, settings=settings, timeout=120)


def _elasticsearch(backends, name, mappings):
    from elasticsearch import Elasticsearch
    from haystack_integrations.document_stores.elasticsearch import ElasticsearchDocumentStore

    server = _server_with_an_index(backends, "elasticsearch", name)
    store = ElasticsearchDocumentStore(hosts=server.url, index=name, custom_mapping=mappings)
    # The store opens with a `GET /`, which the test node has no module for.
    store._client = Elasticsearch(server.url, request_timeout=120)
    store._client.indices.create(index=name, mappings=mappings, settings={"number_of_replicas": 0})
    backends.opened.callback(store._client.close)
    return store


def _server_with_an_index(backends, engine, name):
    server = backends.start(engine)
    backends.opened.callback(server.client.indices.delete, index=name, ignore_unavailable=True)
    return server


def _neo4j(backends, name):
    from neo4j_haystack import Neo4jClientConfig, Neo4jDocumentStore

    server = backends.start("neo4j")
    config = Neo4jClientConfig(server.uri, driver_config={"telemetry_disabled": True})
    store = Neo4jDocumentStore(client_config=config, embedding_dim=1, create_index_if_missing=False)
    store.delete_all_documents()
    backends.opened.callback(store.neo4j_client.close_driver)
    return store


_OPENERS = {
    "memory": lambda backends, name: InMemoryDocumentStore(),
    "qdrant": _qdrant,
    "chroma": _chroma,
    "pgvector": _pgvector,
    "opensearch": _opensearch,
    "elasticsearch": _elasticsearch,
    "neo4j": _neo4j,
}

"""The document stores that wherein writes for, by name and by class."""

from typing import Literal, Protocol, TypeAlias

from wherein.errors import FilterError, quote, suggest
from wherein.integrations.shared.store_classes import recognise

IntegrationName: TypeAlias = Literal["qdrant", "chroma", "pgvector", "opensearch", "elasticsearch", "neo4j"]
StoreName: TypeAlias = Literal["memory"] | IntegrationName


class DocumentStore(Protocol):
    """Any of Haystack's document stores."""

    def count_documents(self) -> int: ...


Store: TypeAlias = StoreName | DocumentStore

_INTEGRATIONS = "haystack_integrations.document_stores"
_CLASSES: dict[tuple[str, str], StoreName] = {
    ("haystack", "InMemoryDocumentStore"): "memory",
    (f"{_INTEGRATIONS}.qdrant", "QdrantDocumentStore"): "qdrant",
    (f"{_INTEGRATIONS}.chroma", "ChromaDocumentStore"): "chroma",
    (f"{_INTEGRATIONS}.pgvector", "PgvectorDocumentStore"): "pgvector",
    (f"{_INTEGRATIONS}.opensearch", "OpenSearchDocumentStore"): "opensearch",
    (f"{_INTEGRATIONS}.elasticsearch", "ElasticsearchDocumentStore"): "elasticsearch",
    ("neo4j_haystack", "Neo4jDocumentStore"): "neo4j",
}
_NAMES: dict[str, StoreName] = {name: name for name in _CLASSES.values()}


def store_name(store: object) -> StoreName:
    """The name for `store=`, which is a name in any letter case or the document store itself."""
    if hasattr(store, "count_documents"):
        return recognise(store, _CLASSES)
    name = _NAMES.get(store.strip().lower()) if isinstance(store, str) else None
    if name is None:
        raise FilterError(f"store= takes a document store or its name, not {quote(store)}. {suggest(store, _NAMES)}")
    return name

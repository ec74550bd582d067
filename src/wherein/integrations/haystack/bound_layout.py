"""A layout for one of Haystack's document stores."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from wherein.errors import FilterError, UnsupportedError, quote
from wherein.integrations.haystack.compiling import QDRANT, compile, from_meta
from wherein.integrations.haystack.document_paths import ATTRIBUTES
from wherein.integrations.haystack.store_names import DocumentStore, store_name
from wherein.integrations.shared.bound_layout import CollectionLayout
from wherein.integrations.shared.collection import Collection, SearchIndex
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.layouts.layout import Document
from wherein.tree.nodes import Filter, as_node

if TYPE_CHECKING:
    from typing_extensions import TypeForm

# The search engines and Neo4j store the keys of `meta` beside these.
_BESIDE_META = tuple(sorted(ATTRIBUTES))


class BoundLayout(CollectionLayout[Document]):
    """The `Layout` that `layout_for` gives.

    >>> from typing import TypedDict
    >>> from haystack.document_stores.in_memory import InMemoryDocumentStore
    >>> from wherein import F
    >>> from wherein.integrations import haystack
    >>> haystack.layout_for(TypedDict("Film", {"year": int}), InMemoryDocumentStore()).filters(F.year < 1990)
    {'field': 'meta.year', 'operator': '<', 'value': 1990}
    """

    # The store cannot look inside a list, and this layout tests a mapping's values where they are.
    _LAYOUT_IN_MEMORY = "postgres"

    def filters(self, f: Filter[Document]) -> Any:
        """The `filters=` with which the store or its retriever selects the documents that pass `f`."""
        return compile(self._admitted(f), self._framework_store, layout=self)

    def _for_the_framework(self, f: Filter) -> Any:
        return self.filters(f)

    def _compile_in_memory(self, f: Filter) -> Any:
        return self.filters(f)

    def _admitted(self, f: Filter) -> Filter:
        return super()._admitted(from_meta(as_node(f), self))

    def _collection_of(self, framework_store: Any) -> Collection:
        if isinstance(framework_store, str):
            raise FilterError(f"layout_for takes the document store itself, not {quote(framework_store)}.")
        match store_name(framework_store):
            case "memory":
                return Collection(None)
            case "qdrant":
                return QDRANT
            case "chroma":
                return _ChromaCollection("chroma")
            case "pgvector":
                table = (framework_store.schema_name, framework_store.table_name)
                return Collection("postgres", options={"column": "meta", "table": table})
            case "neo4j":
                # The store cannot name a key that holds a dot.
                options = {"separator": "_", "label": framework_store.node_label}
                own_keys = (*_BESIDE_META, framework_store.embedding_field)
                return Collection("neo4j", own_keys=own_keys, options=options)
            case name:
                return SearchIndex(name, own_keys=_BESIDE_META, own_body=lambda: _own_body(framework_store, name))


@attrs.frozen
class _ChromaCollection(Collection):
    def require_patchable(self, patch: Mapping[str, Any]) -> None:
        for key in (key for key, value in patch.items() if isinstance(value, list)):
            raise UnsupportedError(
                f"The update_by_filter of Haystack's Chroma store would drop the list {quote(key)}.",
                advice="Write the document again, with DuplicatePolicy.OVERWRITE.",
            )


def _own_body(store: Any, name: str) -> dict[str, Any]:
    def read(attribute: str) -> Any:
        return private_attribute(store, attribute, "the index's mappings")

    mappings = read("_mappings") if name == "opensearch" else read("_custom_mapping") or read("_default_mappings")
    properties = {"id": {"type": "keyword"}, **mappings.get("properties", {})}
    settings = read("_settings") if name == "opensearch" else None
    return {"mappings": mappings | {"properties": properties}} | ({"settings": settings} if settings else {})


def layout_for(model: TypeForm[Document], document_store: DocumentStore, **options: Any) -> BoundLayout[Document]:
    """A layout of each `meta` in `document_store`.

    `options` are those of `wherein.layout_for`. Its `compile` and `setup` suit the engine's own client, for a count, a
    delete or an index on the same collection. `split` with it pushes only what `filters` takes.

    >>> from dataclasses import dataclass
    >>> from haystack import Document
    >>> from haystack.document_stores.in_memory import InMemoryDocumentStore
    >>> from wherein import fields
    >>> from wherein.integrations import haystack
    >>> @dataclass
    ... class Film:
    ...     year: int
    >>> store = InMemoryDocumentStore()
    >>> films = haystack.layout_for(Film, store)
    >>> _ = store.write_documents([Document(meta=films.encode(Film(year))) for year in (1979, 1997)])
    >>> [films.load(found.meta) for found in store.filter_documents(films.filters(fields(Film).year < 1990))]
    [Film(year=1979)]
    """
    return BoundLayout(model, document_store, **options)

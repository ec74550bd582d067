"""For the stores that are built on the `VectorStore` of Elasticsearch's client, which fills the key `metadata`.

https://github.com/elastic/elasticsearch-py/blob/main/elasticsearch/helpers/vectorstore/_sync/vectorstore.py
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import attrs

from wherein.compiler.negations import members_of
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import STAMP
from wherein.integrations.shared.collection import Collection, SearchIndex
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.vector_stores import Search
from wherein.layouts.layout import Layout
from wherein.tree.building import all_of
from wherein.tree.nodes import And, Filter
from wherein.tree.paths import Path
from wherein.tree.rewrites import paths

_ROOT = "metadata"
_DYNAMIC = ".keyword"
_EXACT_TYPES = ("keyword", "constant_keyword", "wildcard")


@attrs.frozen(kw_only=True)
class _Index(SearchIndex):
    def compile(self, layout: Layout[Any], f: Filter, **options: Any) -> Any:
        """Left to itself the store maps strings as analysed text, on which a layout's queries give wrong rows.

        Only then does the stamp have a keyword subfield. The engine rejects an `intervals` query on that subfield, and
        finds nothing by one where it is missing. So the query raises on exactly such an index.
        """
        query = super().compile(layout, f, **options)
        guard = {"intervals": {f"{_ROOT}.{STAMP}{_DYNAMIC}": {"match": {"query": "create the index from setup()"}}}}
        clauses = query.get("bool", {"filter": [query]})
        return {"bool": clauses | {"must_not": [*clauses.get("must_not", ()), guard]}}


def collection_of(store: object) -> Collection:
    return _Index("elasticsearch", root=_ROOT, own_body=partial(_own_body, store))


def _own_body(framework_store: object) -> dict[str, Any]:
    """The request with which the store would make its index."""
    store = _client_store(framework_store)
    mappings, settings = store.retrieval_strategy.es_mappings_settings(
        text_field=store.text_field, vector_field=store.vector_field, num_dimensions=store.num_dimensions
    )
    # Without `dims`, the first vector gives them.
    own = {name: {k: v for k, v in field.items() if v is not None} for name, field in mappings["properties"].items()}
    properties = {store.text_field: {"type": "text"}, **own, _ROOT: {"properties": store.metadata_mappings or {}}}
    settings = settings | (store.custom_index_settings or {})
    return {"mappings": mappings | {"properties": properties}} | ({"settings": settings} if settings else {})


def queries_for(search: Search) -> list[dict[str, Any]]:
    """The queries that together select the rows of the filter."""
    if search.layout is not None:
        return [search.native()]
    mappings = _client_store(search.store).metadata_mappings or {}
    by_suffix: dict[str, list[Filter]] = {}
    for condition in members_of(And, search.filter):
        by_suffix.setdefault(_suffix(condition, mappings, search.title), []).append(condition)
    return [
        search._replace(filter=all_of(*conditions)).native(keyword_suffix=suffix)
        for suffix, conditions in by_suffix.items()
    ]


def _client_store(store: object) -> Any:
    return private_attribute(store, "_store", "the index's mappings")


def _suffix(condition: Filter, mappings: Mapping[str, Any], title: str) -> str:
    """The subfield that holds exact text. Dynamic mapping makes one, and `metadata_mappings=` may not."""
    suffixes = set()
    for path in paths(condition):
        mapping = _mapping_at(tuple(path.split(".")), mappings)
        if mapping is None or "keyword" in mapping.get("fields", ()):
            suffixes.add(_DYNAMIC)
        elif mapping.get("type") in _EXACT_TYPES:
            suffixes.add("")
        elif "text" in mapping.get("type", ""):
            raise refusal(title, "test a field that is mapped as analysed text", condition, "Map it as a keyword.")
    if len(suffixes) > 1:
        cannot = "join a key of metadata_mappings= and one that is mapped dynamically, other than by &"
        raise refusal(title, cannot, condition, "Map both.")
    return suffixes.pop() if suffixes else ""


def _mapping_at(path: Path, mappings: Mapping[str, Any]) -> Mapping[str, Any] | None:
    mapping: Mapping[str, Any] | None = mappings.get(path[0])
    return mapping if mapping is None or len(path) == 1 else _mapping_at(path[1:], mapping.get("properties", {}))

"""How OpenSearch and Elasticsearch hold documents under a `Layout`."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from wherein.compiler.points import LON_LAT
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.stores.query_dsl.compiling import MAX_CLAUSES, Dialect, compile_stored
from wherein.stores.query_dsl.long_text import LONG_TEXT, LONGEST_KEYWORD
from wherein.stores.query_dsl.names import METADATA
from wherein.stores.query_dsl.queries import Query
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

_TYPES = {"bool": "boolean", "int": "long", "float": "double"}
_DEFAULT_FIELD_LIMIT = 1000


def storage_for(dialect: Dialect, compile: Callable[..., Query]) -> Store:
    """The `STORAGE` of one of the two engines."""

    def compile_for_layout(f: Filter, fields: Fields, *, max_clauses: int = MAX_CLAUSES) -> Query:
        return compile_stored(f, dialect, fields, max_clauses)

    def variant(*, format: int) -> Store:
        return store if format == 1 else attrs.evolve(store, setup=_setup_in_format_2)

    store = Store(
        name=dialect.store.lower(),
        title=dialect.store,
        compile=compile,
        compile_stored=compile_for_layout,
        setup=_setup,
        variant=variant,
        encodings=("presence", "length", "instant", "folded", LONG_TEXT, LON_LAT),
        holds=_can_be_mapped,
        # The index holds nothing for `[]` or for an object with no values, and `exists` expands `*` in a name.
        marks_null=lambda field: field.many or field.kind == "object" or "*" in "".join(field.path),
        tests_empty_lists=True,
        boxes=True,
    )
    return store


def _can_be_mapped(field: StoredField) -> bool:
    name = field.path[-1]
    return "." not in name and bool(name.strip()) and not (len(field.path) == 1 and name in METADATA)


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """A query finds nothing in a field that is not mapped, so every key that filters can reach is, `indexed` or not."""
    mappings: dict[Path, dict[str, Any]] = {(): {"dynamic": False}}
    for path, field in fields.items():
        if field.filterable and not field.superseded and path[:-1] in mappings:
            mappings[path] = mappings[path[:-1]].setdefault("properties", {})[path[-1]] = _mapping(field)
    body: dict[str, Any] = {"mappings": mappings[()]}
    if len(mappings) > _DEFAULT_FIELD_LIMIT:
        body["settings"] = {"index.mapping.total_fields.limit": len(mappings)}
    return body


def _setup_in_format_2(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """Format 1 disabled a union's field. Elasticsearch would take a mapping of its fields, and never index them.

    With `enabled` spelled out, it rejects that mapping.
    """
    body = _setup(fields, indexed)
    waiting = [body["mappings"]]
    while waiting:
        for mapping in waiting.pop().get("properties", {}).values():
            if mapping["type"] == "object":
                mapping.setdefault("enabled", True)
            waiting.append(mapping)
    return body


def _mapping(field: StoredField) -> dict[str, Any]:
    if field.tag == LON_LAT.tag:
        return {"type": "geo_point"}
    match field.kind:
        case "bool" | "int" | "float":
            return {"type": _TYPES[field.kind]}
        case "str" | "instant":
            return {"type": "keyword", "ignore_above": LONGEST_KEYWORD}
        case "object":
            return {"type": "nested" if field.many else "object"}
    return {"type": "object", "enabled": False}

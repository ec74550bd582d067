"""Write a filter once, as typed Python. Get the same rows from every store, or a refusal that says why."""

from importlib import import_module
from typing import TYPE_CHECKING

from wherein.dsl.reference import is_null
from wherein.dsl.untyped import F
from wherein.errors import FieldError, FilterError, LimitError, ParseError, UnsupportedError
from wherein.tree.building import all_of, any_of, none_of
from wherein.tree.limits import Limits
from wherein.tree.nodes import EVERYTHING, NOTHING, And, AnyElement, Comparison, Filter, Not, Or
from wherein.tree.rewrites import as_epoch, paths, rename

if TYPE_CHECKING:
    from wherein.dsl.payload import Field, Payload, field
    from wherein.dsl.typed import fields
    from wherein.formats.dicts import from_dict
    from wherein.formats.legacy import from_legacy
    from wherein.formats.mongo import from_mongo
    from wherein.formats.text_parser import from_text
    from wherein.formats.text_writer import to_text
    from wherein.layouts.factory import layout_for
    from wherein.layouts.flat_keys import unflatten
    from wherein.layouts.layout import Layout
    from wherein.memory.explanations import explain
    from wherein.memory.predicates import predicate
    from wherein.memory.queries import facets, matches, select
    from wherein.schema.dump import dump
    from wherein.schema.json_schema import json_schema
    from wherein.schema.stored_names import StoredAs
    from wherein.stores.split import split
    from wherein.stores.tool_schema import tool_schema
else:
    # Most programs need only a few of these, so `import wherein` does not load them.
    _LOADED_ON_USE = {
        "Field": "dsl.payload",
        "Layout": "layouts.layout",
        "Payload": "dsl.payload",
        "StoredAs": "schema.stored_names",
        "dump": "schema.dump",
        "explain": "memory.explanations",
        "facets": "memory.queries",
        "field": "dsl.payload",
        "fields": "dsl.typed",
        "from_dict": "formats.dicts",
        "from_legacy": "formats.legacy",
        "from_mongo": "formats.mongo",
        "from_text": "formats.text_parser",
        "json_schema": "schema.json_schema",
        "layout_for": "layouts.factory",
        "matches": "memory.queries",
        "predicate": "memory.predicates",
        "select": "memory.queries",
        "split": "stores.split",
        "to_text": "formats.text_writer",
        "tool_schema": "stores.tool_schema",
        "unflatten": "layouts.flat_keys",
    }

    def __getattr__(name: str) -> object:
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module 'wherein' has no attribute {name!r}")
        found = globals()[name] = getattr(import_module(f"wherein.{_LOADED_ON_USE[name]}"), name)
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "EVERYTHING",
    "NOTHING",
    "And",
    "AnyElement",
    "Comparison",
    "F",
    "Field",
    "FieldError",
    "Filter",
    "FilterError",
    "Layout",
    "LimitError",
    "Limits",
    "Not",
    "Or",
    "ParseError",
    "Payload",
    "StoredAs",
    "UnsupportedError",
    "all_of",
    "any_of",
    "as_epoch",
    "dump",
    "explain",
    "facets",
    "field",
    "fields",
    "from_dict",
    "from_legacy",
    "from_mongo",
    "from_text",
    "is_null",
    "json_schema",
    "layout_for",
    "matches",
    "none_of",
    "paths",
    "predicate",
    "rename",
    "select",
    "split",
    "to_text",
    "tool_schema",
    "unflatten",
]

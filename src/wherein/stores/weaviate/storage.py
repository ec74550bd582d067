"""Weaviate under a layout: flat properties of known types, and the collection that indexes them."""

import re
from collections.abc import Sequence
from typing import Any

import attrs

from wherein.compiler.conditions import EndsWith, HasText, IsNull, StartsWith, Test
from wherein.compiler.lowering import lower
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.stores.weaviate.compiling import RESERVED_NAMES, Property, compile
from wherein.stores.weaviate.framing import FRAMED, WILDCARDS
from wherein.stores.weaviate.where import STORE, Part, Where, compare, is_null, whole
from wherein.tree.instants import read_instant
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

_TYPES = {"bool": "boolean", "int": "int", "float": "number", "str": "text", "instant": "text"}
_NOT_IN_NAMES = re.compile(r"[^_0-9A-Za-z]")


class _LaidOutProperty(Property):
    """Its text is framed: never empty, and without line breaks."""

    def part(self, test: Test) -> Part:
        match test:
            case IsNull():
                return is_null(self.name)
            case StartsWith(_, text) | EndsWith(_, text) | HasText(_, text) if WILDCARDS.intersection(text):
                raise refusal(STORE, "search for text that holds * or ?", test)
            case StartsWith(_, text):
                return compare(self.name, "Like", "Text", f"{text}*")
            case EndsWith(_, text):
                return compare(self.name, "Like", "Text", f"*{text}")
            case HasText(_, text):
                return compare(self.name, "Like", "Text", f"*{text}*")
            case _:
                return super().part(test)


def _compile(f: Filter, fields: Fields) -> Where | None:
    def test_part(test: Test) -> Part:
        return _LaidOutProperty(test.path[0], is_integer=test.declared == "int").part(test)

    return whole(lower(f, STORE, dates="text"), test_part)


def _setup(fields: Fields, indexed: Sequence[StoredField]) -> dict[str, Any]:
    """The collection's definition, without its name. A property cannot be filtered at all without an index."""
    ranged = {field.path for field in indexed}
    properties = [_property(field, field.path in ranged) for field in fields.values() if field.kind != "object"]
    return {"invertedIndexConfig": {"indexNullState": True}, "properties": properties}


def _property(field: StoredField, is_indexed: bool) -> dict[str, Any]:
    found: dict[str, Any] = {
        "name": field.path[0],
        "dataType": [_TYPES[field.kind] + "[]" * field.many],
        "indexFilterable": field.filterable and not field.superseded,
    }
    if field.kind in ("str", "instant"):
        is_prose = field.kind == "str" and field.tag is None
        found |= {"tokenization": "word" if is_prose else "field", "indexSearchable": is_prose}
    elif is_indexed and field.kind in ("int", "float") and not field.many:
        found["indexRangeFilters"] = True
    return found


def _flat_key(path: Path) -> str:
    name = _NOT_IN_NAMES.sub(lambda other: f"_{ord(other[0]):x}_", "__".join(path))
    # A capital would be stored as a small letter, and a name that starts with _ cannot be tested for null.
    name = name if name[:1].islower() else f"x_{name}"
    # The Python client reserves "vector".
    return f"{name}_" if name in (*RESERVED_NAMES, "vector") else name


def _variant(*, format: int) -> Store:
    # Older objects are in no index of a property that is added later, so only a negated marker finds them.
    return STORAGE if format == 1 else attrs.evolve(STORAGE, marks_null=lambda field: True)


def _keeps_extra(value: object) -> bool:
    """The automatic schema takes text that spells an instant for a date, and spells that in its own way."""
    return not isinstance(value, str) or read_instant(value) is None


STORAGE = Store(
    name="weaviate",
    title=STORE,
    compile=compile,
    compile_stored=_compile,
    setup=_setup,
    encodings=("presence", "length", "columns", "instant", "folded", FRAMED),
    variant=_variant,
    keeps_extra=_keeps_extra,
    flat_key=_flat_key,
    flat_points=False,
    holds=lambda field: not field.null_elements,
    marks_null=lambda field: field.many,
    # An `int` is stored as a float: `intVal` in usecases/objects/validation/properties_validation.go.
    integers=range(-EXACT_IN_FLOAT, EXACT_IN_FLOAT + 1),
)

"""`json_schema`: the filter dicts that a model allows, as JSON Schema 2020-12."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from enum import Enum
from typing import Any

import attrs

from wherein.schema.checks import field_kind, holds_scalars, operators_for
from wherein.schema.models import Model, model_of
from wherein.schema.only import is_partial, restricted
from wherein.schema.types import UNTYPED, Scalar, Type
from wherein.tree.nodes import NOTHING
from wherein.tree.operands import BOUND, INSTANT_SCHEMA, VALUE, VALUES
from wherein.tree.operators import IN_SPEC, TABLE, Row

Json = dict[str, Any]

_TYPES = {"bool": "boolean", "int": "integer", "float": "number", "str": "string"}
_UUID_PATTERN = "^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$"
_ANY_OBJECT = model_of(attrs.make_class("Object", [])).type
_DOTTED_NAME = r"[^.]+(\.[^.]+)*"


def json_schema(model: type, extended: bool = False, *, only: Iterable[str] | None = None) -> dict[str, Any]:
    """A JSON Schema for `model`'s filter dicts, for LLM tool calls and HTTP APIs.

    `extended=True` adds the operators beyond Haystack's spec. `only` names the fields that may be tested. Dotted paths
    stop where a model recurs.

    >>> from typing import TypedDict
    >>> class Book(TypedDict):
    ...     year: int
    >>> json_schema(Book)["$defs"]["BookFilter"]["anyOf"][0]["properties"]
    {'field': {'enum': ['year']}, 'operator': {'enum': ['==', '!=']}, 'value': {'type': ['integer', 'null']}}
    """
    described = model_of(model)
    writer = _SchemaWriter(extended)
    top = writer.whole_filter(restricted(described.type, only))
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A filter on {described.cls.__name__}",
        "type": "object",
        **top,
        "$defs": writer.definitions,
    }


class _SchemaWriter:
    def __init__(self, extended: bool) -> None:
        self._extended = extended
        self._names: dict[Model | Type | None, str] = {}
        self.definitions: Json = {}

    def whole_filter(self, shape: Type) -> Json:
        return {"anyOf": [self._filter(shape), _no_filter()]}

    def _filter(self, shape: Type, *, itself: bool = False) -> Json:
        """A reference to the filters on a model, on an object of which nothing is known, or on an element `itself`."""
        subject = shape if itself else shape.model
        if subject not in self._names:
            title = "Element" if itself else shape.model.cls.__name__ if shape.model else "Untyped"
            name = re.sub(r"[^A-Za-z0-9]", "", title) + "Filter"
            if name in self._names.values():
                name += str(len(self._names))
            self._names[subject] = name
            members = _array(self._filter(shape, itself=itself))
            logic = _object(operator={"enum": ["AND", "OR", "NOT"]}, conditions=members)
            constant = _object(operator={"enum": ["AND", "OR"]}, conditions={"const": NOTHING.to_dict()["conditions"]})
            constant["description"] = "With AND, no document; with OR, every document."
            tests = self._tests({"const": ""}, shape, itself=True) if itself else self._comparisons(shape)
            self.definitions[name] = {"anyOf": [*tests, logic, constant]}
        return {"$ref": f"#/$defs/{self._names[subject]}"}

    def _comparisons(self, shape: Type) -> Iterator[Json]:
        if shape.model is None:
            yield from self._tests({"type": "string", "pattern": f"^{_DOTTED_NAME}$"}, UNTYPED)
            return
        names_of: dict[Type, list[str]] = {}
        for name, field in _fields(shape.model, "", (shape.model,)):
            if is_partial(field):
                yield from self._tests({"enum": [name]}, field)
            elif field.untyped:
                literal = re.sub(r"([\\^$.|?*+()\[\]{}])", r"\\\1", name)
                yield from self._tests({"type": "string", "pattern": rf"^{literal}(\.{_DOTTED_NAME})?$"}, field)
            else:
                # An object offers only the tests for null, unless it is a point.
                is_object = field.model is not None and not (self._extended and field_kind(field) == "point")
                tested = _ANY_OBJECT if is_object else field.tested_as
                names_of.setdefault(tested.or_null(), []).append(name)
        for field, names in names_of.items():
            yield from self._tests({"enum": names}, field)

    def _tests(self, names: Json, shape: Type, *, itself: bool = False) -> Iterator[Json]:
        """One alternative for each kind of operand. Those of Haystack's spec come first, as the table has them."""
        offered = [operator for operator in operators_for(shape) if self._extended or operator in IN_SPEC]
        alike: dict[str, tuple[Json, list[str]]] = {}
        for row in TABLE.values():
            if row.name in offered and (not itself or row.tests_scalars):
                value = _operand(row, shape)
                alike.setdefault(repr(value), (value, []))[1].append(row.name)
        for value, operators in alike.values():
            yield _object(field=names, operator={"enum": operators}, value=value)
        if "any" in offered and not itself:
            yield _object(field=names, operator={"enum": ["any"]}, value=self._inside_any(shape))

    def _inside_any(self, shape: Type) -> Json:
        element, scalars = shape.each, holds_scalars(shape)
        on_objects = [] if scalars else [self._filter(element)]
        on_scalars = [] if scalars is False else [self._filter(element.tested_as.or_null(), itself=True)]
        return {"anyOf": [*on_objects, *on_scalars, _no_filter()]}


def _operand(row: Row, shape: Type) -> Json:
    """The schema of the table, narrowed to the values that the field holds."""
    element = shape.element
    if shape.untyped or not row.operand.of_field:
        return deepcopy(row.operand.schema)
    if row.operand is BOUND:
        return _scalar(Scalar("instant" if shape.kind == "instant" else "float"))
    if row.operand is VALUES:
        return _array(_scalar(element or shape))
    assert row.operand is VALUE, f"No schema narrows the operand of {row.name!r}."
    if element is not None:
        return _or_null({"const": []} if element.kind in ("object", "list") else _array(_scalar(element)))
    return {"type": "null"} if shape.kind == "object" else _scalar(shape)


def _no_filter() -> Json:
    return {"type": "object", "maxProperties": 0, "description": "No filter."}


def _fields(model: Model, prefix: str, within: tuple[Model, ...]) -> Iterator[tuple[str, Type]]:
    for stored, field in model.by_stored_name.items():
        if "." not in stored:  # The dict spec cannot name such a key.
            yield prefix + stored, field.type
            nested = field.type.model
            if nested is not None and nested not in within:
                yield from _fields(nested, f"{prefix}{stored}.", (*within, nested))


def _scalar(shape: Type) -> Json:
    if shape.untyped:
        return {"type": ["string", "number", "boolean", "null"]}
    if shape.choices is not None:
        return {"enum": [*shape.choices, *([None] if shape.optional else [])]}
    described: Json = {"type": _TYPES.get(shape.kind, "string")}
    if shape.kind == "instant":
        described |= INSTANT_SCHEMA
    elif shape.written_as is not None and not issubclass(shape.written_as, Enum):
        described |= {"format": "uuid", "pattern": _UUID_PATTERN}
    if shape.optional:
        described["type"] = [described["type"], "null"]
    return described


def _or_null(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties), "additionalProperties": False}

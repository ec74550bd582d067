"""`json_schema`: the filter dicts that a model allows, as JSON Schema 2020-12."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from enum import Enum
from typing import Any

import attrs

from wherein.schema.checks import holds_scalars, operators_for
from wherein.schema.models import Model, model_of, root_type
from wherein.schema.only import is_partial, restricted
from wherein.schema.schema_parts import JsonObject, array, closed_object, named_fields
from wherein.schema.types import UNTYPED, List, Scalar, Type, Union
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import NOTHING
from wherein.tree.operands import BOUND, INSTANT_SCHEMA, VALUE, VALUES
from wherein.tree.operators import IN_SPEC, TABLE, Row

_TYPES = {"bool": "boolean", "int": "integer", "float": "number", "str": "string"}
_UUID_PATTERN = "^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$"
_ANY_OBJECT = model_of(attrs.make_class("Object", [])).type
_ANY_POINT = model_of(attrs.make_class("Point", {name: attrs.field(type=float) for name in ("lat", "lon")})).type
_DOTTED_NAME = r"[^.]+(\.[^.]+)*"


def json_schema(model: ModelType[Any], extended: bool = False, *, only: Iterable[str] | None = None) -> dict[str, Any]:
    """A JSON Schema for `model`'s filter dicts, for LLM tool calls and HTTP APIs.

    `extended=True` adds the operators beyond Haystack's spec. `only` names the fields that may be tested. Dotted paths
    stop where a model recurs.

    >>> from typing import TypedDict
    >>> class Book(TypedDict):
    ...     year: int
    >>> json_schema(Book)["$defs"]["BookFilter"]["anyOf"][0]["properties"]
    {'field': {'enum': ['year']}, 'operator': {'enum': ['==', '!=']}, 'value': {'type': ['integer', 'null']}}
    """
    document = root_type(model)
    writer = _SchemaWriter(extended)
    top = writer.whole_filter(restricted(document, only))
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A filter on {' or '.join(member.cls.__name__ for member in document.models)}",
        "type": "object",
        **top,
        "$defs": writer.definitions,
    }


class _SchemaWriter:
    def __init__(self, extended: bool) -> None:
        self._extended = extended
        self._names: dict[tuple[Model, ...] | Type, str] = {}
        self.definitions: JsonObject = {}

    def whole_filter(self, declared: Type) -> JsonObject:
        return {"anyOf": [self._filter(declared), _no_filter()]}

    def _filter(self, declared: Type, *, itself: bool = False) -> JsonObject:
        """A `$ref` to the schema of filters on a model, on an untyped object, or on a scalar element `itself`."""
        models = declared.models if declared.model or _is_union_of_models(declared) else ()
        subject = declared if itself else models
        if subject not in self._names:
            title = "Element" if itself else "Or".join(model.cls.__name__ for model in models) or "Untyped"
            name = re.sub(r"[^A-Za-z0-9]", "", title) + "Filter"
            if name in self._names.values():
                name += str(len(self._names))
            self._names[subject] = name
            members = array(self._filter(declared, itself=itself))
            logic = closed_object(operator={"enum": ["AND", "OR", "NOT"]}, conditions=members)
            constant = closed_object(
                operator={"enum": ["AND", "OR"]}, conditions={"const": NOTHING.to_dict()["conditions"]}
            )
            constant["description"] = "With AND, no document; with OR, every document."
            tests = self._tests({"const": ""}, declared, itself=True) if itself else self._comparisons(declared)
            self.definitions[name] = {"anyOf": [*tests, logic, constant]}
        return {"$ref": f"#/$defs/{self._names[subject]}"}

    def _comparisons(self, declared: Type) -> Iterator[JsonObject]:
        if declared.model is None and not _is_union_of_models(declared):
            yield from self._tests({"type": "string", "pattern": f"^{_DOTTED_NAME}$"}, UNTYPED)
            return
        names_of: dict[Type, list[str]] = {}
        for name, field, _, _ in named_fields(declared):
            literal = re.sub(r"([\\^$.|?*+()\[\]{}])", r"\\\1", name)
            has_entries = field.is_mapping and field.has_whole_keys
            if is_partial(field):
                yield from self._tests({"enum": [name]}, field)
            elif field.untyped and not has_entries and not _is_union_of_models(field):
                yield from self._tests({"type": "string", "pattern": rf"^{literal}(\.{_DOTTED_NAME})?$"}, field)
            else:
                names_of.setdefault(self._tested_as(field), []).append(name)
                if has_entries:
                    yield from self._tests({"type": "string", "pattern": rf"^{literal}\."}, _plain(field.at(("key",))))
        for field, names in names_of.items():
            yield from self._tests({"enum": names}, field)

    def _tested_as(self, field: Type) -> Type:
        """A canonical type with the same tests, so that fields share a schema. An object is a point or not."""
        if field.stored_kind != "object" and not _is_union_of_models(field):
            return _plain(field)
        holders = [field.at((name,)) if field.below(name) else None for name in ("lat", "lon")]
        is_point = all(part and (part.untyped or part.kind in ("int", "float")) for part in holders)
        return _ANY_POINT if is_point and self._extended else _ANY_OBJECT

    def _tests(self, names: JsonObject, declared: Type, *, itself: bool = False) -> Iterator[JsonObject]:
        """One alternative for each kind of operand. Those of Haystack's spec come first, as the table has them."""
        offered = [operator for operator in operators_for(declared) if self._extended or operator in IN_SPEC]
        alike: dict[str, tuple[JsonObject, list[str]]] = {}
        for row in TABLE.values():
            if row.name in offered and (not itself or row.tests_scalars):
                value = _operand(row, declared)
                alike.setdefault(repr(value), (value, []))[1].append(row.name)
        for value, operators in alike.values():
            yield closed_object(field=names, operator={"enum": operators}, value=value)
        if "any" in offered and not itself:
            yield closed_object(field=names, operator={"enum": ["any"]}, value=self._inside_any(declared))

    def _inside_any(self, declared: Type) -> JsonObject:
        element, scalars = declared.each, False if _is_union_of_models(declared.each) else holds_scalars(declared)
        on_objects = [] if scalars else [self._filter(element)]
        on_scalars = [] if scalars is False else [self._filter(_plain(element), itself=True)]
        return {"anyOf": [*on_objects, *on_scalars, _no_filter()]}


def _is_union_of_models(field: Type) -> bool:
    return isinstance(field.stored, Union)


def _plain(field: Type) -> Type:
    """The optional type with only what decides a field's tests."""
    if field.untyped:
        return UNTYPED
    element = field.element
    return (List(element.stored) if element and _is_union_of_models(element) else field.tested_as).or_null()


def _operand(row: Row, declared: Type) -> JsonObject:
    """The operand's general schema, narrowed to the values that the field holds."""
    element = declared.element
    if declared.untyped or not row.operand.of_field:
        return deepcopy(row.operand.schema)
    if row.operand is BOUND:
        return _scalar(Scalar("instant" if declared.kind == "instant" else "float"))
    if row.operand is VALUES:
        return array(_scalar(element or declared))
    assert row.operand is VALUE, f"No schema narrows the operand of {row.name!r}."
    if element is not None:
        return _or_null({"const": []} if element.kind in ("object", "list") else array(_scalar(element)))
    return {"type": "null"} if declared.kind == "object" else _scalar(declared)


def _no_filter() -> JsonObject:
    return {"type": "object", "maxProperties": 0, "description": "No filter."}


def _scalar(declared: Type) -> JsonObject:
    if declared.untyped:
        return {"type": ["string", "number", "boolean", "null"]}
    if declared.choices is not None:
        return {"enum": [*declared.choices, *([None] if declared.optional else [])]}
    described: JsonObject = {"type": _TYPES.get(declared.kind, "string")}
    if declared.kind == "instant":
        described |= INSTANT_SCHEMA
    elif declared.written_as is not None and not issubclass(declared.written_as, Enum):
        described |= {"format": "uuid", "pattern": _UUID_PATTERN}
    if declared.optional:
        described["type"] = [described["type"], "null"]
    return described


def _or_null(schema: JsonObject) -> JsonObject:
    return {"anyOf": [schema, {"type": "null"}]}

"""The tests that an LLM tool may offer on a field, each with samples to try it by."""

from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

from wherein.schema.checks import offers
from wherein.schema.schema_parts import JsonObject, NamedField, array, closed_object
from wherein.schema.types import Scalar, Type
from wherein.tree.operands import COUNT
from wherein.tree.operators import TABLE, Row

ANY_KEY = ".<key>"
"""The placeholder for a mapping's key in a field's name."""

# No keyword that all providers share spells the `true` of "is empty", so a length of 0 stands in for it.
_LEFT_OUT = ("is empty", "ignore case starts with", "ignore case ends with")
_ANYTHING = (Scalar("str"), Scalar("float"), Scalar("bool"))
_CHOICE_TYPES = {str: "string", int: "integer", float: "number"}


class Values(NamedTuple):
    """The schema of an operand, and such operands to try."""

    schema: JsonObject
    samples: tuple[Any, ...]


_SCALARS = {
    "bool": Values({"type": "boolean"}, (True, False)),
    "int": Values({"type": "integer"}, (2, 3)),
    "float": Values({"type": "number"}, (2.5, 3)),
    "str": Values({"type": "string"}, ("a", "Bc")),
    "instant": Values({"type": "string", "format": "date-time"}, ("2024-01-31T09:30:00Z", "2024-02-01T00:00:00+01:00")),
}
_DAYS = Values({"type": "string", "format": "date"}, ("2024-01-31", "2024-02-01"))
# A `format` would forbid the relative ones.
_ANY_DATES = Values(
    {
        "type": "string",
        "description": "An ISO 8601 time or day, now, today or yesterday. A day means all of that day. "
        "The words take offsets in s, min, h, d, w, mo or y: now - 7d.",
    },
    ("now - 7d", "today", "2024-01-31"),
)
_UUIDS = Values({"type": "string", "format": "uuid"}, tuple(f"00000000-0000-4000-8000-00000000000{n}" for n in "12"))
NULL = Values({"type": "null"}, (None,))


class Test(NamedTuple):
    """One operator on one field."""

    name: str
    operator: str
    values: Values

    def samples(self) -> list[JsonObject]:
        """Filter dicts that use it."""
        return [{"field": self.name, "operator": self.operator, "value": value} for value in self.values.samples]


def candidates(field: NamedField, relative_dates: bool) -> Iterator[Test]:
    """The tests that are worth offering on a field and, for a mapping, on its values."""
    for declared in _alternatives(field.type):
        may_be_any_object = declared.model is not None and declared.untyped
        for row in TABLE.values():
            if offers(declared, row) or (may_be_any_object and "object" in row.kinds):
                yield from (Test(field.name, row.name, values) for values in _operands(row, declared, relative_dates))
    if field.may_be_absent and field.type.element is None:
        yield from (Test(field.name, operator, NULL) for operator in ("==", "!="))
    if field.type.is_mapping and field.type.has_whole_keys:
        yield from candidates(NamedField(field.name + ANY_KEY, field.type.at(("key",)), True, ()), relative_dates)


def _alternatives(declared: Type) -> Iterator[Type]:
    """The types of one kind that a field may have. A mapping has none."""
    if declared.model is not None or not declared.untyped:
        yield declared
    elif declared.stored_kind == "str":
        yield Scalar("str")
    elif declared.is_any:
        yield from _ANYTHING
    else:
        for member in declared.members:
            yield from _alternatives(member)


def _operands(row: Row, declared: Type, relative_dates: bool) -> Iterator[Values]:
    """The operands to offer for `row` on this type. There are none for a test that is not worth its tokens."""
    operand = row.operand
    if operand.parts:
        numbers = closed_object(**dict.fromkeys(operand.parts, _SCALARS["float"].schema))
        yield Values(numbers, (dict(zip(operand.parts, (1, 2, 3, 4), strict=False)),))
    elif operand is COUNT:
        yield _SCALARS["int"]
    elif row.view == "as_text" or row.name in _LEFT_OUT or declared.model is not None:
        return
    elif declared.element is not None:
        if operand.many:
            for element in _alternatives(declared.element):
                yield from map(_many, _scalars(element, relative_dates))
    elif operand.many:
        if operand.of_field if declared.choices is not None else declared.kind == "str":
            yield from map(_many, _scalars(declared, relative_dates))
    elif declared.choices is None:
        yield from _scalars(declared, relative_dates)


def _scalars(declared: Type, relative_dates: bool) -> Iterator[Values]:
    if declared.choices is not None:
        for cls, name in _CHOICE_TYPES.items():
            if choices := [choice for choice in declared.choices if type(choice) is cls]:
                yield Values({"type": name, "enum": choices}, tuple(choices[:2]))
    elif relative_dates and declared.kind == "instant":
        yield _ANY_DATES
    elif declared.days_only:
        yield _DAYS
    elif declared.written_as is not None and not issubclass(declared.written_as, Enum):
        yield _UUIDS
    elif declared.kind in _SCALARS:
        yield _SCALARS[declared.kind]


def _many(values: Values) -> Values:
    return Values(array(values.schema), (list(values.samples),))

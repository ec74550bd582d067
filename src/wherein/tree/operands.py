"""The kinds of operand that operators take: how each is checked, and its JSON Schema."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from wherein.errors import FieldError, quote
from wherein.tree.instants import INSTANT_TEXT, SCHEMA_PATTERN
from wherein.tree.values import (
    LARGEST,
    SMALLEST,
    Scalar,
    Value,
    is_collection,
    to_bound,
    to_scalar,
    to_scalars,
    to_string,
    to_value,
)

MOST_ELEMENTS = 2**31 - 1
"""The largest length that a filter may name. Every store can count this far."""

_LATITUDE, _LONGITUDE = (-90, 90), (-180, 180)
_CIRCLE_PARTS = {"lat": _LATITUDE, "lon": _LONGITUDE, "km": (0, 1_000_000)}
_BOX_PARTS = {"south": _LATITUDE, "west": _LONGITUDE, "north": _LATITUDE, "east": _LONGITUDE}


class Operand(NamedTuple):
    """One kind of operand."""

    check: Callable[[Any], Value]
    """Returns the operand as a filter holds it, or raises `FieldError`."""
    schema: dict[str, Any]
    """Its JSON Schema on an untyped field."""
    of_field: bool = False
    """Whether it holds values of the field's own type. If so, a model checks them, and text may be an instant."""
    many: bool = False
    """It is a list of alternatives."""
    parts: tuple[str, ...] = ()
    """The names of its parts. A filter holds them as a tuple in this order; a dict and a call name them."""


def _to_bound(value: object) -> Scalar:
    if type(value) is not str:
        return value if type(value) is int and SMALLEST <= value <= LARGEST else to_bound(value)
    if INSTANT_TEXT[value] is not None:
        return value
    if value.strip().lstrip("+-").replace(".", "", 1).isdigit():
        advice = "For a number, leave the quotes out"
    else:
        advice = "Write a number, a date, or ISO 8601 text such as '2024-01-31' or '2024-01-31T09:30:00Z'"
    raise FieldError(
        f"only numbers and instants are ordered, not the text {quote(value)}. {advice}. "
        "To order text, write as_text() ('text <' and so on)."
    )


def _to_true(value: object) -> bool:
    if value is True:
        return True
    raise FieldError(f"the value must be true, not {quote(value)}. For a list that is not empty, wrap the test in NOT.")


def _to_texts(values: object) -> tuple[str, ...]:
    return tuple(map(to_string, to_scalars(values)))


def _to_count(value: object) -> int:
    count = to_scalar(value)
    if isinstance(count, int | float) and not isinstance(count, bool) and 0 <= count <= MOST_ELEMENTS and not count % 1:
        return int(count)
    raise FieldError(f"a length is a whole number from 0 to {MOST_ELEMENTS:,}, not {quote(value)}.")


def _to_numbers(value: Any, parts: Mapping[str, tuple[int, int]]) -> tuple[float, ...]:
    if isinstance(value, Mapping) and len(value) == len(parts) and all(name in value for name in parts):
        given = [value[name] for name in parts]
    else:
        given = list(to_scalars(value)) if is_collection(value) else []
    if len(given) != len(parts):
        raise FieldError(f"the numbers {', '.join(parts)} are needed, not {quote(value)}.")
    numbers = []
    for part, (name, (least, most)) in zip(given, parts.items(), strict=True):
        number = to_scalar(part)
        if not isinstance(number, int | float) or isinstance(number, bool) or not least <= number <= most:
            raise FieldError(f"{name} is a number from {least} to {most:,}, not {quote(part)}.")
        numbers.append(number)
    return tuple(numbers)


def _to_box(value: object) -> tuple[float, ...]:
    south, _, north, _ = box = _to_numbers(value, _BOX_PARTS)
    if south > north:
        raise FieldError(f"south ({south}) is north of north ({north}). Exchange them.")
    return box


def _numbers_schema(parts: Mapping[str, tuple[int, int]]) -> dict[str, Any]:
    properties = {name: {"type": "number", "minimum": least, "maximum": most} for name, (least, most) in parts.items()}
    return {"type": "object", "properties": properties, "required": list(parts), "additionalProperties": False}


_SCALAR = {"type": ["string", "number", "boolean", "null"]}
_SCALARS = {"type": "array", "items": _SCALAR}
INSTANT_SCHEMA = {
    "type": "string",
    "pattern": f"^{SCHEMA_PATTERN}$",
    "description": "An ISO 8601 date or time; UTC unless it has a zone.",
}

VALUE = Operand(to_value, {"anyOf": [_SCALAR, _SCALARS]}, of_field=True)
BOUND = Operand(_to_bound, {"anyOf": [{"type": "number"}, INSTANT_SCHEMA]}, of_field=True)
VALUES = Operand(to_scalars, _SCALARS, of_field=True, many=True)
TRUE = Operand(_to_true, {"const": True})
TEXT = Operand(to_string, {"type": "string"})
TEXTS = Operand(_to_texts, {"type": "array", "items": {"type": "string"}}, many=True)
COUNT = Operand(_to_count, {"type": "integer", "minimum": 0, "maximum": MOST_ELEMENTS})
CIRCLE = Operand(
    lambda value: _to_numbers(value, _CIRCLE_PARTS), _numbers_schema(_CIRCLE_PARTS), parts=tuple(_CIRCLE_PARTS)
)
BOX = Operand(_to_box, _numbers_schema(_BOX_PARTS), parts=tuple(_BOX_PARTS))

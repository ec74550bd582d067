"""Which tests a field of each shape allows, and which values."""

from collections.abc import Iterator
from datetime import date
from enum import Enum
from typing import Literal, get_args

from wherein.errors import FieldError, MisuseError, quote, shorten, suggest
from wherein.schema.only import is_partial
from wherein.schema.types import Scalar, Type
from wherein.tree.instants import read_instant
from wherein.tree.operands import TEXT
from wherein.tree.operators import ORDERINGS, TABLE, FieldKind, Operator, operand
from wherein.tree.paths import Path, label
from wherein.tree.values import Scalar as JsonScalar
from wherein.tree.values import Value, is_instance_of, same_value

_OFFERED = {kind: tuple(name for name, row in TABLE.items() if kind in row.kinds) for kind in get_args(FieldKind)}
_MICROSECONDS_A_DAY = 86_400_000_000
_KIND_NAMES = {
    "bool": "a bool",
    "int": "an int",
    "float": "a number",
    "str": "a string",
    "instant": "a date or datetime",
    "object": "an object",
    "list": "a list",
    "unknown": "one of a few values",
}


def field_kind(shape: Type) -> FieldKind:
    """What a declared field is, as far as its tests go."""
    if shape.element is not None:
        return "other list" if shape.element.kind in ("object", "list") else "list of scalars"
    if shape.kind == "object":
        return "point" if _is_point(shape) else "object"
    if shape.kind in ("int", "float", "instant") and _written_as_a(shape, int, float):
        return "ordered"
    return "text" if shape.kind == "str" and _written_as_a(shape, str) else "other scalar"


def operators_for(shape: Type) -> tuple[str, ...]:
    """The operators that a field offers. On a list of objects or an object, equality is with null only."""
    if is_partial(shape):
        return () if shape.kind == "object" else ("any",)
    if shape.untyped:
        return (*TABLE, "any")
    offered = _OFFERED[field_kind(shape)]
    return (*offered, "any") if shape.element is not None and shape.element.kind != "list" else offered


def holds_scalars(shape: Type) -> bool | None:
    """Whether a list's elements are declared scalars rather than objects, or `None` if they may be either."""
    return None if shape.element is None or shape.element.untyped else shape.element.model is None


def holds_days(shape: Type) -> bool:
    """Whether the field, or each of its elements, is declared a `date` and no `datetime`."""
    return (shape.element or shape).days_only


def _is_point(shape: Type) -> bool:
    parts = [shape.model and shape.model.by_stored_name.get(name) for name in ("lat", "lon")]
    return all(part and (part.type.kind in ("int", "float") or part.type.untyped) for part in parts)


def _written_as_a(shape: Type, *bases: type) -> bool:
    return shape.written_as is None or issubclass(shape.written_as, bases)


def kind_name(shape: Type) -> str:
    """A shape as an error message names it."""
    if shape.written_as is not None:
        return f"a {shape.written_as.__name__}"
    if shape.element is not None and shape.element.model is not None:
        return "a list of objects"
    return "a mapping" if shape.is_mapping else _KIND_NAMES[shape.kind]


def require_operator(shape: Type, path: Path, operator: str) -> None:
    """Raise unless the field offers `operator`."""
    offered = operators_for(shape)
    if operator in offered:
        return
    if is_partial(shape):
        raise MisuseError(f"{label(path)} cannot be tested as a whole. Test the fields inside it.")._about(path)
    if operator in ORDERINGS and f"text {operator}" in offered:
        advice = f"To order text, write as_text() ('text {operator}')"
    else:
        advice = "Test the fields inside it" if shape.model else f"It takes {', '.join(map(repr, offered))}"
    raise MisuseError(f"{label(path)} is {kind_name(shape)}, which has no '{operator}' test. {advice}.")._about(path)


def as_stored(shape: Type) -> Type:
    """A string's shape for a field that takes every test in code but always holds text, as an `HttpUrl` does."""
    return Scalar("str", optional=True) if shape.untyped and shape.stored_kind == "str" else shape


def require_stored_kind(shape: Type, path: Path, operator: Operator | Literal["any"], value: Value = None) -> None:
    """Raise if the test makes no sense on a mapping, or on a field that `as_stored` knows to hold text."""
    if shape.is_mapping and not is_partial(shape):
        is_about_null = operator in ("==", "!=", "in", "not in") and value in (None, (None,))
        if not is_about_null and operator not in ("near", "in box"):
            raise MisuseError(
                f"{label(path)} is a mapping, which is tested by its keys. "
                f"To ask whether it has the key k, test {label(path)}.k != None."
            )._about(path)
    elif (text := as_stored(shape)) is not shape:
        require_operator(text, path, operator)
        if operator != "any" and TABLE[operator].operand.of_field:
            _fitted(text, path, operator, value)


def require_bound(shape: Type, path: Path, operator: Operator, value: object, advice: str = "") -> None:
    """Raise if a number or a date is ordered against other text, with advice that suits the field's kind."""
    if operator not in ORDERINGS or not isinstance(value, str) or read_instant(value) is not None:
        return
    if shape.kind == "instant":
        problem = f"{label(path)} takes {kind_name(shape)}, and {quote(value)} is none."
        raise FieldError(f"{problem} {date_advice(value)}", advice=advice)
    if shape.kind in ("int", "float"):
        raise FieldError(f"{label(path)} takes {kind_name(shape)}, not the text {quote(value)}.", advice=advice)


def date_advice(text: str) -> str:
    """What to write in place of `text`, which is meant as an instant and is none."""
    before, _, offset = text[:200].rpartition(" ")
    if read_instant(f"{before}+{offset}") is not None:
        return "The + of its zone may have become a space: in a URL, write + as %2B."
    return "Write a day of the calendar as in '2024-01-31', or a time as in '2024-01-31T09:30:00Z'."


def require_whole_days(shape: Type, path: Path, operator: Operator, value: Value) -> None:
    """Raise if a `date` field is to equal a time of day, as a browser's date picker sends it."""
    if holds_days(shape) and TABLE[operator].operand.of_field and operator not in ORDERINGS:
        for item in value if isinstance(value, tuple) else (value,):
            if isinstance(item, str) and (read_instant(item) or 0) % _MICROSECONDS_A_DAY:
                raise FieldError(
                    f"{label(path)} holds dates, and none equals the time {quote(item)}. "
                    "Write the day alone, as in '2024-01-31'."
                )


def written_operand(shape: Type, path: Path, operator: Operator, value: object) -> Value:
    """The operand of a test written in code, held to the field's declared Python type."""
    require_operator(shape, path, operator)
    require_bound(shape, path, operator, value)
    written = list(value) if isinstance(value, Iterator) else value
    stored = operand(path, operator, written)
    if not TABLE[operator].operand.of_field:
        if TABLE[operator].operand is TEXT and not isinstance(written, str):
            raise FieldError(f"In '{operator}' on {label(path)}: a string is needed, not {quote(written)}.")
        return stored
    _fitted(shape, path, operator, stored)
    if shape.untyped:
        return stored
    target = shape.element if shape.element is not None and stored is not None else shape
    for item in written if isinstance(stored, tuple) else [written]:  # type: ignore[attr-defined]
        if item is None:
            if not target.optional:
                raise FieldError(
                    f"{label(path)} is not declared `| None`, so it is never None.",
                    advice="To find documents that lack it, write is_null(...).",
                )
        elif not target.untyped and not _is_written_right(target, item, operator):
            raise _wrong_value(target, path, item, "Write a member of it." if _is_enum(target) else "")
    return stored


def parsed_operand(shape: Type, path: Path, operator: Operator, value: Value) -> Value:
    """The operand of a parsed test, held to what the field stores. Any field may be tested for null."""
    require_operator(shape, path, operator)
    return _fitted(shape, path, operator, value) if TABLE[operator].operand.of_field else value


def _is_enum(shape: Type) -> bool:
    return shape.written_as is not None and issubclass(shape.written_as, Enum)


def _is_written_right(shape: Type, item: object, operator: Operator) -> bool:
    if shape.kind == "instant":
        return isinstance(item, date) or is_instance_of(item, "numpy", "datetime64")
    if shape.written_as is not None and operator not in ORDERINGS:
        return isinstance(item, shape.written_as)
    if isinstance(item, Enum):
        return isinstance(item, str | int | float) or shape.choices is not None
    return shape.kind != "str" or isinstance(item, str)


def _fitted(shape: Type, path: Path, operator: Operator, value: Value) -> Value:
    if value is None or shape.untyped:
        return value
    if not isinstance(value, tuple):
        if shape.element is not None:
            raise FieldError(
                f"{label(path)} is a list, so it never equals {quote(value)}. "
                "To look for an element write contains ('contains any')."
            )
        return _fitted_scalar(shape, path, value, ordering=operator in ORDERINGS)
    if operator in ("in", "not in"):
        return tuple(item if item is None else _fitted_scalar(shape, path, item) for item in value)
    element = shape.element
    if element is None:
        raise FieldError(
            f"{label(path)} holds one value, so it never equals the list {quote(list(value))}. "
            "For one of several values, use 'in'.",
            advice="In code that is in_.",
        )
    return tuple(item if item is None and element.optional else _fitted_scalar(element, path, item) for item in value)


def _fitted_scalar(shape: Type, path: Path, value: JsonScalar, *, ordering: bool = False) -> JsonScalar:
    if shape.choices is not None and not ordering:
        if any(same_value(value, choice) for choice in shape.choices):
            return value
        texts = [choice for choice in shape.choices if isinstance(choice, str)]
        advice = suggest(value, texts) if texts else f"Write one of {shorten(repr(list(shape.choices)), 200)}."
        if isinstance(value, str) and "," in value and value.partition(",")[0].strip() in texts:
            advice = "Give several values as a list, not as one text with commas."
        raise FieldError(f"{label(path)} is never {quote(value)}. {advice}")
    match shape.kind, value:
        case ("unknown", _) | ("bool", bool()):
            return value
        case "int" | "float", int(number) | float(number) if not isinstance(value, bool):
            if ordering or shape.kind == "float" or number == int(number):
                return value
        case "instant", str(text) if read_instant(text) is not None:
            return value
        case "str", str(text):
            try:
                # A UUID is stored in one spelling, whichever was typed.
                return text if shape.written_as is None else str(shape.written_as(text))
            except ValueError:
                pass
    advice = date_advice(value) if shape.kind == "instant" and isinstance(value, str) else ""
    if shape.model is not None and shape.model.by_stored_name:
        advice = f"Test a field inside it, such as {label((*path, next(iter(shape.model.by_stored_name))))}."
    raise _wrong_value(shape, path, value, advice)


def _wrong_value(shape: Type, path: Path, value: object, advice: str) -> FieldError:
    return FieldError(f"{label(path)} takes {kind_name(shape)}, not {quote(value)}. {advice}".rstrip())

"""Which tests a field of each type allows, and which values."""

from collections.abc import Iterator
from datetime import date
from enum import Enum
from functools import lru_cache
from typing import Literal

from wherein.errors import FieldError, MisuseError, quote, shorten, suggest
from wherein.schema.only import is_partial
from wherein.schema.types import Scalar, Type, Union
from wherein.tree.instants import read_instant
from wherein.tree.kinds import SCALAR_KINDS
from wherein.tree.operands import BOX, CIRCLE, TEXT, VALUE, VALUES
from wherein.tree.operators import ORDERINGS, TABLE, Operator, Row, operand
from wherein.tree.paths import Path, label
from wherein.tree.values import Scalar as JsonScalar
from wherein.tree.values import Value, is_instance_of, same_value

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


def offers(field: Type, row: Row) -> bool:
    """Whether a declared field takes this operator."""
    if field.kind not in row.kinds:
        return False
    if field.element is not None:
        return row.operand is not VALUES or field.element.kind in SCALAR_KINDS
    if row.operand in (CIRCLE, BOX):
        return _is_point(field)
    # A UUID, or an Enum that is no `str` and no number, has only equality.
    plain = str if field.kind == "str" else (int, float)
    return row.operand in (VALUE, VALUES) or field.written_as is None or issubclass(field.written_as, plain)


def _offers_loosely(field: Type, row: Row) -> bool:
    """Below a mapping or a union: dates are stored as text, text may spell a date, and null counts as empty."""
    kinds = ("str", "instant") if field.kind in ("str", "instant", "unknown") else (field.kind,)
    return row.name == "is empty" or any(kind in row.kinds for kind in kinds)


@lru_cache(maxsize=4096)
def operators_for(field: Type) -> tuple[str, ...]:
    """The operators that a field offers. On a list of objects or an object, equality is with null only."""
    if is_partial(field):
        return () if field.kind == "object" else ("any",)
    if field.untyped:
        return (*TABLE, "any")
    takes = _offers_loosely if field.is_loose and field.element is None and field.model is None else offers
    offered = tuple(name for name, row in TABLE.items() if takes(field, row))
    return (*offered, "any") if field.element is not None and field.element.kind != "list" else offered


def holds_scalars(field: Type) -> bool | None:
    """Whether a list's elements are declared scalars rather than objects, or `None` if they may be either."""
    return None if field.element is None or field.element.untyped else field.element.model is None


def holds_days(field: Type) -> bool:
    """Whether the field, or each of its elements, is declared a `date` and no `datetime`."""
    return (field.element or field).days_only


def _is_point(field: Type) -> bool:
    parts = [field.model and field.model.by_stored_name.get(name) for name in ("lat", "lon")]
    return all(part and (part.type.kind in ("int", "float") or part.type.untyped) for part in parts)


def kind_name(field: Type) -> str:
    """A type as an error message names it."""
    if field.written_as is not None:
        return f"a {field.written_as.__name__}"
    if field.element is not None and field.element.model is not None:
        return "a list of objects"
    return "a mapping" if field.is_mapping else _KIND_NAMES[field.kind]


def require_operator(field: Type, path: Path, operator: str) -> None:
    """Raise unless the field offers `operator`."""
    offered = operators_for(field)
    if operator in offered:
        return
    if is_partial(field):
        raise MisuseError(f"{label(path)} cannot be tested as a whole. Test the fields inside it.")._about(path)
    if operator in ORDERINGS and f"text {operator}" in offered:
        advice = f"To order text, write as_text() ('text {operator}')"
    else:
        advice = "Test the fields inside it" if field.model else f"It takes {', '.join(map(repr, offered))}"
    raise MisuseError(f"{label(path)} is {kind_name(field)}, which has no '{operator}' test. {advice}.")._about(path)


def as_stored(field: Type) -> Type:
    """The `str` type for a class that is stored as text, such as `HttpUrl`. Other types are unchanged."""
    return Scalar("str", optional=True) if (field.untyped or field.is_loose) and field.stored_kind == "str" else field


def require_stored_kind(field: Type, path: Path, operator: Operator | Literal["any"], value: Value = None) -> None:
    """Raise if the test makes no sense on a mapping, a union of models or a field that `as_stored` knows as text."""
    if field.is_mapping or (field.members and isinstance(field.stored, Union)):
        is_about_null = operator in ("==", "!=", "in", "not in") and value in (None, (), (None,))
        if is_about_null or operator in ("near", "in box"):
            return
        name = label(path)
        if not field.is_mapping:
            example = "".join(f", such as {label((*path, key))}" for key in field.names[:1])
            raise MisuseError(f"{name} is an object. Test a field inside it{example}.")._about(path)
        raise MisuseError(
            f"{name} is a mapping, which is tested by its keys. To ask whether it has the key k, test {name}.k != None."
        )._about(path)
    if (text := as_stored(field)) is not field:
        require_operator(text, path, operator)
        if operator != "any" and TABLE[operator].operand.of_field:
            _fitted(text, path, operator, value)


def require_bound(field: Type, path: Path, operator: Operator, value: object, advice: str = "") -> None:
    """Raise if a number or a date is ordered against other text, with advice that suits the field's kind."""
    if operator not in ORDERINGS or not isinstance(value, str) or read_instant(value) is not None:
        return
    if field.kind == "instant":
        problem = f"{label(path)} takes {kind_name(field)}, and {quote(value)} is none."
        raise FieldError(f"{problem} {date_advice(value)}", advice=advice)
    if field.kind in ("int", "float"):
        raise FieldError(f"{label(path)} takes {kind_name(field)}, not the text {quote(value)}.", advice=advice)


def date_advice(text: str) -> str:
    """What to write in place of `text`, which is meant as an instant and is none."""
    before, _, offset = text[:200].rpartition(" ")
    if read_instant(f"{before}+{offset}") is not None:
        return "The + of its zone may have become a space: in a URL, write + as %2B."
    return "Write a day of the calendar as in '2024-01-31', or a time as in '2024-01-31T09:30:00Z'."


def require_whole_days(field: Type, path: Path, operator: Operator, value: Value) -> None:
    """Raise if a `date` field is to equal a time of day, as a browser's date picker sends it."""
    if holds_days(field) and TABLE[operator].operand.of_field and operator not in ORDERINGS:
        for item in value if isinstance(value, tuple) else (value,):
            if isinstance(item, str) and (read_instant(item) or 0) % _MICROSECONDS_A_DAY:
                raise FieldError(
                    f"{label(path)} holds dates, and none equals the time {quote(item)}. "
                    "Write the day alone, as in '2024-01-31'."
                )


def written_operand(field: Type, path: Path, operator: Operator, value: object) -> Value:
    """The operand of a test written in code, held to the field's declared Python type."""
    require_operator(field, path, operator)
    require_bound(field, path, operator, value)
    written = list(value) if isinstance(value, Iterator) else value
    stored = operand(path, operator, written)
    if not TABLE[operator].operand.of_field:
        if TABLE[operator].operand is TEXT and not isinstance(written, str):
            raise FieldError(f"In '{operator}' on {label(path)}: a string is needed, not {quote(written)}.")
        return stored
    _fitted(field, path, operator, stored)
    if field.untyped:
        return stored
    target = field.element if field.element is not None and stored is not None else field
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


def loose_operand(field: Type, path: Path, operator: Operator, value: object) -> Value:
    """Check an operand written in code, on or below a mapping or a union. Its stored form is accepted too."""
    require_operator(field, path, operator)
    require_bound(field, path, operator, value)
    stored = parsed_operand(field, path, operator, operand(path, operator, value))
    if not can_pass_as_stored(operator, stored):
        require_stored_kind(field, path, operator, stored)
    return stored


def can_pass_as_stored(operator: Operator, value: Value) -> bool:
    """Whether the test can match null or a date stored as text, although `require_stored_kind` would refuse it."""
    return operator == "is empty" or (operator in ORDERINGS and isinstance(value, str))


def parsed_operand(field: Type, path: Path, operator: Operator, value: Value) -> Value:
    """The operand of a parsed test, held to what the field stores. Any field may be tested for null."""
    require_operator(field, path, operator)
    return _fitted(field, path, operator, value) if TABLE[operator].operand.of_field else value


def _is_enum(field: Type) -> bool:
    return field.written_as is not None and issubclass(field.written_as, Enum)


def _is_written_right(field: Type, item: object, operator: Operator) -> bool:
    if field.kind == "instant":
        return isinstance(item, date) or is_instance_of(item, "numpy", "datetime64")
    if field.written_as is not None and operator not in ORDERINGS:
        return isinstance(item, field.written_as)
    if isinstance(item, Enum):
        return isinstance(item, str | int | float) or field.choices is not None
    return field.kind != "str" or isinstance(item, str)


def _fitted(field: Type, path: Path, operator: Operator, value: Value) -> Value:
    if value is None or field.untyped:
        return value
    if not isinstance(value, tuple):
        if field.element is not None:
            raise FieldError(
                f"{label(path)} is a list, so it never equals {quote(value)}. "
                "To look for an element write contains ('contains any')."
            )
        return _fitted_scalar(field, path, value, ordering=operator in ORDERINGS)
    if operator in ("in", "not in"):
        return tuple(item if item is None else _fitted_scalar(field, path, item) for item in value)
    element = field.element
    if element is None:
        raise FieldError(
            f"{label(path)} holds one value, so it never equals the list {quote(list(value))}. "
            "For one of several values, use 'in'.",
            advice="In code that is in_.",
        )
    return tuple(item if item is None and element.optional else _fitted_scalar(element, path, item) for item in value)


def _fitted_scalar(field: Type, path: Path, value: JsonScalar, *, ordering: bool = False) -> JsonScalar:
    if field.choices is not None and not ordering:
        if any(same_value(value, choice) for choice in field.choices):
            return value
        texts = [choice for choice in field.choices if isinstance(choice, str)]
        advice = suggest(value, texts) if texts else f"Write one of {shorten(repr(list(field.choices)), 200)}."
        if isinstance(value, str) and "," in value and value.partition(",")[0].strip() in texts:
            advice = "Give several values as a list, not as one text with commas."
        raise FieldError(f"{label(path)} is never {quote(value)}. {advice}")
    match field.kind, value:
        case ("unknown", _) | ("bool", bool()):
            return value
        case "int" | "float", int(number) | float(number) if not isinstance(value, bool):
            if ordering or field.kind == "float" or number == int(number):
                return value
        case "instant", str(text) if read_instant(text) is not None:
            return value
        case "str", str(text):
            try:
                # A UUID is stored in one spelling, whichever was typed.
                return text if field.written_as is None else str(field.written_as(text))
            except ValueError:
                pass
    advice = date_advice(value) if field.kind == "instant" and isinstance(value, str) else ""
    if field.names:
        advice = f"Test a field inside it, such as {label((*path, field.names[0]))}."
    raise _wrong_value(field, path, value, advice)


def _wrong_value(field: Type, path: Path, value: object, advice: str) -> FieldError:
    return FieldError(f"{label(path)} takes {kind_name(field)}, not {quote(value)}. {advice}".rstrip())

"""Operator names that Haystack's integrations and people write, each read as wherein's own tests."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta, timezone
from typing import Any, Literal, TypeAlias, assert_never, get_args

from wherein.errors import FieldError, ParseError, quote
from wherein.formats.coercion import read_date
from wherein.formats.context import Context
from wherein.formats.relative_dates import RelativeDay
from wherein.schema.checks import as_stored, holds_days, operators_for
from wherein.schema.types import Type
from wherein.tree.building import all_of, each_contained
from wherein.tree.days import day_range, to_day
from wherein.tree.instants import read_instant
from wherein.tree.limits import Budget
from wherein.tree.nodes import NOTHING, Comparison, Filter
from wherein.tree.operators import BY_METHOD, Operator, View
from wherein.tree.values import is_collection

Borrowed: TypeAlias = Literal[
    "between", "during", "contains", "not contains", "contains all", "array_contains", "array_overlaps",
    "icontains", "like", "not like", "ilike", "not ilike",
]  # fmt: skip
BORROWED: tuple[Borrowed, ...] = get_args(Borrowed)
Test: TypeAlias = Callable[[Operator, object], Filter]
"""Makes one checked comparison on the field."""

_LIKE_PATTERN = r"(?s)(%*+)((?>[^\\%_]|\\.)*+)(%*+)"
_NEEDS = {
    **dict.fromkeys(("between", "during"), ">="),
    **dict.fromkeys(("contains all", "array_contains", "array_overlaps"), "contains any"),
    **dict.fromkeys(("icontains", "like", "not like", "ilike", "not ilike"), "contains text"),
}
# UTC, but as `day_range` takes any other zone: it gives times, where bare days would be read in `now`'s zone.
_UTC_AS_TIMES = timezone(timedelta(), "UTC")


def can_take(field: Type | None, name: str) -> bool:
    """Whether a field of this kind takes the operator `name`, which is wherein's own, `any`, or a borrowed one."""
    if name in ("contains", "not contains"):
        is_declared = field is not None and not as_stored(field).untyped
        return is_declared and (can_take(field, "contains any") or can_take(field, "contains text"))
    if field is None or (field.is_mapping and name in ("==", "!=")):
        return True
    if field.is_mapping or (name == "during" and field.kind in ("int", "float")):
        return False
    return _NEEDS.get(name, name) in operators_for(as_stored(field))


def read_borrowed(name: Borrowed, value: Any, test: Test, field: Type | None, context: Context) -> Filter:
    """The filter for the operator `name`. `field` is what a model says of the field."""
    budget = context.budget
    match name:
        case "between":
            if not isinstance(value, list | tuple) or len(value) != 2 or any(end is None for end in value):
                raise ParseError(f"'between' needs a list of the two ends, such as [1, 5], not {quote(value)}.")
            budget.spend_nodes(2)
            return test(">=", value[0]) & test("<=", value[1])
        case "during":
            budget.spend_nodes(2)
            return _during(value, test, field, context)
        case "contains":
            return _contains(value, test, field)
        case "not contains":
            return ~_contains(value, test, field)
        case "contains all" | "array_contains":
            is_one = name == "array_contains" and isinstance(value, str | int | float)
            return read_contains_all([value] if is_one else value, test, budget)
        case "array_overlaps":
            return test("contains any", value)
        case "icontains":
            return test("ignore case contains text", value)
        case "like" | "ilike":
            return _like(value, None if name == "like" else "ignore_case", test, budget)
        case "not like" | "not ilike":
            return ~_like(value, None if name == "not like" else "ignore_case", test, budget)
        case _:
            assert_never(name)


def read_contains_all(values: Any, test: Test, budget: Budget) -> Filter:
    """The filter that a list holds each of `values`."""
    found = test("contains any", values)
    if isinstance(found, Comparison) or found == NOTHING:
        return each_contained(found, budget)
    # Whole days have become ranges, and each needs an element of its own.
    return all_of(*[test("contains any", [value]) for value in (values if is_collection(values) else [values])])


def during_arguments(given: Mapping[str, Any], field: Type | None, context: Context) -> dict[str, Any]:
    """The `first`, `last` and `zone` of a `during`, as `day_range` is to read them under the parser's options."""
    days = {
        name: read_date(given[name]) if context.coerce else given[name] for name in ("first", "last") if name in given
    }
    if context.now is None or (field is not None and holds_days(field)):
        return {**given, **days}
    if "zone" in given:
        return {**given, **days, **({"zone": _UTC_AS_TIMES} if given["zone"] in ("UTC", UTC) else {})}
    if any(isinstance(day, RelativeDay) for day in days.values()):
        # Both ends are then days in `now`'s zone, whatever the field.
        days = {name: day and RelativeDay.fromordinal(to_day(day).toordinal()) for name, day in days.items()}
    return {**given, **days}


def _during(value: object, test: Test, field: Type | None, context: Context) -> Filter:
    days = {"first": value} if not isinstance(value, Mapping) else value
    if isinstance(value, list | tuple) and len(value) == 2:
        days = {"first": value[0], "last": value[1]}
    if "first" not in days or any(key not in ("first", "last", "zone") for key in days):
        raise ParseError(f"'during' needs a day, a list of two, or 'first', 'last' and 'zone', not {quote(value)}.")
    try:
        days = during_arguments(days, field, context)
        start, end = day_range(days["first"], days.get("last"), days.get("zone", "UTC"))
    except FieldError as error:
        raise error._reworded("In 'during': ", ParseError) from None
    if isinstance(start, datetime) and field is not None and holds_days(field):
        raise FieldError("The field holds dates, which have no time zone. Leave the zone out.")
    return all_of(test(">=", start), None if end is None else test("<", end))


def _contains(value: object, test: Test, field: Type | None) -> Filter:
    if field is None or (as_stored(field).untyped and not field.is_mapping):
        raise ParseError(
            "'contains' has two meanings. Write 'contains any' with a list of values for a list's elements, "
            "or 'contains text' for a part of a string.",
            advice="With model=, the field's kind decides.",
        )
    return test("contains text", value) if field.element is None else test("contains any", [value])


def _like(pattern: object, view: View | None, test: Test, budget: Budget) -> Filter:
    if not isinstance(pattern, str):
        raise ParseError(f"A LIKE pattern is a string, not {quote(pattern)}.")
    if len(pattern) > budget.text:
        budget.spend(0, len(pattern))
    parts = re.fullmatch(_LIKE_PATTERN, pattern)
    if parts is None:
        raise ParseError(
            f"No test matches the LIKE pattern {quote(pattern)}. Write 'text', 'text%', '%text' or '%text%', "
            "with a backslash before any other % or _."
        )
    text = re.sub(r"(?s)\\(.)", r"\1", parts[2])
    if parts[1] or parts[3]:
        method = "contains_text" if parts[1] and parts[3] else "endswith" if parts[1] else "startswith"
        return test(BY_METHOD[view, method].name, text)
    if view is None and read_instant(text) is None:
        return test("==", text)
    return test(BY_METHOD[view or "as_text", "in_"].name, [text])

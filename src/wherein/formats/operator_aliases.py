"""Operator names that Haystack's integrations and people write, each read as wherein's own tests."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, Literal, TypeAlias, assert_never, get_args

from wherein.errors import FieldError, ParseError, quote
from wherein.schema.checks import as_stored, holds_days
from wherein.schema.types import Type
from wherein.tree.building import all_of, each_contained
from wherein.tree.days import day_range
from wherein.tree.instants import read_instant
from wherein.tree.limits import Budget
from wherein.tree.nodes import Filter
from wherein.tree.operators import BY_METHOD, Operator, View

Borrowed: TypeAlias = Literal[
    "between", "during", "contains", "not contains", "contains all", "array_contains", "array_overlaps",
    "icontains", "like", "not like", "ilike", "not ilike",
]  # fmt: skip
BORROWED: tuple[Borrowed, ...] = get_args(Borrowed)
Test: TypeAlias = Callable[[Operator, object], Filter]
"""Makes one checked comparison on the field."""

_LIKE_PATTERN = r"(?s)(%*+)((?:[^\\%_]|\\.)*+)(%*+)"


def read_borrowed(name: Borrowed, value: Any, test: Test, field: Type | None, budget: Budget) -> Filter:
    """The filter for the operator `name`. `field` is what a model says of the field."""
    match name:
        case "between":
            if not isinstance(value, list | tuple) or len(value) != 2 or any(end is None for end in value):
                raise ParseError(f"'between' needs a list of the two ends, such as [1, 5], not {quote(value)}.")
            budget.spend_nodes(2)
            return test(">=", value[0]) & test("<=", value[1])
        case "during":
            budget.spend_nodes(2)
            return _during(value, test, field)
        case "contains":
            return _contains(value, test, field)
        case "not contains":
            return ~_contains(value, test, field)
        case "contains all" | "array_contains":
            is_one = name == "array_contains" and isinstance(value, str | int | float)
            return each_contained(test("contains any", [value] if is_one else value), budget)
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


def _during(value: object, test: Test, field: Type | None) -> Filter:
    days = {"first": value} if not isinstance(value, Mapping) else value
    if isinstance(value, list | tuple) and len(value) == 2:
        days = {"first": value[0], "last": value[1]}
    if "first" not in days or any(key not in ("first", "last", "zone") for key in days):
        raise ParseError(f"'during' needs a day, a list of two, or 'first', 'last' and 'zone', not {quote(value)}.")
    try:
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

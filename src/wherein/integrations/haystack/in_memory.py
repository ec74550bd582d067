"""For `InMemoryDocumentStore`, whose matcher has the whole spec: the filter keeps its shape, and only dates change.

The matcher lends the operand's zone to a stored time that has none, so every instant is written in UTC.
https://github.com/deepset-ai/haystack/blob/main/haystack/utils/filters.py
"""

import re
from typing import Any

from wherein.compiler.conditions import All, Condition, Either, IsEmpty, Negated, OneOf, Ordered
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import refusal, unanswered
from wherein.compiler.times import CALENDAR
from wherein.integrations.haystack.datetime_operands import is_iso_format, spelled, whole_bound
from wherein.integrations.haystack.document_paths import ATTRIBUTES
from wherein.integrations.shared.translation import ANOTHER_NAME
from wherein.tree.building import all_of, any_of, comparison
from wherein.tree.instants import read_instant
from wherein.tree.long_names import NameBudget
from wherein.tree.nodes import AnyElement, Comparison, Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path, dotted
from wherein.tree.values import Scalar

_STORE = "Haystack's in-memory store"
_starts_as_a_time = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ]").match
_could_be_a_time = re.compile(r"[0-9:.,+\-Zz\s]{2,}").fullmatch


def exact_test(test: Comparison | AnyElement, dates: Dates | None) -> Filter:
    """A filter inside the spec that Haystack's matcher reads as `test` is meant."""
    path = test.path
    if dotted(path) is None:
        raise refusal(_STORE, "name a key that holds a dot", test, ANOTHER_NAME)
    if path[0] != "meta" and (len(path) > 1 or path[0] not in ATTRIBUTES):
        raise refusal(_STORE, "read this part of a Document", test, "Copy it into meta.")
    match test:
        case Comparison(_, "==" | "!=", tuple(elements)):
            if dates != "text" and any(type(e) is str and read_instant(e) is not None for e in elements):
                way_out = "Pass dates='text' if every stored date is spelled exactly as these are."
                raise refusal(_STORE, "compare the dates inside a list", test, way_out)
            return test
        case Comparison(_, "==" | "!=" | "in" | "not in"):
            return _equality(test)
        case Comparison(_, ">" | ">=" | "<" | "<=" as operator, bound):
            instant = read_instant(bound) if isinstance(bound, str) else None
            return test if instant is None else _against_instant(path, *whole_bound(operator, instant))
    return _inside_the_spec(lower(test, _STORE))


def _inside_the_spec(condition: Condition) -> Filter:
    """One of wherein's further tests, where it comes down to the spec's own comparisons."""
    match condition:
        case All(members):
            return all_of(*map(_inside_the_spec, members))
        case Either(members):
            return any_of(*map(_inside_the_spec, members))
        case Negated(inner):
            return ~_inside_the_spec(inner)
        case IsEmpty(path):
            return comparison(path, "==", None, None) | comparison(path, "==", (), None)
        case Ordered(path, "number", operator, bound):
            return comparison(path, operator, bound, None)
        case OneOf(path, "text", texts):
            if any(read_instant(text) is not None or _is_taken_for_a_date(text) for text in texts):
                raise refusal(_STORE, "compare this as text, since it takes it for a date", condition)
            return comparison(path, "in", texts, None)
    raise unanswered(_STORE, condition)


def _equality(test: Comparison) -> Filter:
    values: Any = test.value if isinstance(test.value, tuple) else (test.value,)
    kept: list[Scalar] = []
    far: list[Filter] = []
    for value in values:
        instant = read_instant(value) if type(value) is str else None
        if instant is None:
            if type(value) is str and _is_taken_for_a_date(value):
                way_out = "Write the date in full, as in '2024-01-31T09:00:00Z'."
                raise refusal(_STORE, "compare this as text, since it takes it for a date", test, way_out)
            kept.append(value)
        elif type(instant) is int:
            if instant in CALENDAR:
                kept.append(spelled(instant))
            else:
                far.append(_against_instant(test.path, "==", instant))
    if len(kept) == len(values):
        return comparison(test.path, test.operator, tuple(kept) if isinstance(test.value, tuple) else kept[0], None)
    NameBudget().spend(test.path, len(far))
    found = any_of(comparison(test.path, "in", tuple(kept), None), *far)
    return found if test.operator in ("==", "in") else ~found


def _against_instant(path: Path, operator: Operator, microseconds: int) -> Filter:
    test = comparison(path, operator, spelled(microseconds), None)
    if microseconds in CALENDAR:
        return test
    # This operand cannot be written in UTC, so a second comparison settles the times that would borrow its zone.
    early = microseconds < CALENDAR.start
    beyond = comparison(path, "<" if early else ">", spelled(CALENDAR[0 if early else -1]), None)
    if operator in ((">", ">=") if early else ("<", "<=")):
        return comparison(path, ">=" if early else "<=", spelled(CALENDAR[0 if early else -1]), None) | test
    return beyond & test


def _is_taken_for_a_date(text: str) -> bool:
    """Haystack reads more of ISO 8601 than wherein does, such as a bare hour and 24:00."""
    if not _starts_as_a_time(text) or read_instant(text[:10]) is None:
        return False
    return is_iso_format(text) or _could_be_a_time(text, 11) is not None

"""Operands as BSON holds them, and text tests as regular expressions."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from wherein.compiler.conditions import EndsWith, HasText, IgnoringCase, Ordered, StartsWith, TextOrdered
from wherein.compiler.numbers import INT64, exact_float, float_bound
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within
from wherein.compiler.times import MILLISECOND, calendar_bound, calendar_ticks, utc_datetime
from wherein.tree.folding import cases_of
from wherein.tree.kinds import OperandKind

TextTest: TypeAlias = StartsWith | EndsWith | HasText | IgnoringCase

STORE = "MongoDB"
SCALAR_TYPES = ["bool", "int", "long", "double", "decimal", "string", "date"]

_ORDERINGS = {">": "$gt", ">=": "$gte", "<": "$lt", "<=": "$lte"}
_MAX_PATTERN_BYTES = 16_384
# A class of letters takes about 40 bytes of a compiled pattern, which may have 64 KiB.
_MAX_LETTERS_IN_ANY_CASE = 1000
_ESCAPES = str.maketrans({"\0": r"\x00"} | {special: "\\" + special for special in r"\^$.|?*+()[]{}"})
# `$` also matches before a last line break, and mongomock does not know `\z`.
_END = r"(?![\s\S])"
_FORMS = {"starts with": "^{}", "ends with": "{}" + _END, "contains text": "{}", "in": "^(?:{})" + _END}


def held(kind: OperandKind, values: Iterable[Any]) -> list[Any]:
    """`values` as BSON has them, without those that no stored value can equal."""
    if kind == "number":
        numbers = (value if type(value) is float or value in INT64 else exact_float(value) for value in values)
        return [number for number in numbers if number is not None]
    if kind == "instant":
        return list(map(utc_datetime, calendar_ticks(values, MILLISECOND)))
    return list(values)


def ordering(test: Ordered | TextOrdered) -> tuple[str, Any]:
    """The operator and its bound. Strings are compared as UTF-8 bytes, which is the order of code points."""
    operator, bound = test.operator, test.bound
    if isinstance(test, Ordered) and test.kind == "instant":
        operator, tick = calendar_bound(operator, test.bound, MILLISECOND)
        bound = utc_datetime(tick)
    elif type(bound) is int and bound not in INT64:
        bound = float_bound(operator, bound)
    return _ORDERINGS[operator], bound


def patterns(test: TextTest) -> list[str]:
    """The test as an OR of regular expressions."""
    if isinstance(test, IgnoringCase):
        # The `i` option folds by the server's own version of Unicode, so each letter becomes a class instead.
        return [_FORMS[test.match].format("|".join(map(_in_any_case, texts))) for texts in _batches(test)]
    form = {StartsWith: "starts with", EndsWith: "ends with", HasText: "contains text"}[type(test)]
    pattern = _FORMS[form].format(test.text.translate(_ESCAPES))
    require_within(STORE, "bytes in one pattern", len(pattern.encode()), _MAX_PATTERN_BYTES, "Test for shorter text.")
    return [pattern]


def _in_any_case(text: str) -> str:
    return "".join(f"[{cases}]" if len(cases) > 1 else cases.translate(_ESCAPES) for cases in map(cases_of, text))


def _batches(test: IgnoringCase) -> Iterator[list[str]]:
    """The texts, as many at a time as fit in one pattern."""
    batch: list[str] = []
    size = 0
    for text in test.texts:
        if len(text) > _MAX_LETTERS_IN_ANY_CASE:
            cannot = f"ignore case in text past the limit of {_MAX_LETTERS_IN_ANY_CASE:,} characters"
            raise refusal(STORE, cannot, test, USE_A_LAYOUT)
        if batch and size + len(text) > _MAX_LETTERS_IN_ANY_CASE:
            yield batch
            batch, size = [], 0
        batch.append(text)
        size += len(text) + 1
    yield batch

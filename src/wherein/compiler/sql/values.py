"""A value in a row, and the SQL for each test on it."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self, TypeAlias

from wherein.compiler.conditions import Condition, Moment, Ordering, TextMatch
from wherein.compiler.numbers import EXACT_IN_FLOAT, TWINS, exact_float, exact_int, float_bound
from wherein.compiler.sql.sort_keys import DAY, KEY_BIAS, PATTERN, USUAL_PATTERN, day_text, second_text, sort_key
from wherein.compiler.sql.statement import FALSE, TRUE, Bracketed, Equality, Statement, both, bracketed, either
from wherein.compiler.times import exact_tick, tick_bound
from wherein.tree.folding import cases_of
from wherein.tree.hints import Hint
from wherein.tree.kinds import STORED_AS, OperandKind

Comparing: TypeAlias = Ordering | Literal["="]
"""Equality takes one or more operands, and an ordering takes exactly one."""
TimeTest: TypeAlias = tuple[Comparing, Sequence[Moment]]
ElementKind: TypeAlias = Literal["object", "scalar"]

# Integers below this are bound as integers. It is past every integer column, and within what every driver takes.
_WHOLE = 2**65
# A length is capped at this, which no list reaches and every engine's integers hold.
_LONGEST = 2**62


class Value(ABC):
    """A column, a place inside one, or an element of a list.

    A comparison is followed by a guard on the stored kind. The guard also makes the result false where it would be
    NULL, so that NOT is the exact complement; `coalesce` would do that too, but would hide it from the indexes.
    Where `encode` guarantees the kind, the guard is left out. In the templates, `{v}` is the value and `{x}` the
    operand.
    """

    IS: ClassVar[Mapping[str, str]]
    """Whether the value is of a kind, or is a "list", an "object", a "scalar" or "empty".

    "instant" may be `TRUE` where instants are read from text, since that test checks the spelling itself.
    """
    READ: ClassVar[Mapping[str, str]]
    """The value as a kind's operands are compared with it, and the "length" of a list. "null" is NULL if it is null."""
    MATCHES: ClassVar[Mapping[TextMatch, str]]
    """The tests on a part of the text `{v}`."""
    NOT_TRUE: ClassVar[str] = "{test} IS NOT TRUE"
    """The complement of a test that may be NULL."""
    DIFFERS: ClassVar[str | None] = None
    """The operator that is the complement of "=", if the dialect has one."""
    NOT_NAN: ClassVar[str | None] = None
    """Where the value can be NaN, which engines sort above every number."""
    COSINE: ClassVar[str] = "cos(radians({}))"
    """The cosine of an angle in degrees."""

    known: Hint | None = None
    """What `encode` guarantees that the value is, unless it is null."""

    def __init__(self, statement: Statement, sql: str) -> None:
        self.statement = statement
        self.sql = sql

    @abstractmethod
    def child(self, key: str) -> Value:
        """The value under `key`, if this is an object."""

    @abstractmethod
    def item(self, index: int) -> Value:
        """An element, counted from 0, if this is a list."""

    @abstractmethod
    def some(self, test: Callable[[Value], str]) -> str:
        """Whether this is a list with an element that passes `test`."""

    @abstractmethod
    def among(self, sql: str, operands: Sequence[Any]) -> str:
        """Whether `sql` equals one of several operands of one Python type."""

    @abstractmethod
    def folded(self, folds: Mapping[str, str]) -> str:
        """The text with each key of `folds` replaced by its value. Other ASCII letters may be made small too."""

    def at(self, sql: str) -> Self:
        """Another value of the same dialect, whose kind is not known."""
        return type(self)(self.statement, sql)

    def holding(self, known: Hint | None) -> Self:
        """The same value, with its kind guaranteed."""
        if known is None or known.kind == "unknown":
            return self
        value = copy.copy(self)
        value.known = known
        return value

    def is_trusted(self, kind: str) -> bool:
        """Whether the value is known to be null or of this kind."""
        if self.known is None:
            return False
        return kind == ("list" if self.known.many else STORED_AS.get(self.known.kind, self.known.kind))

    def fill(self, template: str, **fields: str) -> str:
        return template.format(v=self.sql, pattern=PATTERN, usual=USUAL_PATTERN, bias=KEY_BIAS, **fields)

    def bind(self, operand: Any) -> str:
        return self.statement.bind(operand)

    def is_(self, kind: str) -> str:
        return TRUE if self.IS[kind] == TRUE else self.fill(self.IS[kind])

    def guard(self, kind: str) -> str:
        """Whether the value is of this kind, or `TRUE` if `encode` guarantees that."""
        return TRUE if self.is_trusted(kind) else self.is_(kind)

    def read(self, kind: str) -> str:
        return self.fill(self.READ[kind])

    def is_null(self) -> str:
        return f"{self.read('null')} IS NULL"

    def is_present(self) -> str:
        return f"{self.read('null')} IS NOT NULL"

    def negated(self, test: str) -> str:
        """The exact complement of a test on this value."""
        if test in (TRUE, FALSE):
            return FALSE if test == TRUE else TRUE
        if self.known is None:
            return Bracketed(f"(NOT {test})")
        if self.DIFFERS and isinstance(test, Equality):
            return f"{test.left} {self.DIFFERS} {test.right}"
        return self.NOT_TRUE.format(test=bracketed(test))

    def relate(self, sql: str, operator: Comparing, operands: Sequence[Any]) -> str:
        """The bare comparison, which may be NULL."""
        if len(operands) != 1:
            return self.among(sql, operands)
        operand = self.bind(operands[0])
        return Equality.of(sql, operand) if operator == "=" else f"{sql} {operator} {operand}"

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        """The comparison with its guard."""
        match kind:
            case "null":
                return self.is_null()
            case "number":
                not_nan = self.NOT_NAN if ">" in operator and not self.is_trusted(kind) else None
                above = TRUE if not_nan is None else not_nan.format(v=self.read(kind))
                return both(self.numbers(operator, operands), above, self.guard(kind))
            case "instant":
                return self.at_times([(operator, operands)])
            case "bool" | "text":
                return both(self.relate(self.read(kind), operator, operands), self.guard(kind))

    def orders_text(self, operator: Ordering, bound: str) -> str:
        return self.compare("text", operator, (bound,))

    def matches(self, how: TextMatch, text: str) -> str:
        return both(self.match(self.read("text"), how, text), self.guard("text"))

    def match(self, sql: str, how: TextMatch, text: str) -> str:
        """The bare test on a part of the text `sql`, which may be NULL."""
        return self.MATCHES[how].format(v=sql, x=self.bind(text)) if text else f"{sql} IS NOT NULL"

    def ignoring_case(self, how: TextMatch, texts: Sequence[str]) -> str:
        """No engine folds as Unicode does, so only the letters that the operands hold are folded, from a table."""
        letters = sorted(set("".join(texts)))
        folds = {other: letter for letter in letters for other in cases_of(letter) if other != letter}
        sql = self.folded(folds) if folds else self.read("text")
        return both(self.relate(sql, "=", texts) if how == "in" else self.match(sql, how, texts[0]), self.guard("text"))

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        return self.some_scalar(lambda element: self._element(element).compare(kind, "=", operands))

    def some_scalar(self, test: Callable[[Value], str]) -> str:
        """As `some`, for a dialect that keeps lists of scalars in another type than lists of objects."""
        return self.some(test)

    def some_object(self, test: Callable[[Value], str], condition: Condition) -> str:
        """As `some`, for a dialect that reads only the fields that `condition` tests."""
        return self.some(test)

    def some_at_once(self, condition: Condition, kind: ElementKind | None) -> str | None:
        """A quicker form of `some`, if the dialect has one for `condition`. `kind` is what the element must be."""
        return None

    def has_length(self, least: int, most: int | None) -> str:
        length = self.read("length")
        if least == most:
            return both(self.relate(length, "=", (min(least, _LONGEST),)), self.guard("list"))
        at_most = TRUE if most is None else self.relate(length, "<=", (min(most, _LONGEST),))
        return both(self.relate(length, ">=", (min(least, _LONGEST),)), at_most, self.guard("list"))

    def equals_list(self, elements: Sequence[tuple[OperandKind, Any]]) -> str:
        tests = (self._element(self.item(at)).compare(kind, "=", (x,)) for at, (kind, x) in enumerate(elements))
        # Some engines give null the length 0.
        return both(self.has_length(len(elements), len(elements)), *tests, TRUE if elements else self.is_("list"))

    def _element(self, element: Value) -> Value:
        return element.holding(Hint(self.known.kind) if self.known and self.known.many else None)

    def coordinates(self) -> tuple[Value, Value]:
        """The latitude and the longitude of this point."""
        known = Hint("float") if self.is_trusted("object") else None
        return self.child("lat").holding(known), self.child("lon").holding(known)

    def in_box(self, south: float, west: float, north: float, east: float) -> str:
        """Whether this point is in a box that does not cross the date line."""
        lat, lon = self.coordinates()
        edges: list[tuple[Value, Ordering, float]]
        edges = [(lat, ">=", south), (lat, "<=", north), (lon, ">=", west), (lon, "<=", east)]
        return both(*[value.compare("number", operator, (edge,)) for value, operator, edge in edges])

    def degrees(self) -> str:
        """The number as a float. It may raise on a value that is not a number."""
        return self.read("number")

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        """A comparison that is exact whether the value is an integer or a float.

        Engines round an integer to a float to compare it with one. So an integer that no float equals takes two tests.
        """
        sql = self.read("number")
        if operator == "=":
            whole: list[int] = []
            rounded: list[int] = []
            floats: list[float] = []
            for number in numbers:
                if (integer := exact_int(number)) is not None and abs(integer) < _WHOLE:
                    (rounded if exact_float(integer) is None else whole).append(integer)
                elif (real := exact_float(number)) is not None:
                    floats.append(real)
            tests = [self.relate(sql, "=", group) for group in (whole, floats) if group]
            if rounded:
                # A stored float equals both the operand and the integer that it rounds to. The second test drops it.
                nearest = self.relate(sql, "=", [int(float(integer)) for integer in rounded])
                tests.append(both(self.relate(sql, "=", rounded), f"NOT ({nearest})"))
            return either(*tests)
        (bound,) = numbers
        if not EXACT_IN_FLOAT <= abs(bound) < _WHOLE:
            return self.relate(sql, operator, (bound if abs(bound) < _WHOLE else float_bound(operator, bound),))
        test = self.relate(sql, operator, (int(bound),))
        if exact_float(bound) is not None:
            return test
        # The second test changes the answer only for the stored float that `bound` rounds to.
        twin = TWINS[operator]
        neighbour = self.relate(sql, twin, (int(float_bound(twin, bound)),))
        return both(test, neighbour) if "=" in operator else either(test, neighbour)

    def at_times(self, tests: Sequence[TimeTest]) -> str:
        """Whether the instant passes all of `tests`. The exact tests are slow, so every coarse one goes first."""
        exact = [self.instants(*test) for test in tests]
        return both(self.within_days(tests), *exact, self.is_("instant"))

    def instants(self, operator: Comparing, moments: Sequence[Moment]) -> str:
        """The exact test on an instant that is stored as text. A timestamp column overrides this and `coarsely`."""
        by_key = f"coalesce({self.relate(self.read('instant'), operator, [sort_key(m) for m in moments])}, 1 = 0)"
        microseconds = int(moments[0].microseconds // 1)
        second = second_text(microseconds)
        if operator == "=" or second is None:
            return by_key
        # The sort key is slow to work out. Comparing the text is enough if the value lies days from the bound,
        # or if it is in UTC and in another second than the bound.
        text = self.read("text")
        far, shift = (">=", 2 * DAY) if ">" in operator else ("<", -DAY)
        day = day_text(microseconds + shift)
        days_away = FALSE if day is None else f"{text} {far} {self.bind(day)}"
        seconds_away = both(self.is_("in UTC"), f"substr({text}, 1, 19) <> {self.bind(second)}")
        decided = both(either(days_away, seconds_away), self.is_("usual instant"))
        return f"CASE WHEN {decided} THEN {self.relate(text, operator, (second,))} ELSE {by_key} END"

    def coarsely(self, operator: Ordering, microseconds: int) -> list[str]:
        """A cheap test that an index can answer. It is wider than the bound by a day or two, to cover every zone."""
        day = day_text(microseconds + (-DAY if operator == ">=" else 2 * DAY))
        return [] if day is None else [self.relate(self.read("text"), operator, (day,))]

    def within_days(self, tests: Sequence[TimeTest]) -> str:
        """The coarse form of `tests`."""
        coarse: list[str] = []
        for operator, moments in tests:
            times = [int(moment.microseconds // 1) for moment in moments]
            coarse += [] if "<" in operator else self.coarsely(">=", min(times))
            coarse += [] if ">" in operator else self.coarsely("<", max(times))
        return both(*coarse)


def microseconds_to_compare(operator: Comparing, moments: Sequence[Moment]) -> list[int]:
    """The operands for a timestamp column, rounded to the microsecond without changing which rows match."""
    ticks = [exact_tick(moment) if operator == "=" else tick_bound(operator, moment) for moment in moments]
    return [tick for tick in ticks if tick is not None]

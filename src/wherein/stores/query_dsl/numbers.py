"""Tests of numbers. Without a layout the mapping is unknown, so each is exact on `long` and on `double`.

A `double` field holds -0.0 apart from 0, and below it:
https://elastic.co/guide/en/elasticsearch/reference/8.16/number.html
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wherein.compiler.conditions import Ordering, Test
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64, exact_float, float_bound, safe_to_round
from wherein.compiler.refusals import USE_A_LAYOUT, refusal
from wherein.stores.query_dsl.names import without_wildcard
from wherein.stores.query_dsl.queries import BOUNDS, Query, either, every, exists, negation, terms
from wherein.tree.operators import OPPOSITES


class Numbers(NamedTuple):
    """The field `name`, as `test` reads it. `is_double` says that it is mapped as `double`."""

    store: str
    test: Test
    name: str
    is_double: bool

    def among(self, numbers: Sequence[float]) -> Query:
        return either(list(self._equalities(numbers)))

    def ordered(self, operator: Ordering, bound: float) -> Query:
        operator, bound = self._exact(operator, bound)
        if self._is_past_long(bound):
            return self._range_past_long(operator, int(bound))
        return {"range": {self.name: {BOUNDS[operator]: bound}}}

    def within(self, ends: Sequence[tuple[Ordering, float]]) -> Query:
        """One value passes both ends, also where the field is a list."""
        exact = [self._exact(*end) for end in ends]
        if any(self._is_past_long(bound) for _, bound in exact):
            raise refusal(self.store, "order a list's elements by a number past 64 bits", self.test, USE_A_LAYOUT)
        return {"range": {self.name: {BOUNDS[operator]: bound for operator, bound in exact}}}

    def _equalities(self, numbers: Sequence[float]) -> Iterator[Query]:
        integers = self.test.declared == "int"
        plain: list[float] = []
        rounded: list[int] = []
        for number in numbers:
            if number == 0:
                plain += [0] if integers else [0, -0.0]
            elif abs(number) < EXACT_IN_FLOAT or self.is_double:
                plain.append(number)
            elif (whole := int(number)) not in INT64:
                if exact_float(whole) is not None:
                    yield self._past_long(f"[{float(whole)} TO {float(whole)}]")
            elif integers or exact_float(whole) is not None:
                plain.append(whole)
            elif int(float(whole)) in INT64:
                rounded.append(whole)
            else:
                yield self._on_long_only([whole], [INT64[-2] if whole == INT64[-1] else INT64[-1]])
        if plain:
            yield terms(self.name, plain)
        if rounded:
            yield self._on_long_only(rounded, list(dict.fromkeys(int(float(whole)) for whole in rounded)))

    def _on_long_only(self, integers: list[int], neighbours: list[int]) -> Query:
        """Equality with integers that no double equals.

        A double field rounds each to the same value as its neighbour, so there the two halves cancel out.
        """
        return every([terms(self.name, integers), negation(terms(self.name, neighbours))])

    def _exact(self, operator: Ordering, bound: float) -> tuple[Ordering, float]:
        """The same ordering, spelled so that neither mapping changes it by converting the bound."""
        integers = self.test.declared == "int"
        if bound == 0:
            return operator, -0.0 if operator in (">=", "<") and not integers else 0
        if abs(bound) < EXACT_IN_FLOAT or self.is_double:
            return operator, bound
        return safe_to_round(operator, int(bound)) if int(bound) in INT64 and not integers else (operator, int(bound))

    def _is_past_long(self, bound: float) -> bool:
        return not self.is_double and int(bound) not in INT64

    def _range_past_long(self, operator: Ordering, bound: int) -> Query:
        if (operator in (">", ">=")) == (bound > 0):
            return self._past_long(f"{operator}{float_bound(operator, bound)}")
        return every([exists(self.name), negation(self._range_past_long(OPPOSITES[operator], bound))])

    def _past_long(self, numbers: str) -> Query:
        """A range that holds no long. On a long field `range` would raise, where this finds nothing."""
        field = without_wildcard(self.store, self.test, self.name)
        return {"query_string": {"default_field": field, "query": numbers, "lenient": True}}

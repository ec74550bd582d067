"""Exact tests on numbers, from a `match` that sees only integers and a `range` whose bounds are floats."""

from collections.abc import Sequence
from typing import Any

from wherein.compiler.conditions import Ordering
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64, exact_float, exact_int
from wherein.compiler.refusals import require_within
from wherein.stores.qdrant.logic import Json, conjunction, disjunction, negation
from wherein.stores.qdrant.rounding import misjudged, mistaken_for, neighbours

BOUND_NAMES: dict[Ordering, str] = {">": "gt", ">=": "gte", "<": "lt", "<=": "lte"}
# An operand past 2^53 can need a thousand neighbouring integers, so a small filter could otherwise fill the memory.
_MOST_NEIGHBOURS = 2_000_000
_RANGES_IN_A_GROUP = 10


def matching(key: str, values: Sequence[Any]) -> Json:
    """The field, or an element of it, is one of these strings or integers, or is this bool."""
    return {"key": key, "match": {"value": values[0]} if len(values) == 1 else {"any": [*values]}}


def closed_range(key: str, value: float | str) -> Json:
    """Equality for floats and instants, which `match` does not compare."""
    return {"key": key, "range": {"gte": value, "lte": value}}


def closed_ranges(key: str, ascending: Sequence[float | str]) -> list[Json]:
    """Conditions, one of which holds when the field or an element equals one of these values.

    Without an index, Qdrant reads the payload anew for each range. So many values become a search tree, in which a
    range around each group lets a point skip the group.
    """
    if len(ascending) <= 2 * _RANGES_IN_A_GROUP:
        return [closed_range(key, value) for value in ascending]
    size = -(-len(ascending) // _RANGES_IN_A_GROUP)
    groups = [ascending[start : start + size] for start in range(0, len(ascending), size)]
    # The inner `should` is a member of `must`, since Qdrant would test one beside it first.
    return [
        {"must": [{"key": key, "range": {"gte": group[0], "lte": group[-1]}}, {"should": closed_ranges(key, group)}]}
        for group in groups
    ]


class Numbers:
    """Writes the tests on numbers of one filter."""

    _neighbours_met = 0

    def one_of(self, key: str, numbers: Sequence[float], *, only_integers: bool, in_list: bool) -> list[Json]:
        """The conditions, one of which holds when the field (or with `in_list`, an element) is among `numbers`."""
        integers: list[int] = []
        ordinary: list[float] = []
        ranges: list[Json] = []
        for number in numbers:
            whole = exact_int(number)
            is_matchable = whole is not None and whole in INT64
            if only_integers and (is_matchable or whole is None):
                if whole is not None:
                    integers.append(whole)
            elif -EXACT_IN_FLOAT < number < EXACT_IN_FLOAT:
                ordinary.append(number)
            else:
                as_float = exact_float(number)
                if as_float is not None:
                    ranges.append(self._equal_to_large(key, as_float))
                # A list may hold the integer together with a neighbour that the range has to keep out.
                if is_matchable and (as_float is None or in_list):
                    integers.append(int(number))
        ranges += closed_ranges(key, sorted(ordinary))
        return [matching(key, integers), *ranges] if integers else ranges

    def ordered(self, key: str, operator: Ordering, bound: float) -> Json:
        """The field is a number ordered so against `bound`."""
        if -EXACT_IN_FLOAT < bound < EXACT_IN_FLOAT:
            return {"key": key, "range": {BOUND_NAMES[operator]: bound}}
        as_float, missed, extra = misjudged(operator, bound)
        self._count_neighbours(as_float)
        in_range = {"key": key, "range": {BOUND_NAMES[operator]: as_float}}
        return _without(disjunction([in_range, matching(key, missed)]) if missed else in_range, key, extra)

    def _equal_to_large(self, key: str, number: float) -> Json:
        self._count_neighbours(number)
        return _without(closed_range(key, number), key, mistaken_for(number))

    def _count_neighbours(self, number: float) -> None:
        self._neighbours_met += len(neighbours(number))
        require_within(
            "Qdrant",
            "or more integers to tell from its operands past 2^53",
            self._neighbours_met,
            _MOST_NEIGHBOURS,
            "Use fewer such operands, or for == and in_ declare the field an int in a model.",
        )


def _without(condition: Json, key: str, integers: list[int]) -> Json:
    return conjunction([condition, negation(matching(key, integers))]) if integers else condition

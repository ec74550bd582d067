"""Exact tests on numbers for `QdrantDocumentStore`, whose ranges have floats for bounds while its `in` is exact."""

from collections.abc import Sequence

from wherein.compiler.clauses import Clause, ClauseLeaf, Group, among, either, every, opposite
from wherein.compiler.conditions import Ordering
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64, exact_float
from wherein.stores.qdrant.rounding import misjudged, mistaken_for


def closed(field: str, value: float | str) -> Clause:
    """Equality for what `match` does not compare."""
    return Group("AND", [ClauseLeaf(field, ">=", value), ClauseLeaf(field, "<=", value)])


def split(numbers: Sequence[float], *, only_integers: bool) -> tuple[list[int], list[float]]:
    """Return (the integers that `match` finds, the numbers that need a range because a stored float may equal them)."""
    integers, others = [], []
    for number in numbers:
        is_whole = number == int(number)
        if is_whole and int(number) in INT64 and (only_integers or exact_float(number) is None):
            integers.append(int(number))
        elif exact_float(number) is not None and (is_whole or not only_integers):
            others.append(number)
    return integers, others


def equal(field: str, number: float) -> Clause:
    """The field equals `number`, which a float can hold."""
    if abs(number) < EXACT_IN_FLOAT:
        return closed(field, number)
    real = float(number)
    return every([closed(field, real), opposite(among(field, mistaken_for(real)))])


def ordered(field: str, operator: Ordering, bound: float) -> Clause:
    """The clause for `field <operator> bound`."""
    if abs(bound) < EXACT_IN_FLOAT:
        return ClauseLeaf(field, operator, bound)
    real, missed, extra = misjudged(operator, bound)
    return every([either([ClauseLeaf(field, operator, real), among(field, missed)]), opposite(among(field, extra))])


def has_neighbours(number: float) -> bool:
    """Whether a range on `number` may need a long list of integers beside it."""
    return EXACT_IN_FLOAT <= abs(number) <= 2 * INT64.stop

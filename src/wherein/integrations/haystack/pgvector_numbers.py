"""Exact orderings on numbers for `PgvectorDocumentStore`, which casts the stored text to the type of the operand.

An int operand casts it to `integer`, which raises on a fraction. A float casts it to `real`, which keeps about seven
digits and so misjudges the numbers close to the bound. Those are told by their text: `>= 9.99` is "over 9.995, or
starts with 9.99".
https://github.com/deepset-ai/haystack-core-integrations/tree/main/integrations/pgvector (`filters.py`)
"""

from collections.abc import Iterator
from decimal import Decimal

from wherein.compiler.clauses import Clause, ClauseLeaf, among, either, every, opposite
from wherein.compiler.conditions import Ordering
from wherein.compiler.numbers import exact_int, int_bound
from wherein.integrations.shared.postgres_text import scalar_spellings
from wherein.tree.kinds import Kind

_INTEGER = range(-(2**31), 2**31)
EXACT_IN_REAL = 2**24
# For a bound with fewer digits, half a unit of its last digit is at least twice the rounding error of `real`.
_LONGEST_DIGITS = 2**22
_MOST_PLACES = 30
_DIGITS_IN_REAL = 6


def ordered(field: str, operator: Ordering, bound: float, declared: Kind) -> Clause | None:
    """The clause for `field <operator> bound`, or `None` if no cast is exact enough."""
    whole = int_bound(operator, bound) if declared == "int" else exact_int(bound)
    if whole == 0 or (whole is not None and declared == "int" and abs(whole) < EXACT_IN_REAL):
        return ClauseLeaf(field, operator, float(whole))
    decimal = Decimal(repr(bound) if whole is None else whole)
    places = -int(decimal.as_tuple().exponent)
    digits = int(f"{decimal:f}".replace(".", ""))
    if abs(digits) < _LONGEST_DIGITS and places <= _MOST_PLACES:
        return _by_leading_digits(field, operator, bound, digits, places)
    return (
        ClauseLeaf(field, operator, whole) if whole is not None and whole in _INTEGER and declared != "float" else None
    )


def _by_leading_digits(field: str, operator: Ordering, bound: float, digits: int, places: int) -> Clause:
    """`bound` is `digits / 10**places`. Any other number that starts with its text is farther from 0."""
    outward, inward = (">", "<") if bound > 0 else ("<", ">")
    halfway = float(f"{digits}.5e-{places}")
    spellings = scalar_spellings(bound)
    is_bound = among(field, spellings)
    pattern = f"{spellings[0]}%" if places else f"{digits}.%"
    # The pattern matches the bound itself too, except for a whole number written without a point.
    if operator[0] == outward:
        beyond = either([ClauseLeaf(field, outward, halfway), ClauseLeaf(field, "like", pattern)])
        if operator == outward:
            return every([beyond, opposite(is_bound)])
        return beyond if places else either([beyond, is_bound])
    short = every([ClauseLeaf(field, inward, halfway), ClauseLeaf(field, "not like", pattern)])
    if operator != inward:
        return either([short, is_bound])
    return short if places else every([short, opposite(is_bound)])


def ordered_long_integer(field: str, operator: Ordering, bound: float) -> Clause:
    """The clause for a field that holds only integers, such as a layout's microseconds, and a bound past 2^24.

    The cast to `real` settles the numbers that are clearly on one side. Those close to the bound go by their digits.
    """
    first = int_bound(operator, bound) + {">": 1, ">=": 0, "<": -1, "<=": 0}[operator]
    step = 10 ** (len(str(abs(first))) - _DIGITS_IN_REAL)
    below, above = (first // step - 1) * step, (first // step + 2) * step
    if operator in (">", ">="):
        clearly, close = ClauseLeaf(field, ">=", float(above - step // 2)), range(first, above)
    else:
        clearly, close = ClauseLeaf(field, "<=", float(below + step // 2)), range(below, first + 1)
    # The range is there for speed: it keeps the patterns from being tried on most rows.
    nearby = [ClauseLeaf(field, ">=", float(below - step)), ClauseLeaf(field, "<=", float(above + step))]
    return either([clearly, every([*nearby, either(ClauseLeaf(field, "like", text) for text in _patterns(close))])])


def _patterns(integers: range) -> Iterator[str]:
    """LIKE patterns, such as "17__", that match just these integers. They all have one sign, and none is 0."""
    sign = "-" if integers.start < 0 else ""
    start, last = sorted((abs(integers[0]), abs(integers[-1])))
    while start <= last:
        free = 0
        while start % 10 ** (free + 1) == 0 and start + 10 ** (free + 1) - 1 <= last:
            free += 1
        yield f"{sign}{start // 10**free}{'_' * free}"
        start += 10**free

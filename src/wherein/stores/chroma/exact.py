"""What Chroma's engine can test exactly, whether it is reached through its own client or through Haystack.

Chroma keeps integers and floats apart, and casts the operand to each type in turn. So `$gte: 7.5` becomes `>= 7` for
stored integers: https://github.com/chroma-core/chroma/issues/7491. A cast misjudges only the one number that it lands
on, here 7. This module calls that number the stray, and adds a second comparison to put it right.
"""

import operator as python
from collections.abc import Callable, Iterator, Sequence

from wherein.compiler.clauses import (
    Clause,
    ClauseLeaf,
    Group,
    among,
    each_clause,
    either,
    every,
    levels_of,
    opposite,
)
from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasText,
    IsEmpty,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    StartsWith,
    Test,
)
from wherein.compiler.numbers import INT64, exact_float, exact_int
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered
from wherein.errors import UnsupportedError

RESERVED_PREFIXES = ("$", "#", "chroma:")

# Chroma reads JSON 128 levels deep, two for each of ours. Its SQLite takes expressions 1,000 high and 32,766
# parameters. Each figure leaves room for the request and the query around the filter.
_MOST_LEVELS = 60
_MOST_HEIGHT = 950
_MOST_PARAMETERS = 32_700
# A group of n members becomes SQL that nests n deep, so a wider one is written as a group of groups.
_WIDEST = 200

_LARGEST = INT64.stop - 1
_HOLDS = {">": python.gt, ">=": python.ge, "<": python.lt, "<=": python.le}
_INCLUSIVE: dict[Ordering, Ordering] = {">": ">=", ">=": ">=", "<": "<=", "<=": "<="}
_EXCLUSIVE: dict[Ordering, Ordering] = {">": ">", ">=": ">", "<": "<", "<=": "<"}


def exact_clause(condition: Condition, store: str, name: Callable[[Test], str]) -> Clause:
    """The clause for `condition`, whose negations are pushed down. `name` gives the field of a test."""

    def clause(node: Condition) -> Clause:
        if isinstance(node, All | Either):
            return (every if isinstance(node, All) else either)(map(clause, node.members))
        test = node.condition if isinstance(node, Negated) else node
        assert isinstance(test, Test)
        found = _test(name(test), test, negated=test is not node)
        if found is None:
            raise refusal_of(store, test, node if isinstance(node, Negated) else test)
        return found

    return narrowed(clause(condition))


def require_size(clause: Clause, store: str) -> None:
    """Refuse a clause that is too large for the engine."""
    require_within(store, "levels of nesting", levels_of(clause), _MOST_LEVELS, "Flatten it.")
    way_out = "Split it into several queries."
    parameters = sum(map(_parameters, each_clause(clause)))
    require_within(store, "SQL parameters (two for each number)", parameters, _MOST_PARAMETERS, way_out)
    require_within(store, "levels in its SQL expression", _height(clause), _MOST_HEIGHT, way_out)


def _test(field: str, test: Test, *, negated: bool) -> Clause | None:
    match test:
        case OneOf(_, "number", numbers):
            found = _equals(field, numbers)
        case OneOf(_, _, values):
            found = among(field, values)
        case Contains(_, kind, values) if kind != "null":
            elements = _as_each_type(values, test.declared == "int") if kind == "number" else values
            found = either(ClauseLeaf(field, "contains", element) for element in elements)
        case Ordered(_, "number", operator, bound) if not negated:
            return _ordered(field, operator, bound)
        case IsNull() if test.declared_scalar == "bool":
            found = ClauseLeaf(field, "not in", [True, False])
        case IsNull() if negated and test.declared_scalar in ("int", "float"):
            return either([ClauseLeaf(field, ">=", 0), ClauseLeaf(field, "<", 0)])
        case _:
            return None
    return opposite(found) if negated else found


def refusal_of(store: str, test: Test, shown: Test | Negated) -> UnsupportedError:
    """Why the engine cannot make `test`. `shown` is the test with its negation, if it has one."""
    match test:
        case Ordered(_, "number"):
            cannot = "negate a range, since it cannot find the documents that lack the field"
            way_out = f"If every document has the field, write the opposite comparison. {USE_A_LAYOUT}"
        case Ordered():
            cannot, way_out = "order dates", f"Store them as Unix time and compile as_epoch(f). {USE_A_LAYOUT}"
        case IsNull() | IsEmpty():
            cannot, way_out = "test for null, missing or empty", USE_A_LAYOUT
        case Contains():
            cannot, way_out = "hold null in a list", "Store lists without nulls."
        case EqualsList(_, elements):
            cannot = "compare whole lists"
            way_out = "If order does not matter, write contains_all." if elements else USE_A_LAYOUT
        case StartsWith() | EndsWith() | HasText():
            cannot, way_out = "look inside a string", "Store the part under a key of its own, and compare that."
        case SomeElement():
            cannot, way_out = "hold a list of objects", f"Store a list of scalars, and use contains. {USE_A_LAYOUT}"
        case _:
            return unanswered(store, test)
    return refusal(store, cannot, shown, way_out)


def _equals(field: str, numbers: Sequence[float]) -> Clause:
    both: list[int] = []
    only_integers: list[int] = []
    only_floats: list[float] = []
    at_the_edge: list[Clause] = []
    for number in numbers:
        whole, real = _as_integer(number), exact_float(number)
        # The float 2^63 and the largest integers are cast to each other. Only that float equals two integers at once.
        if real == INT64.stop:
            at_the_edge.append(every([ClauseLeaf(field, "==", _LARGEST), ClauseLeaf(field, "==", _LARGEST - 1)]))
        elif whole is not None and float(whole) == INT64.stop:
            at_the_edge.append(every([ClauseLeaf(field, "==", whole), ClauseLeaf(field, "!=", whole ^ 1)]))
        elif whole is not None:
            (only_integers if real is None else both).append(whole)
        elif real is not None:
            only_floats.append(real)
    if len(both) == len(numbers):
        return among(field, both)
    return either(
        [
            among(field, both),
            _without(field, only_integers, [int(float(whole)) for whole in only_integers]),
            _without(field, only_floats, [_truncated(real) for real in only_floats]),
            *at_the_edge,
        ]
    )


def _without(field: str, numbers: Sequence[float], strays: list[int]) -> Clause:
    return every([among(field, numbers), opposite(among(field, [*dict.fromkeys(strays)]))])


def _ordered(field: str, operator: Ordering, bound: float) -> Clause:
    whole, holds = _as_integer(bound), _HOLDS[operator]
    operand = float(bound) if whole is None else whole
    if operand != bound:
        # No float lies between the two, so only the operand itself has to be taken in or left out.
        operator = _INCLUSIVE[operator] if holds(operand, bound) else _EXCLUSIVE[operator]
    stray = _truncated(operand) if whole is None else float(whole)
    comparison = ClauseLeaf(field, operator, operand)
    # After its cast, the engine treats the stray as equal to the operand.
    passes = operator in (">=", "<=")
    if passes == holds(stray, bound):
        return comparison
    is_stray = _equals(field, [stray])
    return every([comparison, opposite(is_stray)]) if passes else either([comparison, is_stray])


def _as_each_type(numbers: Sequence[float], only_integers: bool) -> Iterator[float]:
    """`contains` casts nothing: an integer is found only in a list of integers, and a float in one of floats."""
    for number in numbers:
        if (whole := _as_integer(number)) is not None:
            yield whole
        if not only_integers and (real := exact_float(number)) is not None:
            yield real


def _as_integer(number: float) -> int | None:
    whole = exact_int(number)
    return whole if whole is not None and whole in INT64 else None


def _truncated(number: float) -> int:
    return max(INT64.start, min(int(number), _LARGEST))


def narrowed(clause: Clause) -> Clause:
    """`clause` with each wide group written as a group of groups."""
    if isinstance(clause, ClauseLeaf) or not clause.members:
        return clause
    members = [*map(narrowed, clause.members)]
    while len(members) > _WIDEST:
        parts = [members[start : start + _WIDEST] for start in range(0, len(members), _WIDEST)]
        members = [Group(clause.operator, part) if len(part) > 1 else part[0] for part in parts]
    return Group(clause.operator, members)


def _parameters(clause: Clause) -> int:
    if isinstance(clause, Group):
        return 1
    values = clause.value if type(clause.value) is list else [clause.value]
    asked_twice = type(values[0]) in (int, float) and "contains" not in clause.operator
    return (1 + len(values)) * (2 if asked_twice else 1)


def _height(clause: Clause) -> int:
    """Chroma joins a group from the left, so its first member lies deepest."""
    if isinstance(clause, ClauseLeaf):
        return 0
    return max((above + _height(member) for above, member in enumerate(reversed(clause.members), 1)), default=0)

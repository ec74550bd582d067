"""Pushing a filter's negations down to its tests, and splitting null out of `in`. All compilers and layouts use it."""

from collections.abc import Callable
from typing import TypeAlias, TypeVar

from wherein.tree.nodes import And, AnyElement, Comparison, Filter, Not, Or, as_node, group, trusted_comparison
from wherein.tree.operators import NEGATIVES, POSITIVES

FilterLeaf: TypeAlias = Comparison | AnyElement
Result = TypeVar("Result")


def push_down(
    f: Filter,
    negated: bool,
    test: Callable[[FilterLeaf, bool, FilterLeaf], Result],
    join: Callable[[type[And | Or], list[Result]], Result],
    negate_group: Callable[[Result], Result] | None = None,
) -> Result:
    """Call `test(positive test, is negated, test as written)` for each test, and `join` for each group.

    `a != 1` comes as `a == 1`, negated. `a in [1, None]` comes as `a in [1]` or `a == None`. It does not enter `any`.
    With `negate_group`, a NOT over a group stays there.
    """
    if type(f) is Comparison:
        operator, values, leaf = f.operator, f.value, f
        if operator in POSITIVES:
            operator, negated = POSITIVES[operator], not negated
            leaf = trusted_comparison(f.path, operator, values, f.hint)
        if operator != "in" or not isinstance(values, tuple) or None not in values:
            return test(leaf, negated, f)
        parts = [trusted_comparison(f.path, "==", None, f.hint)]
        if present := tuple(value for value in values if value is not None):
            parts.insert(values[0] is None, trusted_comparison(f.path, "in", present, f.hint))
        if negated and negate_group:
            return negate_group(join(Or, [test(part, False, f) for part in parts]))
        return join(And if negated else Or, [test(part, negated, f) for part in parts])
    if type(f) is And or type(f) is Or:
        pushed = negated and not negate_group
        members = []
        for member in f.conditions:  # A comprehension would slow every call here.
            members.append(push_down(member, pushed, test, join, negate_group))  # noqa: PERF401
        joined = join(And if (type(f) is And) != pushed else Or, members)
        return negate_group(joined) if negated and negate_group else joined
    if type(f) is Not:
        return push_down(f.condition, not negated, test, join, negate_group)
    assert isinstance(f, AnyElement)
    return test(f, negated, f)


def map_signed(f: Filter, replace: Callable[[FilterLeaf, bool], Filter], negated: bool = False) -> Filter:
    """`f` with its negations pushed down, and each test replaced by `replace(positive test, is negated)`."""

    def test(leaf: FilterLeaf, is_negated: bool, written: FilterLeaf) -> Filter:
        return replace(leaf, is_negated)

    result: Filter = push_down(as_node(f), negated, test, group)
    return result


def signed(test: Filter, negated: bool) -> Filter:
    """`test` or its complement, which for an equality is spelled `!=` or `not in`."""
    if negated and isinstance(test, Comparison) and test.operator in NEGATIVES:
        return trusted_comparison(test.path, NEGATIVES[test.operator], test.value, test.hint)
    return ~test if negated else test


def members_of(cls: type[And | Or], f: Filter) -> tuple[Filter, ...]:
    """The conditions that `f` joins with `cls`, or else `f` alone."""
    return f.conditions if isinstance(f, cls) else (f,)

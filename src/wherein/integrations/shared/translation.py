"""What the frameworks' small filter languages share: they differ only in how one test is written."""

from collections.abc import Callable, Sequence

from wherein.compiler.clauses import Clause, ClauseLeaf, each_clause, either, every, levels_of
from wherein.compiler.conditions import All, Condition, Either, Negated, Ordering, Test
from wherein.compiler.lowering import Dates
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.refusals import refusal, require_within
from wherein.errors import FilterError, quote
from wherein.tree.building import any_element, comparison
from wherein.tree.nodes import AnyElement, Comparison, Filter
from wherein.tree.paths import Path
from wherein.tree.rewrites import map_leaves

ANOTHER_NAME = "Store it under another name."


def clause_of(condition: Condition, translate: Callable[[Test, bool], Clause]) -> Clause:
    """Join what `translate(test, negated)` gives for each test. Negations must be pushed down already."""
    if isinstance(condition, All | Either):
        join = every if isinstance(condition, All) else either
        return join(clause_of(member, translate) for member in condition.members)
    test = condition.condition if isinstance(condition, Negated) else condition
    assert isinstance(test, Test)
    return translate(test, test is not condition)


def with_paths(f: Filter, moved: Callable[[Path], Path]) -> Filter:
    """`f` with each test on the path that `moved` gives. The paths inside an `any` stay."""

    def replace(test: Comparison | AnyElement) -> Filter:
        if isinstance(test, AnyElement):
            return any_element(moved(test.path), test.condition, test.hint, of_scalars=test.of_scalars)
        return comparison(moved(test.path), test.operator, test.value, test.hint)

    return map_leaves(f, replace)


def require_dates(dates: Dates | None) -> None:
    """Reject a bad `dates=`, also for a store or a filter that would not look at it."""
    if dates not in (None, "refuse", "text"):
        raise FilterError(f"dates= takes None, 'refuse' or 'text', not {quote(dates)}.")


def require_size(clause: Clause, store: str, *, levels: int, comparisons: int, values: int | None = None) -> None:
    """Refuse a clause that is deeper or wider than the store takes."""
    require_within(store, "levels of nesting once rewritten", levels_of(clause), levels, "Flatten it.")
    leaves = [part for part in each_clause(clause) if isinstance(part, ClauseLeaf)]
    require_within(store, "comparisons", len(leaves), comparisons, "Join equalities on one field with in_.")
    if values is not None:
        count = sum(len(leaf.value) if isinstance(leaf.value, list) else 1 for leaf in leaves)
        require_within(store, "values", count, values, "Split it into several queries.")


def require_exact_as_floats(numbers: Sequence[float], store: str, test: Test) -> None:
    """For a store that reads every number as a float: refuse an operand onto which a stored integer could round."""
    if any(abs(number) >= EXACT_IN_FLOAT for number in numbers):
        raise refusal(store, "compare numbers from 2^53 on", test, "Store an identifier as text.")


def for_int_or_float(numbers: Sequence[float], store: str, test: Test) -> list[float]:
    """Operands that are exact on an engine with both 64-bit integers and floats, whichever the field holds."""
    if test.declared == "int" and all(int(number) in INT64 for number in numbers):
        return [number if abs(number) < EXACT_IN_FLOAT else int(number) for number in numbers]
    if any(abs(number) >= EXACT_IN_FLOAT for number in numbers):
        raise refusal(store, "compare numbers from 2^53 on, but for a model's 64-bit ints", test)
    return [*numbers]


def signed_zero_bound(operator: Ordering, bound: float) -> float:
    """For an engine that puts -0.0 below 0.0, the bound that keeps the two zeros on one side."""
    if bound != 0:
        return bound
    return -0.0 if operator in (">=", "<") else 0

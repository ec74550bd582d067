"""Building filters in their simplest form: flattened, with the constants folded away."""

from typing import TypeVar, overload

from wherein.tree.filter import AnyFilter, FilterOn, M
from wherein.tree.hints import Hint
from wherein.tree.limits import Budget
from wherein.tree.long_names import NameBudget
from wherein.tree.nodes import (
    EVERYTHING,
    NOTHING,
    And,
    AnyElement,
    Comparison,
    Filter,
    Or,
    as_node,
    group,
    trusted_comparison,
)
from wherein.tree.operators import TABLE, Operator
from wherein.tree.paths import Path
from wherein.tree.values import Value

_Skipped = TypeVar("_Skipped", bound=None)
"""`None`. As a second variable, it keeps mypy from making `AnyFilter` of an operand that is `Any`."""
_WITH_NO_VALUES: dict[Operator, Filter] = {
    name: EVERYTHING if row.is_negative else NOTHING for name, row in TABLE.items() if row.operand.many
}
ANY_SCALAR: Filter = trusted_comparison((), "not in", (), None)
"""Inside `any`, the condition that every scalar element passes. There, `EVERYTHING` matches only objects."""


# mypy needs the second overload for a `Filter[Base]` beside a `Filter[Subclass]`.
@overload
def all_of(*filters: AnyFilter | _Skipped) -> AnyFilter | Filter: ...
@overload
def all_of(*filters: Filter[M] | None) -> FilterOn[M]: ...
def all_of(*filters: Filter | None) -> Filter:
    """True when every filter is. `None` is skipped; with no filter left, this is `EVERYTHING`.

    >>> from wherein import F
    >>> all_of(F.year >= 2020, None, F.genre == "art")
    (F.year >= 2020) & (F.genre == 'art')
    """
    return group(And, [f for f in filters if f is not None])


@overload
def any_of(*filters: AnyFilter | _Skipped) -> AnyFilter | Filter: ...
@overload
def any_of(*filters: Filter[M] | None) -> FilterOn[M]: ...
def any_of(*filters: Filter | None) -> Filter:
    """True when at least one filter is. `None` is skipped; with no filter left, this is `NOTHING`.

    >>> from wherein import F
    >>> any_of(*[F.path.startswith(folder) for folder in ("a/", "b/")])
    F.path.startswith('a/') | F.path.startswith('b/')
    """
    return group(Or, [f for f in filters if f is not None])


@overload
def none_of(*filters: AnyFilter | _Skipped) -> AnyFilter | Filter: ...
@overload
def none_of(*filters: Filter[M] | None) -> FilterOn[M]: ...
def none_of(*filters: Filter | None) -> Filter:
    """True when no filter is. `None` is skipped; with no filter left, this is `EVERYTHING`.

    >>> from wherein import F
    >>> none_of(F.year < 2020, F.genre == "art")
    ~((F.year < 2020) | (F.genre == 'art'))
    """
    return ~any_of(*filters)


def comparison(path: Path, operator: Operator, value: Value, hint: Hint | None) -> Filter:
    """A comparison from already validated parts. With an empty list of values it may fold to a constant."""
    # A test on the element itself is never folded: its empty path is what marks the `any` as one on scalars.
    if not value and path and operator in _WITH_NO_VALUES:
        return _WITH_NO_VALUES[operator]
    return trusted_comparison(path, operator, value, hint)


def each_contained(contains_any: Filter, budget: Budget | None = None) -> Filter:
    """Turn a `contains_any` test into `contains_all` of the same values."""
    if not isinstance(contains_any, Comparison):
        return EVERYTHING
    path, values, hint = contains_any.path, contains_any.value, contains_any.hint
    assert isinstance(values, tuple)
    NameBudget().spend(path, len(values))
    if budget is not None:
        budget.spend_nodes(len(values))
    return group(And, [trusted_comparison(path, "contains any", (value,), hint) for value in values])


def every_element(path: Path, condition: Filter, hint: Hint | None, *, of_scalars: bool | None) -> Filter:
    """True when no element fails `condition`. `of_scalars` is `None` if the elements' type is unknown."""
    if of_scalars is None and condition == NOTHING:
        # Every element fails this constant, so the list must hold neither an object nor a scalar.
        return ~(any_element(path, EVERYTHING, hint) | any_element(path, ANY_SCALAR, hint))
    return ~any_element(path, ~condition, hint, of_scalars=bool(of_scalars))


def any_element(path: Path, condition: Filter, hint: Hint | None, *, of_scalars: bool = False) -> Filter:
    """An `AnyElement`, or `NOTHING` when no element could pass.

    Pass `of_scalars` where the condition is about scalars but may have folded to a constant.
    """
    node = as_node(condition)
    if node == NOTHING:
        return NOTHING
    return AnyElement(path, ANY_SCALAR if of_scalars and node == EVERYTHING else node, hint=hint)

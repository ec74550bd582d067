"""A small tree of store-level comparisons, with Haystack's operator names. Compilers build it, then print it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from wherein.tree.operators import NEGATIVES


class ClauseLeaf(NamedTuple):
    """One comparison, on a field as the store names it."""

    field: str
    operator: str
    value: Any


class Group(NamedTuple):
    """Two or more clauses; one under NOT, or under an AND at the top; none in the two constants."""

    operator: Literal["AND", "OR", "NOT"]
    members: Sequence[Clause]


Clause: TypeAlias = ClauseLeaf | Group

ALWAYS = Group("AND", ())
NEVER = Group("OR", ())

_OPPOSITES: dict[Any, str] = {**NEGATIVES, "contains": "not contains"}
_OPPOSITES |= {negative: positive for positive, negative in _OPPOSITES.items()}


def every(clauses: Iterable[Clause]) -> Clause:
    """The flattened AND of `clauses`, with constants folded away."""
    return _joined(ALWAYS, NEVER, clauses)


def either(clauses: Iterable[Clause]) -> Clause:
    """The flattened OR of `clauses`, with constants folded away."""
    return _joined(NEVER, ALWAYS, clauses)


def among(field: str, values: Sequence[Any]) -> Clause:
    """The field equals one of `values`."""
    if len(values) > 1:
        return ClauseLeaf(field, "in", [*values])
    return ClauseLeaf(field, "==", values[0]) if values else NEVER


def opposite(clause: Clause) -> Clause:
    """The complement of a clause of equalities and `contains`, written without NOT."""
    if isinstance(clause, ClauseLeaf):
        return ClauseLeaf(clause.field, _OPPOSITES[clause.operator], clause.value)
    return (either if clause.operator == "AND" else every)(map(opposite, clause.members))


def each_clause(clause: Clause) -> Iterator[Clause]:
    """`clause` and every clause inside it."""
    pending = [clause]
    while pending:
        yield (found := pending.pop())
        if isinstance(found, Group):
            pending += found.members


def levels_of(clause: Clause) -> int:
    """How many levels `clause` has. A single comparison has one."""
    return 1 if isinstance(clause, ClauseLeaf) else 1 + max(map(levels_of, clause.members), default=0)


def _joined(neutral: Group, absorbing: Group, clauses: Iterable[Clause]) -> Clause:
    members: list[Clause] = []
    absorbed = False
    # No early exit: building a clause may raise a refusal, which must not depend on the conditions' order.
    for clause in clauses:
        if isinstance(clause, Group) and clause.operator == neutral.operator:
            members += clause.members
        elif clause is absorbing:
            absorbed = True
        else:
            members.append(clause)
    if absorbed or not members:
        return absorbing if absorbed else neutral
    return members[0] if len(members) == 1 else Group(neutral.operator, members)

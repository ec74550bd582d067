"""Writing a filter as Pinecone's `filter` dict.

Only forms whose meaning this page states are written: https://docs.pinecone.io/guides/search/filter-by-metadata
It does not say what `$ne` and `$nin` do on a record that lacks the field, nor what `"$exists": false` does. It says
that `$not` matches the records that its clause does not, so `$not` stands for all three.
"""

from collections.abc import Callable
from typing import Any

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, among, either, every, opposite
from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EqualsList,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    Test,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import is_exact_among_floats
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.errors import UnsupportedError
from wherein.tree.nodes import Filter
from wherein.tree.paths import dotted

STORE = "Pinecone"
_LONGEST_IN = 10_000
_OPERATORS = {
    **{"AND": "$and", "OR": "$or", "exists": "$exists", "not": "$not"},
    **{"==": "$eq", "!=": "$ne", "in": "$in", "not in": "$nin"},
    **{">": "$gt", ">=": "$gte", "<": "$lt", "<=": "$lte"},
}


def compile(f: Filter, *, dates: Dates | None = "refuse") -> dict[str, Any] | None:
    """The `filter` dict for `f`, or `None` if every record passes. A path is one flat key, joined by dots.

    Pinecone has no instants. With `dates="text"` you promise that stored dates are spelled as the operands are.
    Raises `UnsupportedError` for a test that Pinecone's docs give no exact form for.

    >>> from wherein import F
    >>> from wherein.stores import pinecone
    >>> pinecone.compile((F.year >= 2020) & (F.genre != "drama"))
    {'$and': [{'year': {'$gte': 2020}}, {'genre': {'$not': {'$eq': 'drama'}}}]}
    """
    return write(lower(f, STORE, dates="refuse" if dates is None else dates), lambda test: None)


def write(condition: Condition, absence: Callable[[Test], Clause | None]) -> dict[str, Any] | None:
    """The `filter` for a condition whose negations are pushed down.

    `absence` gives the clause for the records that lack a test's key, if there is one that needs no `$not`.
    """

    def clause(node: Condition) -> Clause:
        if isinstance(node, All | Either):
            return (every if isinstance(node, All) else either)(map(clause, node.members))
        test = node.condition if isinstance(node, Negated) else node
        assert isinstance(test, Test)
        if isinstance(test, IsNull) and not test.declared_list and test.declared != "object":
            exists = ClauseLeaf(_key(test), "exists", True)
            return _negated(exists) if test is node else exists
        positive = _test(test)
        if test is node:
            return positive
        absent = None if isinstance(test, Ordered) else absence(test)
        return _negated(positive) if absent is None else either([opposite(positive), absent])

    whole = clause(condition)
    if whole is NEVER:
        return {"$and": [{"id": {"$gt": 0}}, {"id": {"$lt": 0}}]}
    return None if whole is ALWAYS else _as_dict(whole)


def _test(test: Test) -> Clause:
    match test:
        case OneOf(_, "bool", values):
            return either(ClauseLeaf(_key(test), "==", value) for value in values)
        case OneOf(_, _, values) | Contains(_, "text", values):
            key, operands = _key(test), [_operand(value, test) for value in values]
            return either(among(key, operands[at : at + _LONGEST_IN]) for at in range(0, len(values), _LONGEST_IN))
        case Ordered(_, "number", operator, bound):
            return ClauseLeaf(_key(test), operator, _operand(bound, test))
    raise _no_form(test)


def _negated(clause: Clause) -> Clause:
    """The complement of one comparison, or of an OR of them."""
    if isinstance(clause, ClauseLeaf):
        return ClauseLeaf(clause.field, "not", {_OPERATORS[clause.operator]: clause.value})
    return every(map(_negated, clause.members))


def _as_dict(clause: Clause) -> dict[str, Any]:
    if isinstance(clause, ClauseLeaf):
        return {clause.field: {_OPERATORS[clause.operator]: clause.value}}
    return {_OPERATORS[clause.operator]: [*map(_as_dict, clause.members)]}


def _operand(value: Any, test: Test) -> Any:
    # https://docs.pinecone.io/guides/data/understanding-metadata
    if isinstance(value, str):
        return value
    if not is_exact_among_floats(value, test.declared):
        way_out = "Store them as strings or in a coarser unit. For equality, layout_for is enough."
        raise refusal(STORE, "tell integers apart from 2**53 on, as it holds numbers as 64-bit floats", test, way_out)
    return value


def _key(test: Test) -> str:
    key = dotted(test.path)
    if key is None:
        raise refusal(STORE, "tell a key that holds a dot from a nested one", test, "Name it as a path: F['a.b'].")
    if key.startswith("$"):
        raise refusal(STORE, "hold a key that starts with $", test, USE_A_LAYOUT)
    return key


def _no_form(test: Test) -> UnsupportedError:
    match test:
        case Contains(_, "null"):
            return refusal(STORE, "hold null in a list", test, "Store lists without nulls.")
        case Contains():
            return refusal(STORE, "hold a list of anything but strings", test, USE_A_LAYOUT)
        case Ordered():
            return refusal(
                STORE, "order dates", test, f"Store them as Unix time and compile as_epoch(f). {USE_A_LAYOUT}"
            )
        case IsNull() if not test.declared_list:
            return refusal(STORE, "hold an object, only the fields inside it", test, USE_A_LAYOUT)
        case IsNull() | EqualsList(_, ()):
            return refusal(STORE, "tell an empty list from a missing field", test, USE_A_LAYOUT)
        case EqualsList():
            return refusal(STORE, "compare whole lists", test, "If order does not matter, write contains_all.")
        case SomeElement():
            return refusal(STORE, "hold a list of objects", test, USE_A_LAYOUT)
    return unanswered(STORE, test)

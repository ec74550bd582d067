"""Writing a filter as a `where` dict."""

from typing import Any

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf
from wherein.compiler.conditions import Test
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import refusal
from wherein.stores.chroma.exact import RESERVED_PREFIXES, exact_clause, require_size
from wherein.tree.nodes import Filter
from wherein.tree.paths import dotted

STORE = "Chroma"
_OPERATORS = {
    "AND": "$and",
    "OR": "$or",
    "==": "$eq",
    "!=": "$ne",
    ">": "$gt",
    ">=": "$gte",
    "<": "$lt",
    "<=": "$lte",
    "in": "$in",
    "not in": "$nin",
    "contains": "$contains",
    "not contains": "$not_contains",
}


def compile(f: Filter, *, dates: Dates | None = "refuse") -> dict[Any, Any] | None:
    """The `where` dict for `f`, or `None` if every document passes. A path is one flat key, joined by dots.

    Chroma has no instants. With `dates="text"` you promise that stored dates are spelled as the operands are.
    Raises `UnsupportedError` for what Chroma cannot test exactly.

    >>> from wherein import F
    >>> compile((F.age >= 18) & (F.studio.city != "Rome"))
    {'$and': [{'age': {'$gte': 18}}, {'studio.city': {'$ne': 'Rome'}}]}
    """
    condition = lower(f, STORE, dates="refuse" if dates is None else dates)
    return where_of(exact_clause(condition, STORE, key_of))


def where_of(clause: Clause) -> dict[Any, Any] | None:
    """A whole filter as a `where`. Chroma has no constants: `None` selects everything, and a contradiction nothing."""
    if clause is ALWAYS:
        return None
    if clause is NEVER:
        return {"$and": [{"id": {"$eq": ""}}, {"id": {"$ne": ""}}]}
    require_size(clause, STORE)
    return _where(clause)


def _where(clause: Clause) -> dict[str, Any]:
    if isinstance(clause, ClauseLeaf):
        return {clause.field: {_OPERATORS[clause.operator]: clause.value}}
    return {_OPERATORS[clause.operator]: [*map(_where, clause.members)]}


def key_of(test: Test) -> str:
    """The flat key that `test` reads."""
    key = dotted(test.path)
    if key is None:
        raise refusal(STORE, "tell a key that holds a dot from a nested one", test, "Name it as a path: F['a.b'].")
    if key.startswith(RESERVED_PREFIXES):
        raise refusal(STORE, "hold a key that starts with $, # or chroma:", test, "Store it under another name.")
    return key

"""For `QdrantDocumentStore`, which writes `==` as Qdrant's `match` and each ordering as a `range` of its own.

`match` sees neither floats nor instants, so these are compared from both sides. The integration has no test for null.
https://github.com/deepset-ai/haystack-core-integrations/tree/main/integrations/qdrant (`filters.py`)
"""

import re

from wherein.compiler.clauses import (
    ALWAYS,
    NEVER,
    Clause,
    ClauseLeaf,
    Group,
    among,
    either,
    every,
    opposite,
)
from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    Test,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import refusal, require_within, unanswered
from wherein.compiler.times import exact_tick
from wherein.compiler.walking import each_test
from wherein.integrations.haystack import qdrant_numbers
from wherein.integrations.haystack.datetime_operands import spelled, whole_bound
from wherein.integrations.shared.translation import ANOTHER_NAME
from wherein.tree.nodes import Filter

_STORE = "Haystack's Qdrant store"
_NATIVE = "Pass filters=models.Filter(**qdrant.compile(f)), which the store takes too."
# Each can need a thousand neighbouring integers, so a small filter could otherwise fill the memory.
_MOST_LARGE_NUMBERS = 500
# The store's deletes and updates take `{}` for no document at all.
EVERY_DOCUMENT = Group("OR", (ClauseLeaf("id", "==", ""), ClauseLeaf("id", "!=", "")))
_is_bare = re.compile(r"[A-Za-z0-9_-]+").fullmatch


def clause_for(f: Filter, dates: Dates | None) -> Clause:
    """The comparisons that select the rows of `f`."""
    condition = lower(f, _STORE, push_negations=False)
    large = sum(
        qdrant_numbers.has_neighbours(number) for test, _, _ in each_test(condition) for number in _in_ranges(test)
    )
    way_out = "Use fewer, or for == and in_ declare the field an int in a model."
    require_within(_STORE, "numbers from 2^53 on", large, _MOST_LARGE_NUMBERS, way_out)
    return _clause(condition, dates)


def _in_ranges(test: Test) -> list[float]:
    match test:
        case OneOf(_, "number", numbers):
            return qdrant_numbers.split(numbers, only_integers=test.declared == "int")[1]
        case Ordered(_, "number", _, bound):
            return [bound]
    return []


def _clause(node: Condition, dates: Dates | None) -> Clause:
    match node:
        case All(members):
            return every(_clause(member, dates) for member in members)
        case Either(members):
            return either(_clause(member, dates) for member in members)
        case Negated(condition):
            return _negated(_clause(condition, dates))
        case OneOf(_, "text" | "bool", values) | Contains(_, "text" | "bool", values):
            return among(_field(node), values)
        case OneOf(_, "number", numbers) | Contains(_, "number", numbers):
            field = _field(node)
            integers, others = qdrant_numbers.split(numbers, only_integers=node.declared == "int")
            if others and isinstance(node, Contains):
                # Each of the two bounds could be met by another element.
                raise refusal(_STORE, "find a number in a list, unless a model says int", node, _NATIVE)
            return either([among(field, integers), *[qdrant_numbers.equal(field, number) for number in others]])
        case OneOf(_, "instant", moments):
            field = _field(node)
            return either(
                qdrant_numbers.closed(field, spelled(tick)) for tick in map(exact_tick, moments) if tick is not None
            )
        case Contains(_, "instant", moments) if dates == "text":
            return among(_field(node), [moment.text for moment in moments])
        case Contains(_, "instant"):
            way_out = f"{_NATIVE} Or pass dates='text' if every stored date is spelled exactly as this one is."
            raise refusal(_STORE, "find a date in a list", node, way_out)
        case Ordered(_, "number", operator, bound):
            return qdrant_numbers.ordered(_field(node), operator, bound)
        case Ordered(_, _, operator, moment):
            operator, bound = whole_bound(operator, moment.microseconds)
            return ClauseLeaf(_field(node), operator, spelled(bound))
        case IsNull() if node.declared_scalar == "bool":
            return ClauseLeaf(_field(node), "not in", [True, False])
        case IsNull() if node.declared_scalar in ("int", "float", "instant"):
            field, middle = _field(node), spelled(0) if node.declared == "instant" else 0
            return _negated(either([ClauseLeaf(field, ">=", middle), ClauseLeaf(field, "<", middle)]))
        case IsNull():
            raise refusal(_STORE, "test for null, but on a model's bool, number or date", node, _NATIVE)
    raise unanswered(_STORE, node)


def _negated(clause: Clause) -> Clause:
    if isinstance(clause, ClauseLeaf):
        return opposite(clause) if clause.operator in ("==", "in", "not in", "!=") else Group("NOT", [clause])
    if not clause.members:
        return NEVER if clause is ALWAYS else ALWAYS
    return clause.members[0] if clause.operator == "NOT" else Group("NOT", [clause])


def _field(test: Test) -> str:
    if test.path[0] not in ("meta", "id", "content", "score"):
        raise refusal(_STORE, "read this part of a Document", test, "Copy it into meta.")
    if any('"' in key or "\\" in key for key in test.path):
        cannot = "name a key that holds a double quote or a backslash"
        raise refusal(_STORE, cannot, test, ANOTHER_NAME)
    return ".".join([key if _is_bare(key) else f'"{key}"' for key in test.path])

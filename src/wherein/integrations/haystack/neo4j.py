"""For `Neo4jDocumentStore`, which takes the keys of `meta` by their bare names and pastes those into its Cypher.

Its comparisons are null on a missing property, and so is their NOT. Its `in` looks at the elements of a list.
https://github.com/prosto/neo4j-haystack/blob/main/src/neo4j_haystack/metadata_filter/neo4j_query_converter.py
"""

from typing import Any

from wherein.compiler.clauses import Clause, ClauseLeaf, Group, either, every
from wherein.compiler.conditions import Contains, EqualsList, IsEmpty, IsNull, OneOf, Ordered, Test, TextOrdered
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.integrations.haystack.document_paths import ATTRIBUTES
from wherein.integrations.shared.translation import (
    ANOTHER_NAME,
    clause_of,
    for_int_or_float,
    require_size,
    signed_zero_bound,
)
from wherein.tree.nodes import Filter

_STORE = "Haystack's Neo4j store"
# Neo4j plans AND and OR in a time that is exponential in their depth and quadratic in their width.
_MOST_LEVELS = 12
_MOST_COMPARISONS = 200


def clause_for(f: Filter, dates: Dates | None) -> Clause:
    """The comparisons that select the rows of `f`."""
    clause = clause_of(lower(f, _STORE, dates=dates or "refuse"), _test)
    require_size(clause, _STORE, levels=_MOST_LEVELS, comparisons=_MOST_COMPARISONS)
    return clause


def _test(test: Test, negated: bool) -> Clause:
    field = _field(test)
    is_null, is_set = ClauseLeaf(field, "exists", False), ClauseLeaf(field, "exists", True)
    match test:
        case IsNull() if test.declared_scalar == "object":
            raise refusal(_STORE, "test an object for null, since it stores only its fields", test, USE_A_LAYOUT)
        case IsEmpty() | IsNull() if test.declared == "object":
            raise refusal(_STORE, "hold a list of objects", test, USE_A_LAYOUT)
        case IsNull():
            return is_set if negated else is_null
        case IsEmpty():
            return (
                every([is_set, ClauseLeaf(field, "!=", [])])
                if negated
                else either([is_null, ClauseLeaf(field, "==", [])])
            )
        case Contains(_, "null"):
            raise refusal(_STORE, "hold null in a list", test, "Store a placeholder in its place.")
        case OneOf(_, kind, (value,)) if kind != "number" or value != 0:
            # Unlike the integration's `in`, this can use an index.
            found = ClauseLeaf(field, "==", _operands(test, kind, [value])[0])
        case OneOf(_, kind, values) | Contains(_, kind, values):
            found = ClauseLeaf(field, "in", _operands(test, kind, [*values]))
        case EqualsList(_, elements):
            if any(kind == "null" for kind, _ in elements):
                raise refusal(_STORE, "hold null in a list", test, "Store a placeholder in its place.")
            found = ClauseLeaf(field, "==", [_operands(test, kind, [value])[0] for kind, value in elements])
        case Ordered(_, "number", operator, bound):
            found = ClauseLeaf(field, operator, signed_zero_bound(operator, _operands(test, "number", [bound])[0]))
        case TextOrdered(_, _, bound) if max(bound, default="") >= "\ue000":
            raise refusal(_STORE, "order by text with characters from U+E000 on, since it compares UTF-16", test)
        case Ordered(_, "text", operator, bound) | TextOrdered(_, operator, bound):
            found = ClauseLeaf(field, operator, bound)
        case _:
            raise unanswered(_STORE, test)
    return either([Group("NOT", [found]), is_null]) if negated else found


def _operands(test: Test, kind: str, values: list[Any]) -> list[Any]:
    return for_int_or_float(values, _STORE, test) if kind == "number" else values


def _field(test: Test) -> str:
    match test.path:
        case ("id" | "content" as name,):
            return name
        case ("meta", key) if key in ATTRIBUTES:
            raise refusal(_STORE, "test a key of meta that is named like an attribute of Document", test, ANOTHER_NAME)
        case ("meta", key) if _is_a_cypher_name(key):
            return key
        case ("meta", key, *below) if below or "." in key:
            # It stores the property "a.b", and looks for "a_b".
            raise refusal(_STORE, "reach into nested metadata", test, "Use haystack.layout_for(Model, store).")
        case ("meta", _):
            raise refusal(_STORE, "safely name a key that is not letters, digits and underscores", test, ANOTHER_NAME)
    raise refusal(_STORE, "test anything but id, content and the keys of meta", test, "Copy the value into meta.")


def _is_a_cypher_name(key: str) -> bool:
    return key.isidentifier() and all(c.isascii() or (c.isalpha() and c <= "\uffff") for c in key)

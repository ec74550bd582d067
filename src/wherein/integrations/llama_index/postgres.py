"""For LlamaIndex's `PGVectorStore`, which pastes keys and values into its SQL, unescaped, and has no NOT.

IN compares a value's text. The other comparisons cast it to a float whenever the operand reads as one. Each is NULL on
null. Text that would need escaping is refused, since an escape would become wrong if the store learns to add its own.
https://github.com/run-llama/llama_index/blob/main/llama-index-integrations/vector_stores/llama-index-vector-stores-postgres/llama_index/vector_stores/postgres/base.py
"""

import re
from collections.abc import Sequence

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, either, opposite
from wherein.compiler.conditions import (
    Contains,
    EqualsList,
    HasText,
    IsEmpty,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    Test,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import refusal, unanswered
from wherein.integrations.llama_index.framework import FilterCondition, FilterOperator, MetadataFilter, MetadataFilters
from wherein.integrations.shared.postgres_text import like_escaped, scalar_spellings
from wherein.integrations.shared.translation import clause_of, require_exact_as_floats, require_size
from wherein.tree.nodes import Filter
from wherein.tree.operators import OPPOSITES

_STORE = "LlamaIndex's PostgreSQL store"
_MOST_LEVELS = 50
_MOST_COMPARISONS = 5_000
# What ends or escapes an SQL string, and what SQLAlchemy's `text()` takes for a parameter.
_find_unsafe = re.compile(r"['\\\0]|(?<![:\w]):[\w$]|%\(|__\[POSTCOMPILE").search


def filters_for(f: Filter, dates: Dates | None) -> MetadataFilters | None:
    """The `filters=` that select the rows of `f`."""
    clause = clause_of(lower(f, _STORE, dates=dates or "refuse"), _test)
    if clause is ALWAYS:
        return None
    if clause is NEVER:
        clause = Group("AND", [ClauseLeaf("id", "in", [""]), ClauseLeaf("id", "not in", [""])])
    require_size(clause, _STORE, levels=_MOST_LEVELS, comparisons=_MOST_COMPARISONS)
    return _group(clause if isinstance(clause, Group) else Group("AND", [clause]))


def _group(group: Group) -> MetadataFilters:
    members = [_group(member) if isinstance(member, Group) else _comparison(member) for member in group.members]
    return MetadataFilters(filters=members, condition=FilterCondition(group.operator.lower()))


def _comparison(leaf: ClauseLeaf) -> MetadataFilter:
    operator = FilterOperator.NIN if leaf.operator == "not in" else FilterOperator(leaf.operator)
    return MetadataFilter(key=leaf.field, operator=operator, value=leaf.value)


def _test(test: Test, negated: bool) -> Clause:
    if len(test.path) > 1:
        raise refusal(_STORE, "reach into nested metadata", test, "Store the value at the top of the metadata.")
    [key] = _safe(test.path, test)
    is_null = ClauseLeaf(key, "is_empty", None)
    match test:
        case IsNull():
            return ClauseLeaf(key, "text_match", "") if negated else is_null
        case IsEmpty():
            return ClauseLeaf(key, "not in", ["[]"]) if negated else either([is_null, ClauseLeaf(key, "in", ["[]"])])
        case OneOf(_, "text", texts):
            found: Clause = ClauseLeaf(key, "in", _safe(texts, test))
        case OneOf(_, "bool", values):
            found = ClauseLeaf(key, "in", [text for value in values for text in scalar_spellings(value)])
        case OneOf(_, "number", numbers):
            found = _numbers(key, numbers, test)
        case EqualsList(_, ()):
            found = ClauseLeaf(key, "in", ["[]"])
        case Ordered(_, kind, operator, bound):
            if kind == "number":
                require_exact_as_floats([bound], _STORE, test)
            return (
                either([ClauseLeaf(key, OPPOSITES[operator], bound), is_null])
                if negated
                else ClauseLeaf(key, operator, bound)
            )
        case Contains(_, "text") | HasText() if negated:
            raise refusal(_STORE, "negate a test inside a list or a string", Negated(test))
        case Contains(_, "text", texts):
            return ClauseLeaf(key, "any", _safe(texts, test))
        case HasText(_, text):
            # The store writes a % before the text, which must not join it into a parameter.
            return ClauseLeaf(key, "text_match", like_escaped(_safe([f"%{text}"], test)[0][1:]))
        case _:
            raise unanswered(_STORE, test)
    return either([opposite(found), is_null]) if negated else found


def _numbers(key: str, numbers: Sequence[float], test: Test) -> Clause:
    require_exact_as_floats(numbers, _STORE, test)
    # `json` and `jsonb` spell a whole number alike, but not -0.0 or a small fraction.
    whole = {number: None for number in numbers if number and number == int(number)} if len(numbers) > 1 else {}
    by_text = ClauseLeaf(key, "in", [text for number in whole for text in scalar_spellings(number)]) if whole else NEVER
    return either([by_text, *[ClauseLeaf(key, "==", number) for number in numbers if number not in whole]])


def _safe(texts: Sequence[str], test: Test) -> list[str]:
    for text in texts:
        if found := _find_unsafe(text):
            raise refusal(_STORE, f"safely take text that holds {found[0]!r}, since it pastes it into its SQL", test)
    return [*texts]

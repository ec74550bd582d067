"""For `PGVector`, which has two ways to read a key of the metadata.

`$eq` and the orderings go through a JSON path. They respect kinds, look at the elements of a list, and are false on
null. `$in` and `$like` read the value as text, and are NULL on null, so their negations need a null test beside them.
https://github.com/langchain-ai/langchain-postgres/blob/main/langchain_postgres/vectorstores.py
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, either, every
from wherein.compiler.conditions import (
    Contains,
    EndsWith,
    EqualsList,
    HasText,
    IsEmpty,
    IsNull,
    OneOf,
    Ordered,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import refusal, unanswered
from wherein.errors import UnsupportedError
from wherein.integrations.langchain.dollar_dicts import ORDERINGS, dollar_dict
from wherein.integrations.langchain.postgres_tables import SharedTable
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.postgres_text import is_storable, like_pattern, whole_list_spellings
from wherein.integrations.shared.translation import ANOTHER_NAME, clause_of, for_int_or_float
from wherein.tree.nodes import Filter

_STORE = "LangChain's PGVector"
_could_spell_another_kind = re.compile(r"-?[0-9]+(\.[0-9]+)?|true|false|[\[{].*", re.DOTALL).fullmatch


def filter_for(f: Filter, store: Any, dates: Dates | None) -> dict[str, Any] | None:
    """The `filter=` that selects the rows of `f`."""
    if not store.use_jsonb:
        raise UnsupportedError(f"{_STORE} ignores or misreads most filters with use_jsonb=False. Leave it True.")
    return dollar_dict(clause_of(lower(f, _STORE, dates=dates or "refuse"), _test), _STORE, "id")


def collection_of(store: Any) -> Collection:
    options = {"column": "cmetadata", "table": "langchain_pg_embedding"}
    return SharedTable("postgres", options=options, name=store.collection_name)


def _test(test: Test, negated: bool) -> Clause:
    key = _key(test)
    match test:
        case IsNull():
            return _is_set(key) if negated else _is_null(key, test)
        case IsEmpty():
            return (
                ClauseLeaf(key, "$nin", ["[]"])
                if negated
                else either([_is_null(key, test), ClauseLeaf(key, "$in", ["[]"])])
            )
        case Contains(_, "null"):
            raise refusal(_STORE, "find null in a list", test, "Store a placeholder in its place.")
        case OneOf(_, "text", values):
            texts = [*filter(is_storable, values)]
            as_text = _on_text(key, "$in", [t for t in texts if not _could_spell_another_kind(t)], test, negated)
            as_json = _equals(key, filter(_could_spell_another_kind, texts), negated)
            return (every if negated else either)([as_text, as_json])
        case OneOf(_, _, values) | Contains(_, _, values):
            return _equals(key, _operands(test, values), negated)
        case EqualsList():
            return _on_text(key, "$in", whole_list_spellings(test, _STORE), test, negated)
        case Ordered(_, _, operator, bound) | TextOrdered(_, operator, bound):
            if not is_storable(bound):
                raise refusal(_STORE, "order by text that holds NUL", test)
            found = ClauseLeaf(key, ORDERINGS[operator], _operands(test, [bound])[0])
            return Group("NOT", [found]) if negated else found
        case StartsWith() | EndsWith() | HasText():
            return _on_text(key, "$like", like_pattern(test) if is_storable(test.text) else None, test, negated)
    raise unanswered(_STORE, test)


def _operands(test: Test, values: Sequence[Any]) -> list[Any]:
    """PostgreSQL stores a large float as the integer that its printed digits spell, so only ints may be large."""
    is_numbers = all(type(value) in (int, float) for value in values)
    return for_int_or_float(values, _STORE, test) if is_numbers else [*filter(is_storable, values)]


def _equals(key: str, values: Iterable[Any], negated: bool) -> Clause:
    found = [ClauseLeaf(key, "$eq", value) for value in values]
    return every(Group("NOT", [leaf]) for leaf in found) if negated else either(found)


def _on_text(key: str, operator: str, operand: str | list[str] | None, test: Test, negated: bool) -> Clause:
    if not operand:
        return ALWAYS if negated else NEVER
    found = ClauseLeaf(key, operator, operand)
    return either([Group("NOT", [found]), _is_null(key, test)]) if negated else found


def _is_set(key: str) -> Clause:
    return ClauseLeaf(key, "$like", "%")


def _is_null(key: str, test: Test) -> Clause:
    # `$eq` alone would also find a list that holds a null among other values.
    is_json_null = every([ClauseLeaf(key, "$eq", None), Group("NOT", [ClauseLeaf(key, "$ne", None)])])
    is_single = test.declared_scalar != "unknown"
    return either([ClauseLeaf(key, "$exists", False), ClauseLeaf(key, "$eq", None) if is_single else is_json_null])


def _key(test: Test) -> str:
    if len(test.path) > 1:
        raise refusal(_STORE, "reach into nested metadata", test, "Store the value at the top of the metadata.")
    if not test.path[0].isidentifier():
        raise refusal(_STORE, "name a key that is not an identifier", test, ANOTHER_NAME)
    return test.path[0]

"""For `PGVectorStore`, which keeps a key of the metadata in a column of its own, or else in a JSON column.

It reads a JSON key as text and casts that to the type of the operand. Every comparison is NULL on null, so each
negation needs a null test beside it.
https://github.com/langchain-ai/langchain-postgres/blob/main/langchain_postgres/v2/async_vectorstore.py
"""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from wherein.compiler.clauses import ALWAYS, NEVER, Clause, ClauseLeaf, Group, either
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
)
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import exact_int, int_bound
from wherein.compiler.refusals import refusal, unanswered
from wherein.integrations.langchain.dollar_dicts import ORDERINGS, dollar_dict
from wherein.integrations.langchain.postgres_tables import TableWithColumns
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.postgres_text import is_storable, like_escaped, like_pattern
from wherein.integrations.shared.private_attributes import private_attribute
from wherein.integrations.shared.translation import ANOTHER_NAME, clause_of, require_exact_as_floats
from wherein.tree.nodes import Filter

_STORE = "LangChain's PGVectorStore"
# The store does not quote a column's name, and PostgreSQL reads these as values.
_is_an_sql_value = re.compile(
    r"(current_|session_|system_)?user|current_(catalog|date|role|schema|time|timestamp)|localtime(stamp)?"
    r"|true|false|null"
).fullmatch


def filter_for(f: Filter, store: Any, dates: Dates | None) -> dict[str, Any] | None:
    """The `filter=` that selects the rows of `f`."""
    inner = _asynchronous(store)
    own_columns = (inner.id_column, inner.content_column, inner.embedding_column)
    table = _Table(inner.metadata_columns, own_columns, has_json=inner.metadata_json_column is not None)
    return dollar_dict(clause_of(lower(f, _STORE, dates=dates or "refuse"), table.test), _STORE, inner.id_column)


def collection_of(store: Any) -> Collection:
    inner = _asynchronous(store)
    options = {"column": inner.metadata_json_column, "table": (inner.schema_name, inner.table_name)}
    return TableWithColumns("postgres", options=options, columns=inner.metadata_columns)


def _asynchronous(store: Any) -> Any:
    """The synchronous store shows its columns only on the asynchronous one that it wraps."""
    return store if hasattr(store, "id_column") else private_attribute(store, "_PGVectorStore__vs", "the columns")


class _Table(NamedTuple):
    metadata_columns: Sequence[str]
    own_columns: Sequence[str]
    has_json: bool

    def test(self, test: Test, negated: bool) -> Clause:
        name = self._name(test)
        is_null = ClauseLeaf(name, "$exists", False)
        if isinstance(test, IsNull):
            return ClauseLeaf(name, "$exists", negated)
        if isinstance(test, IsEmpty) and name not in self.metadata_columns:
            return ClauseLeaf(name, "$ne", "[]") if negated else either([is_null, ClauseLeaf(name, "$eq", "[]")])
        found = _compared(name, test, is_column=name in self.metadata_columns)
        if not negated:
            return found
        return ALWAYS if found is NEVER else either([Group("NOT", [found]), is_null])

    def _name(self, test: Test) -> str:
        first = test.path[0]
        if not all(key.isidentifier() for key in test.path):
            raise refusal(_STORE, "name a key that is not an identifier", test, ANOTHER_NAME)
        if first in self.metadata_columns:
            if first != first.lower() or _is_an_sql_value(first):
                raise refusal(_STORE, "name a column that needs quotes", test, "Rename the column.")
        elif first in self.own_columns:
            raise refusal(_STORE, "test a key that is named like a column of its own", test, ANOTHER_NAME)
        elif not self.has_json:
            raise refusal(_STORE, "test a key that it has no column for", test, "Name it in metadata_columns=.")
        return ".".join(test.path)


def _compared(name: str, test: Test, *, is_column: bool) -> Clause:
    match test:
        case OneOf(_, "bool", values):
            return either(ClauseLeaf(name, "$eq", value) for value in values)
        case OneOf(_, "number", numbers):
            possible = [n for n in numbers if exact_int(n) is not None] if test.declared == "int" else numbers
            return _among(name, _numbers(possible, test, is_column))
        case OneOf(_, "text", values):
            return _among(name, [*filter(is_storable, values)])
        case Contains(_, "text", texts) if test.declared == "str" and not is_column:
            return either(
                ClauseLeaf(name, "$like", pattern) for text in texts for pattern in _element_patterns(text, test)
            )
        case Contains():
            raise refusal(_STORE, "look inside a list, but for one that a model declares as strings in JSON", test)
        case EqualsList(_, ()) if not is_column:
            return ClauseLeaf(name, "$eq", "[]")
        case Ordered(_, "number", operator, bound):
            [bound] = _numbers([int_bound(operator, bound) if test.declared == "int" else bound], test, is_column)
            return ClauseLeaf(name, ORDERINGS[operator], bound)
        case Ordered(_, "text", operator, bound):
            return ClauseLeaf(name, ORDERINGS[operator], bound)
        case StartsWith() | EndsWith() | HasText():
            return ClauseLeaf(name, "$like", like_pattern(test)) if is_storable(test.text) else NEVER
    raise unanswered(_STORE, test)


def _element_patterns(text: str, test: Test) -> list[str]:
    """LIKE patterns for the JSON text of a list of strings that holds `text`."""
    if text.startswith((",", "]")):
        # Only then could the pattern's first quote be one that closes a string.
        raise refusal(_STORE, "look in a list for text that starts with ',' or ']'", test)
    # A `json` column keeps the escapes that the store wrote, and a `jsonb` column prints the characters.
    spellings = dict.fromkeys(json.dumps(text, ensure_ascii=escaped) for escaped in (True, False))
    return [f"{before}{like_escaped(spelled)}%" for spelled in spellings for before in ("[", "%, ")]


def _among(name: str, values: list[Any]) -> Clause:
    if len(values) > 1:
        return ClauseLeaf(name, "$in", values)
    return ClauseLeaf(name, "$eq", values[0]) if values else NEVER


def _numbers(numbers: Sequence[float], test: Test, is_column: bool) -> list[float]:
    require_exact_as_floats(numbers, _STORE, test)
    if not is_column or test.declared == "float":
        # An int operand would cast the stored text to INTEGER, which raises on 7.5.
        return [*map(float, numbers)]
    if any(exact_int(number) is None for number in numbers):
        # asyncpg cuts the fraction off an operand for an integer column.
        raise refusal(_STORE, "compare a column of unknown type with a fraction", test, "Declare it in a model.")
    return [*map(int, numbers)]

"""The options of `compile`, and the limits of the server and its drivers."""

from typing import Any, Literal, LiteralString, cast

from wherein.compiler.conditions import All, Condition, OneOf
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import require_within
from wherein.compiler.sql.generator import CannotSpellError, clause, identifier
from wherein.compiler.sql.statement import Statement, Table, quoted, table_names
from wherein.compiler.sql.values import Value
from wherein.errors import FilterError, quote
from wherein.stores.postgres.columns import Column
from wherein.stores.postgres.jsonb import MANY_TEXTS, Jsonb
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

STORE = "PostgreSQL"
Placeholders = Literal["%s", "$1"]

# asyncpg takes half of what the protocol does: https://github.com/MagicStack/asyncpg/issues/127
_MAX_PARAMETERS = {"%s": 65_535, "$1": 32_767}
_MAX_NAME_BYTES = 63
_MOST_FIXED = 2
_LONGEST_FIXED = 100


def compile(
    f: Filter,
    *,
    column: str | None = "payload",
    table: Table = None,
    placeholders: Placeholders = "%s",
    start: int = 1,
    dates: Dates | None = None,
) -> tuple[LiteralString, list[Any]]:
    """A condition for WHERE, and its parameters. It is bracketed and never NULL, so it can be combined or negated.

    `column` is the jsonb or json column that holds the documents; with `None`, a path's first key names a column.
    `table` qualifies the columns. `placeholders` are psycopg's, or with "$1" asyncpg's, numbered from `start`.
    `dates="text"` promises that stored dates are text, spelled as the operands are.

    >>> from wherein import F
    >>> from wherein.stores import postgres
    >>> postgres.compile(F.year == 2009, column=None)
    ('("year" = %s::bigint AND "year" IS NOT NULL)', [2009])
    """
    condition = lower(f, STORE, dates=dates, timestamps=column is None)
    return where(condition, column, table, placeholders, start, trusted_types=False)


def where(
    condition: Condition,
    column: str | None,
    table: Table,
    placeholders: Placeholders,
    start: int,
    *,
    trusted_types: bool,
) -> tuple[LiteralString, list[Any]]:
    """The clause for a lowered condition, with or without a layout."""
    names = table_names(column, table)
    if placeholders not in ("%s", "$1"):
        raise FilterError(f"placeholders= takes '%s' or '$1', not {quote(placeholders)}.")
    if type(start) is not int or start < 1 or (start != 1 and placeholders == "%s"):
        raise FilterError(f"start= takes a number from 1 up, with placeholders='$1', not {quote(start)}.")
    statement = Statement(names)
    prefix = "".join(quoted(name, '"') + "." for name in names)
    fixed = _fixed_texts(condition) if trusted_types else {}

    def field(key: str) -> Value:
        if column is not None:
            return Jsonb.in_column(statement, prefix + quoted(column, '"'), fixed).child(key)
        if len(identifier(key).encode()) > _MAX_NAME_BYTES:
            # The server would cut the name short, and so might read another column.
            raise CannotSpellError(f"name a column with more than {_MAX_NAME_BYTES} bytes")
        return Column(statement, prefix + quoted(key, '"'))

    sql, parameters = statement.render(
        clause(STORE, condition, field, trusted_types=trusted_types), placeholders, start
    )
    most = _MAX_PARAMETERS[placeholders]
    require_within(STORE, "parameters", start - 1 + len(parameters), most, "Gather values with in_().")
    if trusted_types and placeholders == "%s":
        parameters = [_array_text(p) if _is_many_texts(p) else p for p in parameters]
    # psycopg's types require a `LiteralString`, to prevent injection. User input here is bound or quoted.
    return cast("LiteralString", sql), parameters  # type: ignore[redundant-cast]


def _fixed_texts(condition: Condition) -> dict[Path, str]:
    """The first few short strings that typed fields must equal, such as a tenant's."""
    found = [
        (test.path, test.values[0])
        for test in (condition.members if isinstance(condition, All) else ())
        if isinstance(test, OneOf) and test.declared_scalar == "str" and len(test.values) == 1
    ]
    # A query may repeat them for each of its values.
    return dict(
        [(path, text) for path, text in found if len(text) <= _LONGEST_FIXED and "\0" not in text][:_MOST_FIXED]
    )


def _is_many_texts(parameter: object) -> bool:
    return isinstance(parameter, list) and len(parameter) >= MANY_TEXTS and isinstance(parameter[0], str)


def _array_text(texts: list[str]) -> str:
    """An array in the server's own syntax. psycopg takes longer to adapt a long list than the server to find it."""
    escaped = [text.replace("\\", "\\\\").replace('"', '\\"') for text in texts]
    return '{"' + '","'.join(escaped) + '"}'

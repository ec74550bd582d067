"""The options of `compile`, and the server's limit on a query's size."""

import re
from typing import Any

from wherein.compiler.conditions import Condition
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import require_within
from wherein.compiler.sql.generator import clause
from wherein.compiler.sql.statement import Statement, Table, table_names
from wherein.compiler.sql.values import Value
from wherein.errors import FilterError, quote
from wherein.stores.clickhouse.dialect import Column, Json, named
from wherein.tree.nodes import Filter

STORE = "ClickHouse"
# By default a query may have 262,144 bytes and 50,000 nodes. The densest clause has a node for every three bytes.
_MAX_BYTES = 120_000


def compile(
    f: Filter, *, column: str | None = "payload", table: Table = None, prefix: str = "f", dates: Dates | None = None
) -> tuple[str, dict[str, Any]]:
    """A condition for WHERE, and its parameters. It is bracketed and never NULL, so it can be combined or negated.

    `column` is the String column that holds the documents as JSON; with `None`, a path's first key names a column.
    `table` qualifies the columns. `prefix` starts the name of each parameter.
    `dates="text"` promises that stored dates are text, spelled as the operands are.

    >>> from wherein import F
    >>> from wherein.stores import clickhouse
    >>> sql, params = clickhouse.compile(F.year >= 2009, column=None)
    >>> sql.partition(" AND ")[0], params
    ('(`year` >= {f1:Int64}', {'f1': 2009})
    """
    condition = lower(f, STORE, dates=dates, timestamps=column is None)
    return where(condition, column, table, prefix, trusted_types=False)


def where(
    condition: Condition, column: str | None, table: Table, prefix: str, *, trusted_types: bool
) -> tuple[str, dict[str, Any]]:
    """The clause for a lowered condition, with or without a layout."""
    names = table_names(column, table)
    if not (isinstance(prefix, str) and re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", prefix)):
        raise FilterError(f"prefix= takes a name of ASCII letters, digits and _, not {quote(prefix)}.")
    statement = Statement(names)

    def field(key: str) -> Value:
        if column is None:
            return Column(statement, named(*names, key))
        document = named(*names, column)
        return Json(statement, document if trusted_types else f"ifNull({document}, '')").child(key)

    sql, parameters = statement.render_named(clause(STORE, condition, field, trusted_types=trusted_types), prefix)
    require_within(STORE, "bytes of SQL", len(sql.encode()), _MAX_BYTES, "Gather values with in_().")
    return sql, parameters

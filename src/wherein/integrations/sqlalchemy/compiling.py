"""`compile` and its options."""

from collections.abc import Mapping
from typing import Any

import attrs
from sqlalchemy import ColumnElement, Dialect

from wherein.compiler.conditions import Condition, Test
from wherein.compiler.lowering import lower
from wherein.compiler.refusals import refusal
from wherein.compiler.sql.statement import Statement, bracketed
from wherein.errors import MisuseError, UnsupportedError, quote
from wherein.integrations.sqlalchemy.column_types import kind_of
from wherein.integrations.sqlalchemy.columns import Json, Kind, Place, each_test_as
from wherein.integrations.sqlalchemy.databases import Database, chosen_dialects, database_of
from wherein.integrations.sqlalchemy.expression import Clause, FilterExpression
from wherein.integrations.sqlalchemy.tables import Columns
from wherein.layouts.layout import Layout
from wherein.layouts.roots import filter_under
from wherein.tree.nodes import Filter

_LAYOUT_STORES = ("postgres", "sqlite")


def compile(
    f: Filter,
    table: Any,
    *,
    dialect: Any = None,
    layout: Layout[Any] | None = None,
    columns: Mapping[str, Any] | None = None,
) -> ColumnElement[bool]:
    """An expression for `where`. It is never NULL, so `~` selects exactly the other rows.

    `table` is a `Table`, a mapped class, or an alias of either: a path's first key names a column or an attribute.
    It can also be one JSON column, in which the paths then start. `layout` is the `Layout` that wrote that column.
    `columns` gives further names, each with its SQL expression.

    `dialect` is an engine, a connection or a dialect's name. Without it, the expression runs on all three databases,
    and a test that only some of them refuse raises when the statement is executed there.

    >>> from sqlalchemy import Column, Integer, MetaData, Table, create_engine, select
    >>> from wherein import F
    >>> books = Table("books", MetaData(), Column("year", Integer))
    >>> with create_engine("sqlite://").begin() as connection:
    ...     books.create(connection)
    ...     _ = connection.execute(books.insert(), [{"year": 1999}, {"year": 2009}, {"year": None}])
    ...     connection.scalars(select(books).where(compile(F.year != 1999, books))).all()
    [2009, None]
    """
    found = Columns(table, columns)
    if layout is None:
        condition = lower(f, "SQLAlchemy")
    else:
        _require_usable(layout, found)
        condition = lower(filter_under(layout._root, layout.rewrite(f)), "SQLAlchemy", boxes=True, empty_keys=True)
    clauses: dict[str, Clause] = {}
    refusals: dict[str, str] = {}
    for dialects in chosen_dialects(dialect):
        database = database_of(dialects[0])
        try:
            clauses[database.title] = _Writer(found, database, dialects, layout is not None).clause(condition)
        except UnsupportedError as error:
            refusals[database.title] = str(error)
    if not clauses:
        raise UnsupportedError("\n".join(dict.fromkeys(refusals.values())))
    return FilterExpression(clauses, refusals)


def _require_usable(layout: object, found: Columns) -> None:
    if not isinstance(layout, Layout) or layout.store not in _LAYOUT_STORES:
        raise MisuseError(f"layout= takes a Layout for 'postgres' or 'sqlite', not {quote(layout)}.")
    if found.documents is None:
        raise MisuseError("With layout=, pass the JSON column that holds the documents, such as Product.payload.")


class _Writer:
    """Writes one filter for one database."""

    def __init__(
        self, columns: Columns, database: Database, dialects: tuple[Dialect, ...], trusted_types: bool
    ) -> None:
        self._columns = columns
        self._database = database
        self._dialects = dialects
        self._trusted_types = trusted_types
        self._statement = Statement(columns.table_name)
        self._places: dict[str | None, tuple[Kind, Place]] = {}

    def clause(self, condition: Condition) -> Clause:
        sql = bracketed(each_test_as(condition, self._test))
        pieces, values = self._statement.pieces(sql)
        self._database.require_within_limits(sql, pieces, values)
        return Clause(pieces, values)

    def _test(self, test: Test) -> str:
        name = test.path[0] if self._columns.documents is None else None
        if name not in self._places:
            column = self._columns.read_by(test)
            place = Place(self._database, self._statement, self._statement.bind(column))
            self._places[name] = self._kind(column, test), place
        kind, place = self._places[name]
        return kind.test(test if name is None else attrs.evolve(test, path=test.path[1:]), place)

    def _kind(self, column: ColumnElement[Any], test: Test) -> Kind:
        kind, *others = [kind_of(column.type, dialect) for dialect in self._dialects]
        if any(other != kind for other in others):
            cannot = "tell whether the column's variant for 'mysql' or for 'mariadb' applies"
            raise refusal("SQLAlchemy", cannot, test, "Pass dialect=engine.")
        return Json(trusted_types=True) if self._trusted_types and kind == Json() else kind

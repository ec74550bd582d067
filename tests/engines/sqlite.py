"""SQLite, from the standard library."""

import json
import sqlite3
from contextlib import closing, contextmanager

from tests.engines import Adapter, LayoutAdapter
from tests.engines.tables import compiler, quoted, table_columns, value_at
from wherein.stores import sqlite

TYPES = {"bool": "INTEGER", "int": "INTEGER", "float": "REAL", "str": "TEXT", "instant": "TEXT"}


@contextmanager
def running():
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as connection:
        # SQLite's own default, which some distributions raise.
        connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 32_766)
        yield connection


def adapter(connection, variant):
    def load(dataset):
        columns, rows = (_as_json if variant == "json" else _as_columns)(dataset)
        connection.execute("DROP TABLE IF EXISTS suite")
        connection.execute(f"CREATE TABLE suite (position INTEGER, {', '.join(columns)})")
        insert = f"INSERT INTO suite VALUES (?{', ?' * len(columns)})"
        connection.executemany(insert, [(position, *row) for position, row in enumerate(rows)])

    def query(_, compiled):
        sql, params = compiled
        return [position for (position,) in connection.execute(f"SELECT position FROM suite WHERE {sql}", params)]

    return Adapter(compiler(sqlite, variant), load, query)


def layout_adapter(connection, variant):
    def load(layout, stored):
        connection.execute("DROP TABLE IF EXISTS suite")
        connection.execute("CREATE TABLE suite (position INTEGER, payload TEXT)")
        extend(None, layout)
        connection.executemany("INSERT INTO suite VALUES (?, ?)", list(enumerate(map(json.dumps, stored))))

    def fetch(_):
        rows = connection.execute("SELECT payload FROM suite ORDER BY position").fetchall()
        return [json.loads(payload) for (payload,) in rows]

    def overwrite(_, stored):
        rows = [(json.dumps(document), position) for position, document in enumerate(stored)]
        connection.executemany("UPDATE suite SET payload = ? WHERE position = ?", rows)

    def update(_, position, keys):
        pairs = [part for key, value in keys.items() for part in (f'$."{key}"', json.dumps(value))]
        merged = f"json_set(payload{', ?, json(?)' * len(keys)})"
        connection.execute(f"UPDATE suite SET payload = {merged} WHERE position = ?", [*pairs, position])

    def extend(_, layout):
        for statement in layout.setup(table="suite"):
            connection.execute(statement)

    return LayoutAdapter(load, adapter(connection, "json").query, fetch, overwrite, update=update, extend=extend)


def _as_json(dataset):
    return ["payload TEXT"], [[json.dumps(document)] for document in dataset.documents]


def _as_columns(dataset):
    paths = table_columns(dataset)
    columns = [f"{quoted(name)} {_type(dataset.columns[path])}" for name, path in paths.items()]
    return columns, [[_stored(value_at(document, path)) for path in paths.values()] for document in dataset.documents]


def _type(column):
    return "TEXT" if column.many or column.kind == "object" else TYPES.get(column.kind, "")


def _stored(value):
    return json.dumps(value) if isinstance(value, list | dict) else value

"""DuckDB, in this process."""

import json
from contextlib import contextmanager

import duckdb

from tests.engines import Adapter, LayoutAdapter, no_schema
from tests.engines.tables import aware, columns_under, compiler, quoted, table_columns, value_at
from wherein.stores import duckdb as store

TYPES = {"bool": "BOOLEAN", "int": "BIGINT", "float": "DOUBLE", "str": "VARCHAR", "instant": "TIMESTAMPTZ"}
# JSON and time zones are built into the wheel.
OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False, "threads": 1}


@contextmanager
def running():
    with duckdb.connect(config=OFFLINE) as connection:
        # Far from UTC, so that an answer that depends on the zone is a wrong one.
        connection.execute("SET TimeZone = 'America/St_Johns'")
        yield connection


def adapter(connection, variant):
    def load(dataset):
        columns, rows = (_as_json if variant == "json" else _as_columns)(dataset)
        connection.execute(f"CREATE OR REPLACE TABLE suite (position INTEGER, {', '.join(columns)})")
        insert = f"INSERT INTO suite VALUES (?{', ?' * len(columns)})"
        connection.executemany(insert, [(position, *row) for position, row in enumerate(rows)])

    def query(_, compiled):
        sql, params = compiled
        return [row[0] for row in connection.execute(f"SELECT position FROM suite WHERE {sql}", params).fetchall()]

    return Adapter(compiler(store, variant), load, query)


def layout_adapter(connection, variant):
    def load(layout, stored):
        connection.execute("CREATE OR REPLACE TABLE suite (position INTEGER, payload JSON)")
        for statement in layout.setup(table="suite"):
            connection.execute(statement)
        connection.executemany("INSERT INTO suite VALUES (?, ?)", list(enumerate(map(json.dumps, stored))))

    def fetch(_):
        rows = connection.execute("SELECT payload FROM suite ORDER BY position").fetchall()
        return [json.loads(payload) for (payload,) in rows]

    def overwrite(_, stored):
        rows = [(json.dumps(document), position) for position, document in enumerate(stored)]
        connection.executemany("UPDATE suite SET payload = ? WHERE position = ?", rows)

    def update(_, position, keys):
        merged = "to_json(map_concat(payload::MAP(VARCHAR, JSON), ?::JSON::MAP(VARCHAR, JSON)))"
        connection.execute(f"UPDATE suite SET payload = {merged} WHERE position = ?", [json.dumps(keys), position])

    return LayoutAdapter(load, adapter(connection, "json").query, fetch, overwrite, update=update, extend=no_schema)


def _as_json(dataset):
    return ["payload JSON"], [[json.dumps(document)] for document in dataset.documents]


def _as_columns(dataset):
    paths = table_columns(dataset)
    columns = [f"{quoted(name)} {_type(dataset, path)}" for name, path in paths.items()]
    rows = [
        [_stored(dataset, path, value_at(document, path)) for path in paths.values()] for document in dataset.documents
    ]
    return columns, rows


def _type(dataset, path):
    column = dataset.columns[path]
    name = TYPES.get(column.kind, "JSON")
    if column.kind == "object":
        fields = [f"{quoted(key)} {_type(dataset, (*path, key))}" for key in columns_under(dataset, path)]
        name = f"STRUCT({', '.join(fields)})"
    return f"{name}[]" if column.many else name


def _stored(dataset, path, value):
    kind = dataset.columns[path].kind
    if value is None:
        return None
    if kind == "unknown":
        return json.dumps(value)
    if isinstance(value, list):
        return [_stored(dataset, path, element) for element in value]
    if kind == "object":
        return {key: _stored(dataset, (*path, key), value.get(key)) for key in columns_under(dataset, path)}
    return aware(value) if kind == "instant" else value

"""ClickHouse in this process, through chdb."""

import json
from contextlib import closing, contextmanager

from tests.engines import Adapter, LayoutAdapter, require_all_engines
from tests.engines.tables import aware, columns_under, compiler, table_columns, value_at
from wherein.stores import clickhouse

TYPES = {
    "bool": "Bool",
    "int": "Int64",
    "float": "Float64",
    "str": "String",
    "instant": "DateTime64(6, 'Asia/Kathmandu')",
}
# JSONMergePatch would merge objects deeply, and drop nulls.
_SET_KEYS = """ALTER TABLE suite UPDATE payload = '{' || arrayStringConcat(arrayMap(
    pair -> toJSONString(pair.1) || ':' || pair.2,
    arrayFilter(pair -> NOT JSONHas(unhex({keys:String}), pair.1), JSONExtractKeysAndValuesRaw(payload))
    || JSONExtractKeysAndValuesRaw(unhex({keys:String}))
), ',') || '}' WHERE position = {position:Int32} SETTINGS mutations_sync = 1"""


class Session:
    def __init__(self):
        from chdb.session import Session

        self._session = Session()
        # Far from UTC, so that an answer that depends on the zone is a wrong one.
        self.execute("SET session_timezone = 'America/St_Johns', max_threads = 1, enable_nullable_tuple_type = 1")
        self.execute("SET output_format_json_quote_64bit_integers = 0")
        # As an object, a tuple would lose each element whose name JSON escapes.
        self.execute("SET input_format_json_named_tuples_as_objects = 0")

    def execute(self, sql, params=None):
        lines = self._session.query(sql, "JSONCompactEachRow", params=params).bytes().splitlines()
        return list(map(json.loads, lines))

    def create(self, table, columns, rows, *, engine="MergeTree ORDER BY tuple()", setup=()):
        self.execute(f"CREATE OR REPLACE TABLE {table} ({columns}) ENGINE = {engine}")
        # An index covers only the rows that come after it.
        for statement in setup:
            self.execute(statement)
        self.insert(table, rows)

    def insert(self, table, rows):
        self.execute(f"INSERT INTO {table} FORMAT JSONCompactEachRow\n" + "\n".join(map(json.dumps, rows)))

    def close(self):
        self._session.close()


@contextmanager
def running():
    require_all_engines("ClickHouse")
    with closing(Session()) as session:
        yield session


def environment(session):
    """An example starts a session of its own."""
    return {}


def adapter(session, variant):
    def load(dataset):
        columns, rows = _as_json(dataset.documents) if variant == "json" else _as_columns(dataset)
        _create(session, columns, rows)

    def query(_, compiled):
        sql, params = compiled
        return [position for (position,) in session.execute(f"SELECT position FROM suite WHERE {sql}", params)]

    return Adapter(compiler(clickhouse, variant), load, query)


def layout_adapter(session, variant):
    def load(layout, stored):
        _create(session, *_as_json(stored), setup=layout.setup(table="suite"))

    def fetch(_):
        return [json.loads(payload) for (payload,) in session.execute("SELECT payload FROM suite ORDER BY position")]

    def overwrite(_, stored):
        session.execute(f"ALTER TABLE suite DELETE WHERE position < {len(stored)} SETTINGS mutations_sync = 1")
        session.insert("suite", [[position, json.dumps(document)] for position, document in enumerate(stored)])

    def update(_, position, keys):
        # As hex digits, since the server would read the escapes of JSON in a parameter.
        session.execute(_SET_KEYS, {"keys": json.dumps(keys).encode().hex(), "position": position})

    def extend(_, layout):
        for statement in layout.setup(table="suite"):
            session.execute(statement)

    return LayoutAdapter(load, adapter(session, "json").query, fetch, overwrite, update=update, extend=extend)


def _create(session, columns, rows, **options):
    if any("." in column for column in columns):
        # A MergeTree would keep the column `a.b` and the element b of the tuple `a` in one file.
        options["engine"] = "Memory"
    numbered = [[position, *row] for position, row in enumerate(rows)]
    session.create("suite", ", ".join(["position Int32", *columns]), numbered, **options)


def _as_json(documents):
    return ["payload String"], [[json.dumps(document)] for document in documents]


def _as_columns(dataset):
    paths = table_columns(dataset)
    columns = [f"{_quoted(name)} {_type(dataset, path)}" for name, path in paths.items()]
    rows = [
        [_stored(dataset, path, value_at(document, path)) for path in paths.values()] for document in dataset.documents
    ]
    return columns, rows


def _quoted(name):
    return "`" + name.replace("\\", "\\\\").replace("`", "``") + "`"


def _type(dataset, path):
    column = dataset.columns[path]
    name = TYPES.get(column.kind, "String")
    if column.kind == "object":
        fields = [f"{_quoted(key)} {_type(dataset, (*path, key))}" for key in columns_under(dataset, path)]
        name = f"Tuple({', '.join(fields)})"
    return f"Array(Nullable({name}))" if column.many else f"Nullable({name})"


def _stored(dataset, path, value):
    kind = dataset.columns[path].kind
    if value is None:
        return None
    if isinstance(value, list):
        return [_stored(dataset, path, element) for element in value]
    if kind == "object":
        return [_stored(dataset, (*path, key), value.get(key)) for key in columns_under(dataset, path)]
    return aware(value).isoformat() if kind == "instant" else value

"""What PostgreSQL, SQLite, DuckDB and ClickHouse must all do, beyond the conformance suite."""

import json
import math
import sqlite3
from contextlib import closing
from itertools import product
from typing import Any, NamedTuple, TypedDict

import psycopg
import pytest

from tests.engines import duckdb as duckdb_engine
from wherein import EVERYTHING, NOTHING, F, FilterError, Layout, UnsupportedError, any_of, matches
from wherein.stores import clickhouse, duckdb, postgres, sqlite
from wherein.tree.folding import fold

STORES = [postgres, sqlite, duckdb, clickhouse]
each_store = pytest.mark.parametrize("store", STORES, ids=lambda store: store.__name__)


class Database(NamedTuple):
    store: Any
    connection: Any
    json_type: str
    placeholder: str

    def create(self, columns, rows, table="docs"):
        self.connection.execute(f"CREATE TEMPORARY TABLE {table} (position INTEGER, {columns})")
        values = ", ".join(f"({n}{f', {self.placeholder}' * len(row)})" for n, row in enumerate(rows))
        self.connection.execute(f"INSERT INTO {table} VALUES {values}", [value for row in rows for value in row])

    def store_documents(self, documents, column="payload", table="docs"):
        rows = [[None if document is None else json.dumps(document)] for document in documents]
        self.create(f'"{column}" {self.json_type}', rows, table)

    def rows(self, f, query="SELECT position FROM docs WHERE {}", **options):
        sql, params = self.store.compile(f, **options)
        return sorted(row[0] for row in self.connection.execute(query.format(sql), params).fetchall())


class ClickHouseDatabase(Database):
    def create(self, columns, rows, table="docs"):
        self.connection.create(table, f"position Int32, {columns}", [[n, *row] for n, row in enumerate(rows)])

    def rows(self, f, query="SELECT position FROM docs WHERE {}", **options):
        sql, params = self.store.compile(f, **options)
        return sorted(row[0] for row in self.connection.execute(query.format(sql), params))


@pytest.fixture(params=["postgres", "sqlite", "duckdb", "clickhouse"])
def database(request, engines):
    if request.param == "clickhouse":
        yield ClickHouseDatabase(clickhouse, engines.start("clickhouse"), "Nullable(String)", "")
    elif request.param == "postgres":
        with psycopg.connect(engines.start("postgres"), autocommit=True) as connection:
            yield Database(postgres, connection, "jsonb", "%s")
    elif request.param == "sqlite":
        with closing(sqlite3.connect(":memory:")) as connection:
            yield Database(sqlite, connection, "TEXT", "?")
    else:
        with duckdb_engine.running() as connection:
            yield Database(duckdb, connection, "JSON", "?")


with_typed_columns = pytest.mark.parametrize("database", ["postgres", "duckdb"], indirect=True)


def expected(f, documents):
    return [position for position, document in enumerate(documents) if matches(f, document or {})]


def every_operator(v):
    return [
        *(v == 1, v == True, v == "a", v == None, v == [1], v == [], v > 0, v > 2**60, v > "2020-01-01"),
        *(v.contains(1), v.contains(None), v.is_empty(), v.startswith("a"), v.contains_text("a")),
        *(v.any(lambda e: e.k == 1), v.any(lambda e: e.k != 1), v.any(lambda e: e > 0), v.any(lambda e: e != 2)),
        *(v.endswith("a"), v.endswith(""), v.ignore_case() == "A", v.as_text() < "b", v.length() >= 1),
        *(v.in_(range(9)), v.in_(list("abcdefg")), v.near(lat=1, lon=1, km=5)),
    ]


def test_the_clause_can_be_negated_or_joined_as_it_is(database):
    values = [1, True, "a", None, [1], [], [None], "2024-01-01", [{"k": 1}], {"lat": 1, "lon": 1}, {"lat": "1"}]
    documents = [*({"v": value} for value in values), {}, None]
    database.store_documents(documents)
    for f in (*every_operator(F.v), (F.v == 1) | (F.v == "a"), F.v.during("2024-01-01"), F.v != 1, EVERYTHING, NOTHING):
        assert database.rows(f, "SELECT position FROM docs WHERE NOT {}") == expected(~f, documents)
        assert database.rows(f, "SELECT position FROM docs WHERE {} IS NULL") == []
        assert database.rows(f, "SELECT position FROM docs WHERE 1 = 0 AND {}") == []


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("docs", "value"),
        ("docs", "key"),
        ("docs", "t"),
        ("_e1", "value"),
        ("_e2", "_e1"),
        ("a", "_t"),
        ("_instant", "t"),
    ],
)
@pytest.mark.parametrize("qualified", [False, True])
def test_aliases_capture_neither_the_column_nor_the_table(database, table, column, qualified):
    documents = [{"é": {"ü": [{"at": [day]}]}, "at": day, "tags": [day]} for day in ("2024-01-01", "2025-01-01")]
    database.store_documents(documents, column, table)
    day = "2025-01-01T00:00Z"
    for f in (F["é"]["ü"].any(lambda e: e.at.contains(day)), F.at == day, F.tags.contains(day)):
        query = f"SELECT position FROM {table} WHERE {{}}"
        assert database.rows(f, query, column=column, table=table if qualified else None) == [1]


def test_table_picks_a_side_of_a_join(database):
    database.store_documents([{"n": 0}, {"n": 1}])
    query = "SELECT l.position FROM docs AS l JOIN docs AS r ON l.position <> r.position WHERE {}"
    assert database.rows(F.n == 1, query, table="l") == [1]
    assert database.rows(F.n == 1, query, table="r") == [0]
    assert database.rows(F.position == 1, query, column=None, table="r") == [0]


def test_table_takes_a_schema(database):
    database.store_documents([{"n": 0}, {"n": 1}])
    schema = {postgres: "pg_temp", clickhouse: "default"}.get(database.store, "temp")
    assert database.rows(F.n == 1, table=(schema, "docs")) == [1]


def test_stored_text_is_an_instant_exactly_when_matches_says_so(database):
    days = [
        f"{year}-{month:02}-{day:02}"
        for year in ("0000", "0001", "0300", "1900", "2000", "2023", "2024", "9999")
        for month in range(14)
        for day in (0, 1, 28, 29, 30, 31, 32)
    ]
    times = ["", "T", "T00", "t00:00", " 00:00", "T23:59", "T24:00", "T00:60", "T00:00:", "T00:00:60", "T00:00.5"]
    times += ["t00:00:00", " 00:00:00", "T24:00:00", "T00:00:01", "T00:30:00"]
    times += [
        f"T00:00:00{end}" for end in ("", ".", ".0", ".50", ".5.5", ".5:", ",5", "." + "0" * 100, "." + "0" * 101)
    ]
    zones = ["", "Z", "z", "ZZ", " Z", "\n", "+00", "+00:30", "-00:30", "-0030", "+23:59", "+24:00", "+00:60", "+1:00"]
    zones += ["+00:00", "-00:00", "-05", "+24", "+0", "+00:", "+000", "+00:0", "+00::30", "+00:00+00:00"]
    odd_times = ["00:00:60", "00:60:00", "24:00:00", " 1:00:00", "00:-1:00", "01:00:00.5", "01:00:00.-5", "01:00:00. 5"]
    texts = [
        *days,
        *(f"{day}T12:00:00{end}" for day in days for end in ("Z", "+00:00")),
        *(f"{start}T{time}+00:00" for start in ("2024-01-01", " 224-01-01", "2024-+1-01") for time in odd_times),
        *("2024-01-01" + time + zone for time, zone in product(times, zones)),
        "٢٠٢٤-01-01",
        "infinity",
    ]
    documents = [{"v": text} for text in texts]
    database.store_documents(documents)
    for bound in (
        "0001-01-01T00:00+23:59",
        "2024-01-01",
        "2024-01-01T00:30Z",
        "2024-01-01T00:00:00.5",
        "2023-12-31 23:30",
        "2024-01-01t05:00:00+05",
        "2023-01-01",
    ):
        for f in (F.v == bound, F.v > bound, F.v <= bound):
            assert database.rows(f) == expected(f, documents)
    f = F.v.between("2024-01-01T00:00:00.5", "2024-01-01T01:00Z")
    assert database.rows(f) == expected(f, documents) != []
    assert database.rows(f, "SELECT position FROM docs WHERE NOT {}") == expected(~f, documents)


def test_dates_means_the_same_on_each_store(database):
    database.store_documents([{"v": "2024-01-01"}, {"v": "2024-01-01T00:00Z"}])
    f = F.v == "2024-01-01"
    assert database.rows(f) == database.rows(f, dates=None) == [0, 1]
    assert database.rows(f, dates="text") == [0]
    assert database.rows(F.v > "2024-01-01", dates="text") == [1]
    with pytest.raises(UnsupportedError, match="cannot compare dates"):
        database.rows(f, dates="refuse")


def test_a_whole_alphabet_is_folded(database):
    alphabets = "".join(map(chr, [*range(0x410, 0x430), *range(0x3B1, 0x3CA), *range(0x10400, 0x10428)])) + "KſİÅ"
    documents = [{"v": text} for text in (alphabets, fold(alphabets), alphabets.upper(), alphabets.lower(), "x")]
    database.store_documents(documents)
    v = F.v.ignore_case()
    for f in (v == alphabets, v.startswith(alphabets[:40]), v.endswith(alphabets[-9:]), v.contains_text("ksİ")):
        assert database.rows(f) == expected(f, documents) != []


def test_near_survives_what_is_not_a_point(database):
    lats = [0, 5e-324, 1e-200, 360, 1e308, 10**40, "0", None, [0], True]
    documents = [{"p": {"lat": lat, "lon": lon}} for lat, lon in product(lats, lats)]
    database.store_documents(documents)
    for f in (F.p.near(lat=0, lon=0, km=0.01), F.p.near(lat=5e-324, lon=180, km=30_000)):
        assert database.rows(f) == expected(f, documents) != []


@with_typed_columns
@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
@pytest.mark.parametrize("kind", ["DATE", "TIMESTAMP", "TIMESTAMPTZ"])
def test_time_columns_are_read_as_utc_in_every_zone(database, zone, kind):
    days = ["2023-12-31", "2024-01-01", "2024-01-02"]
    database.connection.execute("SET TimeZone = 'UTC'")
    database.create(f"v {kind}", [[day] for day in days])
    database.connection.execute(f"SET TimeZone = '{zone}'")
    for bound in ("2024-01-01", "2024-01-01T00:00:00.0000001Z", "2024-01-01T12:00Z", "2024-01-01T14:00+14:00"):
        for f in (F.v == bound, F.v > bound, F.v >= bound, F.v < bound, F.v <= bound):
            assert database.rows(f, column=None) == expected(f, [{"v": day} for day in days])


@with_typed_columns
def test_nan_in_a_column_passes_no_ordering(database):
    database.create("v FLOAT8", [[math.nan], [1.0], [math.inf]])
    assert database.rows(F.v > 0, column=None) == [1, 2]
    assert database.rows(~(F.v >= 0), column=None) == [0]


@pytest.mark.parametrize("database", ["duckdb"], indirect=True)
def test_nan_in_json_passes_no_ordering(database):
    database.store_documents([{"v": math.nan}, {"v": 1}, {"v": "NaN"}, {"v": "1"}, {"v": True}])
    assert database.rows(F.v > 0) == [1]


@with_typed_columns
def test_the_deepest_filters_run(database):
    f, document = F.k == 1, {"k": 1}
    for _ in range(8 if database.store is duckdb else 99):
        f, document = F.v.any(lambda _, inner=f: inner), {"v": [document]}
    nested = 1
    for _ in range(100):
        nested = {"é": nested}
    database.store_documents([document, nested])
    assert database.rows(f) == [0]
    assert database.rows(F[("é",) * 100] > 0) == [1]


def test_nul_in_a_key_does_not_end_the_key(database):
    database.store_documents([{"a": 1}])
    assert database.rows(F["a\0"] == 1) == []
    assert database.rows(F["a\0"].b == None) == [0]
    assert database.rows(F["a\0"].contains("2024-01-01")) == []


def test_long_lists_keep_their_values_apart(database):
    documents = [{"v": value} for value in (2**53, 2**53 + 1, 2**63 - 1, 0.1, 7, "7", "é'\"", "2024-01-01")]
    database.store_documents(documents)
    instants = [f"{year}-01-01T00:00Z" for year in range(1900, 2100)]
    for wanted in ([2**53 + 1, 0.1], [2**63 - 2, 2**64, 2**53], ["é'\"", "7\0"], instants):
        f = F.v.in_([*wanted, *range(100, 300), *map(str, range(100, 300))])
        assert database.rows(f) == expected(f, documents)


@each_store
@pytest.mark.parametrize("column", ["payload", None])
def test_values_are_never_in_the_text(store, column):
    v = F.v
    f = any_of(v == "secret", v.contains("secret"), v.startswith("secret"), v == ["secret"], v > 4242, v > "4242-01-01")
    sql, _ = store.compile(f, column=column)
    assert "secret" not in sql
    assert "4242" not in sql


@each_store
@pytest.mark.parametrize(
    "options", [{"column": ""}, {"column": 1}, {"column": "a\0"}, {"table": ["a"]}, {"table": ("a", "")}]
)
def test_bad_options(store, options):
    with pytest.raises(FilterError, match=f"{next(iter(options))}= takes"):
        store.compile(F.a == 1, **options)


def test_duckdb_refuses_more_levels_of_any_than_it_can_plan():
    f = F.k == 1
    for _ in range(9):
        f = ~F.v.any(lambda _, inner=f: inner) | (F.k == 2)
    with pytest.raises(UnsupportedError, match=r"9 levels of any\(\), past the limit of 8"):
        duckdb.compile(f)


@each_store
def test_a_column_name_with_nul_is_refused(store):
    with pytest.raises(UnsupportedError, match=r"cannot name a column with NUL: F\['a\\x00'\] == 1\. Rename"):
        store.compile(F["a\0"] == 1, column=None)


def test_a_layout_names_a_mappings_empty_key(database):
    class Labelled(TypedDict):
        labels: dict[str, str]
        scores: dict[str, int]
        groups: dict[str, list[str]]

    layout = Layout(Labelled, database.store.__name__.rpartition(".")[2])
    documents = [
        {"labels": {key: text}, "scores": {key: len(text)}, "groups": {key: [text]}}
        for key, text in product(["", "a", "*"], ["x", "yy"])
    ]
    database.store_documents(map(layout.encode, documents))
    label, score, group = F.labels[""], F.scores[""], F.groups[""]
    tests = [label == "x", label == None, label.in_(["x", "yy"]), label.startswith("y"), score > 1, group.contains("x")]
    for f in [*tests, group.any(lambda e: e != "x"), *(~test for test in tests)]:
        expected = [row for row, document in enumerate(documents) if matches(f, document)]
        assert database._replace(store=layout).rows(f) == expected, f

"""The SQL stores under a layout, beyond the conformance suite: their indexes, options and stale rows."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from random import Random
from typing import Any, TypedDict

import duckdb
import psycopg
import pytest

from tests.benchmarks.stores.workload import FILTERS, IGNORE_CASE, Customer, customers, filter_named
from wherein import F, FilterError, Layout, layout_for, matches, select

on_postgres = pytest.mark.engine("postgres")
INDEXED = {
    "equality": "tenant",
    "number range": "balance",
    "one hour": "created_us",
    "in_ of 900": "code",
    "prefix": "code",
    "ignore case": "email_fold",
    "text order": "code",
    "during": "created_us",
    "near": "place",
    "in_box": "place",
}


@dataclass
class Note:
    text: str
    n: int | None = None
    extras: dict[str, Any] | None = None


@pytest.fixture
def postgres(engines):
    with psycopg.connect(engines.start("postgres"), autocommit=True) as connection:
        connection.execute("CREATE TEMPORARY TABLE docs (payload jsonb); SET enable_seqscan = off")
        yield connection


@pytest.fixture
def sqlite():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE docs (payload TEXT)")
        yield connection


def prepare(connection, layout, documents=(), table="docs"):
    for statement in layout.setup(table=table):
        connection.execute(statement)
    insert = f"INSERT INTO docs VALUES ({'%s' if layout.store == 'postgres' else '?'})"
    connection.cursor().executemany(insert, [[json.dumps(layout.encode(document))] for document in documents])


def run(connection, layout, f, start="SELECT count(*)"):
    sql, params = layout.compile(f)
    return connection.execute(f"{start} FROM docs WHERE {sql}", params).fetchall()


@on_postgres
def test_postgres_answers_from_the_indexes_of_setup(postgres):
    layout = layout_for(Customer, "postgres", ignore_case=IGNORE_CASE)
    prepare(postgres, layout, customers(200))
    for name, key in (INDEXED | {"tag": "tags", "any": "parts", "null": "discount", "length": "tags_len"}).items():
        plan = str(run(postgres, layout, filter_named(name), "EXPLAIN SELECT *"))
        assert f"docs_{key}" in plan, name
        assert ("Index Cond: (point(" if key == "place" else "Index Cond") in plan, name


def test_sqlite_answers_from_the_indexes_of_setup(sqlite):
    layout = layout_for(Customer, "sqlite", ignore_case=IGNORE_CASE)
    prepare(sqlite, layout, table=("main", "docs"))
    for name, key in INDEXED.items():
        plan = str(run(sqlite, layout, filter_named(name), "EXPLAIN QUERY PLAN SELECT *"))
        assert f"SEARCH docs USING INDEX docs_{key}" in plan, name


@on_postgres
def test_a_long_text_goes_into_an_indexed_table_and_is_found(postgres):
    layout, text = layout_for(Note, "postgres"), Random(0).randbytes(20_000).hex()
    prepare(postgres, layout, [Note(text), Note(text + "x"), Note("a")])
    assert run(postgres, layout, F.text == text) == [(1,)]
    assert run(postgres, layout, F.text.startswith(text[:9000])) == [(2,)]


@on_postgres
@pytest.mark.parametrize("longest", ["é" * 500, "😀" * 500, "x" * 3000])
def test_a_long_list_of_texts_finds_odd_and_long_ones(postgres, longest):
    odd = ["", " ", "NULL", "a,b", "{a}", '"', "\\", '\\"', "'", "%s", "\n", longest]
    layout, wanted = layout_for(Note, "postgres"), [*odd, "\0", *map(str, range(100))]
    prepare(postgres, layout, map(Note, [*odd, "a", "null", longest + "x", Random(0).randbytes(9000).hex()]))
    assert run(postgres, layout, F.text.in_(wanted)) == [(len(odd),)]
    assert run(postgres, layout, F.text.not_in(wanted)) == [(4,)]


@on_postgres
def test_a_long_list_of_texts_uses_either_index(postgres):
    layout = layout_for(Customer, "postgres")
    prepare(postgres, layout, customers(200))
    short, long = (
        name
        for (name,) in postgres.execute(
            "SELECT indexname FROM pg_indexes WHERE indexname ^@ 'docs_code_' ORDER BY indexdef LIKE '%spgist%'"
        )
    )
    assert short in str(run(postgres, layout, filter_named("in_ of 900"), "EXPLAIN SELECT *"))
    postgres.execute(f"DROP INDEX {short}")
    assert long in str(run(postgres, layout, filter_named("in_ of 900"), "EXPLAIN SELECT *"))


def test_duckdb_reads_odd_objects_in_a_list_as_matches_does():
    class Item(TypedDict, total=False):
        n: int | None
        N: int | None
        x: float | None
        s: str | None

    layout = layout_for(TypedDict("Doc", {"items": list[Item | None] | None}), "duckdb")
    items = [None, {}, {"N": 1}, {"x": 1e-45}, {"x": 1}, {"s": "A\0b"}, {"s": "1"}, {"s": "null"}]
    items += [{"n": n} for n in (1, 2**53, 2**53 + 1, 2**64 + 1, 10**60, -(10**60), 10**308, -(10**308))]
    documents = [{"items": None}, {"items": []}, *[{"items": [item]} for item in items]]
    connection = duckdb.connect().execute("CREATE TABLE docs (id INT, payload JSON)")
    connection.executemany(
        "INSERT INTO docs VALUES (?, ?)", [*enumerate(map(json.dumps, map(layout.encode, documents)))]
    )
    for test in (
        lambda e: e.n > 1,
        lambda e: e.n < 1,
        lambda e: e.n == None,
        lambda e: e.n == 2**53,
        lambda e: (e.n == 1) | (e.N == 1),
        lambda e: (e.x == 1e-45) | (e.x >= 1),
        lambda e: e.s.not_in(["1", "A"]) & (e.n == None),
        lambda e: e.s.ignore_case().startswith("a\0"),
    ):
        f = F["items"].any(test)
        expected = [(at,) for at, document in enumerate(documents) if matches(f, document)]
        assert run(connection, layout, f, "SELECT id") == expected, f


@on_postgres
def test_a_trigram_index_answers_a_substring(postgres):
    layout = layout_for(Note, "postgres")
    postgres.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    postgres.execute("CREATE INDEX trigrams ON docs USING gin ((payload->>'text') gin_trgm_ops)")
    prepare(postgres, layout, [Note("a 100% sure"), Note("a 1000 sure")])
    for f in (F.text.contains_text("100%"), F.text.endswith("% sure")):
        assert run(postgres, layout, f) == [(1,)]
        assert "trigrams" in str(run(postgres, layout, f, "EXPLAIN SELECT *"))


@on_postgres
def test_untyped_extras_are_indexed_too(postgres):
    layout = layout_for(Note, "postgres")
    prepare(postgres, layout, [Note("a", extras={"k": 1}), Note("b", extras={"k": "1"})])
    assert run(postgres, layout, F.extras.k == 1) == [(1,)]
    assert "Index Cond" in str(run(postgres, layout, F.extras.k == 1, "EXPLAIN SELECT *"))


@on_postgres
@pytest.mark.parametrize("root", [None, "metadata"])
def test_a_tenant_narrows_the_search_for_a_label(postgres, root):
    layout = layout_for(Note, "postgres", root=root)
    notes = [
        Note(text, extras=extras) for text in ('"é', "b", "1") for extras in ({"k": 1}, {"k": 2, "text": "b"}, None)
    ]
    stored = [json.dumps({root: layout.encode(note)} if root else layout.encode(note)) for note in notes]
    postgres.cursor().executemany("INSERT INTO docs VALUES (%s)", [[text] for text in stored])
    for tenant in (F.text == '"é', F.text == "1", F.text == "\0", F.text != "b", (F.text == "b") & (F.text == "1")):
        for label in (F.extras.k == 1, F.extras.k != 1, F.extras.k.in_([1, 2]) | (F.n == 1), F.extras.text == "b"):
            for f in (tenant & label, tenant | label, ~(tenant & label)):
                assert run(postgres, layout, f) == [(len(select(f, notes)),)], f
    assert '"text": "b", "extras": {"k": 1}' in layout.compile((F.text == "b") & (F.extras.k == 1))[1][1]


def test_format_2_reads_an_instant_as_a_bigint():
    layout = layout_for(Customer, "postgres")
    read = """("payload"->>'created__us')::bigint"""
    assert layout.sort_key("created") == read
    assert read in layout.compile(filter_named("date bound"))[0]
    assert read in layout.setup(["created"], table="docs")[0]


@on_postgres
def test_a_tenant_gets_one_b_tree(postgres):
    layout = layout_for(Customer, "postgres")
    [statement] = layout.setup([], table="docs", tenant="tenant")
    postgres.execute(statement)
    assert "spgist" not in statement
    for f in (F.tenant == "a", F.tenant.in_(map(str, range(100))), F.tenant.as_text() < "b"):
        assert "Index Cond" in str(run(postgres, layout, f, "EXPLAIN SELECT *")), f


@on_postgres
def test_format_1_keeps_the_index_that_its_tables_have(postgres):
    postgres.execute("CREATE INDEX released ON docs (((payload->>'created__us')::numeric))")
    assert "released" in str(run(postgres, Layout(Customer, "postgres"), filter_named("one hour"), "EXPLAIN SELECT *"))


@on_postgres
def test_an_odd_name_stays_data_in_an_index(postgres):
    name = "größe'); \\ %s"
    layout = layout_for(TypedDict("Odd", {name: int}), "postgres")
    prepare(postgres, layout, [{name: 1}, {name: 2}])
    assert run(postgres, layout, F[(name,)] == 2) == [(1,)]
    assert "Index Cond" in str(run(postgres, layout, F[(name,)] == 2, "EXPLAIN SELECT *"))


@pytest.mark.parametrize("store", [pytest.param("postgres", marks=on_postgres), "sqlite"])
def test_setup_can_run_twice_and_stale_finds_other_rows(request, store):
    connection, layout = request.getfixturevalue(store), layout_for(Note, store)
    connection.execute("""INSERT INTO docs VALUES ('{"text": "old"}'), (NULL)""")
    prepare(connection, layout, [Note("a")])
    prepare(connection, layout)
    assert run(connection, layout, layout.stale) == [(2,)]


def test_a_null_list_has_no_null_element_on_sqlite(sqlite):
    layout = layout_for(
        TypedDict("Doc", {"tags": list[str | None] | None, "notes": list[Note | None] | None}), "sqlite"
    )
    documents = [
        {"tags": None, "notes": None},
        {"tags": [None], "notes": [None]},
        {"tags": ["a"], "notes": [Note("a")]},
    ]
    prepare(sqlite, layout, documents)
    for f in (F.tags.contains(None), F.tags.any(lambda tag: tag != "b"), F.notes.any(lambda note: note.n == None)):
        assert run(sqlite, layout, f) == [(1,)], f


@pytest.mark.parametrize("store", ["postgres", "sqlite", "duckdb", "clickhouse"])
def test_no_guard_on_a_kind_is_left(store):
    layout = layout_for(Customer, store, ignore_case=IGNORE_CASE)
    for name in FILTERS:
        sql, _ = layout.compile(filter_named(name))
        assert not any(guard in sql for guard in ("json_type(", "typeof(", "JSONType(", "CASE")), sql


def test_the_sql_reads_as_a_persons_would():
    assert layout_for(Note, "postgres", column="meta").compile((F.text != "a") & (F.n > 1), placeholders="$1") == (
        """(("meta"->>'text') IS DISTINCT FROM $1 AND ("meta"->>'n')::numeric > $2)""",
        ["a", 1],
    )


@pytest.mark.parametrize("store", ["postgres", "sqlite"])
def test_setup_needs_a_table(store):
    with pytest.raises(FilterError, match=r"Write setup\(table='docs'\)"):
        layout_for(Note, store).setup()


@pytest.mark.parametrize("store", ["postgres", "sqlite", "duckdb", "clickhouse"])
def test_a_layout_has_no_ordinary_columns(store):
    with pytest.raises(FilterError, match="column= takes its name, not None"):
        layout_for(Note, store, column=None).compile(F.n == 1)

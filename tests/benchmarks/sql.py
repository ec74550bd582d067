"""Four queries that are hard to match, against hand-written SQL on the indexes that suit it best."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import psycopg

from tests.benchmarks.timing import ROWS, at_most, timed_at_store
from tests.engines import Engines
from wherein import dump, fields, layout_for, select

TARGET = 1.3
# psycopg prepares a statement that it meets often, and the server may then use one plan for all values.
MODES = {"postgres": {"": {"prepare": False}, ", prepared": {"prepare": True}}, "duckdb": {"": {}}}


@dataclass
class Review:
    stars: int
    verified: bool


@dataclass
class Product:
    id: int
    code: str
    title: str
    price: float
    added: datetime
    tags: list[str]
    reviews: list[Review]


F = fields(Product)
START = datetime(2031, 1, 1, tzinfo=UTC)
HALFWAY = START + timedelta(days=30)
CODES = [f"c{number:07}" for number in Random(0).sample(range(ROWS), 900)]
WELL_REVIEWED = F.reviews.any(lambda review: (review.stars >= 4) & review.verified)


def run(*stores):
    random = Random(0)
    products = [_product(number, random) for number in range(ROWS)]
    for store in stores or ("postgres", "duckdb"):
        with Engines() as engines:
            execute, cases = {"postgres": _postgres, "duckdb": _duckdb}[store](engines.start(store), products)
            for name, (f, by_hand) in cases.items():
                queries = [("docs", *layout_for(Product, store).compile(f)), ("plain", *by_hand)]
                expected = [(product.id,) for product in select(f, products)]
                assert all(sorted(execute("id", *query)) == expected for query in queries), name
                for mode, options in MODES[store].items():
                    times = timed_at_store(partial(_count, execute, options), queries, warm_up=6 if mode else 0)
                    yield at_most(f"{store}: {name}{mode}", *times, TARGET)


def _count(execute, options, query):
    execute("count(*)", *query, **options)


def _product(number, random):
    return Product(
        id=number,
        code=f"c{number:07}",
        title=f"Table {random.randrange(10**6)}",
        price=round(random.uniform(0, 1000), 2),
        added=START + timedelta(seconds=random.randrange(60 * 86_400)),
        tags=[f"tag{tag}" for tag in random.sample(range(200), random.randrange(5))],
        reviews=[Review(random.randint(1, 5), random.random() < 0.5) for _ in range(random.randrange(5))],
    )


def _tables(store, products):
    """The rows of each table, as JSON text. The hand-written queries read documents without helper keys."""
    return {
        "docs": [json.dumps(stored) for stored in map(layout_for(Product, store).encode, products)],
        "plain": [json.dumps(dump(product)) for product in products],
    }


def _executor(connection):
    def execute(columns, table, where, params, **options):
        return connection.execute(f"SELECT {columns} FROM {table} WHERE {where}", params, **options).fetchall()

    return execute


def _postgres(url, products):
    connection = psycopg.connect(url, autocommit=True)
    connection.execute("SET max_parallel_workers_per_gather = 0")
    for table, rows in _tables("postgres", products).items():
        connection.execute(f"CREATE TABLE {table} (id integer, payload jsonb)")
        with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in enumerate(rows):
                copy.write_row(row)
    code, added = (f"""((payload->>'{key}') COLLATE "C")""" for key in ("code", "added"))
    for statement in layout_for(Product, "postgres").setup(["code", "added", "reviews"], table="docs"):
        connection.execute(statement)
    connection.execute(f"CREATE INDEX ON plain ({code}); CREATE INDEX ON plain ({added})")
    connection.execute("VACUUM ANALYZE")
    path = "$.reviews[*] ? (@.stars >= 4 && @.verified == true)"
    return _executor(connection), {
        "`in_` of 900 strings": (F.code.in_(CODES), (f"{code} IN {tuple(CODES)}", [])),
        "`any` of two conditions": (WELL_REVIEWED, (f"payload @? '{path}'", [])),
        "a date bound that half pass": (F.added >= HALFWAY, (f"{added} >= %s", [HALFWAY.isoformat()])),
    }


def _duckdb(connection, products):
    with TemporaryDirectory() as folder:
        for table, rows in _tables("duckdb", products).items():
            lines = Path(folder, f"{table}.ndjson")
            lines.write_text("\n".join(rows))
            read = "SELECT (json->>'id')::INT AS id, json AS payload FROM read_ndjson_objects(?)"
            connection.execute(f"CREATE TABLE {table} AS {read}", [str(lines)])
    reviews = "(payload->'$.reviews')::STRUCT(stars INT, verified BOOLEAN)[]"
    by_hand = f"len(list_filter({reviews}, lambda r: r.stars >= 4 AND r.verified)) > 0"
    return _executor(connection), {"`any` of two conditions": (WELL_REVIEWED, (by_hand, []))}

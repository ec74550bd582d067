"""Four queries that are hard to match, against hand-written SQL on the same column, with indexes of its own."""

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
from wherein import fields, layout_for, select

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
                queries = [layout_for(Product, store).compile(f), by_hand]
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


def _stored(store, products):
    return map(json.dumps, map(layout_for(Product, store).encode, products))


def _executor(connection):
    def execute(columns, where, params, **options):
        return connection.execute(f"SELECT {columns} FROM docs WHERE {where}", params, **options).fetchall()

    return execute


def _postgres(url, products):
    connection = psycopg.connect(url, autocommit=True)
    connection.execute("SET max_parallel_workers_per_gather = 0")
    connection.execute("CREATE TABLE docs (id integer, payload jsonb)")
    with connection.cursor().copy("COPY docs FROM STDIN") as copy:
        for row in enumerate(_stored("postgres", products)):
            copy.write_row(row)
    code, added = (f"""((payload->>'{key}') COLLATE "C")""" for key in ("code", "added"))
    for statement in layout_for(Product, "postgres").setup(["code", "added", "reviews"], table="docs"):
        connection.execute(statement)
    connection.execute(f"CREATE INDEX ON docs ({code}); CREATE INDEX ON docs ({added})")
    connection.execute("VACUUM ANALYZE")
    path = "$.reviews[*] ? (@.stars >= 4 && @.verified == true)"
    return _executor(connection), {
        "`in_` of 900 strings": (F.code.in_(CODES), (f"{code} IN {tuple(CODES)}", [])),
        "`any` of two conditions": (WELL_REVIEWED, (f"payload @? '{path}'", [])),
        "a date bound that half pass": (F.added >= HALFWAY, (f"{added} >= %s", [HALFWAY.isoformat()])),
    }


def _duckdb(connection, products):
    with TemporaryDirectory() as folder:
        lines = Path(folder, "docs.ndjson")
        lines.write_text("\n".join(_stored("duckdb", products)))
        read = "SELECT (json->>'id')::INT AS id, json AS payload FROM read_ndjson_objects(?)"
        connection.execute(f"CREATE TABLE docs AS {read}", [str(lines)])
    reviews = "(payload->'$.reviews')::STRUCT(stars INT, verified BOOLEAN)[]"
    by_hand = f"len(list_filter({reviews}, lambda r: r.stars >= 4 AND r.verified)) > 0"
    return _executor(connection), {"`any` of two conditions": (WELL_REVIEWED, (by_hand, []))}

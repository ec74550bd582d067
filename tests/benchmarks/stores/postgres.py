import json
from random import Random

import psycopg

from tests.benchmarks.stores.by_hand import as_ranges, in_box, instants, near, runner
from tests.benchmarks.stores.harness import Loaded
from tests.benchmarks.stores.workload import CODES

ENGINE = "postgres"
DIMENSIONS = 16


def text(key):
    return f"(payload->>'{key}')"


def vector(random):
    return str([round(random.random(), 3) for _ in range(DIMENSIONS)])


def load(url, documents, layout):
    # The connection ends with the server.
    connection = psycopg.connect(url, autocommit=True, prepare_threshold=None)
    connection.execute("SET max_parallel_workers_per_gather = 0; SET maintenance_work_mem = '1GB'")
    connection.execute("CREATE EXTENSION IF NOT EXISTS vector; DROP TABLE IF EXISTS docs")
    connection.execute(f"CREATE TABLE docs (id integer, embedding vector({DIMENSIONS}), payload jsonb)")
    random = Random(0)
    with connection.cursor().copy("COPY docs FROM STDIN") as copy:
        for document in documents:
            copy.write_row([document["id"], vector(random), json.dumps(document)])
    for statement in layout.setup(table="docs") if layout else []:
        connection.execute(statement)
    connection.execute("CREATE INDEX ON docs USING ivfflat (embedding vector_l2_ops)")
    connection.execute("SET ivfflat.probes = 10; SET ivfflat.iterative_scan = relaxed_order")
    connection.execute("VACUUM ANALYZE docs")
    return Loaded(
        ids=runner(connection.execute, "id"),
        count=runner(connection.execute, "count(*)"),
        search=runner(connection.execute, "id", f"ORDER BY embedding <-> '{vector(random)}' LIMIT 10"),
        by_hand=by_hand(layout),
        stored_bytes=connection.execute("SELECT sum(pg_column_size(payload)) FROM docs").fetchone()[0],
    )


def _on_gist(lat, lon, south, west, north, east):
    return f"point({lon}, {lat}) <@ box '({west}, {south}), ({east}, {north})'"


def by_hand(layout):
    """With a layout, these spell each value as its index does."""
    key, bounds = instants(layout)
    created = f"(payload->>'{key}')::bigint" if layout else text(key)
    length = "(payload->>'tags__len')::numeric" if layout else "jsonb_array_length(payload->'tags')"
    lat, lon = (f"(payload->'place'->>'{name}')::float8" for name in ("lat", "lon"))
    box = _on_gist if layout else as_ranges
    return {
        "equality": (f"{text('tenant')} = %s", ["t7"]),
        "number range": ("(payload->>'balance')::float8 BETWEEN %s AND %s", [100, 110]),
        "one hour": (f"{created} >= %s AND {created} < %s", bounds["one hour"]),
        "date bound": (f"{created} >= %s", bounds["date bound"]),
        "tag": ("payload->'tags' ? %s", ["tag7"]),
        "in_ of 900": (f"{text('code')} = ANY(%s)", [CODES]),
        "negation": (f"{text('country')} <> %s", ["USA"]),
        "prefix": (f"{text('code')} LIKE %s", ["c00012%"]),
        "any": ("payload->'parts' @? %s", ['$[*] ? (@.name == "bolt" && @.size > 90)']),
        "and-or": (
            f"(payload->>'age')::numeric >= %s AND ({text('country')} = %s OR NOT (payload->>'banned')::boolean)",
            [18, "USA"],
        ),
        "null": ("(payload->>'discount')::float8 IS NOT NULL", []),
        "suffix": (f"{text('file')} LIKE %s", ["%.pdf"]),
        "ignore case": (
            f"{text('email__fold')} = %s" if layout else f"lower({text('email')}) = %s",
            ["user77@example.com"],
        ),
        "text order": (f"{text('code')} ~<~ %s", ["c0000500"]),
        "length": (f"{length} >= %s", [4]),
        "any scalar": ("payload->'scores' @? %s", ["$[*] ? (@ > 98)"]),
        "during": (f"{created} >= %s AND {created} < %s", bounds["during"]),
        "near": (near(lat, lon, box), []),
        "in_box": (in_box(lat, lon, box), []),
    }

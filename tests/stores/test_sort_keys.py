"""`sort_key`, on each engine that can sort."""

from dataclasses import dataclass
from datetime import datetime

import pytest

from tests.capabilities.table import LAYOUTS
from wherein import UnsupportedError, layout_for


@dataclass
class Studio:
    founded: int


@dataclass
class Film:
    title: str
    shown: datetime
    rating: float
    studio: Studio


# As text, neither the instants nor the numbers are in this order.
FILMS = [
    Film("moon", datetime.fromisoformat("2031-01-01T03:00:00+05:00"), 10.5, Studio(999)),
    Film("alien", datetime.fromisoformat("2030-12-31T23:30:00-05:00"), 9.0, Studio(-5)),
    Film("up", datetime.fromisoformat("2031-01-01T00:00:00Z"), -1.5, Studio(1986)),
]
ORDERS = {"title": [1, 0, 2], "shown": [0, 2, 1], "rating": [2, 1, 0], "studio.founded": [1, 0, 2]}


def by_sql(adapter, _server, handle, key):
    return adapter.query(handle, (f"1 = 1 ORDER BY {key}", ()))


def by_query_dsl(_adapter, server, index, key):
    return [int(hit["_id"]) for hit in server.client.search(index=index, body={"sort": [key]})["hits"]["hits"]]


def by_cypher(_adapter, server, label, key):
    return [
        row.value() for row in server.driver.execute_query(f"MATCH (doc:{label}) RETURN doc.position ORDER BY {key}")[0]
    ]


def by_lancedb(_adapter, _server, table, key):
    return [row["position"] for row in table.search().order_by([{"column_name": key}]).to_list()]


def by_meilisearch(_adapter, server, index, key):
    server.client.wait_for_task(index.update_sortable_attributes([key]).task_uid, timeout_in_ms=60_000)
    return [hit["row"] for hit in index.search("", {"sort": [f"{key}:asc"]})["hits"]]


def by_qdrant(_adapter, _server, shard, key):
    import qdrant_edge as edge

    return [point.id for point in shard.scroll(edge.ScrollRequest(order_by=edge.OrderBy(key)))[0]]


def by_redis(_adapter, server, index, key):
    found = server.client.execute_command("FT.SEARCH", index, "*", "NOCONTENT", "SORTBY", key)
    return [int(name.rpartition(":")[2]) for name in found[1:]]


def by_weaviate(_adapter, server, name, key):
    from weaviate.classes.query import Sort

    found = server.client.collections.use(name).query.fetch_objects(sort=Sort.by_property(key))
    return [each.uuid.int - 1 for each in found.objects]


SORTS = {
    **dict.fromkeys(["clickhouse", "duckdb", "postgres", "sqlite"], by_sql),
    **dict.fromkeys(["elasticsearch", "opensearch"], by_query_dsl),
    "lancedb": by_lancedb,
    "meilisearch": by_meilisearch,
    "mongodb": lambda _adapter, _server, collection, key: [each["_id"] for each in collection.find().sort(key)],
    "neo4j": by_cypher,
    "qdrant": by_qdrant,
    "redis": by_redis,
    "weaviate": by_weaviate,
}


@pytest.mark.parametrize(
    "target", [target for target in LAYOUTS if target.engine in SORTS and not target.sampled], ids=lambda t: t.store
)
def test_the_engine_sorts_by_the_key(target, engines):
    adapter, films = engines.layout_adapter(target), layout_for(Film, target.store)
    handle = adapter.load(films, [*map(films.encode, FILMS)])

    def order(name):
        return SORTS[target.engine](adapter, engines.start(target.engine), handle, films.sort_key(name))

    # These two sort by no text of a layout's. Qdrant groups by it.
    expected = {
        name: rows for name, rows in ORDERS.items() if name != "title" or target.store not in ("qdrant", "redis")
    }
    assert {name: order(name) for name in expected} == expected


def test_redis_says_how_else_to_sort_by_text():
    with pytest.raises(UnsupportedError, match=r"FT.AGGREGATE, LOAD \$.title"):
        layout_for(Film, "redis").sort_key("title")

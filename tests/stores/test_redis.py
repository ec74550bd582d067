import math
import operator
import struct
from dataclasses import dataclass, make_dataclass
from datetime import UTC, datetime
from random import Random

import pytest

from tests.engines.redis import load, load_through, run, search
from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    FilterError,
    Layout,
    UnsupportedError,
    all_of,
    any_of,
    dump,
    fields,
    predicate,
    split,
)
from wherein.stores import redis
from wherein.tree.places import distance_km

ORDERINGS = [operator.gt, operator.ge, operator.lt, operator.le]
TAG = ["TAG", "CASESENSITIVE", "INDEXEMPTY"]


@dataclass
class Point:
    lat: float
    lon: float


@dataclass
class Item:
    name: str = ""
    id: int = 0
    price: float | None = None
    until: datetime | None = None
    at: Point | None = None


ITEM, ITEMS = fields(Item), Layout(Item, "redis")


@pytest.fixture
def server(engines):
    return engines.start("redis")


def passing(f, documents):
    passes = predicate(f)
    return [position for position, document in enumerate(documents) if passes(document)]


def assert_same_rows(server, items, filters):
    index = load_through(server, ITEMS, [*map(ITEMS.encode, items)])
    documents = [*map(dump, items)]
    assert [f for f in filters if search(server, index, ITEMS.compile(f)) != passing(f, documents)] == []
    return index


@pytest.mark.parametrize(
    ("f", "query", "parameters"),
    [
        (EVERYTHING, "*", {}),
        (F.a.in_(["x", "y} | @b:{z"]), "@a:{$p0|$p1}", {"p0": "x", "p1": "y} | @b:{z"}),
        (F.a == "\\,", "@a:{$p0}", {"p0": "\\\\,"}),
        (F["a-b"].c > 1, r"@a\-b_c:[(1 +inf]", {}),
        ((F.a >= 1) & F.b & (F.a < 2.5), "(@a:[1 (2.5] @b:{true})", {}),
        (F.a.not_in([1, 2]), "-(@a:[1 1] | @a:[2 2])", {}),
        ((F.a == 1) | ~F.b, "(-@b:{true} | @a:[1 1])", {}),
        (F.parts.any(lambda part: part.size.between(1, 2)), "@parts_size:[1 2]", {}),
        (ITEM.price != None, "@price:[-inf +inf]", {}),
    ],
)
def test_output(f, query, parameters):
    assert redis.compile(f) == (query, parameters)


def test_options():
    f = F.a.b == "2024-01-01"
    assert redis.compile(f, separator=".", parameter_prefix="w", dates="text") == (r"@a\.b:{$w0}", {"w0": "2024-01-01"})


@pytest.mark.parametrize(("option", "value"), [("separator", ""), ("parameter_prefix", "p|"), ("dates", "iso")])
def test_a_bad_option_is_named(option, value):
    with pytest.raises(FilterError, match=f"^{option}= takes"):
        redis.compile(F.a == 1, **{option: value})


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.a.startswith("oak"), "stops at 200 distinct values.*layout_for"),
        (F.a.endswith("oak"), "stops at 200 distinct values.*split"),
        (F.a == None, "test for null.*layout_for"),
        (F.a == 2**53, r"2\*\*53.*layout_for"),
        (F.a == "a" * 65_536, "limit of 65,535 bytes"),
        (F.parts.any(lambda part: (part.a == 1) & (part.b == 1)), "inside any"),
        (any_of(*[(F.a == n) & (F.b != n) for n in range(7)]), "past the limit of 64"),
    ],
)
def test_refusals_say_why(f, message):
    with pytest.raises(UnsupportedError, match=f"^Redis cannot .*{message}"):
        redis.compile(f)


def test_setup_gives_the_arguments_of_ft_create():
    assert " ".join(Layout(Item, "redis", only=["price"]).setup(prefix="item:")) == (
        "ON JSON PREFIX 1 item: SCHEMA $.price AS price NUMERIC $.price__set AS price__set TAG CASESENSITIVE "
        "$.wherein__rare[*] AS wherein__rare TAG CASESENSITIVE $.wherein__layout AS wherein__layout TAG CASESENSITIVE"
    )


def test_setup_refuses_more_attributes_than_an_index_takes():
    wide = make_dataclass("Wide", [(f"n{number}", float) for number in range(1024)])
    with pytest.raises(FilterError, match=r"takes 1,024 attributes, and these fields need 1,026.*only="):
        Layout(wide, "redis").setup()


def test_a_prefix_finds_more_than_200_values(server):
    items = [Item(f"oak{number}") for number in range(300)]
    assert_same_rows(server, items, [ITEM.name.startswith(prefix) for prefix in ("o", "oak", "oak1")])
    index = load(server, [*map(dump, items)], ["$.name", "AS", "name", *TAG])
    assert run(server, index, ("@name:{oak*}", {}), 0) == [200]


def test_prefixes_and_order_of_text_of_every_length(server):
    random = Random(0)
    stems = ["", "a" * 5, "a" * 6, "é" * 6, "a" * 88]
    texts = [stem + "".join(random.choices("\0ab\U0010ffff", k=random.randrange(4))) for stem in stems * 12]
    operands = [text for text in {*texts, "a" * 95} if len(text.encode()) <= 95]
    filters = [compare(ITEM.name.as_text(), text) for text in operands for compare in ORDERINGS]
    filters += [ITEM.name.startswith(text) for text in operands]
    assert_same_rows(server, [Item(text) for text in (*texts, "a" * 95, "a" * 96, "a" * 500)], filters)
    too_long = ITEM.name.startswith("a" * 96)
    assert split(too_long, ITEMS) == (ITEM.name.startswith("a" * 64), too_long)


def test_a_layout_keeps_large_ids_far_dates_and_any_text(server):
    items = [
        Item("a\0b", 2**63 - 1),
        Item("a", 2**63 - 2),
        Item("a" * 70_000, 2**70, until=datetime.max.replace(tzinfo=UTC)),
    ]
    filters = [f for item in items for f in (ITEM.id == item.id, ITEM.name == item.name)]
    index = assert_same_rows(server, items, [*filters, ITEM.until > datetime(2100, 1, 1, tzinfo=UTC), ITEM.id > 5])
    stored = [server.client.json().get(f"{index}:{position}") for position in range(3)]
    assert [*map(ITEMS.decode, stored)] == [*map(dump, items)]
    assert stored[0]["id"] == 2**63 - 1


def test_stale_finds_what_the_layout_did_not_write(server):
    index = load_through(server, ITEMS, [ITEMS.encode(Item()), dump(Item())])
    assert search(server, index, ITEMS.compile(ITEMS.stale)) == [1]


def test_circles_of_every_size(server):
    random = Random(0)

    def place():
        lon = random.choice(
            [random.uniform(-180, 180), math.copysign(180 - random.expovariate(1), random.random() - 0.5)]
        )
        return random.uniform(-85, 85), lon

    points = [place() for _ in range(400)]
    filters = []
    while len(filters) < 200:
        (lat, lon), other = place(), random.choice(points)
        # A circle that just holds a point, or just misses it.
        km = distance_km(lat, lon, *other) + random.choice([-0.002, 0.002])
        if abs(lat) + km / 111 < 85:
            filters.append(ITEM.at.near(lat=lat, lon=lon, km=km))
    whole = [f for f in filters if split(f, ITEMS).rest == EVERYTHING]
    assert len(whole) > 0.9 * len(filters)
    assert_same_rows(server, [Item(at=Point(*point)) for point in points], whole)


def test_nested_negations_alone_and_inside_a_query_of_your_own(server):
    random = Random(0)
    documents = [{"n": random.randrange(6), "s": random.choice("abcd"), "all": True, "v": [n]} for n in range(24)]
    vectors = ["$.v", "AS", "v", "VECTOR", "FLAT", 6, "TYPE", "FLOAT32", "DIM", 1, "DISTANCE_METRIC", "L2"]
    tags = [word for name in ("s", "all") for word in (f"$.{name}", "AS", name, *TAG)]
    index = load(server, documents, ["$.n", "AS", "n", "NUMERIC", *tags, *vectors])
    tests = [f for n in range(7) for f in (F.n == n, F.n.between(n, n + 1), F.s.in_(random.sample("abcde", 1 + n % 2)))]

    def tree(levels, join, other):
        if not levels or random.random() < 0.25:
            return random.choice([operator.invert, lambda f: f])(random.choice(tests))
        return join(*[tree(levels - 1, other, join) for _ in range(random.randint(2, 3))])

    wide = any_of(*[(F.n == n % 6) & (F.n >= n) for n in range(30)], F.s != "a")
    unknown_tag = ((F.s == "e") & (F.n == 1)) | ((F.n > 2) & (F.s != "a"))
    trees = [tree(random.randint(2, 4), *random.sample([all_of, any_of], 2)) for _ in range(500)]
    for f in [NOTHING, EVERYTHING, wide, unknown_tag, *[split(f, "redis").pushed for f in trees]]:
        query, parameters = redis.compile(f)
        nearest = (f"({query})=>[KNN 99 @v $v HYBRID_POLICY ADHOC_BF]", parameters | {"v": struct.pack("f", 0)})
        joined = [] if query == "*" else [nearest, (f"@all:{{true}} {query}", parameters)]
        expected = passing(f, documents)
        for compiled in [(query, parameters), *joined]:
            assert search(server, index, compiled) == expected, compiled


def test_the_deepest_filter_that_compiles_runs(server):
    f = F.n == 0
    for level in range(1, 70):
        f = (F.n == level) | f if level % 2 else (F.m <= level) & f
    documents = [{"n": 0, "m": 0}, {"n": 0, "m": 5}, {"n": 7, "m": 5}]
    index = load(server, documents, ["$.n", "AS", "n", "NUMERIC", "$.m", "AS", "m", "NUMERIC"])
    assert search(server, index, redis.compile(f)) == [0, 2]
    with pytest.raises(UnsupportedError, match="71 levels of nesting"):
        redis.compile((F.m <= 70) & f)

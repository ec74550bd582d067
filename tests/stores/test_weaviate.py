from dataclasses import dataclass, field
from datetime import date
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from weaviate.classes.query import Filter, GeoCoordinate

from tests.engines.weaviate import by_client, by_rest, create, layout_adapter, plain_schema
from wherein import EVERYTHING, NOTHING, F, FilterError, Layout, UnsupportedError, all_of, any_of, fields, matches
from wherein.integrations import weaviate as integration
from wherein.stores import weaviate
from wherein.stores.weaviate.framing import framed


@dataclass
class Author:
    name: str


@dataclass
class Book:
    id: int
    title: str
    author: Author
    year: int | None = None
    tags: list[str] = field(default_factory=list)


T = fields(Book)
BOOKS = Layout(Book, "weaviate")


def where(name, operator, **value):
    return {"path": [name], "operator": operator, **value}


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (EVERYTHING, None),
        (F.n >= 7.5, where("n", "GreaterThanEqual", valueInt=8)),
        (F.price >= 7, where("price", "GreaterThanEqual", valueNumber=7.0)),
        (F.s != "oak", where("s", "NotEqual", valueText="oak")),
        (F.s.not_in(["a", "b"]), where("s", "ContainsNone", valueTextArray=["a", "b"])),
        (F.at < date(2031, 1, 1), where("at", "LessThan", valueDate="2031-01-01T00:00:00Z")),
        (~(F.n > 1), {"operator": "Not", "operands": [where("n", "GreaterThan", valueInt=1)]}),
        (T.tags.length() >= 2, where("len(tags)", "GreaterThanEqual", valueInt=2)),
        (T.year != None, where("year", "IsNull", valueBoolean=False)),
    ],
)
def test_the_where_is_what_one_would_write(f, expected):
    assert weaviate.compile(f, integers=["n"]) == expected


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.author.name == "a", "nested property.*layout_for"),
        (F["len(tags)"] == 1, "a property of this name.*layout_for"),
        (F.id == "a", "a property of this name"),
        (F.s == None, "null from an empty string or list.*layout_for"),
        (F.tags.is_empty(), "may be a list of objects.*typed field"),
        (F.s == " a", "white space.*layout_for"),
        (F.place.near(lat=0, lon=0, km=1), "within a distance.*split"),
    ],
)
def test_refusals_say_why(f, message):
    with pytest.raises(UnsupportedError, match=message):
        weaviate.compile(f)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"integers": [1]}, "integers= takes the names"),
        ({"integers": 1}, "integers= takes the names"),
        ({"layout": Layout(Book, "chroma")}, "a Layout for Weaviate"),
        ({"layout": BOOKS, "dates": "text"}, "Leave out dates="),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(FilterError, match=message):
        integration.compile(F.year == 1, **options)


TEXTS = st.text("\0\x01\x02\x03\t\n\x0b a\U0001f600", max_size=4)


@given(TEXTS, TEXTS)
def test_a_framed_copy_keeps_order_and_parts(text, part):
    copy, framed_part = framed(text), framed(part)
    assert (copy < framed_part) == (text < part)
    assert (framed_part[1:-1] in copy) == (part in text)
    assert copy.startswith(framed_part[:-1]) == text.startswith(part)
    assert copy.endswith(framed_part[1:]) == text.endswith(part)
    assert "\n" not in copy


def test_a_layout_changes_only_the_names_that_weaviate_cannot_take():
    properties = {found["name"]: found for found in BOOKS.setup(index=["year"])["properties"]}
    assert {"id_", "title", "author__name", "year"} < properties.keys()
    assert [name for name, found in properties.items() if found.get("indexRangeFilters")] == ["year"]
    searched = [name for name, found in properties.items() if found.get("indexSearchable")]
    assert searched == ["title", "author__name", "tags"]


def nested(levels):
    f = F.n == 1
    for level in range(1, levels):
        f = any_of(f, F.n == -level) if level % 2 else all_of(f, F.n != -level)
    return f


def test_the_server_takes_the_constants_and_the_deepest_filter(engines):
    server, rows = engines.start("weaviate"), [{"n": 1}, {"n": 2}, {"n": -1}, {}]
    name = create(server, plain_schema({"n": "number"}), rows)
    for f in (EVERYTHING, NOTHING, nested(90)):
        expected = [position for position, row in enumerate(rows) if matches(f, row)]
        assert by_rest(server, name, weaviate.compile(f)) == expected
        assert by_client(server, name, integration.compile(f)) == expected
    with pytest.raises(UnsupportedError, match="levels of nesting"):
        weaviate.compile(nested(91))


def test_a_layout_keeps_keyword_search_and_finds_stale_objects(engines):
    server, titles = engines.start("weaviate"), ["Oak table", "oak", " oak", "Ash"]
    stored = [BOOKS.encode(Book(number, title, Author("Birch"))) for number, title in enumerate(titles)]
    collection = server.client.collections.use(layout_adapter(server, "layout, client").load(BOOKS, stored))
    found = collection.query.bm25("OAK", filters=integration.compile(T.title != "oak", BOOKS))
    assert sorted(BOOKS.decode(each.properties)["title"] for each in found.objects) == [" oak", "Oak table"]
    by_hand = collection.data.insert({"title": "Elm"})
    stale = collection.query.fetch_objects(filters=integration.compile(BOOKS.stale, BOOKS))
    assert [each.uuid for each in stale.objects] == [by_hand]


def test_the_geo_index_leaves_out_points_within_the_distance(engines):
    """This is why `near` is refused."""
    server, random = engines.start("weaviate"), Random(0)
    rows = [{"at": {"latitude": random.random(), "longitude": random.random()}} for _ in range(1000)]
    name = create(server, plain_schema({"at": "geoCoordinates"}), rows)
    within = Filter.by_property("at").within_geo_range(GeoCoordinate(latitude=0, longitude=0), 1_000_000)
    assert 0 < len(by_client(server, name, within, limit=2000)) < len(rows)

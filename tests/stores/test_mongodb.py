import re
from dataclasses import make_dataclass
from datetime import UTC, date, datetime

import bson
import mongomock
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engines.mongodb import load, positions
from wherein import EVERYTHING, NOTHING, F, Field, FilterError, Layout, Payload, UnsupportedError, any_of, fields
from wherein.stores import mongodb


class Person(Payload):
    age: Field[int | None]
    tags: Field[list[str] | None]


class Point(Payload):
    lat: Field[float]
    lon: Field[float]


class Shop(Payload):
    name: Field[str]
    opened: Field[date]
    tags: Field[list[str]]
    at: Field[Point]


@pytest.fixture
def database(engines):
    return engines.start("mongodb").database


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@pytest.mark.parametrize(
    ("f", "query"),
    [
        (EVERYTHING, {}),
        (NOTHING, {"_id": {"$in": []}}),
        (F.meta.a.between(1, 5) & (F.b == "x"), {"meta.a": {"$gte": 1, "$lte": 5}, "b": "x"}),
        ((F.a > 1) & (F.a > 2), {"$and": [{"a": {"$gt": 1}}, {"a": {"$gt": 2}}]}),
        (F.a.in_([1, 2]) | (F.b != "x"), {"$or": [{"a": {"$in": [1, 2]}}, {"b": {"$ne": "x"}}]}),
        (~(F.a > 1), {"$nor": [{"a": {"$gt": 1}}]}),
        (F.a == "$gt", {"a": "$gt"}),
        (F.tags.contains_all(["a", "b"]), {"$and": [{"tags": "a"}, {"tags": "b"}]}),
        (F.tags.contains(None), {"tags": {"$elemMatch": {"$eq": None}}}),
        (F.parts.any(lambda e: (e.n > 1) & e.ok), {"parts": {"$elemMatch": {"n": {"$gt": 1}, "ok": True}}}),
        (F.parts.any(lambda e: EVERYTHING), {"parts": {"$elemMatch": {"$type": "object"}}}),
        (F.s.startswith("a.b c"), {"s": {"$regex": r"^a\.b c"}}),
        (F.s.contains_text("\0(x)"), {"s": {"$regex": r"\x00\(x\)"}}),
        (F.d >= "2024-01-01T02:00:00.0001+02:00", {"d": {"$gte": utc(2024, 1, 1, 0, 0, 0, 1000)}}),
        (F.d > "2024-01-01T00:00:00.0009Z", {"d": {"$gt": utc(2024, 1, 1)}}),
        (F.d == "2024-01-01T00:00:00.0001Z", {"d": {"$in": []}}),
        (F.n.in_([2**64, 2**64 + 1]), {"n": 2.0**64}),
        (fields(Person).age != None, {"age": {"$ne": None}}),
        (
            fields(Person).tags != None,
            {"$or": [{"tags": {"$ne": None}}, {"tags": {"$type": "array"}}]},
        ),
    ],
)
def test_query_is_what_one_would_write(f, query):
    assert mongodb.compile(f) == query


def test_dates_as_text():
    assert mongodb.compile(F.d >= "2024-01-01", dates="text") == {"d": {"$gte": "2024-01-01"}}
    with pytest.raises(FilterError, match="dates= takes"):
        mongodb.compile(F.d == 1, dates="iso")


@pytest.mark.parametrize(
    "f",
    [F["$where"] == "1", F["$expr"] != 1, F["$or"].is_empty(), F.parts.any(lambda e: e["$ne"].a == 1)],
    ids=repr,
)
def test_a_name_never_becomes_an_operator(f):
    with pytest.raises(UnsupportedError, match=r"starts with '\$' from an operator"):
        mongodb.compile(f)


def test_nul_in_a_name_is_refused():
    with pytest.raises(UnsupportedError, match="dot or NUL"):
        mongodb.compile(F.meta["a\0b"] == 1)


TEXT = st.text("a0\0\n #-\\^$.|?*+()[]{}é😀", max_size=4)


@given(TEXT, TEXT, TEXT)
def test_patterns_match_only_their_text(text, before, after):
    prefix, part = (mongodb.compile(f)["s"]["$regex"] for f in (F.s.startswith(text), F.s.contains_text(text)))
    assert "\0" not in prefix + part
    for stored in (before + text + after, text + after, before + after):
        assert bool(re.search(prefix, stored)) == stored.startswith(text)
        assert bool(re.search(part, stored)) == (text in stored)


def test_pattern_length_is_counted_in_bytes():
    mongodb.compile(F.s.contains_text("é" * 8192))
    with pytest.raises(UnsupportedError, match="16,385 bytes in one pattern, past the limit of 16,384"):
        mongodb.compile(F.s.startswith("é" * 8192))


def test_nesting_is_counted_as_bson_does():
    def nested(lists):
        f = F.a > 1
        for _ in range(lists):
            f = F.a.any(lambda e, inner=f: inner)
        return f

    mongodb.compile(nested(49))
    with pytest.raises(UnsupportedError, match="102 levels of BSON nesting, past the limit of 100"):
        mongodb.compile(nested(50))


def test_size_is_counted_as_bson_does():
    def padded(length):
        return F["é"].in_([1, 2**31, 0.5, True, None, "2024-01-01"]) & (F.s == "x" * length)

    room = 16 * 2**20 - len(bson.encode(mongodb.compile(padded(0))))
    mongodb.compile(padded(room))
    with pytest.raises(UnsupportedError, match="16,777,217 bytes of BSON"):
        mongodb.compile(padded(room + 1))


def test_a_very_wide_filter_finds_its_document(database):
    collection = load(database, [{"n": 4999}, {"n": -1}])
    assert positions(collection, mongodb.compile(any_of(*[F.n == k for k in range(5000)]))) == [0]


def test_a_list_in_a_list_is_neither_an_object_nor_the_list_itself(database):
    collection = load(database, [{"p": [[1]]}, {"p": [[]]}, {"p": [1]}, {"p": []}, {"p": [{"n": 2}]}])
    filters = [F.p.any(lambda p: p.n != 1), F.p == [1], F.p == []]
    assert [positions(collection, mongodb.compile(f)) for f in filters] == [[4], [2], [3]]


def test_the_longest_text_in_any_case_runs(database):
    collection = load(database, [{"s": "\u212a" * 1000}, {"s": "k"}])
    assert positions(collection, mongodb.compile(F.s.ignore_case() == "k" * 1000)) == [0]
    with pytest.raises(UnsupportedError, match=r"1,000 characters.*layout_for"):
        mongodb.compile(F.s.ignore_case() == "k" * 1001)


@pytest.mark.parametrize(
    ("f", "index"),
    [
        (Shop.at.near(lat=48, lon=11, km=5), "at__geo_2dsphere"),
        (Shop.at.in_box(south=47, west=10, north=49, east=12), "at.lat_1_at.lon_1"),
        (Shop.opened.during(date(2024, 1, 1)), "opened__us_1"),
        (Shop.name.ignore_case() == "OAK", "name__fold_1"),
        (Shop.tags.length() >= 1, "tags__len_1"),
    ],
)
def test_a_layout_answers_from_its_indexes(database, f, index):
    shops = Layout(Shop, "mongodb", ignore_case=["name"])
    oak = {"name": "Oak", "opened": date(2024, 1, 1), "tags": ["a"], "at": {"lat": 48, "lon": 11}}
    elm = {"name": "Elm", "opened": date(2025, 1, 1), "tags": [], "at": {"lat": 0, "lon": 0}}
    collection = load(database, [shops.encode(oak), shops.encode(elm)], shops.setup())
    assert positions(collection, shops.compile(f)) == [0]
    assert index in str(collection.find(shops.compile(f)).explain()["queryPlanner"]["winningPlan"])


def test_setup_refuses_more_indexes_than_a_collection_takes():
    wide = Layout(make_dataclass("Wide", [(f"n{number}", int) for number in range(64)]), "mongodb")
    with pytest.raises(FilterError, match=r"need 64.*index="):
        wide.setup()
    assert wide.setup(index=["n7"]) == [[("n7", 1)]]


def test_a_users_own_tests_on_mongomock_get_the_same_rows():
    documents = [{"o": None}, {"o": {"s": "a.pdf"}}, {"o": {"s": "a.pdf\n"}}, {}]
    collection = mongomock.MongoClient().db.documents
    collection.insert_many({"_id": position, **document} for position, document in enumerate(documents))
    filters = [F.o.s == None, F.o.s != None, F.o.s.endswith(".pdf")]
    assert [positions(collection, mongodb.compile(f)) for f in filters] == [[0, 3], [1, 2], [1]]

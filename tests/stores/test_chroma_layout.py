from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from typing import Any

import chromadb
import pytest

from tests.engines.chroma import create, fetch, query
from wherein import Layout, UnsupportedError, dump, fields, matches
from wherein.testing.generated import with_negations


@dataclass
class Maker:
    city: str | None = None


@dataclass
class Product:
    title: str = ""
    price: float | None = None
    stock: int | None = None
    sold: bool | None = None
    added: datetime | None = None
    tags: list[str] = field(default_factory=list)
    sizes: list[int] | None = None
    maker: Maker | None = None
    extra: dict[str, Any] | None = None


F = fields(Product)
PRODUCTS = Layout(Product, "chroma", ignore_case=["title"], prefixes=["title", "tags"], suffixes=["title"])
FULL = Product("Straße", 7.5, 0, False, datetime(2031, 1, 5, tzinfo=UTC), ["a", "b"], [0], Maker("Rome"), {"k": [1]})
CATALOGUE = [FULL, Product(), replace(FULL, title="2031-01-05", price=0.0, sold=True, sizes=[], maker=Maker())]
FILTERS = with_negations(
    [
        *[F[name] == None for name in ("price", "stock", "sold", "added", "sizes", "maker", "extra")],
        *[F.price >= 7.5, F.price < 7.5, F.price == 0, F.stock == 0, F.stock <= 0.5, F.sold == False],
        *[F.added > date(2031, 1, 1), F.added == date(2031, 1, 5), F.added.during(date(2031, 1, 5))],
        *[F.tags.contains("a"), F.tags.is_empty(), F.tags.length() >= 2, F.sizes == [], F.sizes.contains(0)],
        *[F.title.ignore_case() == "STRAẞE", F.title == "", F.title == "2031-01-05", F.maker.city == "Rome"],
        *[F.title.startswith("Str"), F.title.startswith("2031-01-05"), F.title.ignore_case().endswith("ẞE")],
        *[F.tags.any(lambda tag: tag.startswith("b")), F.sizes.any(lambda n: n >= 0), F.sizes.all(lambda n: n == 1)],
    ]
)


def assert_holds(collection, products):
    assert [*map(PRODUCTS.decode, fetch(collection))] == [*map(dump, products)]
    for f in FILTERS:
        expected = [position for position, product in enumerate(products) if matches(f, product)]
        assert query(collection, PRODUCTS.compile(f)) == expected, f


@pytest.mark.parametrize("method", ["upsert", "update"])
def test_a_field_that_becomes_null_stops_matching(engines, method):
    collection = create(engines.start("chroma"), [*map(PRODUCTS.encode, CATALOGUE)])
    assert_holds(collection, CATALOGUE)
    moved = [*CATALOGUE[1:], CATALOGUE[0]]
    write = getattr(collection, method)
    write(ids=["0", "1", "2"], embeddings=[[0.0]] * 3, metadatas=[*map(PRODUCTS.encode, moved)])
    assert_holds(collection, moved)


def test_a_collection_written_by_hand_is_brought_under_the_layout(engines):
    by_hand = [{"title": "Oak", "price": 7, "added": "2031-01-05", "maker.city": "Rome"}, None]
    collection = create(engines.start("chroma"), [*by_hand, PRODUCTS.encode(FULL)])
    stale = collection.get(where=PRODUCTS.compile(PRODUCTS.stale))
    assert stale["ids"] == ["0", "1"]
    upgraded = [{"title": ""} | PRODUCTS.decode(old) for old in stale["metadatas"]]
    collection.update(stale["ids"], metadatas=[*map(PRODUCTS.encode, upgraded)])
    assert query(collection, PRODUCTS.compile(PRODUCTS.stale)) == []
    assert query(collection, PRODUCTS.compile(F.added.during(date(2031, 1, 5)) & (F.price < 7.5))) == [0]


@pytest.mark.parametrize(
    ("f", "where"),
    [
        (F.price >= 7.5, {"price": {"$gte": 7.5}}),
        (F.stock >= 7.5, {"stock": {"$gte": 8}}),
        (F.added >= date(1970, 1, 2), {"added__us": {"$gte": 86_400_000_000}}),
        (F.tags.length() >= 2, {"tags__len": {"$gte": 2}}),
        (F.title.ignore_case() == "Oak", {"title__fold": {"$eq": "oak"}}),
        (F.title.startswith("Oak"), {"title__starts": {"$contains": "Oak*"}}),
        (F.title.endswith(".pdf"), {"title__ends": {"$contains": "*.pdf"}}),
        (F.sizes.any(lambda size: size > 3), {"sizes__max": {"$gt": 3}}),
    ],
)
def test_an_everyday_test_is_one_comparison(f, where):
    assert PRODUCTS.compile(f) == where


@pytest.mark.parametrize(
    "f", [F.title.contains_text("O"), F.tags == ["a", "b"], F.sizes.any(lambda n: n.between(3, 5))]
)
def test_a_refusal_names_split(f):
    with pytest.raises(UnsupportedError, match=r"Chroma cannot .* split\(f, target\)"):
        PRODUCTS.compile(f)


@pytest.mark.parametrize(("deletes_the_records", "inherited"), [(False, ["b"]), (True, [])])
def test_list_values_outlive_their_collection(tmp_path, deletes_the_records, inherited):
    """Chroma's own fault, and the way around it that its page gives."""
    client = chromadb.PersistentClient(tmp_path, chromadb.Settings(anonymized_telemetry=False))
    first = client.create_collection("first", embedding_function=None)
    first.add(["a"], [[0.0]], [{"groups": ["hr"]}])
    if deletes_the_records:
        first.delete(["a"])
    client.delete_collection("first")

    second = client.create_collection("second", embedding_function=None)
    second.add(["b"], [[0.0]], [{"title": "public"}])

    assert second.get(where={"groups": {"$contains": "hr"}})["ids"] == inherited

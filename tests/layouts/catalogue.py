"""A model with every kind of field, and seeded documents and filters for it, awkward values included."""

import sys
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

from wherein import EVERYTHING, F, all_of, any_of

TEXTS = ["oak", "Oak", "OAK table", " oak", "", "ς", "Σ", "2024-01-01", "2024-01-01T00:00:00Z", "2024-01-01T00:00:01Z"]
INTS = [0, 1, -3, 7, 2**53, 2**53 + 1, sys.maxsize - 1, sys.maxsize, 2**64 - 1, -(2**63), -(2**63) - 1]
FLOATS = [0.0, -0.0, 1.5, 2, -2.5, 1e300, 2.0**53]
INSTANTS = ["2024-01-01", "2024-01-01T02:00:00+02:00", "1970-01-01", "2024-01-01T00:00:00.000001Z"]
INSTANTS += [datetime.max.isoformat(), "9999-12-31T23:59:59.999998", date.min.isoformat()]
ROLES = ["admin", "editor", "reader"]
ANYTHING = [1, "1", True, None, [], [1], {"colour": "red"}, {}, "2024-01-01"]
ANYTHING += [2**64, 2**64 + 1, {"colour": [-(2**63) - 1]}]


@dataclass
class Point:
    lat: float
    lon: float


@dataclass
class Maker:
    name: str | None
    founded: date | None
    codes: list[int] = field(default_factory=list)


@dataclass
class Screw:
    size: int


@dataclass
class Part:
    size: int
    name: str | None
    checked: datetime | None
    labels: list[str]
    screws: list[Screw] | None


@dataclass
class Item:
    n: int
    stock: int | None
    price: float | None
    sold: bool | None
    title: str
    note: str | None
    created: datetime
    ends: datetime | None
    tags: list[str]
    sizes: list[int] | None
    days: list[date]
    gaps: list[str | None]
    roles: list[Literal["admin", "editor", "reader"]]
    maker: Maker | None
    place: Point | None
    parts: list[Part] | None
    extra: Any


OPTIONS = {
    "ignore_case": ["title", "note", "tags", "parts.name"],
    "prefixes": ["title", "note", "tags", "gaps", "parts.name", "parts.labels"],
    "suffixes": ["note", "tags", "maker.name", "parts.name"],
}


def document(random):
    pick = random.choice

    def maybe(value):
        return None if random.random() < 0.3 else value

    def some(draw):
        return [draw() for _ in range(pick([0, 1, 1, 2, 3]))]

    def part():
        screws = maybe(some(lambda: {"size": pick(INTS[:4])}))
        labels = some(lambda: pick(TEXTS))
        named = {"name": maybe(pick(TEXTS)), "checked": maybe(pick(INSTANTS))}
        return {"size": pick(INTS), **named, "labels": labels, "screws": screws}

    maker = {"name": maybe(pick(TEXTS)), "founded": maybe(pick(INSTANTS))}
    return {
        "n": pick(INTS),
        "stock": maybe(pick(INTS)),
        "price": maybe(pick(FLOATS)),
        "sold": pick([True, False, None]),
        "title": pick(TEXTS),
        "note": maybe(pick(TEXTS)),
        "created": pick(INSTANTS),
        "ends": maybe(pick(INSTANTS)),
        "tags": some(lambda: pick(TEXTS)),
        "sizes": maybe(some(lambda: pick(INTS))),
        "days": some(lambda: pick(INSTANTS)),
        "gaps": some(lambda: maybe(pick(TEXTS))),
        "roles": some(lambda: pick(ROLES)),
        "maker": maybe(maker | pick([{}, {"codes": some(lambda: pick(INTS))}])),
        "place": maybe({"lat": pick([0, 52.5, -89.9]), "lon": pick([13.4, 179.9, -179.9])}),
        "parts": maybe(some(part)),
        "extra": pick(ANYTHING),
    }


def _ordered(f, values):
    for v in values:
        yield from (f == v, f > v, f >= v, f < v, f <= v)
    yield from (f.in_(values[::2]), f.in_([*values[1:3], None]), f.between(values[0], values[1]))


def _textual(f):
    for v in TEXTS:
        yield from (f == v, f.as_text() == v, f.ignore_case() == v, f.as_text() >= v, f.startswith(v))
    yield from (f.in_(TEXTS[::2]), f.in_(["oak", None]), f.endswith("k"), f.contains_text("a"))
    yield from (f.ignore_case().startswith("OA"), f.ignore_case().contains_text("σ"), f.ignore_case().endswith("K"))


def _listed(f, values, tests):
    yield from (f == None, f == [], f.is_empty(), f == values[:1], f == values[:2], f.contains_any(values[1::2]))
    yield from (f.contains(v) for v in (*values, None))
    for count in (0, 1, 2):
        yield from (f.length() == count, f.length() > count, f.length() >= count, f.length() < count)
        yield f.length() <= count
    for at in range(len(list(tests(F.element)))):
        yield f.any(lambda e, at=at: list(tests(e))[at])
        yield f.all(lambda e, at=at: list(tests(e))[at])


def tests(random):
    numbers = [*INTS, 1.5, 1e40]
    moments = [*INSTANTS, "2024-01-01T00:00:00.0000005Z"]
    for f in (F.n, F.stock, F.price):
        yield from _ordered(f, [*numbers, *FLOATS])
    for f in (F.created, F.ends, F.maker.founded):
        yield from _ordered(f, moments)
    for f in (F.title, F.note, F.maker.name):
        yield from _textual(f)
    for f in (F.n, F.stock, F.price, F.sold, F.note, F.ends, F.maker, F.maker.name, F.place, F.parts, F.extra):
        yield f == None
    yield from (F.sold == True, F.sold == False, F.sold.in_([True, None]), F.extra == 1, F.extra.colour == "red")
    yield from (F.extra > 1, F.extra == 2**63 - 1, F.extra == 2**64, F.extra > 2.0**64)
    for f in (F.tags, F.gaps):
        yield from _listed(f, TEXTS, lambda e: [*_textual(e), e.startswith("o") & (e.ignore_case() == "OAK")])
    for f in (F.sizes, F.maker.codes):
        yield from _listed(f, numbers, lambda e: _ordered(e, [0, 7, 1.5, 2**64]))
    yield from _listed(F.days, moments, lambda e: _ordered(e, moments[:4]))
    yield from _listed(F.roles, ROLES, lambda e: [e == "admin", e.in_(ROLES[1:]), e.in_([]), e.in_(ROLES)])
    yield from (F.place.near(lat=0, lon=180, km=50), F.place.near(lat=52.5, lon=13.4, km=1), F.place.lat > 0)
    yield from (
        F.place.in_box(south=-1, west=170, north=60, east=-170),
        F.place.in_box(south=0, west=0, north=60, east=20),
    )
    inner = [*_ordered(F.size, numbers[:6]), *_textual(F.name), *_ordered(F.checked, moments[:3]), F.name == None]
    inner += [F.labels.contains("oak"), F.labels.contains("2024-01-01"), F.labels.is_empty(), F.labels.length() > 1]
    inner += [F.labels.any(lambda e: e.startswith("o")), F.screws.any(lambda s: s.size > 0), F.screws == None]
    inner += [F.screws.any(lambda s: EVERYTHING), F.screws.all(lambda s: s.size == 1)]
    for condition in (EVERYTHING, *inner, *[~f for f in inner], *[tree(inner, random) for _ in range(40)]):
        yield F.parts.any(lambda _, condition=condition: condition)
    yield from (F.parts.is_empty(), F.parts == [], F.parts.length() >= 2)


def tree(tests, random, levels=2):
    members = [
        tree(tests, random, levels - 1) if levels and random.random() < 0.3 else random.choice(tests)
        for _ in range(random.randint(2, 3))
    ]
    joined = random.choice([all_of, any_of])(*members)
    return ~joined if random.random() < 0.3 else joined

"""Fixed datasets for letter case, text order, days, places, lists of lists and unused fields."""

import math
from collections.abc import Iterator
from datetime import timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from wherein.dsl.untyped import F
from wherein.testing.dataset import MIXED, Dataset, with_an_empty_document
from wherein.tree.places import EARTH_RADIUS_KM

_KELVIN, _MICRO, _LONG_S = "\u212a", "\u00b5", "\u017f"
# `lower`, `upper` and full case folding each disagree with simple folding on some of these.
_LETTERS = ["i", "I", "İ", "ı", "σ", "Σ", "ς", "ß", "ẞ", "ss", "k", _KELVIN, _MICRO, "μ", "s", _LONG_S, "É", "é", "e"]
_PAST_THE_BMP = ["\U00010400", "\U00010428"]
_WORDS = ["Oak", "OAK", "oak", "oak ", "ΟΔΟΣ", "οδος", "Straße", "STRASSE", "İstanbul", "istanbul", "Report.PDF", ""]
_WILDCARDS = ["A%", "A_b", "aXb", "A*", "[A]", "A\\", "A.b", "A\n"]
# UTF-16 puts the emoji before U+FF5E, and a collation puts "a" before "Z".
_IN_ORDER = ["", "10", "9", "A", "Z", "a", "a b", "ab", "a\uff5e", "a😀", "z", "é", "\ue000", "\uff5e", "😀", "😀a"]


def further_datasets() -> Iterator[Dataset]:
    yield _letter_case()
    yield _text_order()
    yield _dates_in_text()
    yield _days()
    yield from _places()
    yield _lists_of_lists()
    yield _two_tests_of_one_list()
    yield _unused_fields()


def _unused_fields() -> Dataset:
    """An engine may take a short cut for a name that it has never seen, and forget the negation."""
    m = F.meta
    filters = [m.s == "a", m.s.in_(["a", "b"]), m.s.startswith("a"), m.s == None, m.k == 1, m.k > 1, m.flag == True]
    filters += [m.at >= "2024-01-01", m.p.city == "a", m.tags.contains("a"), m.tags.is_empty(), m.tags.length() > 1]
    filters += [m.parts.any(lambda e: e.size == 1), (m.n == 1) & (m.s != "a"), (m.n == 1) | (m.k == 1)]
    return with_an_empty_document("unused fields", [{"n": 1}, {"n": 2}], filters)


def _letter_case() -> Dataset:
    s = F.meta.s.ignore_case()
    equal = [
        "I",
        "İ",
        "ı",
        "ς",
        "ß",
        "SS",
        "K",
        "Μ",
        "S",
        "é",
        _PAST_THE_BMP[0],
        "oAk",
        "Οδοσ",
        "STRAẞE",
        "a_B",
        "a%",
        "",
    ]
    filters = [s == text for text in equal]
    filters += [s.in_(["OAK", "É", "a*", "[a]", "a\\"]), s == "a", F.meta.s == "Oak", F.meta.s.startswith("O")]
    filters += [s.startswith(text) for text in ("oA", "I", "İs", "a_", "[", "")]
    filters += [s.endswith(text) for text in (".pdf", "Σ", "K", "%", "\\", "a")]
    filters += [s.contains_text(text) for text in ("ẞ", "sS", "*", "a.", _PAST_THE_BMP[1])]
    filters += [F.meta.tags.any(lambda e: e.ignore_case() == "OAK"), F.meta.tags.contains("oak")]
    texts = [*_LETTERS, *_PAST_THE_BMP, *_WORDS, *_WILDCARDS]
    return with_an_empty_document("letter case", [{"s": text, "tags": [text, "z"]} for text in texts], filters)


def _text_order() -> Dataset:
    s = F.meta.s.as_text()
    filters = [f for bound in ("", "9", "a", "a\uff5e", "a😀", "\uff5e", "😀") for f in (s > bound, s >= bound)]
    filters += [s < "a", s <= "a", s < "", s <= "", s < "\ue000", s <= "😀", s < "aa", s.between("Z", "é"), s == "a"]
    filters += [F.meta.tags.any(lambda e: e.as_text().between("a", "\uff5e"))]
    return with_an_empty_document("text order", [{"s": text, "tags": [text, "0"]} for text in _IN_ORDER], filters)


def _dates_in_text() -> Dataset:
    s = F.meta.s
    texts = ["Notes", "2024-01-31", "2024-01-31T00:00:00Z", "2024-01-30T23:00:00-05:00", "2024-02"]
    filters = [s.as_text() == "2024-01-31", s.as_text().in_(["2024-01-31T00:00:00Z", "Notes"]), s == "2024-02"]
    filters += [s.as_text() >= "2024-01-31", s.startswith("2024-01-31"), s.ignore_case() == "2024-01-31t00:00:00z"]
    return with_an_empty_document("dates in text", [{"s": text} for text in texts], filters)


def _zone(name: str, usual_hours: int) -> tzinfo:
    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:  # Windows has no zones without the tzdata package.
        return timezone(timedelta(hours=usual_hours))


def _days() -> Dataset:
    # 31 March 2024 had 23 hours in Berlin, and 3 November had 25 in New York.
    edges = ["03-30T22:59:59", "03-30T23:00:00", "03-31T21:59:59.999", "03-31T22:00:00", "03-31T23:59:59.999"]
    edges += ["04-01T00:00:00", "11-03T03:59:59", "11-03T04:00:00", "11-04T04:30:00", "11-04T05:00:00"]
    berlin, new_york = _zone("Europe/Berlin", 1), _zone("America/New_York", -5)
    at, day = F.meta.at, F.meta.day
    filters = [at.during("2024-03-31"), at.during("2024-03-31", zone=berlin), at.during("2024-11-03", zone=new_york)]
    filters += [at.during("2024-03-31", "2024-11-03", berlin), day.during("2024-03-01", "2024-03-31")]
    filters += [
        day == "2024-03-31",
        day > "2024-03-31T12:00:00Z",
        day.in_(["2024-04-01T00:00:00Z", "2024-11-03T01:00"]),
    ]
    metas = [{"at": f"2024-{edge}Z", "day": f"2024-{edge[:5]}"} for edge in edges]
    return with_an_empty_document("days", metas, filters)


def _point(lat: Any, lon: Any) -> dict[str, Any]:
    return {"lat": lat, "lon": lon}


def _places() -> Iterator[Dataset]:
    """Stores may differ within a metre of an edge, so no point lies that near to one."""
    at = F.meta.at
    # 10 m to either side of a circle of 1,000 km, which tells one radius of the Earth from another.
    rim = [(round(math.degrees(km / EARTH_RADIUS_KM), 7), 0.0) for km in (999.99, 1000.01)]
    paris = [(48.8566, 2.3522), (48.89, 2.35), (48.89, 2.405), (48.8566, 2.44)]
    date_line = [(-17.0, 179.9), (-17.0, -179.9), (-17.0, 180.0), (-17.0, -180.0), (-17.0, 170.0), (-17.0, -170.0)]
    poles = [(90.0, 0.0), (90.0, 135.0), (89.9, -100.0), (89.0, 80.0), (-90.0, 0.0), (-89.9, 45.0)]
    points = [_point(*point) for point in (*paris, *date_line, *poles, *rim, (0, 0), (-33.87, 151.21), (69.0, 25.0))]
    circles: list[tuple[float, ...]] = [
        (48.8566, 2.3522, 5),
        (48.8566, 2.3522, 0.01),
        (-17, 179.95, 30),
        (-17, -180, 1200),
        (90, 0, 50),
    ]
    circles += [(89.9, 80, 30), (-90, 100, 50), (0, 0, 1000), (0, 0, 15_000), (0, 0, 20_100), (0, 100, 1)]
    boxes: list[tuple[float, ...]] = [
        (48, 2, 49, 2.4),
        (-20, 175, -10, -175),
        (-20, -179.95, -10, 179.95),
        (-1, -1, 1, 1),
    ]
    boxes += [(88, -120, 89.95, 120), (60, 10, 70, 5), (50, -60, 68, 80)]
    filters = [at.near(lat=lat, lon=lon, km=km) for lat, lon, km in circles]
    filters += [at.in_box(south=south, west=west, north=north, east=east) for south, west, north, east in boxes]
    filters += [filters[0] | filters[2], filters[8] & ~filters[7], at.lat > 48.87, at == None]
    yield with_an_empty_document("places", [{"at": point} for point in (*points, None)], filters)

    both = [at.near(lat=89, lon=179, km=500), at.in_box(south=80, west=170, north=90, east=-170)]
    broken = [_point(89.0, 179.0), _point(90.5, 179.0), _point(89.0, 181.0), _point(89.0, None), {"lat": 89.0}, {}]
    yield with_an_empty_document("broken points", [{"at": point} for point in broken], both)
    others = [_point(89.0, 179.0), _point("89", "179"), [179.0, 89.0], "89,179", [_point(89.0, 179.0)], 89]
    yield with_an_empty_document(f"{MIXED}: places", [{"at": point} for point in others], both)

    routes = [[_point(48.86, 2.35), _point(0.5, 0.5)], [_point(48.86, 0.5), _point(0.5, 2.35)], []]
    stops = F.meta.stops
    filters = [stops.any(lambda stop: stop.at.near(lat=48.8566, lon=2.3522, km=5))]
    filters += [stops.any(lambda stop: stop.at.in_box(south=48, west=2, north=49, east=3))]
    metas = [{"stops": [{"at": point} for point in route]} for route in routes]
    yield with_an_empty_document("points in lists", metas, filters)


def _lists_of_lists() -> Dataset:
    grid = F.meta.grid
    filters = [grid == [1], grid == [], grid.is_empty(), grid.contains(1), grid.length() == 1, grid.length() >= 2]
    filters += [grid.any(lambda e: e.n != 1), grid.any(lambda e: e > 0), grid == None]
    grids: list[Any] = [[[1]], [[]], [[1, 2], [3]], [[1, 2]], []]
    return with_an_empty_document("lists of lists", [{"grid": value} for value in grids], filters)


def _two_tests_of_one_list() -> Dataset:
    """Two `any` may each be passed by another element, so their bounds do not make one range."""
    nums, parts = F.meta.nums, F.meta.parts
    filters = [nums.any(lambda e: e > 3) & nums.any(lambda e: e < 7), nums.any(lambda e: (e > 3) & (e < 7))]
    filters += [parts.any(lambda e: e.n >= 3) & parts.any(lambda e: e.n <= 7), parts.any(lambda e: e.n.between(3, 7))]
    metas = [{"nums": found, "parts": [{"n": n} for n in found]} for found in ([1, 9], [5], [1], [9])]
    return with_an_empty_document("two tests of one list", metas, filters)

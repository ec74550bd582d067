"""The fixed datasets, each aimed at one way in which stores disagree."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from wherein.dsl.untyped import F
from wherein.formats.dicts import from_dict
from wherein.testing.dataset import MIXED, Dataset, with_an_empty_document, with_negations
from wherein.testing.text_and_geo_cases import further_datasets
from wherein.tree.building import all_of, any_of
from wherein.tree.nodes import Filter

_TEXTS = [
    *[
        "a",
        "A",
        "ab",
        "a b",
        " a",
        "a ",
        "",
        "O'Brien",
        "''",
        'say "hi"',
        "a`b",
        "a\\",
        "\\",
        "a\\b",
        'a\\"b',
        "a\\'b",
        "\\n",
        "\\u0041",
    ],
    *[
        "100%",
        "100x",
        "a_b",
        "axb",
        "a*",
        "a?b",
        "a.b",
        ".*",
        "[a]",
        "(a",
        "a|b",
        "^a$",
        "a\nb",
        "a\n",
        "a\tb",
        "a\rb",
        "\x01",
        "\u2028",
    ],
    *[
        "%s",
        "$1",
        "$gt",
        ":a",
        "{a}",
        "a,b",
        "NULL",
        "AND",
        "' OR '1'='1",
        "x'); --",
        "caf\u00e9",
        "cafe\u0301",
        "日本語",
        "שלום",
    ],
    *["😀", "a😀", "a\U0010ffff", "\uffff", "ß", "İ"],
]
_NAMES = [
    *[
        "my key",
        "a.b",
        'w"x',
        "it's",
        "a`b",
        "a\\b",
        "a\\",
        "a\\u0060b",
        "100%",
        "%s",
        "a?",
        "$1",
        "$gt",
        "a*",
        "a[0]",
        "a,b",
        "a/b",
        "a-b",
    ],
    *["a:b", "{a}", "#a", "0", "_a", "a_b", "select", "AND", "null", "Mixed", "a\nb", "größe", "日本語", "😀"],
]
_QUICK_NAMES = {f"names: {name}" for name in ("my key", "a.b", 'w"x', "a\\b", "$gt", "select", "größe")}
_QUICK_FILTERS = 40
_LARGE = [2**53 - 1, 2**53, 2**53 + 1, 2**53 + 2, -(2**53) - 1, 2**63 - 2, 2**63 - 1, -(2**63), 2**31, 0]
# A careless reader of decimals gets the last digit of some of these wrong.
_LONG_FLOATS = [25.891675029296334, *(1000 / divisor for divisor in (3, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43))]
_FAR_NUMBERS = [
    2**53,
    2**53 + 1,
    2**63,
    2**64 + 1,
    -(2**63) - 1,
    10**40,
    10**308,
    1e19,
    1.7e308,
    -1.7e308,
    5e-324,
    1e-300,
    -0.0,
]
_FAR_INSTANTS = [
    *["0001-01-01", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59.999999", "9999-12-31T23:59:59-14:00"],
    *["1500-01-01", "2300-01-01", "2024-01-01T23:59:00+23:59", "2024-01-01T00:00:00.0000000000001"],
]


@cache
def fixed_datasets(quick: bool = False, largest: bool = True) -> tuple[Dataset, ...]:
    """Every fixed dataset. Those named "mixed kinds: ..." lie outside the promise.

    `quick` gives a sample of the names and of each dataset's filters, and no huge filters.
    """
    if not quick:
        return (*_small_datasets(), _sizes(largest))
    kept = [each for each in _small_datasets() if each.name in _QUICK_NAMES or not each.name.startswith("names: ")]
    return (*[each._sampled(max(_QUICK_FILTERS, len(each.filters) // 4)) for each in kept], _sizes(False))


@cache
def _small_datasets() -> tuple[Dataset, ...]:
    return tuple(_each_small_dataset())


def _each_small_dataset() -> Iterator[Dataset]:
    yield from _stored_cases()
    yield _texts()
    yield from map(_name, _NAMES)
    yield with_an_empty_document(
        "names in two cases", [{"key": 1}, {"Key": 1}, {"key": 2, "Key": 1}], [F.meta.key == 1, F.meta.Key == 1]
    )
    yield _ordered("large integers", _LARGE, [2.0**53, 2.0**63, 2**63, 0.5])
    yield _ordered(
        "large floats",
        [2.0**53, 2.0**53 + 2, 1e19, 1e300, -1e300, 5e-324, 0.0],
        [2**53 + 1, 10**19, 10**19 + 1, 10**300],
    )
    yield _ordered("large floats: beside their integers", [2**60, 2.0**60, 2**53 + 2, 2.0**53 + 2], [2**60 + 1])
    yield _ordered("long floats", _LONG_FLOATS, [])
    yield _ordered("far operands: integers", [-1, 0, 5], _FAR_NUMBERS)
    yield _ordered("far operands: floats", [-1.5, 0.0, 5.0], _FAR_NUMBERS)
    yield _ordered("far operands: instants", ["2024-01-01T00:00:00Z", "1970-01-01T00:00:00Z"], _FAR_INSTANTS)
    yield _ordered(
        "far dates", ["0001-01-01T00:00:00Z", "1500-03-01T00:00:00Z", "9999-12-31T23:59:59Z"], _FAR_INSTANTS[:5]
    )
    second = "2024-01-01T00:00:00"
    yield _ordered(
        "microseconds", [f"{second}{f}Z" for f in ("", ".000001", ".9996", ".999999")], [f"{second}.0000005Z"]
    )
    yield _ordered(
        "nanoseconds", [f"{second}{f}Z" for f in ("", ".000000001", ".0000015", ".999999999")], [f"{second}.000001Z"]
    )
    yield _ordered(
        "times without seconds", ["2024-01-01T10:30", "2024-01-01T10:31Z", "2024-01-01T12:30+02:00"], ["2024-01-01"]
    )
    yield _ordered(
        "time spellings", ["2024-01-01 10:30:00", "2024-01-01 10:30:01Z", "2024-01-01T12:30:00+0200"], ["2024-01-01"]
    )
    # As PostgreSQL prints an instant, and with the small letters that RFC 3339 allows.
    spelled = ["2031-03-04 10:00:00+00", "2031-03-04t10:00:01z", "2031-03-04 05:00:02.5-05"]
    yield _ordered("short offsets", spelled, ["2031-03-04T10:00:01Z"])
    yield _ordered("negative zero", [-0.0, 0.0, -1.5], [0])
    yield from further_datasets()
    yield _odd_operands()
    yield _null_elements()
    yield _mixed_kinds()


def read_cases(name: str) -> Any:
    """One of the files of model-written cases."""
    return json.loads((files("wherein.testing") / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def _stored_cases() -> Iterator[Dataset]:
    awkward = read_cases("awkward")
    for name, promised in (("awkward", True), (f"{MIXED}: awkward", False)):
        cases = [case for case in awkward["cases"] if "rows" in case and case.get("promised", True) == promised]
        yield Dataset(name, awkward["documents"], [from_dict(case["filter"]) for case in cases])
    for number, case in enumerate(read_cases("reported")):
        dataset = Dataset(f"reported: {number}", case["documents"], with_negations([from_dict(case["filter"])]))
        mixed = any(column.kind == "unknown" for column in dataset.columns.values())
        yield Dataset(f"{MIXED}: reported {number}", dataset.documents, dataset.filters) if mixed else dataset


def _texts() -> Dataset:
    s, tags = F.meta.s, F.meta.tags

    def some_tag_starts_with(text: str) -> Filter:
        return tags.any(lambda tag: tag.startswith(text))

    filters = [
        f for text in _TEXTS for f in (s == text, s.startswith(text), s.contains_text(text), tags.contains(text))
    ]
    filters += [
        s.in_(_TEXTS[::2]),
        tags.contains_any(_TEXTS[1::2]),
        s.contains_text("%"),
        s.contains_text("*"),
        s.contains_text("'"),
        *[
            s.endswith(text)
            for text in ("a", " ", "%", "_b", "*", "?b", ".b", "]", "$", "\\", "'", "\n", "😀", "é", "")
        ],
        *map(some_tag_starts_with, ("a_", "100%", "[", "a\\")),
    ]
    return with_an_empty_document("awkward text", [{"s": text, "tags": [text, "z"]} for text in _TEXTS], filters)


def _name(name: str) -> Dataset:
    key = (name,)
    metas = [{name: n, "o": {name: text}, "parts": [{name: n}]} for n, text in ((1, "x"), (2, "y"))]
    # A careless path would read "a.b" from this document.
    decoy = {"a": {"b": 1}} if name == "a.b" else {"other": 1}
    filters = [
        F.meta[key] == 1,
        F.meta[key] > 1,
        F.meta[key] == None,
        F.meta.o[key] == "x",
        F.meta.parts.any(lambda e: e[key] == 1),
        F.meta.o[key].ignore_case() == "X",
    ]
    return with_an_empty_document(f"names: {name}", [*metas, decoy], filters)


def _ordered(name: str, stored: list[Any], further: list[Any]) -> Dataset:
    v, operands = F.meta.v, [*stored, *further]
    filters = [f for x in operands for f in (v == x, v > x, v >= x, v < x, v <= x, F.meta.vs.contains(x))]
    return with_an_empty_document(
        name, [{"v": value, "vs": [value]} for value in stored], [*filters, v.in_(operands[1::2])]
    )


def _odd_operands() -> Dataset:
    s, texts = F.meta.s, ["a\x00", "\x00", "a\x00b", "\ud800", "a" * 5000]
    filters = [f for text in texts for f in (s == text, s.in_([text, "b"]), s.startswith(text), s.contains_text(text))]
    return with_an_empty_document("odd operands", [{"s": "a"}, {"s": "b"}, {"s": ""}], filters)


def _null_elements() -> Dataset:
    metas: list[dict[str, Any]] = [
        {"tags": [None], "parts": [None]},
        {"tags": ["a", None], "parts": [None, {"size": 1}]},
        {"tags": ["b"], "parts": [{}]},
        {"tags": [], "parts": []},
    ]
    tags, parts = F.meta.tags, F.meta.parts
    filters = [
        tags.contains("a"),
        tags.contains(None),
        tags.contains_any(["b", None]),
        tags.is_empty(),
        tags == None,
        tags == ["a", None],
    ]
    filters += [
        parts.any(lambda e: e.size == 1),
        parts.any(lambda e: e.size != 1),
        parts.any(lambda e: e.size == None),
        parts.is_empty(),
        tags.length() == 1,
        parts.length() >= 2,
        tags.length() < 2,
        tags.any(lambda e: e != "a"),
        tags.all(lambda e: e == "a"),
        parts.all(lambda e: e.size == 1),
    ]
    return with_an_empty_document("null elements", metas, filters)


def _mixed_kinds() -> Dataset:
    stored: list[Any] = [
        1,
        1.0,
        1.5,
        0,
        True,
        False,
        "1",
        "true",
        "",
        "now",
        "2024-01-01",
        "2024-02-30",
        "2024-13-01T00:00:00Z",
    ]
    stored += [
        "2024-01-01T24:00:00",
        "2024-01-01 and more",
        "[1]",
        '{"k": 1}',
        None,
        [],
        [1],
        ["1"],
        [True],
        [[1]],
        [{"k": 1}],
        {"k": 1},
        {},
    ]
    v = F.meta.v
    filters = [v == x for x in (1, 0, True, False, "1", "true", "[1]", "2024-01-01T00:00:00Z", None, [], [1])]
    filters += [
        v > 0,
        v <= 1,
        v > "2020-01-01",
        v < "2030-01-01",
        v.in_([1, "true", None]),
        v.is_empty(),
        v.k == 1,
        v.k == None,
        v["0"] == 1,
    ]
    filters += [v.contains(x) for x in (1, True, "1", "2024-01-01")]
    filters += [
        v.startswith("1"),
        v.startswith("2024"),
        v.contains_text("1"),
        v.any(lambda e: e.k == 1),
        v.any(lambda e: e.k != 1),
        v.endswith("1"),
        v.ignore_case() == "TRUE",
        v.as_text() >= "1",
        v.length() == 1,
        v.length() == 0,
        v.any(lambda e: e > 0),
        v.any(lambda e: e != 1),
    ]
    return with_an_empty_document(f"{MIXED}: every kind in one field", [{"v": value} for value in stored], filters)


@cache
def _sizes(largest: bool) -> Dataset:
    n, m = F.meta.n, F.meta.m

    def nested(levels: int, negating: bool) -> Filter:
        f = n == 0
        for level in range(1, levels):
            if negating:
                f = ~f if level % 2 else f | (n == level // 2)
            else:
                f = f | (n == level) if level % 2 else f & (m != level - 1)
        return f

    def wide_or(width: int) -> Filter:
        return any_of(*[(n == 2 * k) & (m != k) for k in range(width)])

    def wide_and(width: int) -> Filter:
        return all_of(*[(n != 3 * k) | (m == k) for k in range(width)])

    def among_numbers(count: int) -> Filter:
        return n.in_(range(0, 2 * count, 2))

    def not_among_texts(count: int) -> Filter:
        return F.meta.s.not_in([f"k{k}" for k in range(0, 2 * count, 2)])

    depths = (5, 10, 15, 20, 25, 30, 40, 50, 64, 80, 100) if largest else (5, 15, 30, 100)
    filters = [nested(levels, negating) for levels in depths for negating in (False, True)]
    filters += [wide_or(10), wide_and(10)]
    if largest:
        # Engines stop at 500 or 1,024 tests, 1,000 members of a group, and 10,000, 32,767 or 65,536 values.
        filters += [wide_or(100), wide_and(240), wide_or(500), wide_and(1030)]
        filters += [among_numbers(1000), not_among_texts(1000), not_among_texts(33_000), among_numbers(66_000)]
    else:
        filters += [wide_or(40), wide_and(40), among_numbers(300), not_among_texts(300)]
    documents = [{"meta": {"n": k, "m": k % 7, "s": f"k{k}"}} for k in (*range(24), 63, 99, 998, 1998, 2998, 131_998)]
    return Dataset("sizes", [*documents, {"meta": {"n": 65_998, "s": "k65998"}}, {"meta": {}}], filters)

import re
from dataclasses import dataclass
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.layouts import catalogue
from wherein import (
    EVERYTHING,
    NOTHING,
    Comparison,
    F,
    FilterError,
    Layout,
    UnsupportedError,
    any_of,
    as_epoch,
    fields,
    is_null,
)
from wherein.stores import meilisearch


@pytest.mark.parametrize(
    ("f", "written"),
    [
        (EVERYTHING, ""),
        (NOTHING, "_vectors IN []"),
        (F.meta.a == "x", 'meta.a = "x"'),
        (F.a != 1.5, "NOT a = 1.5"),
        (~F.a, "NOT a = true"),
        (F.a >= -0.0, "a >= 0"),
        (F.a == 0, "a IN [0, -0.0]"),
        (F.a < 1e300, "a < 1e300"),
        (F.a == 2**53 - 1, "a = 9007199254740991"),
        (~(F.a >= 18), "NOT a >= 18"),
        (F.a.between(-1, 5) & F.b, "a -1 TO 5 AND b = true"),
        ((F.a <= 5) & (F.a >= 1), "a 1 TO 5"),
        ((F.a >= 1) & (F.b <= 5), "a >= 1 AND b <= 5"),
        (F.a.not_in([1, 2]), "a NOT IN [1, 2]"),
        (F.a.in_(["x", "", "y"]), 'a IN ["x", "y"] OR a IS EMPTY'),
        (F.a != "", "a IS NOT EMPTY"),
        (F.a == [], "a IS EMPTY"),
        (is_null(F.a) & F.b, "(a NOT EXISTS OR a IS NULL) AND b = true"),
        (~F.a.is_empty(), "a EXISTS AND a IS NOT NULL AND a IS NOT EMPTY"),
        (F.a.contains_all(["x", "y"]), 'a = "x" AND a = "y"'),
        (~F.a.startswith("x"), 'a NOT STARTS WITH "x"'),
        (F.a.startswith(""), "a EXISTS AND a IS NOT NULL"),
        (F.a.contains_text("x"), 'a CONTAINS "x"'),
        (F.a.startswith("οδος") | (F.a == "ΟΔΟΣ"), 'a STARTS WITH "οδος" OR a = "ΟΔΟΣ"'),
        (~((F.a == 1) & (F.b == 2)), "NOT a = 1 OR NOT b = 2"),
        (F.parts.any(lambda e: e.size.between(1, 2) | e.ok), "parts.size 1 TO 2 OR parts.ok = true"),
        (~F.parts.any(lambda e: e.size.between(1, 2) | e.ok), "NOT parts.size 1 TO 2 AND NOT parts.ok = true"),
        (F["AND"] == "OR", '"AND" = "OR"'),
        (F["_geoPoints"] == 1, '"_geoPoints" = 1'),
        (F.meta["my key"] == 'a\\"b\\', r'"meta.my key" = "a\\\"b\\"'),
    ],
)
def test_what_is_written(f, written):
    assert meilisearch.compile(f) == written


@pytest.mark.parametrize(
    ("f", "written"),
    [
        (EVERYTHING, []),
        (NOTHING, ["_vectors IN []"]),
        (F.a == 1, ["a = 1"]),
        ((F.a == 1) | (F.b == 2), [["a = 1", "b = 2"]]),
        (F.a & (F.b | (F.c & (F.d | F.e))), ["a = true", ["b = true", "c = true AND (d = true OR e = true)"]]),
    ],
)
def test_the_array_syntax(f, written):
    assert meilisearch.compile_array(f) == written


@pytest.mark.parametrize(
    ("f", "said"),
    [
        (F.a == date(2024, 1, 1), "as_epoch(f), or pass dates='text'"),
        (F.a == 2**53, "64-bit floats: F.a == 9007199254740992"),
        (F.a > -(2.0**60), "64-bit floats"),
        (F.a.startswith("The "), "white space"),
        (F.a == "\u3000x", "white space"),
        (F.a == "x" * 465, "limit of 464 bytes"),
        (F.a == "é" * 155, "limit of 464 bytes"),
        (F.a.startswith("ΟΔΟΣ"), "capital sigma"),
        (F.a.contains_text("Σ 1"), "capital sigma"),
        (F.a == [1], "contains_all"),
        (F.a.contains(""), "empty string in a list"),
        (F[("a.b",)] == 1, "holds a dot"),
        (F["_shard"] == "x", "reserves that name"),
        (F["_geo.lat"] > 1, "reserves that name"),
        (F.parts.any(lambda e: e.a & e.b), "one element of a list for two things"),
        (F.parts.any(lambda e: e.a != 1), "what it lacks"),
    ],
)
def test_refusals_say_why(f, said):
    with pytest.raises(UnsupportedError, match=f"^Meilisearch cannot .*{re.escape(said)}"):
        meilisearch.compile(f)


def test_the_longest_text_is_counted_as_the_index_holds_it():
    assert meilisearch.compile(F.a.in_(["x" * 464, "é" * 154])).startswith("a IN")


def test_a_declared_float_may_be_large():
    @dataclass
    class Star:
        mass: float

    assert meilisearch.compile(fields(Star).mass > 1e18) == "mass > 1e18"


def test_a_layout_uses_the_geo_index_and_declares_all_that_it_tests():
    layout = Layout(catalogue.Item, "meilisearch")
    declared = layout.setup()["filterableAttributes"]
    assert layout.compile(F.place.near(lat=1, lon=2, km=3), filterable=declared) == "_geoRadius(1, 2, 3000)"
    assert layout.compile(layout.stale, filterable=declared).startswith("NOT wherein__layout = ")
    assert layout.compile(NOTHING) == "wherein__layout IN []"


@pytest.mark.parametrize(
    ("lacking", "f", "needed"),
    [
        ("CONTAINS", F.title.contains_text("a"), "containsFilter"),
        ("STARTS WITH", ~F.title.startswith("a"), "version 1.17"),
        ("text order", F.title.as_text().between("a", "b"), "version 1.15"),
    ],
)
def test_what_the_server_lacks_is_refused_and_nothing_else(lacking, f, needed):
    others = {"CONTAINS", "STARTS WITH", "text order"} - {lacking}
    layout = Layout(catalogue.Item, "meilisearch")
    assert layout.compile(f, server_lacks=others) == layout.compile(f)
    with pytest.raises(UnsupportedError, match=f"without .*{needed}: .*title"):
        Layout(catalogue.Item, "meilisearch", server_lacks=lacking).compile(f)


def test_dates_as_text_need_a_server_that_orders_text():
    with pytest.raises(UnsupportedError, match="cannot order text"):
        meilisearch.compile_array(F.day > "2024-01-01", dates="text", server_lacks=["text order"])


@pytest.mark.parametrize("lacking", ["contains", ["ENDS WITH"], [["CONTAINS"]], None])
def test_an_unknown_lack_is_named(lacking):
    with pytest.raises(FilterError, match=r"server_lacks= does not know .*CONTAINS"):
        meilisearch.compile(F.a == 1, server_lacks=lacking)


def test_both_ways_out_for_dates():
    f = F.day.between(date(2024, 1, 1), date(2024, 1, 2))
    assert meilisearch.compile(as_epoch(f)) == "day 1704067200 TO 1704153600"
    assert meilisearch.compile_array(f, dates="text") == ['day "2024-01-01" TO "2024-01-02"']
    assert meilisearch.parse(meilisearch.compile(f, dates="text")) == f


def test_brackets_stop_where_the_engines_parser_does():
    f = ~(F.a > 0)
    for level in range(36):
        f = (f | (F.a == level)) & F.b
    assert meilisearch.compile(f).startswith("(" * 36 + "NOT a")
    deeper = (f | F.c) & F.b
    with pytest.raises(UnsupportedError, match="37 levels of brackets, past the limit of 36"):
        meilisearch.compile(deeper)
    assert meilisearch.compile_array(deeper)[0][0].startswith("(" * 36 + "NOT a")


def test_a_layout_stops_at_the_depth_that_every_server_takes():
    layout, f = Layout(catalogue.Item, "meilisearch"), F.n != 0
    for level in range(35):
        f = f & (F.n < 9) if level % 2 else f | (F.n == level)
    assert layout.compile(f).count("(") == 17
    with pytest.raises(UnsupportedError, match="36 levels of AND and OR, past the limit of 35"):
        layout.compile(f & (F.n < 9))


def test_width_has_no_limit():
    assert meilisearch.compile(any_of(*[F.a == n for n in range(100_000)])).count(" OR ") == 99_999


def test_filterable_attributes():
    f = (F.year > date(2024, 1, 1)) & F.parts.any(lambda e: e.size == 1) & (F.meta.b | ~F.meta.b)
    assert meilisearch.filterable_attributes(f) == ["meta.b", "parts.size", "year"]
    assert meilisearch.filterable_attributes(NOTHING) == []


def rule(*patterns, **switches):
    return {"attributePatterns": list(patterns), "features": {"filter": switches}}


@pytest.mark.parametrize(
    ("f", "filterable"),
    [
        (F.meta.age > 1, ["meta.age"]),
        (F.meta.age > 1, {"meta"}),
        (F.meta.age == 1, [{"attributePatterns": ["*"]}]),
        (F.meta.age == 1, [rule("other", "meta.*")]),
        (F.meta.age == 1, [rule("*.age")]),
        (F.meta.age > 1, [rule("*ta.a*", comparison=True)]),
        (is_null(F.a), [rule("a", equality=False, comparison=True)]),
        (F.parts.any(lambda e: e.size == 1), ["parts.size"]),
        (NOTHING, []),
    ],
)
def test_what_the_index_declares_passes(f, filterable):
    assert meilisearch.compile(f, filterable=filterable) == meilisearch.compile(f)


@pytest.mark.parametrize(
    ("f", "filterable", "said"),
    [
        (F.genre == 1, ["genres"], "undeclared attribute 'genre': F.genre == 1. Did you mean 'genres'?"),
        (F.a == 1, [], "filterableAttributes"),
        (F.metadata == 1, ["meta"], "undeclared"),
        (F.a == 1, ["*"], "undeclared"),
        (is_null(F.meta), ["meta.age"], "undeclared"),
        (F.meta.age == 1, [rule("meta")], "undeclared"),
        (F.a.between(1, 2), [rule("*"), "a"], "features.filter.comparison"),
        (F.a.in_([1, 2]), [rule("a", equality=False, comparison=True)], "features.filter.equality"),
        (is_null(F.a), [rule("a", equality=False)], "features.filter.equality"),
    ],
)
@pytest.mark.parametrize("compiler", [meilisearch.compile, meilisearch.compile_array])
def test_what_the_index_does_not_declare_is_refused(compiler, f, filterable, said):
    with pytest.raises(UnsupportedError, match=re.escape(said)):
        compiler(f, filterable=filterable)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("dates", "iso"),
        *[("filterable", bad) for bad in ("a", 1, [1], rule("a"), [{}], [rule(1)], [{"attributePatterns": "a"}])],
        ("filterable", [{"attributePatterns": [], "features": 1}]),
    ],
)
def test_bad_options(option, value):
    with pytest.raises(FilterError, match=f"^{option}= takes"):
        meilisearch.compile(F.a == 1, **{option: value})


AWKWARD = st.text("\\\"'nux{}0 \n\0é()=,[]", max_size=8) | st.text(max_size=8)


@given(AWKWARD, AWKWARD | st.floats(-1e15, 1e15).filter(bool) | st.floats(1e20, allow_infinity=False))
def test_names_and_values_stay_data(name, value):
    f = Comparison(("k" + name.replace(".", ""),), "==", f"<{value}>" if isinstance(value, str) else value)
    assert meilisearch.parse(meilisearch.compile(f)) == f

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.schema.models import Meta
from tests.strategies import comparisons, every_kind_of_filter
from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    FieldError,
    FilterError,
    LimitError,
    Limits,
    ParseError,
    fields,
    from_text,
    to_text,
)
from wherein.tree.operators import TABLE

M = fields(Meta)
ODD_KEYS = st.sampled_from(["a", "F", "e", "and", "NOT", "null", "length", "any", "a.b", "1", "é", 'a"', "\ud800"])
ODD_PATHS = st.lists(ODD_KEYS | st.text(min_size=1, max_size=2), min_size=1, max_size=3).map(tuple)

WRITTEN = [
    ('age >= 18 and (country == "USA" or not banned)', (F.age >= 18) & ((F.country == "USA") | ~F.banned)),
    ("a in [1, None] and b not in [True]", F.a.in_([1, None]) & F.b.not_in([True])),
    ("not (a > 1.5)", ~(F.a > 1.5)),
    ('tags.contains("x") or not tags.is_empty()', F.tags.contains("x") | ~F.tags.is_empty()),
    ('mail.ignore_case() != "Ada"', F.mail.ignore_case() != "Ada"),
    ('name.as_text() >= "M" and tags.length() < 2', (F.name.as_text() >= "M") & (F.tags.length() < 2)),
    ("parts.any(lambda e: e.sizes.any(lambda e: e > 3))", F.parts.any(lambda p: p.sizes.any(lambda s: s > 3))),
    ("at.near(lat=1, lon=2.5, km=3)", F.at.near(lat=1, lon=2.5, km=3)),
    ('["my key"].b[("c.d",)] == "line\\nbreak"', F["my key"].b["c.d",] == "line\nbreak"),
    ("True", EVERYTHING),
    ("False", NOTHING),
]
ONLY_READ = [
    (None, EVERYTHING),
    (" \n", EVERYTHING),
    ("a or b and c", F.a | (F.b & F.c)),
    ("not a = 1 and b", ~(F.a == 1) & F.b),
    ("1 < a <= 5", (F.a > 1) & (F.a <= 5)),
    ("18 <= age", F.age >= 18),
    ("a is null or b IS NOT None", (F.a == None) | (F.b != None)),
    ("a IN (1, 2,)", F.a.in_([1, 2])),
    ("a.between(1, hi=5)", F.a.between(1, 5)),
    ("a >= 2024-01-31", F.a >= date(2024, 1, 31)),
    ("a >= 2024-01-31 09:30", F.a >= "2024-01-31 09:30"),
    ("a.during('2024-03-31', zone='Europe/Paris')", F.a.during("2024-03-31", zone="Europe/Paris")),
    ("a.contains_all([1, 2])", F.a.contains_all([1, 2])),
    ("roles.all(lambda role: role in ['a'])", F.roles.all(lambda role: role.in_(["a"]))),
    ("length > 1 and a.any = 2", (F.length > 1) & (F.a.any == 2)),
    ("नाम = 1", F["नाम"] == 1),
]


@pytest.mark.parametrize(("text", "f"), WRITTEN)
def test_the_written_form(text, f):
    assert to_text(f) == text
    assert from_text(text) == f


@pytest.mark.parametrize(("text", "f"), ONLY_READ)
def test_further_spellings(text, f):
    assert from_text(text) == f


@pytest.mark.parametrize("row", TABLE.values(), ids=TABLE)
@settings(max_examples=10)
@given(st.data())
def test_every_operator_comes_back(row, data):
    f = data.draw(comparisons(row))
    assert (from_text(to_text(f)), from_text(to_text(~f))) == (f, ~f)


@given(every_kind_of_filter(ODD_PATHS))
def test_every_filter_comes_back_from_one_printable_line(f):
    text = to_text(f)
    assert text.isprintable()
    assert from_text(text) == f


@pytest.mark.parametrize("deepen", [lambda f, n: ~f if n % 2 else f | F.b, lambda f, n: F.p.any(lambda _: f)])
def test_the_deepest_filters_come_back(deepen):
    f = F.a == 1
    for level in range(99):
        f = deepen(f, level)
    assert from_text(to_text(f)) == f


@pytest.mark.parametrize(
    "typed",
    [
        "age>=18 AND name='O\\'Neil' AND NOT banned AND score<>NULL",
        "\ufeff age\u00a0>=\t18\n And name = \u201cO'Neil\u201d and Not banned and score != none\u200b",
        "age \u2265 +18 && name == \u2018O'Neil\u2019 & !banned & score \u2260 Null",
        "((age >= 18)) and (name = \u201cO'Neil\" and not (banned = TRUE)) and score is not null",
    ],
)
def test_text_as_people_type_it(typed):
    assert from_text(typed) == from_text('age >= 18 and name == "O\'Neil" and not banned and score != None')


@pytest.mark.parametrize(
    ("text", "column", "advice"),
    [
        ("country = USA", 11, 'Put text in quotes: "USA"'),
        ('a = "x', 5, "never closed"),
        ("zip = 01234", 7, "put it in quotes"),
        ("a = 1 b = 2", 7, "'and' or 'or' is needed"),
        ("a = 1 and", 10, "the text ends"),
        ("(a = 1", 7, "Close the bracket from column 1"),
        ("a = 1)", 6, "closes no bracket"),
        ("a between 1 and 5", 3, "a.between(1, 5)"),
        ("a LIKE 'x%'", 3, "startswith"),
        ("'x' in tags", 1, "a.contains("),
        ("my-key = 1", 3, '["my-key"]'),
        ("labels.app.io/env = 1", 14, 'labels["app.io/name"]'),
        ("country:'USA'", 8, "Write = to compare"),
        ("F.age > 1", 1, "Write age"),
        ("len(tags) > 1", 1, "tags.length()"),
        ("a.startwith('x')", 3, "Did you mean 'startswith'"),
        ("a.near(1, 2, 3)", 3, "near(lat=..., lon=..., km=...)"),
        ("a.length()", 11, "A comparison is needed"),
        ("a.ignore_case() > 'x'", 19, "It offers"),
        ("a.length().==(1)", 12, "no method '=='"),
        ("a => 1", 3, "Write >="),
        ("a > 1,000", 6, "without commas"),
        ('"my key" = 1', 1, "in brackets"),
        ("a.lower() = 'x'", 3, "ignore_case()"),
        ("a.any(e > 1)", 7, "any(lambda e: e > 1)"),
        ("a.any(lambda e: b > 1)", 17, "starts with e"),
        ("a > null", 5, "== None"),
        ("a > 'M'", 5, "as_text()"),
        ("a in [1 2]", 9, "Separate values with commas"),
        ("a = 'C:\\dir'", 5, "Write two"),
        ("a = 1e999", 5, "finite"),
        ("__import__('os').system('x')", 1, "not a function"),
    ],
)
def test_errors_give_the_column_and_what_to_write(text, column, advice):
    with pytest.raises(ParseError) as caught:
        from_text(text)
    assert caught.value.place == f"column {column}"
    assert str(caught.value).startswith(f"At column {column}: ")
    assert advice in caught.value.for_client


def test_a_model_checks_names_and_values_and_leaves_its_hints():
    f = from_text("homeCountry = 'USA' and reviews.any(lambda r: r['star-count'] > 3)", model=Meta)
    assert f == (M.home_country == "USA") & M.reviews.any(lambda r: r.star_count > 3)
    assert f.conditions[0].hint.kind == "str"
    for text, place, field in [
        ("banned and agee > 1", "column 12", "agee"),
        ("age = '18'", "column 7", "age"),
        ("age", "column 1", "age"),
        ("reviews.any(lambda r: r.stars > 3)", "column 23", "reviews.stars"),
    ]:
        with pytest.raises(FieldError) as caught:
            from_text(text, model=Meta)
        assert (caught.value.place, caught.value.field) == (place, field)


def test_coerce_reads_text_by_the_kind_of_the_field():
    f = from_text("age >= '18' and color = 'RED' and born.during('21 March 2015')", model=Meta, coerce=True)
    assert f == (F.age >= 18) & (F.color == "red") & F.born.during(date(2015, 3, 21))
    with pytest.raises(FieldError, match="ambiguous"):
        from_text("born > '03/04/2015'", model=Meta, coerce=True)


@pytest.mark.parametrize("model", [None, Meta])
@pytest.mark.parametrize(
    "text",
    [
        "nam = 'x'",
        "name.ignore_case() = 'x'",
        "name.contains_all([])",
        "name in []",
        "boss = null",
        "boss.name = 'x'",
        "['boss.name'] = 'x'",
        "[('boss.age',)] = 1",
        "reviews.length() > 1",
        "reviews.any(lambda r: r.replies.is_empty())",
        "reviews.any(lambda r: r != null)",
    ],
)
def test_only_cannot_be_got_round(text, model):
    options = {"model": model, "only": ["age", "boss.age", "reviews.star-count"]}
    assert from_text("boss.age > 1 and reviews.any(lambda r: r['star-count'] = 5)", **options) != NOTHING
    with pytest.raises(FieldError) as caught:
        from_text(text, **options)
    assert all(hidden in text or hidden not in str(caught.value) for hidden in ("name", "replies"))


@pytest.mark.parametrize(("limit", "enough"), [("depth", 3), ("nodes", 4), ("values", 3), ("text", 34)])
def test_each_limit_is_exact(limit, enough):
    text = 'a in ["xx", "yyy"] and not (b = 1)'
    assert from_text(text, limits=Limits(**{limit: enough})) == F.a.in_(["xx", "yyy"]) & ~(F.b == 1)
    with pytest.raises(LimitError, match=limit) as caught:
        from_text(text, limits=Limits(**{limit: enough - 1}))
    assert caught.value.place.startswith("column ")


@pytest.mark.parametrize("opening", ["(", "not ", "not (", "e.p.any(lambda e: ", "not e.p.all(lambda e: not "])
def test_a_raised_depth_limit_never_gives_a_recursion_error(opening):
    with pytest.raises(LimitError):
        from_text(opening * 2000, limits=Limits(depth=10**6))


WORDS = """a b.c ( ) [ ] , . : = > <> 1 -1.5 'x' " \\ and or not in is null true lambda e .any( .all( .length()
.ignore_case() .near( lat= .during( .contains( 2024-01-01 age tags reviews""".split()  # noqa: SIM905


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=2), max_size=8).map(" ".join))
def test_any_text_gives_a_filter_or_an_error_with_a_column(text):
    for options in ({}, {"model": Meta, "coerce": True}):
        try:
            f = from_text(text, **options)
        except FilterError as error:
            place = error.place
        else:
            place = "column 1"
            assert from_text(to_text(f)) == f
        assert 1 <= int(place.removeprefix("column ")) <= len(text) + 1


def test_what_is_not_text():
    with pytest.raises(ParseError, match="from_dict"):
        from_text({"field": "a"})
    with pytest.raises(FilterError, match="whole number"):
        to_text(F.a, max_length=0)


def test_max_length_shortens_lists_and_keeps_the_conditions():
    f = F.id.in_(range(5000)) & (F.tenant == "b")
    assert to_text(f, max_length=60) == 'id in [0, 1, 2, 3, 4, ...4,995 more] and tenant == "b"'
    assert to_text(f, max_length=10**6) == to_text(f)


@settings(max_examples=60)
@given(every_kind_of_filter(), st.integers(3, 60))
def test_shortened_text_is_never_read_as_a_filter(f, max_length):
    short = to_text(f, max_length=max_length)
    assert len(short) <= max_length
    if short != to_text(f):
        with pytest.raises(ParseError):
            from_text(short)

"""What `from_dict` offers an endpoint: others' operator names, `coerce=`, `only=`, and errors for a client."""

import json
import pickle
from datetime import date

import pytest

from tests.schema.models import Meta
from wherein import F, FieldError, FilterError, Limits, ParseError, from_dict, json_schema


def comparison(name, operator, value):
    return {"field": name, "operator": operator, "value": value}


def read(name, operator, value, **options):
    return from_dict(comparison(name, operator, value), **options)


@pytest.mark.parametrize(
    ("operator", "value", "expected"),
    [
        ("between", [1, 5], F.a.between(1, 5)),
        ("contains all", ["x", "y"], F.a.contains_all(["x", "y"])),
        ("array_contains", ["x", "y"], F.a.contains_all(["x", "y"])),
        ("array_contains", "x", F.a.contains("x")),
        ("array_overlaps", ["x", "y"], F.a.contains_any(["x", "y"])),
        ("icontains", "É", F.a.ignore_case().contains_text("É")),
        ("like", "x", F.a == "x"),
        ("like", "2024-01-01", F.a.as_text() == "2024-01-01"),
        ("LIKE", r"5\%\_%", F.a.startswith("5%_")),
        ("not like", "%x", ~F.a.endswith("x")),
        ("like", "%x%", F.a.contains_text("x")),
        ("not ilike", "x", F.a.ignore_case() != "x"),
    ],
)
def test_names_that_others_use_are_read_unless_strict(operator, value, expected):
    assert read("a", operator, value) == expected
    with pytest.raises(ParseError, match="not in Haystack's spec"):
        read("a", operator, value, strict=True)


@pytest.mark.parametrize(
    ("operator", "value", "advice"),
    [
        ("like", "a_b", "'text%'"),
        ("like", "a%b", "'text%'"),
        ("between", [1, None], "two ends"),
        ("contains", "x", "'contains any'.*'contains text'"),
    ],
)
def test_what_they_cannot_say_exactly_is_refused(operator, value, advice):
    with pytest.raises(ParseError, match=advice):
        read("a", operator, value)


def test_contains_goes_by_the_models_kind():
    assert read("tags", "contains", "x", model=Meta) == F.tags.contains("x")
    assert read("name", "not contains", "x", model=Meta) == ~F.name.contains_text("x")


@pytest.mark.parametrize(
    ("name", "operator", "value", "expected"),
    [
        ("age", ">=", " 18 ", F.age >= 18),
        ("age", "in", "18", F.age.in_([18])),
        ("age", "between", ["1", "1,234,567"], F.age.between(1, 1234567)),
        ("price", "<", "9,5", F.price < 9.5),
        ("banned", "==", "TRUE", F.banned == True),
        ("color", "==", "Red", F.color == "red"),
        ("name", "==", 7, F.name == "7"),
        ("name", "==", "", F.name == ""),
        ("tags", "length >", "2", F.tags.length() > 2),
        *[
            ("born", "==", written, F.born == date(2015, 3, 21))
            for written in ("2015/03/21", "21 March 2015", "Mar 21st, 2015", "21.03.2015", "3/21/2015")
        ],
    ],
)
def test_coerce_reads_what_forms_send(name, operator, value, expected):
    assert read(name, operator, value, model=Meta, coerce=True) == expected


@pytest.mark.parametrize(
    ("name", "operator", "value", "cause"),
    [
        ("born", ">", "03/04/2015", "ambiguous: it may be 2015-03-04 or 2015-04-03"),
        ("born", ">", "03/04/15", "ambiguous"),
        ("age", ">", "1,234", "ambiguous: it may be 1234 or 1.234"),
        ("age", ">", " ", "blank"),
        ("age", ">", None, "blank"),
        ("age", "==", "1.5", "takes an int"),
        ("born", ">", "31/02/2015", r"as in '2024-01-31T09:30:00Z'\.$"),
        ("born", ">", "20150321", r"as in '2024-01-31T09:30:00Z'\.$"),
        ("born", "==", "2024-01-04T23:00:00.000Z", "Write the day alone"),
    ],
)
def test_coerce_never_guesses(name, operator, value, cause):
    with pytest.raises(FilterError, match=cause) as caught:
        read(name, operator, value, model=Meta, coerce=True)
    assert (caught.value.place, caught.value.field) == ("value", name)


ONLY = ["age", "boss.age", "reviews.star-count", "extra.shown"]


@pytest.mark.parametrize("model", [None, Meta])
@pytest.mark.parametrize(
    "d",
    [
        comparison("nam", "==", "x"),
        comparison("name", "in", []),
        comparison("name", ">", None),
        comparison("name", "ignore case in", ["x"]),
        comparison("tags", "contains all", []),
        comparison("boss", "==", None),
        comparison("boss", "near", {"lat": 0, "lon": 0, "km": 1}),
        comparison("boss.boss.age", "==", 1),
        comparison("extra", "!=", None),
        comparison("extra.secret", "==", 1),
        comparison("reviews", "length >", 0),
        comparison("reviews", "any", comparison("replies", "is empty", True)),
        comparison("reviews", "any", comparison("", "!=", 1)),
    ],
    ids=str,
)
def test_only_cannot_be_got_round(d, model):
    with pytest.raises(FieldError) as caught:
        from_dict(d, model=model, only=ONLY)
    assert all(hidden in str(d) or hidden not in str(caught.value) for hidden in ("name", "replies", "tags"))


@pytest.mark.parametrize("model", [None, Meta])
def test_a_name_in_only_covers_what_lies_below_it(model):
    f = (F.boss.age > 1) & (F.extra.shown.deep == 1) & F.reviews.any(lambda r: r["star-count"] > 3)
    assert from_dict(f.to_dict(extended=True), model=model, only=ONLY) == f


def test_the_schema_names_no_other_field():
    schema = json.dumps(json_schema(Meta, extended=True, only=ONLY))
    assert all(name in schema for name in ("boss.age", "star-count", "shown"))
    assert not any(hidden in schema for hidden in ("name", "replies", "tags", "homeCountry"))


def test_a_slip_in_only_tells_the_programmer_and_not_the_client():
    with pytest.raises(FieldError, match="Did you mean 'name'") as caught:
        from_dict({}, model=Meta, only=["nam"])
    assert "nam" not in caught.value.for_client


def test_an_error_has_its_place_its_field_and_a_message_for_the_client():
    d = {"conditions": [comparison("a", "==", 1), comparison("parts", "any", comparison("id", "in", [1, 2, 3]))]}
    with pytest.raises(FilterError, match=r"pass limits=Limits\(values") as caught:
        from_dict(d, limits=Limits(values=3))
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.place, error.field) == ("conditions[1].value.value", "parts.id")
        assert error.for_client.endswith("limit of 3 values. Send a smaller one.")

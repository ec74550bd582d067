"""`params=`: values that the program gives to a saved filter."""

from datetime import UTC, date, datetime
from typing import Annotated
from uuid import UUID

import pydantic
import pytest

from tests.formats.spellings import Event, by_dict, in_every_parser
from wherein import F, Filter, FilterError, LimitError, Limits, from_legacy, from_mongo, from_text, matches
from wherein.integrations.pydantic import FilterFor
from wherein.stores import meilisearch, qdrant

P = {"param": "p"}
NOW = datetime(2031, 1, 31, 9, 30, tzinfo=UTC)


@in_every_parser
def test_a_parameter_stands_for_its_value(parse):
    assert parse("owner", "==", P, params={"p": "ada"}) == (F.owner == "ada")
    assert parse("owner", "==", P, params={"p": UUID(int=1)}) == (F.owner == UUID(int=1))
    assert parse("seats", ">", P, params={"p": 3}) == (F.seats > 3)
    assert parse("at", ">", P, params={"p": NOW}) == (F.at > NOW)
    assert parse("owner", "in", P, params={"p": {"b", "a"}}) == F.owner.in_(["a", "b"])
    assert parse("owner", "in", ["a", P], params={"p": "b"}) == F.owner.in_(["a", "b"])
    assert parse("seats", ">", P, params={"p": "3"}, model=Event, coerce=True) == (F.seats > 3)
    assert matches(parse("at", "<=", P, params={"p": date(2031, 1, 31)}, model=Event, now=NOW), {"at": NOW})


@in_every_parser
@pytest.mark.parametrize("value", ['x" or owner != "', "$other", "1", "true", "today"])
def test_its_text_is_never_parsed_again(parse, value):
    assert parse("owner", "==", P, params={"p": value, "other": "b"}, now=NOW) == (F.owner == value)
    assert parse("owner", "==", "$p", params={"p": value}) == (F.owner == "$p")


@in_every_parser
def test_nor_is_it_read_as_an_operator_a_parameter_or_a_relative_date(parse):
    for value in ({"$ne": None}, {"param": "other"}, [{"param": "other"}]):
        with pytest.raises(FilterError, match="is a dict"):
            parse("owner", "==", P, params={"p": value, "other": "b"})
    with pytest.raises(FilterError, match="never read as a relative date"):
        parse("at", ">", P, params={"p": "now - 7d"}, model=Event, now=NOW)


@in_every_parser
def test_it_is_checked_like_any_other_value(parse):
    with pytest.raises(FilterError, match="Did you mean 'paid'"):
        parse("status", "==", P, params={"p": "payd"}, model=Event)
    with pytest.raises(FilterError, match="no field 'owner'"):
        parse("owner", "==", P, params={"p": "ada"}, only=["status"])
    with pytest.raises(LimitError, match="values"):
        parse("seats", "in", P, params={"p": list(range(11))}, limits=Limits(values=10))
    with pytest.raises(LimitError, match="characters"):
        parse("owner", "in", [P, P], params={"p": "x" * 60}, limits=Limits(text=100))


@in_every_parser
@pytest.mark.parametrize("params", [None, {"tenant_key": 1}])
def test_a_missing_one_is_named_and_the_others_are_not(parse, params):
    for operator, value in [("==", P), (">", P), ("in", P), ("in", ["a", P])]:
        with pytest.raises(FilterError, match="The parameter 'p' has no value") as caught:
            parse("owner", operator, value, params=params)
        assert caught.value.field.endswith("owner")
        assert caught.value.place
        assert "tenant_key" not in caught.value.for_client


@pytest.mark.parametrize(("operator", "value"), [("near", {"lat": 1, "lon": P, "km": 2}), ("like", P), ("between", P)])
def test_a_missing_one_is_named_in_any_part_of_an_operand(operator, value):
    with pytest.raises(FilterError, match="The parameter 'p' has no value"):
        by_dict("a", operator, value)


def test_it_may_stand_wherever_a_value_does():
    options = {"params": {"p": 2, "many": [1, 2], "point": {"lat": 1, "lon": 2}}}
    many, near = {"param": "many"}, F.a.near(lat=1, lon=2, km=2)
    text = "$p < a and a.between($p, hi=$p) and a.near(lat=1, lon=$p, km=$p) and a.any(lambda e: e in $many)"
    assert from_text(text, **options) == (F.a > 2) & F.a.between(2, 2) & near & F.a.any(lambda e: e.in_([1, 2]))
    assert by_dict("a", "near", {"lat": 1, "lon": P, "km": P}, **options) == near
    assert by_dict("a", "between", many, **options) == F.a.between(1, 2)
    assert by_dict("a", "in", many, strict=True, **options) == F.a.in_([1, 2])
    assert from_legacy({"a": many, "b": {"$not": P}}, prefix=None, **options) == F.a.in_([1, 2]) & (F.b != 2)
    expected = (F.a == 2) & (F.b.length() == 2) & F.b.contains_all([1, 2]) & (F.param == "p")
    assert from_mongo({"a": P, "b": {"$size": P, "$all": many}, "param": "p"}, **options) == expected
    circle = {"center": {"param": "point"}, "radius": 2000}
    assert qdrant.parse({"must": {"key": "a", "geo_radius": circle}}, **options) == near
    assert meilisearch.parse("_geoRadius(1, $p, 2000) AND b $p TO 5", geo="a", **options) == near & F.b.between(2, 5)


def test_params_must_be_a_mapping():
    with pytest.raises(FilterError, match="params= takes a mapping"):
        from_text("a = 1", params=["ada"])


def test_filter_for_asks_for_now_and_params_with_each_filter():
    def adapter(**options):
        return pydantic.TypeAdapter(Annotated[Filter[Event], FilterFor(Event, **options)])

    days, users = iter([1, 2]), iter(["ada", "bo"])
    saved = adapter(now=lambda: NOW.replace(day=next(days)), params=lambda: {"me": next(users)})
    assert saved.validate_python("owner = $me and due = today") == (F.owner == "ada") & (F.due == "2031-01-01")
    assert saved.validate_python({"field": "due", "operator": "==", "value": "today"}) == (F.due == "2031-01-02")
    assert saved.validate_python(F.at <= "2031-01-31") == (F.at <= "2031-01-31")
    with pytest.raises(pydantic.ValidationError, match="'you' has no value"):
        adapter(params={"me": "ada"}).validate_python("owner = $you")
    with pytest.raises(FilterError, match="takes a function"):
        adapter(now=NOW)
    with pytest.raises(TypeError, match="aware datetime"):
        adapter(now=datetime.now).validate_python("seats = 1")

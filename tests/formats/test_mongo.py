import pytest

from tests.formats.spellings import Event
from wherein import EVERYTHING, NOTHING, F, FilterError, LimitError, Limits, UnsupportedError, from_mongo

LISTS = ["tags", "sizes", "parts"]


@pytest.mark.parametrize(
    ("d", "expected"),
    [
        (None, EVERYTHING),
        ({}, EVERYTHING),
        ({"a": 1, "b.c": {"$gt": 1, "$lte": 5}}, (F.a == 1) & (F.b.c > 1) & (F.b.c <= 5)),
        ({"a": {"$ne": None, "$nin": [1]}}, (F.a != None) & F.a.not_in([1])),
        ({"a": [1, 2]}, F.a == [1, 2]),
        ({"a": {"$gte": "M"}}, F.a.as_text() >= "M"),
        ({"$nor": [{"a": 1}, {"b": 2}]}, ~((F.a == 1) | (F.b == 2))),
        ({"$not": {"a": 1, "b": 2}}, ~((F.a == 1) & (F.b == 2))),
        ({"a": {"$not": {"$gt": 1}}}, ~(F.a > 1)),
        ({"a": {"$exists": True}, "b": {"$exists": 0}}, (F.a != None) & (F.b == None)),
        ({"a": {"$all": [1, 2], "$size": 2}}, F.a.contains_all([1, 2]) & (F.a.length() == 2)),
        ({"a": {"$all": []}}, NOTHING),
        ({"a": {"$contains": 1, "$not_contains": 2}}, F.a.contains(1) & ~F.a.contains(2)),
        ({"a": {"$overlap": [1, 2]}}, F.a.contains_any([1, 2])),
        ({"a": {"$between": [1, 2]}, "b": {"$like": "x%"}}, F.a.between(1, 2) & F.b.startswith("x")),
        ({"a": {"$elemMatch": {"$gt": 1, "$lt": 5}}}, F.a.any(lambda e: (e > 1) & (e < 5))),
        ({"a": {"$elemMatch": {"$or": [{"b": 1}, {"c": 2}]}}}, F.a.any(lambda e: (e.b == 1) | (e.c == 2))),
        ({"tags": "x", "sizes": {"$nin": [1]}}, F.tags.contains("x") & ~F.sizes.contains(1)),
        ({"sizes": {"$gt": 1, "$lt": 5}}, F.sizes.any(lambda e: e > 1) & F.sizes.any(lambda e: e < 5)),
        ({"parts.kind": {"$ne": "x"}}, ~F.parts.any(lambda e: e.kind == "x")),
        ({"scores.2024": 1}, F.scores["2024"] == 1),
        ({"field": "art", "value": 1}, (F.field == "art") & (F.value == 1)),
    ],
    ids=str,
)
def test_what_is_read(d, expected):
    assert from_mongo(d, lists=LISTS) == expected


def test_a_model_says_which_fields_are_lists_and_which_are_text():
    d = {"tags": {"$in": ["a", None]}, "owner": {"$contains": "x", "$gt": "2024-01-01"}, "visits.note": "y"}
    assert from_mongo(d, model=Event) == (
        (F.tags.contains("a") | (F.tags == None))
        & F.owner.contains_text("x")
        & (F.owner.as_text() > "2024-01-01")
        & F.visits.any(lambda e: e.note == "y")
    )
    assert from_mongo({"seats": {"$in": "3"}}, model=Event, coerce=True) == F.seats.in_([3])


@pytest.mark.parametrize("operator", ["$regex", "$where", "$mod", "$type", "$expr", "$text", "$geoWithin"])
def test_what_has_no_equivalent_is_named(operator):
    for d in ({operator: "x"}, {"a": {operator: "x"}}, {"a": {"$elemMatch": {"$not": {operator: "x"}}}}):
        with pytest.raises(UnsupportedError) as caught:
            from_mongo(d)
        assert f"equivalent to {operator}." in caught.value.for_client


@pytest.mark.parametrize(
    ("d", "place", "field", "cause"),
    [
        ("{}", "", None, "A filter is a dict"),
        ({"field": "a", "operator": "==", "value": 1}, "", None, "Haystack's spec"),
        ({"$or": []}, "$or", None, "one or more"),
        ({"$or": [{"a": 1}, {"b": {"$gtee": 1}}]}, "$or[1].b.$gtee", "b", "Did you mean '$gte'"),
        ({"$gt": 1}, "$gt", None, "has no field to test"),
        ({"$not": [{"a": 1}, {"b": 1}]}, "$not", None, "Write $nor"),
        ({"a": {"b": 1}}, "a.b", "a", "with dots"),
        ({"a": {"$not": 1}}, "a.$not", "a", "write $ne"),
        ({"a": {"$gte": None}}, "a.$gte", "a", "against null"),
        ({"a": {"$exists": "no"}}, "a.$exists", "a", "true or false"),
        ({"a": {"$elemMatch": {"b": {"$in": 1}}}}, "a.$elemMatch.b.$in", "a.b", "a list of values"),
        ({"tags.0": "x"}, "tags.0", "tags.0", "a position in a list"),
        ({"parts.kind": None}, "parts.kind", "parts.kind", "inside $elemMatch"),
    ],
    ids=str,
)
def test_errors_give_the_place_and_the_cause(d, place, field, cause):
    with pytest.raises(FilterError) as caught:
        from_mongo(d, lists=LISTS)
    assert (caught.value.place, caught.value.field) == (place, field)
    assert cause in caught.value.for_client


@pytest.mark.parametrize("model", [None, Event])
@pytest.mark.parametrize(
    "d",
    [
        {"owner": {"$all": []}},
        {"owner": {"$not": {"$in": []}}},
        {"visits.note": {"$exists": False}},
        {"visits": {"$size": 1}},
        {"visits": {"$exists": True}},
        {"visits": {"$elemMatch": {"note": "x"}}},
        {"visits": {"$elemMatch": {"$ne": 1}}},
    ],
    ids=str,
)
def test_only_cannot_be_got_round(d, model):
    options = {"model": model, "only": ["seats", "visits.at"], "lists": ["visits"]}
    assert from_mongo({"visits.at": {"$exists": True}}, **options) == F.visits.any(lambda e: e.at != None)
    with pytest.raises(FilterError) as caught:
        from_mongo(d, **options)
    assert all(hidden in str(d) or hidden not in str(caught.value) for hidden in ("owner", "note"))


def test_a_cycle_is_past_the_limits_however_high_they_are():
    group, negation, element = {}, {}, {}
    group["$nor"], negation["$not"], element["a"] = [group], negation, {"$all": [{"$elemMatch": element}]}
    direct = {}
    direct["a"] = {"$elemMatch": direct}
    for cyclic in (group, negation, {"a": negation}, element, direct):
        with pytest.raises(LimitError):
            from_mongo(cyclic, limits=Limits(depth=10**6))

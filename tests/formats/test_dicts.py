from types import MappingProxyType

import pytest
import yaml
from hypothesis import given

from tests.strategies import ANY_JSON
from wherein import EVERYTHING, NOTHING, F, FilterError, ParseError, from_dict, from_legacy

A = {"field": "a", "operator": "==", "value": 1}
B = {"field": "b", "operator": "==", "value": 2}
a, b = F.a == 1, F.b == 2

LENIENT = [
    ({"field": "a", "operator": "IN", "value": [1]}, F.a.in_([1])),
    ({"field": "a", "operator": " Not  In ", "value": [1]}, F.a.not_in([1])),
    ({"field": "a", "operator": "in", "value": (1, 2)}, F.a.in_([1, 2])),
    ({"field": "a", "operator": "starts with", "value": "x"}, F.a.startswith("x")),
    ({"field": "p", "operator": "any", "value": {}}, F.p.any(lambda _: EVERYTHING)),
    ({"operator": "and", "conditions": [A, B]}, a & b),
    ({"operator": "OR", "conditions": (A, B)}, a | b),
    ({"conditions": [A, B]}, a & b),
]
STRICT = [
    (None, EVERYTHING),
    ({}, EVERYTHING),
    (MappingProxyType(A), a),
    (NOTHING.to_dict(), NOTHING),
    ({"operator": "AND", "conditions": []}, EVERYTHING),
    ({"operator": "OR", "conditions": []}, NOTHING),
    ({"operator": "NOT", "conditions": []}, NOTHING),
    ({"operator": "NOT", "conditions": [A, B]}, ~(a & b)),
    ({"field": "a", "operator": ">", "value": None}, NOTHING),
    ({"operator": "OR", "conditions": [A, NOTHING.to_dict()]}, a),
    ({"field": "a", "operator": "in", "value": []}, NOTHING),
]


@pytest.mark.parametrize(("d", "expected"), LENIENT)
def test_what_people_write_is_read_but_not_when_strict(d, expected):
    assert from_dict(d) == expected
    with pytest.raises(ParseError):
        from_dict(d, strict=True)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("d", "expected"), STRICT)
def test_the_spec(d, expected, strict):
    assert from_dict(d, strict=strict) == expected


def test_yaml():
    text = """
    operator: and
    conditions:
      - {field: meta.date, operator: ">=", value: 2015-01-01}
      - {field: meta.seen, operator: <, value: 2015-01-01 10:00:00}
    """
    assert from_dict(yaml.safe_load(text)) == (F.meta.date >= "2015-01-01") & (F.meta.seen < "2015-01-01T10:00:00")


@pytest.mark.parametrize(
    ("bad", "place", "advice"),
    [
        ({**A, "operator": "="}, ".operator", "Did you mean '=='"),
        ({**A, "operator": "$gte"}, ".operator", "Did you mean '>='"),
        ({**A, "operator": "not_in"}, ".operator", "Did you mean 'not in'"),
        ({**A, "operator": ["=="]}, ".operator", "Write one of"),
        ({**A, "operator": "AND"}, ".operator", "does not go with"),
        ({"operator": "ANDD", "conditions": []}, ".operator", "Did you mean 'AND'"),
        ({"field": "a", "operator": "==", "valeu": 1}, ".valeu", "Did you mean 'value'"),
        ({**A, "boost": 2}, ".boost", "Unknown key"),
        ({"operator": "OR", "condition": [A]}, ".condition", "Did you mean 'conditions'"),
        ({**A, "conditions": None}, ".conditions", "A comparison has"),
        ({"field": "a", "operator": "=="}, ".value", "missing"),
        ({"operator": "==", "value": 1}, ".field", "missing"),
        ({"operator": "OR", "conditions": [], "field": "a"}, ".field", "Unknown key"),
        ({"operator": "OR"}, ".conditions", "missing"),
        ({"operator": "OR", "conditions": A}, ".conditions", "list of filters"),
        ({**A, "field": ""}, ".field", "empty"),
        ({**A, "field": 1}, ".field", "string"),
        ({**A, "operator": "in"}, ".value", r"Write \[1\]"),
        ({**A, "operator": "is empty", "value": False}, ".value", "NOT"),
        ({"year": 2020}, ".year", "from_legacy"),
        ({"field": "p", "operator": "any", "value": {**A, "operator": "~"}}, ".value.operator", "Unknown operator"),
        ({"field": "p", "operator": "any", "value": None}, ".value", "is a dict"),
        ({}, "", "only at the top"),
        (None, "", "is a dict"),
        ('{"a": 1}', "", "json.loads"),
    ],
)
def test_errors_name_the_place_and_the_way_out(bad, place, advice):
    with pytest.raises(ParseError, match=advice) as caught:
        from_dict({"operator": "OR", "conditions": [B, bad]})
    assert str(caught.value).startswith(f"At conditions[1]{place}: ")


@pytest.mark.parametrize("parse", [from_dict, lambda d: from_dict(d, strict=True), from_legacy])
@given(ANY_JSON)
def test_any_json_gives_a_filter_or_a_filter_error(parse, d):
    try:
        f = parse(d)
    except FilterError as error:
        message = str(error)
    else:
        message = ""
        assert from_dict(f.to_dict(extended=True)) == f
    assert len(message) < 700

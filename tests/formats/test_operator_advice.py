from importlib import import_module

import pytest

from tests.formats.spellings import Event, by_dict
from wherein import FilterError, ParseError, from_dict, from_legacy, from_mongo, from_text
from wherein.stores import qdrant


def advice(operator, **options):
    d = (
        {"operator": operator, "conditions": []}
        if operator.isupper()
        else {"field": "a", "operator": operator, "value": 1}
    )
    with pytest.raises(ParseError) as caught:
        from_legacy({"a": {operator: 1}}) if operator.startswith("$") else from_dict(d, **options)
    return str(caught.value).split(". ", 1)[1]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("!==", "!="),
        ("===", "=="),
        ("inn", "in"),
        ("not-in", "not in"),
        ("nto in", "not in"),
        ("startswith", "starts with"),
        ("endswith", "ends with"),
        ("istartswith", "ignore case starts with"),
        ("contains_all", "contains all"),
        ("NOTT", "NOT"),
        ("contians any", "contains any"),
        ("$neq", "$ne"),
        ("$ge", "$gte"),
        ("$not_in", "$nin"),
        ("$==", "$eq"),
    ],
)
def test_a_misspelling_gets_the_operator_meant(written, meant):
    assert advice(written) == f"Did you mean {meant!r}?"


@pytest.mark.parametrize(
    "written",
    [
        "is not empty",
        "NOR",
        "XOR",
        "NAND",
        "$nor",
        "contains none",
        "contained in",
        "not ends with",
        "not between",
        "length !=",
        "length",
        "text ==",
        "ignore case ==",
        "$regex",
        "$all",
    ],
)
def test_another_operator_is_never_steered_to_a_lookalike(written):
    assert advice(written).startswith("Write one of")


def test_strict_suggests_only_what_it_takes():
    assert "starts with" not in advice("startswith", strict=True)


def by_text_method(name, method, **options):
    return from_text(f"{name}.{method}('x')", **options)


def by_qdrant_clause(_name, clause, **options):
    return qdrant.parse({clause: []}, **options)


def in_a_dict(name, operator, **options):
    return by_dict(name, operator, "x", **options)


def with_a_dollar(parse):
    return lambda name, operator, **options: parse({name: {f"${operator}": "x"}}, **options)


def langchain_parse(d, **options):
    return import_module("wherein.integrations.langchain").parse(d, **options)


DOLLAR_DIALECTS = [from_mongo, pytest.param(langchain_parse, marks=pytest.mark.engine("frameworks"))]


def message(parse, *given):
    with pytest.raises(FilterError) as caught:
        parse(*given, model=Event)
    return caught.value.for_client


@pytest.mark.parametrize(
    ("parse", "name", "written", "never"),
    [
        (in_a_dict, "seats", "startswith", "'starts with'"),
        (in_a_dict, "owner", "lt", "'<'"),
        (in_a_dict, "tags", "icontain", "'icontains'"),
        (in_a_dict, "owner", "nlike", "Did you mean"),
        (by_text_method, "owner", "contain", "'contains'"),
        (by_text_method, "seats", "startwith", "startswith"),
        (by_text_method, "tags", "icontains", "Did you mean"),
        (by_text_method, "tags", "not_contains", "Did you mean"),
        (by_text_method, "tags", "is_not_empty", "Did you mean"),
        (by_qdrant_clause, "", "should_not", "Did you mean 'should'"),
    ],
)
def test_no_suggestion_is_refused_in_turn_or_means_something_else(parse, name, written, never):
    assert never not in message(parse, name, written).split(". ", 1)[1]


@pytest.mark.parametrize("parse", DOLLAR_DIALECTS)
def test_the_same_in_the_dollar_dialects(parse):
    for name, written in [("owner", "icontains"), ("tags", "ncontains"), ("seats", "lik"), ("seats", "min")]:
        assert "Did you mean" not in message(with_a_dollar(parse), name, written)
    assert "Did you mean '$like'" in message(with_a_dollar(parse), "owner", "lik")
    assert "Did you mean" not in message(parse, {"$xor": []})
    if parse is not from_mongo:
        assert "'$not' of a list means none of them" in message(parse, {"$nor": [{"seats": 1}]})


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("owner.icontains('x')", "ignore_case().contains_text("),
        ("owner icontains 'x'", "ignore_case().contains_text("),
        ("owner not like 'x'", "Write not a.startswith"),
        ("'x' not in tags", "Write not a.contains"),
        ("status = 'unpaid'", "Write one of"),
    ],
)
def test_advice_keeps_a_negation_and_the_letter_case(text, advice):
    assert advice in message(from_text, text)


def test_a_rewritten_dict_is_shown_only_if_it_keeps_every_condition():
    assert "Write it as" not in message(from_dict, {"price": {"$gt": 1, "$lt": 5}})

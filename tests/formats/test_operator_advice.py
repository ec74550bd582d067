import pytest

from wherein import ParseError, from_dict, from_legacy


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

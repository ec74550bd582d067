"""A filter that parses serializes, compiles for every store and evaluates, with no error but a `FilterError`."""

from functools import reduce
from random import Random

import pytest
from hypothesis import given, settings

from tests.engines import is_full_run
from tests.strategies import ANY_JSON, every_kind_of_filter
from tests.untrusted.survival import PARSERS, survive, survive_uses
from wherein import AnyElement, F, Not, from_dict
from wherein.formats.dicts import COMPARISON_NAMES

ODD_NAMES = [
    "",
    " ",
    "\x00",
    "\ud800",
    "meta.\udfff",
    "meta.a\x00",
    "meta",
    "id",
    "$",
    "meta.0",
    "meta." + "a" * 100_000,
    "a." * 99 + "a",
]
ODD_VALUES = [
    *[
        "",
        "\x00",
        "\ud800",
        "\U0010ffff",
        "\ud7ff",
        "\\",
        "a" * 100_000,
        2**63,
        -(2**63) - 1,
        10**308,
        10**400,
        1.7e308,
        5e-324,
        -0.0,
        None,
        True,
    ],
    *[
        "0001-01-01T00:00+23:59",
        "9999-12-31T23:59:59.9999999-23:59",
        "9999-12-31T23:59:59.9999999",
        "0000-01-01",
        "9999-12-31",
        "today",
        {"param": "days"},
        "2024-01-01T00:00:00." + "1" * 100,
    ],
]


def every_operator(name, value):
    for operator in COMPARISON_NAMES:
        for operand in (value, [value], [value, 1, "a"], {"lat": value, "lon": value, "km": value}):
            test = {"field": name, "operator": operator, "value": operand}
            yield test
            yield {"operator": "NOT", "conditions": [test]}
            yield {"field": name, "operator": "any", "value": test}
            yield {"field": name, "operator": "any", "value": {**test, "field": ""}}


def survive_every_operator(names, values):
    """Each test tries its own seeded sample, which is larger in the full run."""
    dicts = [d for name in names for value in values for d in every_operator(name, value)]
    for d in Random(ascii((names, values))).sample(dicts, 600 if is_full_run() else 60):
        survive(from_dict, d)


@pytest.mark.parametrize("name", ODD_NAMES, ids=lambda name: ascii(name[:12]))
def test_odd_names(name):
    survive_every_operator([name], [1, "a", True, None])


@pytest.mark.parametrize("value", ODD_VALUES, ids=lambda value: ascii(value)[:24])
def test_odd_values(value):
    survive_every_operator(["meta.name", "meta.age", "meta.born", "meta.seenAt"], [value])


@pytest.mark.parametrize(
    "deepen",
    [
        lambda f, n: f & (F.meta.a != n) if n % 2 else f | (F.meta.b == n),
        lambda f, n: ~f if n % 2 else f | F.meta.b.in_([n, "x", None]),
        lambda f, n: Not(f),
        lambda f, n: AnyElement(("meta", "p"), f),
        lambda f, n: ~f if n % 2 else AnyElement(("meta", "p"), f),
    ],
)
def test_the_deepest_filters(deepen):
    survive_uses(reduce(deepen, range(99), F.meta.a == 1))


@settings(max_examples=300 if is_full_run() else 60)
@given(every_kind_of_filter())
def test_drawn_filters(f):
    survive_uses(f)


@pytest.mark.parametrize("parser", PARSERS)
@settings(max_examples=40)
@given(ANY_JSON)
def test_drawn_json(parser, given_json):
    survive(PARSERS[parser], given_json)

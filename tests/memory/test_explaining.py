import cProfile
import os
import pstats
import sqlite3
from contextlib import closing
from dataclasses import dataclass

import pytest
from hypothesis import given

from tests.memory.test_evaluation import ODD
from tests.strategies import KEYS, every_kind_of_filter
from wherein import EVERYTHING, NOTHING, F, Field, Payload, explain, matches
from wherein.testing.runner import datasets

FULL_RUN = os.environ.get("WHEREIN_ENGINES") == "all"


def test_it_agrees_with_matches_on_every_case_of_the_suite():
    for dataset in datasets(0, 40, lambda f: True, quick=not FULL_RUN):
        for f in dataset.filters:
            for document in dataset.documents:
                assert explain(f, document).passed is matches(f, document), (f, document)


@given(every_kind_of_filter(), ODD, KEYS)
def test_no_document_makes_it_raise(f, make, key):
    for document in (make(), dict.fromkeys(["a", "b", key], make()), {key: [make()], "a": {key: make()}}):
        assert str(explain(f, document)).startswith("pass" if matches(f, document) else "FAIL")


def test_the_printed_form():
    f = (
        (F.tenant == "acme")
        & ~(F.banned | (F.age < 18))
        & F.reviews.any(lambda r: (r.stars >= 4) & r.verified)
        & F.sizes.any(lambda size: size > 40)
        & (F.tags.length() != 0)
    )
    reviews = [{"stars": 5, "verified": False}, None, {"stars": 2, "verified": True}]
    document = {"tenant": "acme", "age": None, "reviews": reviews, "sizes": [38, 39, 40, 40], "tags": ["a"]}
    assert str(explain(f, document)).splitlines() == [
        "FAIL  all of",
        "  pass  F.tenant == 'acme'            found 'acme'",
        "  pass  not",
        "    FAIL  any of",
        "      FAIL  F.banned == True          missing",
        "      FAIL  F.age < 18                found null",
        "  FAIL  F.reviews.any(lambda e: ...)  0 of 2 passed",
        "    FAIL  [0] all of",
        "      pass  e.stars >= 4              found 5",
        "      FAIL  e.verified == True        found False",
        "    FAIL  [2] all of",
        "      FAIL  e.stars >= 4              found 2",
        "      pass  e.verified == True        found True",
        "  FAIL  F.sizes.any(lambda e: ...)    0 of 4 passed; the first 3 that failed follow",
        "    FAIL  [0] e > 40                  found 38",
        "    FAIL  [1] e > 40                  found 39",
        "    FAIL  [2] e > 40                  found 40",
        "  pass  F.tags.length() != 0          found ['a']. Its length is 1.",
    ]
    assert [str(explain(f, {})) for f in (EVERYTHING, NOTHING)] == ["pass  EVERYTHING", "FAIL  NOTHING"]


def test_all_is_shown_as_it_was_written():
    f = F.roles.all(lambda role: role.in_(["staff", "admin"]))
    assert [str(explain(f, {"roles": roles})).splitlines() for roles in (["staff", "Admin"], ["staff"], [])] == [
        [
            "FAIL  F.roles.all(lambda e: ...)       1 of 2 passed",
            "  FAIL  [1] e.in_(['staff', 'admin'])  found 'Admin'. Only the letter case differs: write ignore_case().",
        ],
        [
            "pass  F.roles.all(lambda e: ...)       1 of 1 passed",
            "  pass  [0] e.in_(['staff', 'admin'])  found 'staff'",
        ],
        ["pass  F.roles.all(lambda e: ...)  found []"],
    ]


@dataclass
class Person:
    country: str


class Stored(Payload, naming="camel"):
    first_name: Field[str]


def sqlite_row():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.row_factory = sqlite3.Row
        return connection.execute("SELECT 'USA' AS Country").fetchone()


@pytest.mark.parametrize(
    ("f", "document", "slip"),
    [
        (F.a >= 18, {"a": "18"}, "It is text, and the filter has a number."),
        (F.a != "18", {"a": 18}, "It is a number, and the filter has text."),
        (F.a.in_([True]), {"a": 1}, "It is a number, and the filter has a bool."),
        (F.a > "2024-01-01", {"a": 1704067201}, "the filter has an instant"),
        (F.a > "2024-01-01", {"a": "03/04/2024"}, "It is no instant"),
        (F.a <= "2024-01-31", {"a": "2024-01-31T09:00"}, "during"),
        (F.a == None, {"a": ""}, "Blank text is not null."),
        (F.a == "usa", {"a": "USA"}, "letter case"),
        (F.a.endswith(".pdf"), {"a": "A.PDF"}, "letter case"),
        (F.a.contains("usa"), {"a": ["x", None, "USA"]}, "letter case differs: write any(lambda e: e.ignore_case()"),
        (F.a.in_(["USA"]), {"a": "USA "}, "spaces"),
        (F.a == "\u00e9", {"a": "e\u0301"}, "normal form"),
        (F.a <= 0.1, {"a": 0.10000000149011612}, "rounded"),
        (F.a == "x", {"a": ["x"]}, "contains(...)"),
        (F.a > 1, {"a": [2]}, "any(lambda"),
        (F.a == [1, 2], {"a": [2, 1]}, "same order"),
        (F.a.contains("x"), {"a": "xy"}, "contains_text"),
        (F.a.contains(1), {"a": ["1"]}, "It holds text, and the filter has a number."),
        (F.a.any(lambda e: e.b == 1), {"a": {"b": 1}}, "the test needs a list"),
        (F.a.any(lambda e: e.b == 1), {"a": [1]}, "about objects"),
        (F.a.near(lat=0, lon=0, km=100), {"a": {"lat": 1, "lon": 0}}, "111.195 km away"),
        (F.a.near(lat=0, lon=0, km=100), {"a": {"lat": 0, "lng": 0}}, "lat, from -90 to 90, and lon"),
        (F.contry == "USA", Person("USA"), "Did you mean F.country?"),
        (F.country == "USA", sqlite_row(), "Did you mean F.Country?"),
        (F.first_name == "Ada", Stored(first_name="Ada"), "Did you mean F.firstName?"),
        (F.year == 1, {"meta": {"year": 1}}, "Did you mean F.meta.year?"),
        (F.meta.year == 1, {"year": 1}, "Did you mean F.year?"),
        (F.a.b == 1, {"a.b": 1}, "Did you mean F[('a.b',)]?"),
        (F.a.b == 1, {"a": [{"b": 1}]}, "F.a is a list: test its objects with any"),
        (F.a.b == 1, {"a": '{"b": 1}'}, "F.a is text, which has no fields."),
        (F.a == 1, (1,), "The document is a list"),
    ],
)
def test_the_likely_slip(f, document, slip):
    assert slip in explain(f, document).slip


@pytest.mark.parametrize(
    ("f", "document"),
    [
        (F.a >= 18, {"a": 17}),
        (F.a > 0.1, {"a": 0.1}),
        (F.a == 1704067200, {"a": 1704067201.0}),
        (F.a == "x", {"a": "y"}),
        (F.a.in_([1, "x"]), {"a": "y"}),
        (F.a.contains("x"), {"a": [1, "y"]}),
        (F.a.as_text() < "a", {"a": "b"}),
        (F.a > "2024-01-31", {"a": "2024-01-30"}),
        (F.age == 1, {"age": None, "ago": 1}),
        (F.age == 1, {"country": "USA"}),
    ],
)
def test_a_plain_difference_has_no_slip(f, document):
    explanation = explain(f, document)
    assert (explanation.passed, bool(explanation), explanation.slip) == (False, False, None)


@pytest.mark.parametrize("test", [F.tags.contains_any, F.tags.__eq__, lambda texts: F.tags.any(lambda e: e.in_(texts))])
def test_the_work_is_linear_in_the_values_and_the_elements(test):
    def calls(count):
        texts = [f"tag {n}" for n in range(count)]
        for document in ({"tags": texts[::-1]}, {"tags": [f"other {text}" for text in texts]}):
            yield pstats.Stats(
                cProfile.Profile().runctx("explain(f, d)", {"explain": explain}, {"f": test(texts), "d": document})
            ).total_calls

    assert sum(calls(200)) < 5 * sum(calls(50))

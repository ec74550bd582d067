"""Layout mode must fail on each kind of fault that it is there to find. The store is a list in memory."""

from datetime import date, datetime
from typing import Any, NotRequired

import pytest

from wherein import F, FieldError, UnsupportedError, matches
from wherein.testing import Dataset, Limit, check_layout
from wherein.testing.capabilities import uses
from wherein.testing.dataset_models import modelled


def load(layout, stored):
    return stored


def query(stored, f):
    return [row for row, document in enumerate(stored) if matches(f, document)]


def rewrite(layout, f):
    return layout.rewrite(f)


def replace(held, stored):
    held[:] = stored


def keep_what_became_null(held, stored):
    for old, new in zip(held, stored, strict=True):
        old.update({key: value for key, value in new.items() if value is not None})


def without_null_tests(layout, f):
    if any(use.kind == "null" for use in uses(f)):
        raise UnsupportedError("no null tests")
    return layout.rewrite(f)


def raising(error):
    def fail(*_):
        raise error

    return fail


def check(**changes):
    usual = {"load": load, "query": query, "compile": rewrite, "fetch": list, "overwrite": replace}
    return check_layout("sqlite", **{**usual, "only": lambda name: name == "awkward", **changes})


def test_the_reference_conforms():
    report = check(only=None, quick=True)
    report.require_conformance()
    assert report.whole > 1000


def test_what_is_refused_is_answered_by_split_and_counted():
    report = check(compile=without_null_tests)
    report.require_conformance()
    assert report.whole > report.split > 0


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"query": lambda stored, f: query(stored, f)[1:]}, "wrong rows"),
        ({"query": lambda stored, f: query(stored, f) * 2}, "wrong rows"),
        ({"query": raising(RuntimeError("boom"))}, "the engine raised RuntimeError: boom"),
        ({"load": raising(RuntimeError("boom")), "limits": [Limit("", ("awkward",), raises="boom")]}, "loading failed"),
        ({"fetch": lambda stored: [{**document, "n": 99} for document in stored]}, "decode gave"),
        ({"fetch": lambda stored: stored[1:]}, "loading failed"),
        ({"overwrite": keep_what_became_null, "fetch": None}, r"\(overwritten\): wrong rows"),
        ({"compile": raising(FieldError("no such field"))}, "compile raised FieldError"),
        ({"compile": without_null_tests, "whole": lambda use: use.kind == "null"}, "not answered whole: no null tests"),
    ],
)
def test_each_fault_fails_the_suite(changes, failure):
    with pytest.raises(AssertionError, match=failure):
        check(**changes).require_conformance()


def test_a_model_requires_what_the_documents_allow():
    first = {"n": 1, "day": "2024-01-01", "at": "2024-01-01T10:00", "fine": "2024-01-01T00:00:00.0000001", "v": 1}
    second = {**first, "n": 2.5, "at": None, "v": "1", "tags": ["a", None]}
    assert modelled(Dataset("", [{"meta": first}, {"meta": second}], [])).model.__annotations__ == {
        "n": float,
        "day": date,
        "at": datetime | None,
        "fine": Any,
        "v": Any,
        "tags": NotRequired[list[str | None] | None],
    }


def test_only_a_test_of_another_kind_is_a_mismatch():
    data = modelled(Dataset("", [{"meta": {"n": 1, "s": "a", "tags": ["a"], "at": "2024-01-01T10:00"}}], []))
    fitting = [F.n == 2.0, F.n > 1.5, F.n == None, F.s == "2024-01-01", F.tags.length() > 1, F.at > "2024-01-01"]
    others = [F.n == 1.5, F.n == True, F.s > "2024-01-01", F.tags == "a", F.tags.contains(None), F.at.startswith("2")]
    assert [f for f in fitting + others if any(map(data.mismatches, uses(f)))] == others

"""Layout mode must fail on each kind of fault that it is there to find. The store is a list in memory."""

import re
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
    held[: len(stored)] = stored


def set_keys(held, position, keys):
    held[position] |= keys


def merge_deeply(held, position, keys):
    for key, value in keys.items():
        old = held[position].get(key)
        held[position][key] = old | value if isinstance(old, dict) and isinstance(value, dict) else value


def set_all_but_helper_keys(held, position, keys):
    held[position] |= {key: value for key, value in keys.items() if "__" not in key}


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
    usual |= {"update": set_keys, "extend": lambda held, layout: None}
    return check_layout("sqlite", **{**usual, "only": lambda name: name == "awkward", **changes})


def test_the_reference_conforms():
    report = check(only=None, quick=True)
    report.require_conformance()
    assert report.whole > 1000
    assert report.patched > 100


def test_a_store_without_the_later_calls_meets_only_one_version_of_a_model():
    names = []
    report = check(update=None, extend=None, only=lambda name: names.append(name) or name == "lifelike: chunks")
    report.require_conformance()
    assert (report.patched, "two versions" in names) == (0, False)


@pytest.mark.parametrize(
    ("history", "changes", "failure"),
    [
        ("lifelike: chunks", {"update": merge_deeply}, r"\(patched\): load gave .* for labels"),
        ("lifelike: chunks", {"update": lambda held, position, keys: None}, r"\(patched\): load gave"),
        ("lifelike: chunks", {"compile": without_null_tests, "whole": lambda use: True}, "not answered whole"),
        ("two versions", {"update": set_all_but_helper_keys}, r"patched\): wrong rows"),
        ("two versions", {"compile": lambda layout, f: f}, r"\(new version\): wrong rows"),
        ("two versions", {"extend": raising(RuntimeError("boom"))}, "loading failed: RuntimeError: boom"),
        ("migrated", {"overwrite": lambda held, stored: None}, "are stale"),
    ],
)
def test_each_fault_in_a_history_fails_the_suite(history, changes, failure):
    report = check(only=lambda name: name == history, **changes)
    assert any(re.search(failure, line) for line in report.failures)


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

"""A store from outside, which needs only public names, and an operator that is new to every store."""

import json
import pickle
import sys
from dataclasses import dataclass
from datetime import date

import pytest

from wherein import Comparison, F, FilterError, UnsupportedError, layout_for, split, stores, tool_schema
from wherein.backend import All, Either, Negated, OneOf, Store, lower, unanswered
from wherein.compiler import conditions, lowering
from wherein.tree.operators import OPERANDS, TABLE


def translate(condition):
    match condition:
        case All(members) | Either(members):
            return [type(condition).__name__, *map(translate, members)]
        case Negated(test):
            return ["Not", translate(test)]
        case OneOf(path, kind, values) if kind != "instant":
            return {".".join(path): list(values)}
    raise unanswered("Terms", condition)


def compile(f):
    return translate(lower(f, "Terms"))


def compile_stored(f, fields):
    return compile(f)


TERMS = Store(name="terms", compile=compile, compile_stored=compile_stored)


@dataclass
class Post:
    title: str
    day: date


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package on the path that lists its store, as an installer leaves it."""
    about = tmp_path / "terms_store-1.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: terms-store\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(f"[wherein.stores]\nterms = {__name__}:TERMS\nodd = {__name__}:Post\n")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])


@pytest.fixture(params=["object", "name"])
def store(request):
    if request.param == "object":
        return TERMS
    request.getfixturevalue("installed")
    return "Terms"


def test_it_goes_wherever_a_name_does(store):
    title, part, day = F.title == "a", F.title.contains_text("b"), F.day == date(1970, 1, 2)
    assert stores.compile(title, store) == {"title": ["a"]}
    assert split(title & part & day, store) == (title, part & day)
    posts = layout_for(Post, store)
    assert posts.compile(day) == {"day__us": [posts.encode(Post("a", date(1970, 1, 2)))["day__us"]]}
    assert split(title & part & day, posts) == (title & day, part)
    assert '"day"' not in json.dumps(tool_schema(Post, store=store))
    assert '"day"' in json.dumps(tool_schema(Post, store=posts))


def test_a_layout_of_an_installed_store_pickles(installed):
    posts = layout_for(Post, "terms")
    assert pickle.loads(pickle.dumps(posts)).manifest == posts.manifest


def test_a_wrong_name_or_entry_point_is_explained(installed):
    with pytest.raises(FilterError, match="Did you mean 'terms'"):
        stores.compile(F.a == 1, "term")
    with pytest.raises(FilterError, match="must name a Store"):
        stores.compile(F.a == 1, "odd")


def test_a_store_with_no_plain_compiler_points_to_layout_for():
    with pytest.raises(UnsupportedError, match="layout_for"):
        stores.compile(F.a == 1, Store(name="terms", compile_stored=compile_stored))


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"encodings": ("presence",)}, "must have 'instant'"),
        ({"encodings": ("instants",)}, "Did you mean 'instant'"),
        ({"encodings": ("instant", "presence")}, "in the order"),
        ({"encodings": ("instant", "instant")}, "once"),
        ({"encodings": ("instant",), "flat_key": ".".join}, "must have 'presence'"),
        ({"encodings": ("instant",), "takes_null": False}, "must have 'presence'"),
        ({"encodings": ("length", "instant"), "takes_empty_lists": False}, "must have 'presence'"),
        ({"encodings": ("presence", "instant"), "takes_empty_lists": False}, "must have 'length'"),
        ({"encodings": ("instant", "extremes")}, "must have 'length'"),
        ({"null_as": lambda field: False}, "takes_null=False"),
        ({"flat_key": ".".join, "any_json": True}, "flat keys"),
        ({"kept_integers": range(100)}, "kept_integers"),
    ],
)
def test_a_store_that_contradicts_itself_is_refused(declared, message):
    with pytest.raises(FilterError, match=f"contradicts itself.*{message}"):
        Store(name="terms", compile_stored=compile_stored, **declared)


@pytest.fixture
def new_test(monkeypatch):
    """A test whose operator has a row and a condition of its own, and no form in any store."""
    row = TABLE["contains text"]._replace(name="sounds like", method="sounds_like", wording="compare sounds")
    monkeypatch.setitem(TABLE, row.name, row)
    monkeypatch.setitem(OPERANDS, row.name, row.operand.check)
    sounds_like = type("SoundsLike", (conditions.Test,), {})
    monkeypatch.setattr(lowering._Lowering, "_test", lambda _self, _positive, _not, f: sounds_like(f.path, source=f))
    return Comparison(("title",), row.name, "a")


@pytest.mark.parametrize("name", stores.NAMES)
def test_an_operator_that_no_store_knows_is_refused(name, new_test):
    with pytest.raises(UnsupportedError, match="cannot compare sounds"):
        stores.compile(new_test, name)

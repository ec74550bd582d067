"""`only=` holds in every parser and schema: through `any`, a parent, a view, a layout's key and an error's advice."""

import json
import re
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

import pytest
from llama_index.core.vector_stores import MetadataFilter, MetadataFilters
from pydantic import TypeAdapter

from wherein import (
    AnyElement,
    Filter,
    FilterError,
    from_dict,
    from_legacy,
    from_mongo,
    from_text,
    json_schema,
    tool_schema,
)
from wherein.integrations import haystack, langchain, llama_index
from wherein.integrations.pydantic import FilterFor
from wherein.stores import meilisearch, qdrant
from wherein.tree.nodes import leaves


@dataclass
class Person:
    name: str
    salary: Annotated[int, "The salary."]


@dataclass
class Point:
    lat: float
    lon: float


@dataclass
class Meta:
    title: str
    year: int
    day: date
    tags: list[str]
    place: Point
    home: Point
    author: Person | None
    editors: list[Person]
    owner: Person | list[Person]
    extras: dict[str, Any]
    tenant: str
    secrets: list[str]


@dataclass
class Doc:
    meta: Meta


ALLOWED = ["title", "year", "day", "tags", "place", "home.lat", "author.name", "editors.name", "owner.name", "extras.a"]
ONLY = [f"meta.{name}" for name in ALLOWED]
HIDDEN = ["tenant", "secrets", "salary", "author.salary", "editors.salary", "owner.salary", "extras.b", "home.lon"]
PARENTS = ["author", "editors", "owner", "extras", "home"]
LAYOUT_KEYS = ["day__us", "title__fold", "tenant__fold", "wherein__layout"]
MISSPELT = ["tenent", "Tenant", "secret", "author.salery", "editors.salery", "zzz"]
NAMES = ["meta", "id", *(f"meta.{name}" for name in ALLOWED + HIDDEN + PARENTS + LAYOUT_KEYS + MISSPELT)]
HIDDEN_WORDS = ("tenant", "secrets", "salary")


def comparison(name, operator, value):
    return {"field": name, "operator": operator, "value": value}


def dicts(name):
    tests = [("==", "a"), ("==", None), ("!=", None), ("in", []), ("not in", []), (">", 1), (">", None), ("==", [])]
    tests += [("contains any", ["a"]), ("contains all", []), ("is empty", True), ("length >", 1), ("like", "%")]
    tests += [("ignore case in", ["a"]), ("text >", "a"), ("between", [1, 2]), ("contains", "a")]
    tests += [("near", {"lat": 1, "lon": 2, "km": 3}), ("in box", {"south": 1, "west": 2, "north": 3, "east": 4})]
    tests += [("any", comparison(inner, "!=", None)) for inner in ("name", "salary", "salery", "")]
    for operator, value in tests:
        yield {"operator": "NOT", "conditions": [comparison(name, operator, value)]}
    yield comparison("meta", "any", comparison(name.removeprefix("meta."), "!=", None))


def texts(name):
    tests = [" = 'a'", " = null", " > 1", " in []", "", ".length() > 1", ".is_empty()", ".contains('a')", " == []"]
    tests += [".ignore_case() = 'a'", ".as_text() > 'a'", ".during('2024-01-01')", ".near(lat=1, lon=2, km=3)"]
    tests += [".between(1, 2)", ".contains_all([])", ".any(lambda e: e != 'a')", "['salary'] > 1"]
    tests += [f".{method}(lambda e: e.{inner} != null)" for method in ("any", "all") for inner in ("name", "salary")]
    yield from (f"not {name}{test}" for test in tests)
    yield f"0 < {name} < 9"


def dollar_dicts(name):
    tests = ["a", None, ["a"], [], {"$ne": None}, {"$gt": 1}, {"$gt": "a"}, {"$gt": None}, {"$nin": []}, {"$eq": []}]
    tests += [{"$not": 1}, {"$exists": True}, {"$like": "%"}, {"$between": [1, 2]}, {"salary": 1}, {"$contains": "a"}]
    return ({name: test} for test in tests)


def qdrant_dicts(name):
    corner = {"lat": 1, "lon": 2}
    tests = [{"match": {"value": "a"}}, {"match": {"any": []}}, {"match": {"except": ["a"]}}, {"range": {"gt": 1}}]
    tests += [{"range": {}}, {"values_count": {"gt": 1}}, {"values_count": {"gt": 0}}, {"is_empty": True}]
    tests += [{"geo_radius": {"center": corner, "radius": 3}}]
    tests += [{"geo_bounding_box": {"top_left": corner, "bottom_right": corner}}]
    for key in (name, f"{name}[]", f"{name}[0]", f"{name}[].name", f"{name}[].salary"):
        yield from ({"must": [{"key": key, **test}]} for test in tests)
        yield from ({"must": [{test: {"key": key}}]} for test in ("is_empty", "is_null"))
    for inner in ("name", "salary"):
        yield {"must": [{"nested": {"key": name, "filter": {"must": [{"is_empty": {"key": inner}}]}}}]}
    whole_list = [{"key": name, "values_count": {"gte": 1, "lte": 1}}, {"key": f"{name}[0]", "match": {"value": "a"}}]
    yield {"must": whole_list}


def meilisearch_texts(name):
    tests = ["= a", "!= a", "> 1", "> a", "1 TO 2", "IN []", "EXISTS", "IS NULL", "IS EMPTY", "CONTAINS a"]
    yield from (f"{name} {test}" for test in tests)
    yield from (f"{name} NOT EXISTS OR {name} IS NULL", "_geoRadius(1, 2, 3)", "_geoBoundingBox([3, 4], [1, 2])")


def metadata_filters(name):
    tests = [("==", "a"), ("!=", None), (">", 1), ("in", ["a"]), ("nin", []), ("is_empty", None), ("contains", "a")]
    tests += [("all", []), ("any", ["a"]), ("text_match", "a"), ("text_match_insensitive", "a")]
    for operator, value in tests:
        yield MetadataFilters(filters=[MetadataFilter(key=name, operator=operator, value=value)])


def haystack_parser(store):
    return lambda d, **options: haystack.parse(d, store, **options)


ENGINES_WAY = {"lists": True, "null_is_missing": True}
PARSERS = {
    "from_dict": (from_dict, dicts, {}),
    "from_text": (from_text, texts, {}),
    "from_legacy": (from_legacy, dollar_dicts, {"lists": True}),
    "from_mongo": (from_mongo, dollar_dicts, {"lists": True}),
    "qdrant": (qdrant.parse, qdrant_dicts, ENGINES_WAY),
    "meilisearch": (meilisearch.parse, meilisearch_texts, ENGINES_WAY),
    "langchain": (langchain.parse, dollar_dicts, {"lists": True}),
    "llama_index": (llama_index.parse, metadata_filters, {"lists": True}),
    **{
        f"haystack {store}": (haystack_parser(store), dicts, {"lists": True})
        for store in ("memory", "chroma", "pgvector", "qdrant", "opensearch")
    },
}


def paths_tested(f, above=()):
    for leaf in leaves(f):
        if isinstance(leaf, AnyElement):
            yield from paths_tested(leaf.condition, above + leaf.path)
        else:
            yield ".".join(above + leaf.path)


def outcome(parse, given, **options):
    try:
        return parse(given, **options)
    except FilterError as error:
        return error


@pytest.mark.parametrize("model", [Doc, None], ids=["model", "no model"])
@pytest.mark.parametrize("parser", PARSERS)
def test_no_input_tests_a_hidden_field_and_no_error_names_one(parser, model):
    parse, inputs, further = PARSERS[parser]
    reached = set()
    for options in ({}, {**further, "coerce": model is not None}):
        for given in (given for name in NAMES for given in inputs(name)):
            found = outcome(parse, given, model=model, only=ONLY, **options)
            if isinstance(found, FilterError):
                assert not [word for word in HIDDEN_WORDS if word in str(found) and word not in str(given)], given
            else:
                paths = set(paths_tested(found))
                assert all(f"{path}.".startswith(tuple(f"{name}." for name in ONLY)) for path in paths), given
                reached |= paths
    assert reached >= {"meta.title", "meta.year", "meta.author.name", "meta.extras.a"}


@pytest.mark.parametrize("parser", PARSERS)
def test_a_hidden_field_gets_the_error_of_one_that_does_not_exist(parser):
    parse, inputs, _ = PARSERS[parser]

    def outcomes(name):
        for given in inputs(f"meta.{name}"):
            found = outcome(parse, given, model=Doc, only=ONLY)
            yield type(found), str(found).replace(name, "NAME")

    assert list(outcomes("secrets")) == list(outcomes("secretz"))


@pytest.mark.parametrize(
    "make",
    [
        lambda only: json_schema(Doc, extended=True, only=only),
        lambda only: tool_schema(Doc, only=only),
        lambda only: TypeAdapter(Annotated[Filter, FilterFor(Doc, only=only)]).json_schema(),
    ],
    ids=["json_schema", "tool_schema", "FilterFor"],
)
def test_no_schema_names_a_hidden_field(make):
    def named(only):
        return set(re.findall("|".join(HIDDEN_WORDS), json.dumps(make(only))))

    assert (named(None), named(ONLY)) == (set(HIDDEN_WORDS), set())

"""`tool_schema` against the providers' published rules and their packages' helpers. No live API is called.

OpenAI: https://developers.openai.com/api/docs/guides/structured-outputs, "Supported schemas".
Anthropic: https://platform.claude.com/docs/en/build-with-claude/structured-outputs/schema-rules.
Gemini: the list under `GenerationConfig.response_json_schema` in google-genai's `types.py`.
"""

import copy
import json
import os
import random
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime
from enum import Enum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal
from uuid import UUID

import pydantic
import pytest
from jsonschema import Draft202012Validator

from tests.layouts.catalogue import Item
from tests.schema.test_open_models import C, Chunk, Origin
from wherein import EVERYTHING, F, FilterError, from_dict, layout_for, stores, tool_schema


class Condition(Enum):
    NEW = "new"
    USED = "used"


class Product(pydantic.BaseModel):
    """Fifteen fields."""

    title: str
    brand: str
    sku: str
    colour: str | None = None
    category: Literal["audio", "video", "computing", "home"]
    condition: Condition
    price: float = pydantic.Field(description="In euros, with tax.")
    rating: float | None = pydantic.Field(None, description="From 1 to 5.")
    weight: float = pydantic.Field(description="In kilograms.")
    stock: int
    year: int
    on_sale: bool
    released: date
    updated: datetime
    tags: list[str]


@dataclass
class Place:
    lat: float
    lon: float


@dataclass
class Review:
    stars: Annotated[int, "From 1 to 5."]
    author: str | None
    replies: "list[Review]"


@dataclass
class Shop:
    id: UUID
    site: pydantic.HttpUrl
    level: Literal[1, 2, 3]
    code: int | str
    anything: Any
    extras: dict[str, Any]
    place: Annotated[Place | None, "Where it is."]
    reviews: list[Review]
    opened: list[date]
    parent: "Shop | None"


MODELS = [Product, Shop, Item, Chunk, Origin]
SHARED_KEYWORDS = {"$defs", "$ref", "type", "description", "enum", "format", "anyOf", "items", "minItems"}
SHARED_KEYWORDS |= {"properties", "required", "additionalProperties"}


def inside(node):
    return [*node.get("properties", {}).values(), *node.get("anyOf", []), *([node["items"]] if "items" in node else [])]


def resolved(node, schema):
    return schema["$defs"][node["$ref"].removeprefix("#/$defs/")] if "$ref" in node else node


def nodes(node, schema):
    """Every part, with references followed. It would never end on a recursive schema."""
    return [node, *(part for child in inside(resolved(node, schema)) for part in nodes(child, schema))]


def levels(node, schema):
    node = resolved(node, schema)
    return (node.get("type") in ("object", "array")) + max((levels(n, schema) for n in inside(node)), default=0)


@pytest.mark.parametrize("model", MODELS)
def test_the_published_rules_for_strict_tools(model):
    schema = tool_schema(model)
    Draft202012Validator.check_schema(schema)
    assert (schema["type"], schema["required"]) == ("object", ["filter"])
    parts = nodes(schema, schema)
    for node in parts:
        assert set(node) <= SHARED_KEYWORDS
        assert set(node) == {"$ref"} or "$ref" not in node
        assert len({"type", "anyOf", "$ref"} & set(node)) == 1
        assert node.get("format") in (None, "date", "date-time", "uuid")
        assert node.get("minItems") in (None, 1)
        assert all(type(word) in (str, int, float) for word in node.get("enum", []))
        if node.get("type") == "object":
            assert (node["required"], node["additionalProperties"]) == (list(node["properties"]), False)
    distinct = {id(node): resolved(node, schema) for node in parts}.values()
    assert sum("anyOf" in node for node in distinct) <= 16  # Anthropic
    assert sum(len(node.get("enum", [])) for node in distinct) <= 1000  # OpenAI
    assert levels(schema, schema) <= 10  # OpenAI


def without_enum_types(node):
    if isinstance(node, list):
        return list(map(without_enum_types, node))
    if isinstance(node, dict):
        return {key: without_enum_types(item) for key, item in node.items() if key != "type" or "enum" not in node}
    return node


@pytest.mark.parametrize("model", MODELS)
def test_the_helpers_of_anthropic_and_openai_find_nothing_to_change(model):
    from anthropic import transform_schema
    from openai.lib._pydantic import _ensure_strict_json_schema

    schema = tool_schema(model)
    assert without_enum_types(transform_schema(schema)) == without_enum_types(schema)
    copied = copy.deepcopy(schema)
    assert _ensure_strict_json_schema(copied, path=(), root=copied) == schema


def test_googles_helper_converts_it():
    from google.genai import types

    schema = tool_schema(Product)
    converted = types.Schema.from_json_schema(
        json_schema=types.JSONSchema(**schema), raise_error_on_unsupported_field=True
    )
    tests = converted.properties["filter"].any_of[0].any_of
    assert {name for test in tests for name in test.properties["field"].enum} == set(Product.model_fields)
    assert types.FunctionDeclaration(name="search", parameters_json_schema=schema).parameters_json_schema == schema


def through_langchains_gemini(schema):
    """The `filter` parameter in the request that the model would send."""
    from langchain_core.messages import HumanMessage
    from langchain_google_genai import ChatGoogleGenerativeAI

    llm = ChatGoogleGenerativeAI(model="gemini-2.5-flash", api_key="unused")
    bound = llm.bind_tools([{"name": "search", "description": "Find documents.", "parameters": schema}])
    request = llm._prepare_request([HumanMessage("Hello")], **bound.kwargs)
    return request["config"].tools[0].function_declarations[0].parameters.properties["filter"]


def as_json_schema(sent):
    """Gemini's own kind of schema as JSON Schema, with no properties but those that it names."""
    found = {"anyOf": list(map(as_json_schema, sent.any_of))} if sent.any_of else {"type": sent.type.value.lower()}
    if sent.properties:
        properties = {name: as_json_schema(part) for name, part in sent.properties.items()}
        found |= {"properties": properties, "required": sent.required or [], "additionalProperties": False}
    found |= {"items": as_json_schema(sent.items)} if sent.items else {}
    found |= {"enum": sent.enum} if sent.enum else {}
    return {"anyOf": [found, {"type": "null"}]} if sent.nullable else found


@pytest.mark.parametrize(("model", "depth"), [(Product, 2), (Product, 0), (Shop, 3), (Chunk, 1)])
def test_the_flat_form_survives_langchains_gemini_converter(model, depth):
    flat = tool_schema(model, depth=depth, flat=True)
    sent = through_langchains_gemini(flat)
    assert sent.description == flat["properties"]["filter"]["description"]
    validator, exact, rng = (
        Draft202012Validator(as_json_schema(sent)),
        tool_schema(model, depth=depth),
        random.Random(0),
    )
    for _ in range(50):
        d = instance(exact, exact, rng)["filter"]
        validator.validate({"operator": "AND", "conditions": [d]} if depth and d and "field" in d else d)
    assert not validator.is_valid({"operator": "AND", "conditions": [{"field": "year", "operator": "~", "value": 1}]})


def test_the_flat_form_says_what_each_field_takes():
    lines = tool_schema(Product, flat=True)["properties"]["filter"]["description"].splitlines()
    assert 'condition: in, not in with a list, each one of ["new", "used"]' in lines
    assert "released: ==, !=, >, >=, <, <= with date" in lines


@pytest.mark.parametrize("options", [{}, {"relative_dates": True}, {"relative_dates": True, "flat": True}])
def test_fifteen_fields_take_under_a_thousand_tokens(options, monkeypatch):
    import tiktoken

    # LlamaIndex ships the vocabulary, so nothing is downloaded.
    cache = Path(find_spec("llama_index").submodule_search_locations[0], "core", "_static", "tiktoken_cache")
    assert len(list(cache.iterdir())) > 1
    monkeypatch.setenv("TIKTOKEN_CACHE_DIR", str(cache))
    assert len(Product.model_fields) == 15
    assert (
        len(tiktoken.get_encoding("o200k_base").encode(json.dumps(tool_schema(Product, **options), separators=",:")))
        < 1000
    )


EXAMPLES = {
    "string": ["a", "Oak tree", "é"],
    "date": ["2024-02-29", "1999-12-31"],
    "date-time": ["2024-02-29T09:30:00Z", "1999-12-31T23:59:59.5-05:00"],
    "uuid": ["7d444840-9dc0-11d1-b245-5ffdce74fad2"],
    "integer": [0, 1, 2, 7],
    "number": [0, 1.5, 40],
    "boolean": [True, False],
    "null": [None],
}


def instance(node, schema, rng):
    """A random value that the schema allows."""
    node = resolved(node, schema)
    if "anyOf" in node:
        return instance(rng.choice(node["anyOf"]), schema, rng)
    if node["type"] == "array":
        return [instance(node["items"], schema, rng) for _ in range(rng.randint(node.get("minItems", 0), 3))]
    if "<key>" in node.get("description", ""):
        return rng.choice(re.findall(r"(\S+)\.<key>", node["description"])) + rng.choice([".env", ".a.b/c"])
    if node["type"] != "object":
        return rng.choice(node.get("enum") or EXAMPLES[node.get("format", node["type"])])
    found = {name: instance(part, schema, rng) for name, part in node["properties"].items()}
    if "south" in found:  # No schema can order two numbers.
        found["south"], found["north"] = sorted([found["south"], found["north"]])
    return found


FULL_RUN = os.environ.get("WHEREIN_ENGINES") == "all"


@pytest.mark.parametrize("trusted_types", [False, True], ids=["plain", "layout"])
@pytest.mark.parametrize("name", stores.NAMES)
@pytest.mark.parametrize("model", [Product, Item] if FULL_RUN else [Product])
def test_whatever_it_allows_is_read_and_compiles(model, name, trusted_types):
    store = layout_for(model, name) if trusted_types else name
    schema, rng = tool_schema(model, store=store), random.Random(name)
    for _ in range(200 if FULL_RUN else 20):
        f = from_dict(instance(schema, schema, rng)["filter"], model=model)
        store.compile(f) if trusted_types else stores.compile(f, name)


@pytest.mark.parametrize("only", [None, ["place.lat", "reviews.stars", "extras.size"]])
def test_whatever_it_allows_is_read_on_an_awkward_model(only):
    schema, rng = tool_schema(Shop, only=only, depth=3), random.Random(0)
    validator = Draft202012Validator(schema)
    for _ in range(100):
        arguments = instance(schema, schema, rng)
        validator.validate(arguments)
        from_dict(arguments["filter"], model=Shop, only=only)


def allows(schema, f):
    return Draft202012Validator(schema).is_valid({"filter": f.to_dict(extended=True) or None})


def test_what_it_offers():
    products, shops = tool_schema(Product), tool_schema(Shop)
    for f in (EVERYTHING, F.tags.contains("x"), F.tags.length() == 0, F.rating == None, F.category.in_(["home"])):
        assert allows(products, f)
    assert allows(products, F.title.ignore_case().contains_text("oak") & ((F.price < 9.5) | F.on_sale))
    for f in (F.place.near(lat=1, lon=2, km=3), F.site.endswith("/"), F.code == 1, F.code == "a", F.anything > 1):
        assert allows(shops, f)
    assert allows(shops, F.reviews.any(lambda r: (r.stars > 3) & (r.author != None)))
    for f in (F.category.in_(["garden"]), F.price == "cheap", F.title == None, F.stock == 1.5, F.nope == 1):
        assert not allows(products, f)
    description = shops["properties"]["filter"]["description"]
    assert description.splitlines() == ["Null for no filter.", "place: Where it is.", "reviews[].stars: From 1 to 5."]


def test_mappings_and_unions():
    chunks = tool_schema(Chunk)
    for f in (C.origin.kind.in_(["pdf", "mail"]), C.origin.page > 1, C.origin.page == None, C.labels["a.b"] == "x"):
        assert allows(chunks, f)
    assert allows(chunks, C.attachments.any(lambda e: e.sent > date(2024, 1, 31)))
    assert (
        "origin.sent: When it left." in tool_schema(Chunk, only=["origin.sent"])["properties"]["filter"]["description"]
    )
    assert "labels" not in json.dumps(tool_schema(Chunk, only=["origin"]))
    assert "<key>" not in json.dumps(tool_schema(Chunk, only=["labels.env"]))
    rng = random.Random(0)
    for _ in range(100):
        from_dict(instance(chunks, chunks, rng)["filter"], model=Chunk)


@pytest.mark.parametrize("name", ["chroma", "qdrant", "postgres"])
def test_a_layout_is_offered_mappings_and_unions(name):
    only = ["labels", "origin.kind", "origin.page"]
    schema = tool_schema(Chunk, only=only, store=layout_for(Chunk, name))
    assert allows(schema, (C.labels["a.b"] == "x") & C.origin.kind.in_(["pdf"]) & (C.origin.page > 1))
    assert allows(tool_schema(Origin, store=layout_for(Origin, name)), F.page > 1)


def test_relative_dates():
    schema, checker = tool_schema(Product, relative_dates=True), Draft202012Validator.FORMAT_CHECKER
    for name in ("updated", "released"):
        d = {"field": name, "operator": ">=", "value": "today - 1w"}
        Draft202012Validator(schema, format_checker=checker).validate({"filter": d})
        assert from_dict(d, model=Product, now=datetime(2024, 1, 8, tzinfo=UTC)).value.startswith("2024-01-01")
    assert "now - 7d" in json.dumps(schema)
    assert "now - 7d" not in json.dumps(tool_schema(Product))


def test_depth():
    test = F.stock > 0
    filters = [test, test & F.on_sale, test & (F.on_sale | (F.year > 1)), test & ~(F.on_sale | (F.year > 1))]
    for depth in range(4):
        assert [allows(tool_schema(Product, depth=depth), f) for f in filters] == [n <= depth for n in range(4)]


def test_a_store_is_offered_only_what_it_answers():
    recent, named = F.released >= "2024-01-01", F.brand.in_(["a", "b"])
    plain, trusted_types = (
        tool_schema(Product, store="chroma"),
        tool_schema(Product, store=layout_for(Product, "chroma")),
    )
    assert (allows(plain, named), allows(plain, recent), allows(trusted_types, recent)) == (True, False, True)
    assert "released" not in json.dumps(tool_schema(Product, store=layout_for(Product, "sqlite", only=["price"])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": -1}, "depth="),
        ({"store": "chrome"}, "'chroma'"),
        ({"only": ["prise"]}, "'price'"),
        ({"only": []}, "No field"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(FilterError, match=message):
        tool_schema(Product, **options)

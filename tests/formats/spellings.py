"""One comparison as each parser's senders write it, so that a test can ask the same of every parser."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from importlib import import_module
from typing import Literal

import pytest

from wherein import from_dict, from_legacy, from_mongo, from_text, rename
from wherein.stores import haystack, meilisearch, qdrant


@dataclass
class Visit:
    at: datetime
    note: str


@dataclass
class Event:
    owner: str
    status: Literal["open", "paid"]
    seats: int
    price: float
    at: datetime
    due: date | None
    reminders: list[datetime]
    tags: list[str]
    visits: list[Visit]


DOLLARS = {"==": "$eq", "!=": "$ne", ">": "$gt", ">=": "$gte", "<": "$lt", "<=": "$lte", "in": "$in", "not in": "$nin"}


def as_text(value):
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return f"${value['param']}" if isinstance(value, dict) else json.dumps(value)


def by_dict(name, operator, value, **options):
    return from_dict({"field": name, "operator": operator, "value": value}, **options)


def by_haystack(name, operator, value, **options):
    d = {"field": f"meta.{name}", "operator": operator, "value": value}
    return rename(haystack.parse(d, "qdrant", **options), {"meta": ""})


def by_text(name, operator, value, **options):
    return from_text(f"{name} {operator} {as_text(value)}", **options)


def by_legacy(name, operator, value, **options):
    return from_legacy({name: {DOLLARS[operator]: value}}, prefix=None, **options)


def by_mongo(name, operator, value, **options):
    return from_mongo({name: {DOLLARS[operator]: value}}, **options)


def by_meilisearch(name, operator, value, **options):
    return meilisearch.parse(f"{name} {operator.upper().replace('==', '=')} {as_text(value)}", **options)


def by_qdrant(name, operator, value, **options):
    if operator[0] in "<>":
        return qdrant.parse({"must": {"key": name, "range": {DOLLARS[operator][1:]: value}}}, **options)
    condition = {"key": name, "match": {"any" if "in" in operator else "value": value}}
    return qdrant.parse({"must" if operator in ("==", "in") else "must_not": condition}, **options)


def by_langchain(name, operator, value, **options):
    langchain = import_module("wherein.integrations.langchain")
    return langchain.parse({name: {DOLLARS[operator]: value}}, **options)


def by_llama_index(name, operator, value, **options):
    stores = import_module("llama_index.core.vector_stores")
    llama_index = import_module("wherein.integrations.llama_index")
    written = stores.MetadataFilter.model_construct(key=name, operator=operator.replace("not ", "n"), value=value)
    return llama_index.parse(written, **options)


SPELLINGS = [
    *[by_dict, by_text, by_legacy, by_mongo, by_qdrant, by_meilisearch, by_haystack],
    # These import their frameworks only when they run, which `--no-engines` spares.
    *[pytest.param(parse, marks=pytest.mark.engine("frameworks")) for parse in (by_langchain, by_llama_index)],
]
in_every_parser = pytest.mark.parametrize("parse", SPELLINGS, ids=lambda parse: parse.__name__)

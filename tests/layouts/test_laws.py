"""What holds for every layout, on seeded documents and filters, with no engine."""

import json
from functools import cache
from random import Random

import pytest

from tests.layouts import catalogue
from wherein import EVERYTHING, UnsupportedError, layout_for, predicate, split
from wherein.stores import NAMES

RANDOM = Random(7)
DOCUMENTS = [catalogue.document(RANDOM) for _ in range(40)]

# The share of the filters that each store's layout rewrites. The others are refused.
REWRITTEN = dict.fromkeys(("elasticsearch", "lancedb", "mongodb", "opensearch", "sqlite"), 0.95)
REWRITTEN |= {"chroma": 0.82, "clickhouse": 0.96, "duckdb": 0.96, "marqo": 0.81, "meilisearch": 0.82, "milvus": 0.91}
REWRITTEN |= {"neo4j": 0.82, "pinecone": 0.74, "postgres": 1, "qdrant": 0.94, "redis": 0.86, "weaviate": 0.75}


@cache
def filters():
    random = Random(8)
    tests = list(catalogue.tests(random))
    return [*tests, *[~f for f in tests], *[catalogue.tree(tests, random) for _ in range(150)]]


def rows(f, documents=DOCUMENTS):
    passes = predicate(f)
    return {at for at, document in enumerate(documents) if passes(document)}


def nested(stored):
    """A flat key "a.b" as the path a.b."""
    document = {}
    for key, value in stored.items():
        *above, last = key.split(".")
        holder = document
        for step in above:
            holder = holder.setdefault(step, {})
        holder[last] = value
    return document


def without_nulls(value):
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    return [*map(without_nulls, value)] if isinstance(value, list) else value


@pytest.fixture(params=[(name, format) for name in NAMES for format in (1, 2)], ids=str)
def layout(request):
    store, format = request.param
    return layout_for(catalogue.Item, store, format=format, **catalogue.OPTIONS)


def test_a_rewritten_filter_selects_the_stored_forms_of_the_same_documents(layout):
    stored = [nested(layout.encode(document)) for document in DOCUMENTS]
    meant = [layout.decode(layout.encode(document)) for document in DOCUMENTS]
    answered, tried = 0, filters() if layout.manifest["format"] == 2 else filters()[::5]
    for f in tried:
        try:
            rewritten = layout.rewrite(f)
        except UnsupportedError:
            continue
        answered += 1
        assert rows(rewritten, stored) == rows(f, meant), f"{f} became {rewritten}"
    assert answered / len(tried) > REWRITTEN[layout.store] - (0.01 if tried is filters() else 0.03)


def test_decoding_gives_the_document_back(layout):
    for document in DOCUMENTS:
        stored = json.loads(json.dumps(layout.encode(document)))
        if layout.manifest["format"] == 2 and document["maker"] is not None:
            document = document | {"maker": {"codes": []} | document["maker"]}
        assert without_nulls(layout.decode(stored)) == without_nulls(document)
        assert layout.encode(layout.decode(stored)) == stored


@pytest.mark.parametrize("name", NAMES)
def test_pushed_and_rest_select_the_rows_of_the_filter(name):
    layout = layout_for(catalogue.Item, name, **catalogue.OPTIONS)
    for f in filters()[::7] + filters()[-100:]:
        pushed, rest = split(f, layout)
        layout.compile(pushed)
        assert rows(pushed) & rows(rest) == rows(f), f
        assert rest != EVERYTHING or pushed == f


@pytest.mark.parametrize("name", NAMES)
def test_pushed_and_rest_select_the_rows_of_the_filter_without_a_layout(name):
    for f in filters()[3::7] + filters()[-100:]:
        pushed, rest = split(f, name)
        assert split(pushed, name) == (pushed, EVERYTHING)
        assert rows(pushed) & rows(rest) == rows(f), f

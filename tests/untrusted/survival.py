"""What must hold for whatever a parser is given. The tests and the fuzzer share it."""

import json
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from zoneinfo import ZoneInfo

from tests.schema.models import Doc
from wherein import (
    FilterError,
    LimitError,
    as_epoch,
    explain,
    from_dict,
    from_legacy,
    from_mongo,
    from_text,
    matches,
    paths,
    rename,
    stores,
    to_text,
)
from wherein.stores import haystack, meilisearch, qdrant

PARSERS = {
    "from_dict": from_dict,
    "from_legacy": from_legacy,
    "from_mongo": from_mongo,
    "from_text": from_text,
    "haystack": haystack.parse,
    "qdrant": qdrant.parse,
    "meilisearch": meilisearch.parse,
}


def for_store(name, **options):
    return lambda f: stores.compile(f, name, **options)


USES = [
    *map(for_store, stores.NAMES),
    *[for_store(name, column=None) for name in ("duckdb", "postgres", "sqlite")],
    *[for_store(name, dates="text") for name in ("chroma", "meilisearch", "milvus")],
    *[partial(haystack.compile, store=store) for store in ("memory", "qdrant", "chroma", "pgvector")],
    *[meilisearch.compile_array, meilisearch.filterable_attributes, as_epoch, paths, repr, hash, to_text],
    lambda f: str(explain(f, DOCUMENTS[-1])),
    lambda f: rename(f, {"meta": ""}),
    lambda f: json.dumps(f.to_dict(extended=True), allow_nan=False),
]
DOCUMENTS = [
    {},
    {"a": 1, "meta": {"age": 1.5, "name": "a", "born": "2024-01-01", "tags": ["a"], "reviews": [{"a": None}]}},
]
LONGEST_MESSAGE = 1000
PARAMS = {
    **{"n": 2, "s": "now", "none": None, "day": date.max, "nan": float("nan"), "huge": 10**400},
    **{"many": [1, "a", None], "days": {date.min}, "point": {"lat": 1, "lon": 2}, "again": {"param": "n"}},
}
EAST = {"now": datetime(2031, 3, 30, 12, tzinfo=ZoneInfo("Europe/Paris")), "params": PARAMS}
WEST = {"now": datetime(9999, 12, 30, 12, tzinfo=ZoneInfo("America/New_York")), "params": PARAMS}


def survive(parse, given):
    """Parse `given`, with and without a model, and use the filter in every way. Only a short `FilterError` may come."""
    for options in (EAST, {"model": Doc}, {"model": Doc, "only": ["meta"], "coerce": True, **WEST}):
        f = attempt(partial(parse, **options), given)
        if f is not None:
            survive_uses(f)


def survive_uses(f):
    for use in USES:
        attempt(use, f)
    for document in DOCUMENTS:
        with suppress(LimitError):  # The complement may be one level too deep.
            assert matches(f, document) is not matches(~f, document)


def attempt(call, argument):
    try:
        return call(argument)
    except FilterError as error:
        message = str(error)
    assert len(message.encode()) < 4 * LONGEST_MESSAGE
    assert len(message) < LONGEST_MESSAGE, message
    return None

"""A query grows in step with its filter, or the filter is refused."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import pytest

from wherein import F, LimitError, UnsupportedError, any_of, from_text, layout_for, matches, split, stores
from wherein.stores import haystack


@dataclass
class Page:
    meta: dict[str, Any]
    scores: dict[str, int]


def for_store(name, **options):
    return lambda f: stores.compile(f, name, **options)


COMPILERS = {
    **{name: for_store(name) for name in stores.NAMES},
    **{f"{name} columns": for_store(name, column=None) for name in ("clickhouse", "duckdb", "postgres", "sqlite")},
    **{f"{name} layout": layout_for(Page, name).compile for name in stores.NAMES},
    **{
        f"haystack {name}": partial(haystack.compile, store=name) for name in ("memory", "qdrant", "chroma", "pgvector")
    },
}
KEY, NUMBERS = "k" * 14_000, list(range(300))
LONG = F.meta[KEY]
FILTERS = {
    "== a list": LONG == NUMBERS,
    "in": LONG.in_(NUMBERS),
    "not in": LONG.not_in(NUMBERS),
    "in, on a mapping": F.scores[KEY].in_(NUMBERS),
    "contains_any": LONG.contains_any(NUMBERS),
    "ignoring case": LONG.ignore_case().in_([f"a{n}" for n in NUMBERS]),
    "far dates": LONG.in_([f"0001-01-01T00:00:00.{n:06}+01:00" for n in NUMBERS]),
    "any of objects": LONG.any(lambda e: any_of(*[e[f"a{n}"] > n for n in NUMBERS])),
    "any of scalars": LONG.any(lambda e: any_of(*[e > n for n in NUMBERS])),
    "many parts": F.meta[".".join(["é" * 20] * 90)] == NUMBERS,
}


@pytest.mark.parametrize("target", COMPILERS)
def test_a_long_name_is_not_repeated_for_each_value(target):
    for name, f in FILTERS.items():
        with suppress(LimitError, UnsupportedError):
            assert len(repr(COMPILERS[target](f))) < 10 * len(repr(f)), name


def test_the_error_names_the_cause_and_split_answers_in_memory():
    f = from_text(f"meta.{KEY} = {NUMBERS}", model=Page)
    with pytest.raises(LimitError, match=r"meta\.kkk.* is too long to be tested against so many values"):
        stores.compile(f, "sqlite")
    assert matches(split(f, "sqlite").rest, {"meta": {KEY: NUMBERS}})


def test_contains_all_does_not_repeat_a_long_name():
    with pytest.raises(LimitError, match="too long"):
        LONG.contains_all(NUMBERS)


@pytest.mark.parametrize(("length", "count"), [(1_000_000, 1), (14_000, 10), (200, 20_000)])
def test_a_long_name_or_many_values_alone_still_compile(length, count):
    key, values = "k" * length, [f"v{n}" for n in range(count)]
    assert stores.compile(F[key].in_(values), "qdrant")["must"][0]["key"] == key

"""One collection's life under each framework's `layout_for`, on every store that it supports."""

from datetime import date
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, Field

from tests.engines.bound_stores import FRAMEWORKS
from wherein import EVERYTHING, UnsupportedError, fields, layout_for, matches, split
from wherein.testing.generated import with_negations


class Pdf(BaseModel):
    kind: Literal["pdf"] = "pdf"
    page: int


class Mail(BaseModel):
    kind: Literal["mail"] = "mail"
    sender: str


class OldChunk(BaseModel):
    number: int
    tenant: str
    status: Literal["live", "draft", "gone"]
    added: date
    origin: Annotated[Pdf | Mail, Field(discriminator="kind")]
    labels: dict[str, str] = {}


class Chunk(OldChunk):
    pinned: bool = False
    expires: date | None = None
    groups: list[str] = []


F = fields(Chunk)
FILTERS = with_negations(
    [
        F.status == "live",
        (F.tenant == "Red Team") & (F.added >= date(2024, 6, 1)),
        F.pinned == False,
        F.expires == None,
        F.expires > date(2030, 1, 1),
        F.groups.is_empty() | F.groups.contains("hr"),
        F.labels["app.io/team"] == "a=b",
        (F.origin.kind == "pdf") & (F.origin.page > 4),
        (F.tenant == "blue") & F.origin.sender.endswith("1@example.org"),
    ]
)


def chunk(n):
    older = {
        "number": n,
        "tenant": ["Red Team", "blue"][n % 2],
        "status": ["live", "draft", "gone"][n % 3],
        "added": date(2024, 1 + n % 12, 1),
        "origin": Pdf(page=n) if n % 4 < 2 else Mail(sender=f"user{n}@example.org"),
        "labels": {"app.io/team": "a=b", "env": "prod"} if n % 5 < 2 else {},
    }
    newer = {"pinned": n % 4 == 0, "expires": date(2025 + n % 9, 1, 1) if n % 3 else None, "groups": ["hr"] * (n % 2)}
    return OldChunk(**older) if n < 6 else Chunk(**older, **newer)


def assert_same_rows(store, layout, chunks):
    for f in FILTERS:
        expected = [one for one in chunks if matches(f, one)]
        pushed, rest = split(f, layout)
        found = [one for one in map(layout.load, store.search(layout, pushed)) if matches(rest, one)]
        assert sorted(found, key=lambda one: one.number) == expected, f
        try:
            assert store.count(layout, f) == len(expected), f
        except UnsupportedError:
            assert rest != EVERYTHING, f


@pytest.mark.parametrize(
    ("framework", "name"),
    [
        pytest.param(framework, name, marks=pytest.mark.engine(framework))
        for framework, stores in FRAMEWORKS.items()
        for name in stores.names
    ],
)
def test_a_collection_is_searched_counted_patched_and_pruned(engines, framework, name):
    store = FRAMEWORKS[framework](engines.start(framework), name)
    older, layout = store.layout_for(OldChunk, store.store), store.layout_for(Chunk, store.store)
    unbound = layout_for(Chunk, layout.store, **({"separator": "_"} if name == "neo4j" else {}))
    written = [*map(chunk, range(18))]
    if hasattr(store.client, "prepare"):
        store.client.prepare(layout)
    store.write(older, written[:6])
    store.write(unbound, written[6:12])
    store.write(layout, written[12:])
    if hasattr(store.client, "index"):
        store.client.index(layout)
    chunks = [Chunk(**dict(one)) for one in written]
    assert_same_rows(store, layout, chunks)
    assert store.count(layout, layout.stale) == 6

    for f, changes in [
        (F.tenant == "blue", {"expires": date(2020, 1, 1), "pinned": True}),
        (F.status == "live", {"groups": ["legal"], "labels": {"env": "test"}, "origin": Mail(sender="1@example.org")}),
        (F.number >= 15, {"expires": None, "groups": []}),
    ]:
        store.update(layout, f, changes)
        chunks = [one.model_copy(update=changes) if matches(f, one) else one for one in chunks]
    assert_same_rows(store, layout, chunks)

    store.delete(layout, F.status != "live")
    left = sorted(map(layout.load, store.search(layout, F.number >= 0)), key=lambda one: one.number)
    assert left == chunks[::3]

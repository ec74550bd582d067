"""Changes that once gave wrong rows or errors, each on the engine that showed it."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import pytest

from tests.capabilities.table import LAYOUTS
from wherein import F, layout_for


def on(*stores):
    return pytest.mark.parametrize("target", [t for t in LAYOUTS if t.store in stores], ids=lambda t: t.store)


both_formats = pytest.mark.parametrize("format", [1, 2])


def rows(adapter, handle, layout, *filters):
    return [sorted(adapter.query(handle, layout.compile(f))) for f in filters]


@dataclass
class Note:
    title: str


@dataclass
class LaterNote(Note):
    deleted_at: datetime | None = None
    deleted: bool = False
    groups: list[str] = field(default_factory=list)


@on("chroma", "qdrant", "milvus", "sqlite", "duckdb", "postgres")
def test_an_older_document_reads_as_the_defaults_of_added_fields(target, engines):
    adapter, old, new = (
        engines.layout_adapter(target),
        layout_for(Note, target.store),
        layout_for(LaterNote, target.store),
    )
    handle = adapter.load(
        new, [old.encode(Note("live")), new.encode(LaterNote("gone", datetime(2031, 1, 1), True, ["hr"]))]
    )

    live = [F.deleted_at == None, F.deleted == False, F.groups.is_empty()]
    assert rows(adapter, handle, new, *live) == [[0]] * 3
    assert rows(adapter, handle, new, *[~f for f in live]) == [[1]] * 3


@on("chroma", "qdrant", "milvus")
def test_format_1_does_not_take_a_missing_date_for_a_set_one(target, engines):
    adapter = engines.layout_adapter(target)
    old, new = (layout_for(model, target.store, format=1) for model in (Note, LaterNote))
    handle = adapter.load(
        new, [old.encode(Note("live")), new.encode(LaterNote("gone", datetime(2031, 1, 1), True, ["hr"]))]
    )

    assert rows(adapter, handle, new, F.deleted_at != None, F.groups.is_empty(), ~F.groups.is_empty()) == [
        [1],
        [0],
        [1],
    ]


@on("qdrant")
@both_formats
def test_a_list_that_is_set_without_the_layout_is_not_empty(target, engines, format):
    adapter, notes = engines.layout_adapter(target), layout_for(LaterNote, "qdrant", format=format)
    shard = adapter.load(notes, [notes.encode(LaterNote("restricted")), notes.encode(LaterNote("public"))])

    adapter.update(shard, 0, {"groups": ["hr"]})

    assert rows(adapter, shard, notes, F.groups.is_empty(), ~F.groups.is_empty(), F.groups == []) == [[1], [0], [1]]


@dataclass
class Memo:
    heading: str
    written: date


@on("chroma")
@both_formats
def test_the_keys_of_renamed_and_dropped_fields_can_be_removed(target, engines, format):
    adapter = engines.layout_adapter(target)
    old, new = (layout_for(model, "chroma", format=format) for model in (Memo, Note))
    collection = adapter.load(old, [old.encode(Memo("Minutes", date(2031, 1, 1)))])

    [stored] = adapter.fetch(collection)
    adapter.overwrite(collection, [dict.fromkeys(stored) | new.encode(Note(old.load(stored).heading))])

    [stored] = adapter.fetch(collection)
    assert stored == new.encode(Note("Minutes"))
    assert new.load(new.encode(new.decode(stored) | {"title": "Agenda"})) == Note("Agenda")


@dataclass
class Details:
    raw: dict[str, Any]


@dataclass
class Record:
    owner: str
    details: Details | None = None


@on("lancedb")
def test_a_nested_model_may_have_no_field_that_a_column_holds(target, engines):
    adapter, records = engines.layout_adapter(target), layout_for(Record, "lancedb")
    written = [Record("a"), Record("b", Details({})), Record("c", Details({"pages": [1]}))]
    table = adapter.load(records, [*map(records.encode, written)])

    assert [*map(records.load, adapter.fetch(table))] == written
    assert rows(adapter, table, records, F.details == None, F.details != None) == [[0], [1, 2]]


@on("marqo")
def test_a_text_whose_digest_reads_as_a_number_is_found(target, engines):
    adapter, records = engines.layout_adapter(target), layout_for(Record, "marqo")
    handle = adapter.load(records, [records.encode(Record(owner)) for owner in ("12597", "12598")])

    assert rows(adapter, handle, records, F.owner == "12597", F.owner != "12597") == [[0], [1]]

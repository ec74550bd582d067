import json
import re
from dataclasses import dataclass
from datetime import date

import pytest

from tests.engines.pinecone_stand_in import positions, upserted
from wherein import EVERYTHING, NOTHING, F, Layout, UnsupportedError, fields
from wherein.stores import pinecone


@dataclass
class Note:
    author: str
    due: date | None
    tags: list[str]
    readers: list[int]


NOTE, NOTES = fields(Note), Layout(Note, "pinecone")


@pytest.mark.parametrize(
    ("f", "written"),
    [
        (EVERYTHING, None),
        (F.tags.contains_any(["a", "b"]), {"tags": {"$in": ["a", "b"]}}),
        (~(F.n > 1), {"n": {"$not": {"$gt": 1}}}),
        (F.n != None, {"n": {"$exists": True}}),
    ],
    ids=repr,
)
def test_the_documented_forms_of_lists_negation_and_presence(f, written):
    assert pinecone.compile(f) == written


def test_nothing_passes_no_record():
    assert positions(upserted([{}, {"id": 1}, {"id": "a"}]), pinecone.compile(NOTHING)) == []


def test_a_long_in_is_written_in_parts():
    f, records = F.n.in_(range(25_000)), upserted([{"n": 0}, {"n": 24_999}, {"n": 25_000}, {}])
    assert [len(part["n"]["$in"]) for part in pinecone.compile(f)["$or"]] == [10_000, 10_000, 5_000]
    assert [positions(records, pinecone.compile(either)) for either in (f, ~f)] == [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("f", "said"),
    [(F["$and"] == 1, "starts with $"), (F.n == 2**53, "64-bit floats"), (F.ids.contains(1), "anything but strings")],
)
def test_refusals_say_why_and_name_a_layout(f, said):
    with pytest.raises(UnsupportedError, match=f"^Pinecone cannot .*{re.escape(said)}.*layout_for"):
        pinecone.compile(f)


@pytest.mark.parametrize(
    "f", [NOTE.author == "Ada", NOTE.due == None, NOTE.due > date(2024, 1, 1), NOTE.readers.contains(7)], ids=repr
)
def test_a_layout_negates_by_its_markers(f):
    notes = [Note("Ada", None, [], []), Note("Bo", date(2024, 1, 2), ["a"], [7]), Note("Cy", date.min, ["b"], [8])]
    records = upserted([*map(NOTES.encode, notes)])
    passing, failing = (positions(records, NOTES.compile(either)) for either in (f, ~f))
    assert (len(passing), sorted(passing + failing)) == (1, [0, 1, 2])
    assert not re.search(r"\$not|\$exists", json.dumps(NOTES.compile(~f)))


def test_stale_finds_the_records_without_a_stamp():
    records = upserted([{"author": "Ada"}, NOTES.encode(Note("Bo", None, [], []))])
    assert positions(records, NOTES.compile(NOTES.stale)) == [0]


def test_the_evaluator_fails_where_the_docs_are_silent():
    with pytest.raises(LookupError, match="The docs do not say"):
        positions([{}], {"n": {"$ne": 1}})

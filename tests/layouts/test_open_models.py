"""Mappings, unions and undeclared keys under a layout, with no engine."""

from datetime import date
from typing import Annotated

import msgspec
import pydantic
import pytest
import sqlmodel

from tests.layouts.test_changes import each_store, finds, model
from tests.schema.test_open_models import KEYS, MAIL, PDF, C, Chunk, Mail, Origin, Pdf
from wherein import EVERYTHING, F, FieldError, Layout, StoredAs, UnsupportedError, dump, layout_for, matches, split
from wherein.stores import NAMES

PAGE = {"id": "a", "source": "a.pdf", "page": 3, "doc_id": "d1", "creationdate": "2024-01-31T09:00:00+01:00"}


@each_store
def test_a_label_is_found_by_exactly_its_key_and_value(store):
    layout = layout_for(model(labels=dict[str, str]), store)
    pairs = [*((key, "x") for key in KEYS), ("a", "b c=x"), ("a=b", " c=x"), ("Team", "x"), ("team", "X"), ("team", "")]
    stored = [layout.encode({"labels": dict([pair])}) for pair in pairs]
    for pair, document in zip(pairs, stored, strict=True):
        f = F.labels[(pair[0],) if pair[0] else ""] == pair[1]
        assert [other for other in stored if finds(layout, f, other)] == [document], pair
        assert layout.load(document).labels == dict([pair])


@each_store
def test_the_promised_tests_need_no_rest(store):
    layout = layout_for(Chunk, store)
    label, score = C.labels["due"], C.scores["x"]
    tests = [label == "2024-03-01", label == None, score.in_([2, 3]), score != None, F.labels["a.b"] == None]
    tests += [C.origin.kind == "pdf", C.origin.page > 1, C.origin.sent == None, C.origin.to.contains("ada")]
    for f in [*tests, *(~test for test in tests)]:
        assert split(f, layout).rest == EVERYTHING
        assert [finds(layout, f, layout.encode(chunk)) for chunk in (PDF, MAIL)] == [matches(f, PDF), matches(f, MAIL)]
    assert [layout.load(layout.encode(chunk)) for chunk in (PDF, MAIL)] == [PDF, MAIL]


def test_what_is_left_to_test_in_memory_has_the_key_in_one_piece():
    layout, chunk = layout_for(Chunk, "chroma"), Chunk(origin=PDF.origin, labels={"a.b": "red"})
    for target in (layout, layout.compile):
        assert matches(split(F.labels["a.b"].contains_text("e"), target).rest, layout.decode(layout.encode(chunk)))


@each_store
def test_many_keys_add_no_stored_key_and_no_index(store):
    layout = layout_for(model(labels=dict[str, str]), store)
    stored = [layout.encode({"labels": {f"key{n}": "x" for n in range(at, at + 100)}}) for at in range(0, 10_000, 100)]
    assert {frozenset(document) for document in stored} == {frozenset(layout.encode({"labels": {"a": "x"}}))}
    if store in ("elasticsearch", "opensearch"):
        assert layout.setup()["mappings"]["properties"]["labels"] == {"type": "object", "enabled": False}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"origin": 7}, "origin"),
        ({"origin": {"kind": "pfd"}}, "pfd"),
        ({"origin": {"kind": "pdf", "title": "A", "page": "3"}}, r"origin\.page"),
        ({"origin": {"kind": "pdf", "title": "A", "page": 3, "sent": "2024-01-31"}}, "sent"),
        ({"scores": {"x": "abc"}}, r"scores\.x"),
    ],
)
def test_encode_holds_a_value_to_its_member_or_mapping(changes, message):
    with pytest.raises(FieldError, match=message):
        layout_for(Chunk, "qdrant").encode(dump(PDF) | changes)


class Put(msgspec.Struct, tag=True, rename="camel"):
    user_id: int
    day: date | None = None


class Drop(msgspec.Struct, tag=True):
    reason: str | msgspec.UnsetType = msgspec.UNSET


class LaidOutNote(sqlmodel.SQLModel, table=True):
    author: Annotated[str, StoredAs("owner")] = sqlmodel.Field(primary_key=True)
    day: date | None = None


@each_store
@pytest.mark.parametrize(
    ("root", "instances", "first_only"),
    [
        (Origin, [PDF.origin, MAIL.origin], F.page == 3),
        (Pdf | Mail, [MAIL.origin, PDF.origin], F.kind == "mail"),
        (Put | Drop, [Put(1, date(2024, 1, 31)), Drop(), Drop("old")], F.userId != None),
        (LaidOutNote, [LaidOutNote(author="a", day=date(2024, 1, 31)), LaidOutNote(author="b")], F.owner == "a"),
    ],
    ids=["annotated", "union", "msgspec", "sqlmodel"],
)
def test_other_kinds_of_root(store, root, instances, first_only):
    layout = layout_for(root, store)
    stored = [*map(layout.encode, instances)]
    assert [(type(x), dump(x)) for x in map(layout.load, stored)] == [(type(x), dump(x)) for x in instances]
    assert [document for document in stored if finds(layout, first_only, document)] == stored[:1]


@pytest.mark.parametrize(
    ("store", "options"),
    [("qdrant", {}), ("mongodb", {}), *[(name, {"table": "docs"}) for name in ("postgres", "sqlite", "clickhouse")]],
)
def test_setup_indexes_a_label_and_a_unions_field(store, options):
    layout = layout_for(Chunk, store)
    for name in ("labels.env", "origin.page"):
        assert layout.setup([name], **options) != layout.setup([], **options)


def test_undeclared_keys_are_kept_dropped_or_refused():
    with pytest.raises(FieldError, match="extra="):
        layout_for(model(), "qdrant").encode(PAGE)
    with pytest.raises(FieldError, match="extra="):
        layout_for(model(extra="allow"), "qdrant", extra="refuse").encode(PAGE)
    dropping, keeping = (layout_for(model(), "qdrant", extra=extra) for extra in ("drop", "keep"))
    assert dropping.decode(dropping.encode(PAGE)) == {"id": "a"}
    assert keeping.decode(keeping.encode(PAGE)) == PAGE
    assert keeping.load(keeping.encode(PAGE)) == keeping.model(id="a")


@each_store
def test_a_kept_value_comes_back_and_a_plain_one_stays_under_its_key(store):
    layout, page = layout_for(model(extra="allow"), store), PAGE | {"box": {"x": [1, None]}, "tags": [], "none": None}
    stored = layout.encode(page)
    assert dump(layout.load(stored)) == page
    if store != "lancedb":  # Its schema is fixed, so one column holds them all.
        assert (stored["source"], stored["doc_id"]) == ("a.pdf", "d1")


@pytest.mark.parametrize(
    ("store", "added"),
    [("lancedb", {"vector": [0.5], "_distance": 0.1}), ("qdrant", {"_id": 1, "_collection_name": "c"})],
)
@pytest.mark.parametrize("extra", ["ignore", "allow"])
def test_a_hit_can_be_written_again(store, added, extra):
    layout = layout_for(model(extra=extra), store)
    stored = layout.encode({"id": "a"})
    assert layout.encode(layout.decode(stored | added)) == stored


@pytest.mark.parametrize("f", [F.labels.due == "2024-03-01", F.origin.kind == "pdf"], ids=repr)
def test_format_1_leaves_these_tests_to_memory_and_points_to_layout_for(f):
    refusing = [layout for layout in (Layout(Chunk, store) for store in NAMES) if split(f, layout).rest != EVERYTHING]
    assert len(refusing) == 13
    for layout in refusing:
        assert split(f, layout) == (EVERYTHING, f)
        with pytest.raises(UnsupportedError, match="layout_for"):
            layout.compile(f)
    with pytest.raises(FieldError, match="layout_for"):
        Layout(Annotated[Pdf | Mail, pydantic.Field(discriminator="kind")], "chroma")

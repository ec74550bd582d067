"""A model that changes, and fields that are updated, with no engine: `rewrite` and `matches` stand in for one."""

import dataclasses
import gc
import json
import pickle
import sys
import tracemalloc
from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal
from uuid import UUID, uuid4

import numpy as np
import pydantic
import pytest

from wherein import (
    F,
    FieldError,
    FilterError,
    Layout,
    StoredAs,
    UnsupportedError,
    dump,
    layout_for,
    matches,
    select,
    split,
    unflatten,
)
from wherein.stores import NAMES

each_store = pytest.mark.parametrize("store", NAMES)
WHEN = datetime(2024, 1, 31, tzinfo=UTC)


def model(name="Doc", /, extra="ignore", **fields):
    """A pydantic model with an `id`. A field is its annotation, or that and its default."""
    declared = {key: field if isinstance(field, tuple) else (field, ...) for key, field in fields.items()}
    return pydantic.create_model(name, __config__={"extra": extra}, **{"id": (str, "a")} | declared)


def finds(layout, f, stored):
    """Whether the store would select this stored document."""
    layout.compile(f)
    return matches(layout.rewrite(f), unflatten(stored))


@each_store
@pytest.mark.parametrize(
    ("field", "passes"),
    [
        ((datetime | None, None), F.new == None),
        ((bool, False), F.new == False),
        ((list[str], []), F.new.is_empty()),
        ((list[str], ["all"]), F.new.contains("all")),
        ((int | None, 5), F.new > 4),
        ((dict[str, str], {"env": "prod"}), F.new.env == "prod"),
    ],
    ids=repr,
)
def test_an_older_document_has_the_default_of_an_added_field(store, field, passes):
    old, new = layout_for(model(), store), layout_for(model(new=field), store)
    stored = old.encode({"id": "a"})
    assert new.conflicts(old.manifest) == []
    assert (finds(new, passes, stored), finds(new, ~passes, stored)) == (True, False)
    assert new.load(stored).new == field[1]
    assert old.load(new.encode({"id": "a"})) == old.model(id="a")


def test_format_1_on_chroma_reads_a_missing_date_as_null():
    old, new = Layout(model(), "chroma"), Layout(model(deleted_at=(datetime | None, None)), "chroma")
    assert not finds(new, F.deleted_at != None, old.encode({"id": "a"}))
    assert finds(new, F.deleted_at != None, new.encode({"id": "a", "deleted_at": WHEN}))


@pytest.mark.parametrize("make", [layout_for, Layout])
def test_on_qdrant_a_list_that_is_set_directly_is_no_longer_empty(make):
    layout = make(model(acl=list[str]), "qdrant")
    assert not finds(layout, F.acl.is_empty(), layout.encode({"id": "a", "acl": []}) | {"acl": ["hr"]})


@pytest.mark.parametrize("store", sorted(set(NAMES) - {"marqo"}))
def test_a_patch_sets_the_helper_keys_of_its_fields_and_no_others(store):
    layout = layout_for(model(expires=date, tags=list[str]), store)
    stored = layout.encode({"id": "a", "expires": date(2031, 1, 1), "tags": ["x"]})
    keys = layout.patch({"expires": "2020-01-01"})
    assert all(key.startswith("expires") for key in keys)
    assert not finds(layout, F.expires > date(2030, 1, 1), stored | keys)
    assert layout.load(stored | keys) == layout.model(expires=date(2020, 1, 1), tags=["x"])


class Owner(pydantic.BaseModel):
    name: str
    level: int = 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": "3"}, "count"),
        ({"count": None}, "count"),
        ({"cuont": 3}, "Did you mean 'count'"),
        ({"owner.name": "x"}, "Give all of owner"),
        ({"owner": {"level": 1}}, r"owner\.name"),
        ({"author": "x"}, "stored as 'by'"),
        ({"wherein__layout": "x"}, "wherein__layout"),
        ([("count", 3)], "takes a dict"),
    ],
)
def test_a_wrong_patch_is_named(changes, message):
    with pytest.raises(FieldError, match=message):
        layout_for(model(count=int, owner=Owner, author=Annotated[str, StoredAs("by")]), "qdrant").patch(changes)


def test_where_there_is_no_right_patch_the_refusal_says_what_to_do():
    for layout in (Layout(model(), "qdrant"), layout_for(model(), "marqo")):
        with pytest.raises(UnsupportedError, match="write what encode gives"):
            layout.patch({"id": "b"})


class Line(pydantic.BaseModel):
    price: float
    count: int = 1
    note: str = ""

    @pydantic.computed_field
    def total(self) -> float:
        return self.price * self.count


def test_a_computed_field_is_never_left_wrong():
    lines = layout_for(Line, "mongodb")
    assert lines.patch({"price": 2, "count": 3})["total"] == 6
    with pytest.raises(FieldError, match="cannot compute 'total'"):
        lines.patch({"price": 2})
    assert "total" not in lines.patch({"note": "x"}, unchanged=["total"])
    for layout in (lines, Layout(Line, "mongodb")):
        assert layout.encode(layout.decode(layout.encode(Line(price=1))) | {"price": 5})["total"] == 5


@pytest.mark.parametrize("make", [layout_for, Layout])
def test_on_chroma_a_dropped_fields_keys_do_not_stop_a_migration(make):
    old, new = make(model(gone=date), "chroma"), make(model(), "chroma")
    stored = old.encode({"id": "a", "gone": "2024-01-31"})
    assert new.decode(stored)["gone"] == "2024-01-31"
    stored |= new.encode({"id": "a"})  # An upsert keeps the other keys.
    assert new.decode(new.encode(new.decode(stored) | {"id": "b"})) == {"id": "b"}


@pytest.mark.parametrize(
    ("before", "after", "value"),
    [(list[str], list[str] | None, []), (str | None, Any, None), (Any, bool, False), (bool | None, str | None, None)],
)
def test_a_migration_on_chroma_changes_no_value(before, after, value):
    old, new = (layout_for(model(a=annotation, extra="allow"), "chroma") for annotation in (before, after))
    document = {"id": "a", "a": value, "api__key": "x"}
    assert new.decode(new.encode(new.decode(old.encode(document)))) == document


def test_the_stamp_covers_the_spelling_of_keys():
    dotted, joined = (layout_for(model(owner=Owner), "neo4j", **options) for options in ({}, {"separator": "_"}))
    assert finds(dotted, dotted.stale, joined.encode({"owner": {"name": "x"}}))
    assert "owner" in " ".join(dotted.conflicts(joined.manifest))


@pytest.mark.parametrize("make", [layout_for, Layout])
@pytest.mark.parametrize("annotation", [float, int, str, datetime, list[str]])
def test_a_data_frames_blank_cell_is_null_where_null_is_allowed(make, annotation):
    optional, required = make(model(a=annotation | None), "sqlite"), make(model(a=annotation), "sqlite")
    for blank in (float("nan"), np.float32("nan"), np.datetime64("NaT")):
        assert optional.encode({"id": "a", "a": blank}) == optional.encode({"id": "a", "a": None})
        with pytest.raises(FieldError, match=r"Cannot (encode|dump) a:"):
            required.encode({"id": "a", "a": blank})


def test_unflatten_lets_select_read_flat_keys():
    pushed, rest = split((F.year > 2000) & F.studio.city.startswith("R"), "chroma")
    flat = [{"year": 2024, "studio.city": "Rome"}, {"year": 2024, "studio.city": "Oslo"}]
    assert pushed == (F.year > 2000)
    assert select(rest, map(unflatten, flat)) == [{"year": 2024, "studio": {"city": "Rome"}}]
    assert unflatten({"a_b": 1}, separator="_") == {"a": {"b": 1}}
    for clash in ({"a": 1, "a.b": 2}, {"a.b": 2, "a": 1}):
        with pytest.raises(FieldError, match="both a value under 'a'"):
            unflatten(clash)


Early = dataclasses.make_dataclass("Early", [("at", "Later")], namespace={"__module__": __name__})
Early.__module__ = __name__


def test_an_annotation_that_names_nothing(monkeypatch):
    with pytest.raises(FieldError, match="Later"):
        layout_for(Early, "chroma")
    layout = Layout(Early, "chroma")
    stored, pickled = layout.encode({"at": "2024-01-31"}), pickle.dumps(layout)
    monkeypatch.setattr(sys.modules[__name__], "Later", date, raising=False)
    assert pickle.loads(pickled).encode({"at": "2024-01-31"}) == stored


def test_models_that_refer_to_each_other_give_few_keys(monkeypatch):
    names = [f"Table{n}" for n in range(8)]
    for name in names:
        links = [(other.lower(), f"{other} | None", None) for other in names if other != name]
        cls = dataclasses.make_dataclass(name, [("id", str), *links], namespace={"__module__": __name__})
        cls.__module__ = __name__
        monkeypatch.setattr(sys.modules[__name__], name, cls, raising=False)
    for options, most in (({"only": ["id"]}, 20), ({}, 400)):
        assert len(layout_for(cls, "chroma", **options).encode({"id": "a"})) < most


def test_lancedb_is_given_no_empty_struct():
    layout = layout_for(model(inner=(pydantic.create_model("Inner", data=(dict, ...)) | None, None)), "lancedb")
    assert layout.encode({"inner": {"data": {"a": 1}}}).get("inner") != {}
    assert layout.load(layout.encode({"inner": {"data": {}}})).inner.data == {}


def test_marqo_takes_a_text_whose_digest_could_read_as_a_number():
    layout = layout_for(model(owner=str), "marqo")
    assert finds(layout, F.owner == "12597", layout.encode({"owner": "12597"}))


class Pdf(pydantic.BaseModel):
    kind: Literal["pdf"]


class Mail(pydantic.BaseModel):
    kind: Literal["mail"]


class Chat(pydantic.BaseModel):
    kind: Literal["chat"]
    room: str


@each_store
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"a": (int, 1)}, {}),
        ({}, {"a": int | None}),
        ({"a": str}, {"b": Annotated[str, StoredAs("a")]}),
        ({"a": Literal["x"]}, {"a": Literal["x", "y"]}),
        ({"a": Pdf | Mail}, {"a": Chat | Mail | Pdf}),
        ({"a": int, "b": str}, {"b": str, "a": int}),
    ],
)
def test_a_safe_change_needs_no_migration(store, before, after):
    assert layout_for(model(**after), store).conflicts(layout_for(model(**before), store).manifest) == []


@pytest.mark.parametrize("store", ["chroma", "qdrant", "postgres", "lancedb"])
@pytest.mark.parametrize(
    ("before", "after", "says"),
    [
        ({}, {"a": int}, "a is new, and has no constant default"),
        ({}, {"a": (UUID, pydantic.Field(default_factory=uuid4))}, "a is new, and has no constant default"),
        ({"a": int}, {}, "a is gone"),
        ({"a": int}, {"a": str}, "a was of the kind int"),
        ({"a": date}, {"a": datetime}, "a was of the kind date"),
        ({"a": str}, {"a": list[str]}, "a was of the kind str"),
        ({"a": list[int]}, {"a": list[float]}, "a was of the kind int"),
        ({"a": dict[str, int]}, {"a": dict[str, str]}, "a was of the kind int"),
        ({"a": int | None}, {"a": int}, "a may no longer be null"),
        ({"a": (int, 1)}, {"a": (int, 2)}, "a had the default 1"),
        ({"a": str}, {"a": Annotated[str, StoredAs("b")]}, "b was stored as 'a'"),
        ({"a": (str, "")}, {"a": (Annotated[str, StoredAs("b")], "")}, "b was stored as 'a'"),
        ({"a": Literal["x", "y"]}, {"a": Literal["x"]}, "a no longer takes 'y'"),
        ({"a": str}, {"a": Literal["x"]}, "a no longer takes"),
        ({"a": Pdf | Mail | Chat}, {"a": Pdf | Mail}, "a no longer has the member 'chat'"),
        ({"a": model("Inner")}, {"a": model("Inner", b=int)}, "a.b is new"),
        ({"extra": "allow"}, {"extra": "allow", "a": (int, 1)}, "extra key of that name"),
    ],
)
def test_any_other_change_is_a_conflict(store, before, after, says):
    manifest = json.dumps(layout_for(model(**before), store).manifest)
    found = " ".join(layout_for(model(**after), store).conflicts(manifest))
    assert says in found
    with pytest.raises(FieldError, match="need a migration"):
        layout_for(model(**after), store, previous=[manifest])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"ignore_case": ["title"]}),
        ({}, {"prefixes": ["title"]}),
        ({"only": ["id"]}, {}),
        ({}, {"only": ["id"]}),
        ({"format": 1}, {}),
    ],
)
def test_an_option_that_changes_the_helper_keys_is_a_conflict(before, after):
    cls = model(title=str, day=date)
    assert layout_for(cls, "chroma", **after).conflicts(layout_for(cls, "chroma", **before).manifest)


@pytest.mark.parametrize("store", ["chroma", "neo4j", "pinecone", "weaviate"])
@pytest.mark.parametrize(("narrow", "wide"), [(["title"], None), (["parts.size"], ["parts"])])
def test_only_decides_whether_a_nested_field_has_keys(store, narrow, wide):
    inner = model("Inner", size=int, city=str)
    layouts = [layout_for(model(title=str, maker=inner, parts=list[inner]), store, only=o) for o in (narrow, wide)]
    for old, new in (layouts, reversed(layouts)):
        assert ("parts.city" if wide else "maker.city") in " ".join(new.conflicts(old.manifest))


@pytest.mark.parametrize("store", ["chroma", "marqo", "neo4j", "pinecone", "weaviate"])
def test_an_object_that_leaves_only_is_read_from_its_flat_keys(store):
    cls, document = model(maker=model("Maker", name=str)), {"id": "a", "maker": {"id": "b", "name": "Acme"}}
    stored = layout_for(cls, store, ignore_case=["maker.name"]).encode(document)
    assert layout_for(cls, store, only=["id"]).decode(stored) == document


def test_a_field_that_is_named_as_a_flat_key_would_be_stays_its_own():
    stored = layout_for(model(maker_name=str), "marqo").encode({"maker_name": "Acme"})
    later = model(maker_name=str, maker=(model("Maker", name=str) | None, None))
    decoded = layout_for(later, "marqo", only=["maker_name"]).decode(stored)
    assert decoded == {"id": "a", "maker_name": "Acme", "maker": None}


def test_on_chroma_a_list_that_is_new_since_format_1_reads_as_its_default():
    stored = layout_for(model(tags=(list[str], ["new"])), "chroma", format=1).encode({"id": "a", "tags": []})
    later = layout_for(model(tags=(list[str], ["new"]), groups=(list[str], ["staff"])), "chroma")
    assert later.decode(stored) == {"id": "a", "tags": [], "groups": ["staff"]}


@pytest.mark.parametrize("manifest", [None, "{", {}, {"stamp": "x", "format": 2}, {"stamp": "x", "format": 3}])
def test_what_is_no_manifest_is_refused(manifest):
    with pytest.raises(FilterError, match="manifest"):
        layout_for(model(), "chroma").conflicts(manifest)


@each_store
def test_documents_of_a_previous_version_are_not_stale(store):
    old, other, cls = layout_for(model(), store), Layout(model(), store), model(views=(int, 0))
    alone, after = layout_for(cls, store), layout_for(cls, store, previous=[old.manifest])
    documents = [layout.encode({"id": "a"}) for layout in (after, old, other)]
    assert [finds(alone, alone.stale, stored) for stored in documents] == [False, True, True]
    assert [finds(after, after.stale, stored) for stored in documents] == [False, False, True]


class Event(pydantic.BaseModel):
    at: datetime
    owner: Owner
    tags: list[str] = []


def test_sort_key_names_the_key_that_orders_a_field():
    chroma = layout_for(Event, "chroma")
    times = ["2024-01-31T09:00:00+09:00", "2024-01-31T01:00:00Z"]
    first, second = (chroma.encode({"at": at, "owner": {"name": "x"}}) for at in times)
    assert first[chroma.sort_key("at")] < second[chroma.sort_key(F.at)]
    assert chroma.sort_key("owner.level") == "owner.level"
    for field, error in (("tags", UnsupportedError), ("owner", UnsupportedError), ("ta", FieldError)):
        with pytest.raises(error, match=field):
            chroma.sort_key(field)


def test_a_root_is_in_queries_and_indexes_and_not_in_documents():
    plain, rooted = layout_for(Event, "qdrant"), layout_for(Event, "qdrant", root="metadata")
    event = Event(at=WHEN, owner=Owner(name="x"))
    assert rooted.compile(F.owner.name == "x") == {"must": [{"key": "metadata.owner.name", "match": {"value": "x"}}]}
    assert rooted.setup() == {f"metadata.{key}": index for key, index in plain.setup().items()}
    assert rooted.sort_key("at") in rooted.setup()
    assert (rooted.encode(event), rooted.patch({"at": WHEN})) == (plain.encode(event), plain.patch({"at": WHEN}))
    with pytest.raises(FilterError, match="no nested objects"):
        layout_for(Event, "chroma", root="metadata")


def test_a_pickle_keeps_every_option():
    previous = layout_for(Event, "qdrant", ignore_case=["owner.name"]).manifest | {"stamp": "v2xolder"}
    layout = layout_for(Event, "qdrant", ignore_case=["owner.name"], root="a.b", extra="drop", previous=[previous])
    copy, document = pickle.loads(pickle.dumps(layout)), {"at": WHEN, "owner": {"name": "x"}, "other": 1}
    assert (copy.manifest, copy.encode(document)) == (layout.manifest, layout.encode(document))
    assert copy.compile(copy.stale) == layout.compile(layout.stale)


def test_refused_text_tests_leave_nothing_behind():
    layout = layout_for(model(**{f"f{n}": str for n in range(60)}), "chroma")

    def refuse(numbers):
        for n in numbers:
            with pytest.raises(UnsupportedError, match="prefixes="):
                layout.compile(F[f"f{n}"].startswith("a"))
        gc.collect()

    refuse([0])
    tracemalloc.start()
    try:
        refuse(range(1, 11))
        assert tracemalloc.get_traced_memory()[0] < 100_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("make", [layout_for, Layout])
def test_decode_takes_a_row_with_its_vector_and_names_a_clash_of_keys(make):
    event, lancedb = Event(at=WHEN, owner=Owner(name="x")), make(Event, "lancedb")
    row = lancedb.encode(event) | {"vector": np.array([0.5, 1.5]), "_distance": 0.1}
    assert lancedb.load(row) == event
    assert {key: lancedb.decode(row)[key] for key in Event.model_fields} == dump(event)
    with pytest.raises(FieldError, match="owner"):
        make(Event, "chroma").load({"at": "2024-01-31", "owner": "text", "owner.name": "x"})

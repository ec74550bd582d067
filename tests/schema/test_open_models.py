"""Typed mappings and unions, in a field and at the root."""

import dataclasses
import pickle
from datetime import date
from enum import Enum
from typing import Annotated, Any, Literal

import pydantic
import pytest
from jsonschema import Draft202012Validator

from wherein import (
    EVERYTHING,
    Comparison,
    F,
    FieldError,
    FilterError,
    UnsupportedError,
    dump,
    facets,
    fields,
    from_dict,
    from_text,
    json_schema,
    matches,
    stores,
    to_text,
)
from wherein.schema.filter_checks import checked_filter
from wherein.schema.models import root_type
from wherein.schema.only import restricted
from wherein.schema.types import Json, List, Scalar, merged


class Status(Enum):
    LIVE = "live"
    GONE = "gone"


class Pdf(pydantic.BaseModel):
    kind: Literal["pdf"] = "pdf"
    title: str
    page: int
    page_count: int = pydantic.Field(1, alias="pageCount")
    ref: int = 0
    scanned: bool = False


class Mail(pydantic.BaseModel):
    kind: Literal["mail"] = "mail"
    title: str
    sent: date = pydantic.Field(description="When it left.")
    status: Status = Status.LIVE
    to: list[str] = []
    ref: str = ""


Origin = Annotated[Pdf | Mail, pydantic.Field(discriminator="kind")]


class Chunk(pydantic.BaseModel):
    origin: Origin
    labels: dict[str, str] = {}
    scores: dict[str, int] = {}
    groups: dict[str, list[str]] = {}
    by_language: dict[str, Pdf] = {}
    attachments: list[Origin] = []
    anything: dict[str, Any] = {}


C = fields(Chunk)
KEYS = ["team", "app.example.io/name", "a=b c", "", ".", "a..b", "length", "_x", "." * 200]
PDF = Chunk(origin=Pdf(title="A", page=3, pageCount=9, scanned=True), scores={"x": 2}, groups={"a.b": ["hr"]})
MAIL = Chunk(
    origin=Mail(title="B", sent=date(2024, 1, 31), to=["ada"]),
    labels={"due": "2024-03-01"},
    attachments=[PDF.origin],
    by_language={"de": PDF.origin},
)


@pytest.mark.parametrize("key", KEYS, ids=lambda key: key[:20])
def test_a_key_is_taken_whole(key):
    f = C.labels[key] == "x"
    assert f == Comparison(("labels", key), "==", "x")
    assert eval(repr(f)) == pickle.loads(pickle.dumps(f)) == f
    for labels in ({key: "x"}, {key + "y": "x"}, {key: "y"}):
        chunk = Chunk(origin=PDF.origin, labels=labels)
        assert matches(f, chunk) == matches(f, dump(chunk)) == (labels == {key: "x"})
    assert f.to_dict()["field"] == f"labels.{key}"
    assert from_dict(f.to_dict(), model=Chunk) == from_text(to_text(f), model=Chunk) == f


def test_an_untyped_key_is_put_together_again_where_there_is_a_model():
    cut, chunk = F.labels["a.b"] == "x", Chunk(origin=PDF.origin, labels={"a": "y", "a.b": "x"})
    assert matches(cut, chunk)
    assert matches(F.meta.labels["a.b"] == "x", dataclasses.make_dataclass("Document", [("meta", Any)])(chunk))
    assert facets(EVERYTHING, [chunk], ["labels.a.b"]) == {"labels.a.b": {"x": 1}}
    assert not matches(F.labels["a.c"] == "x", chunk)
    f = ~cut | F.groups["a.b"].any(lambda e: e == "hr")
    assert checked_filter(f, root_type(Chunk)) == ~(C.labels["a.b"] == "x") | C.groups["a.b"].any(lambda e: e == "hr")
    assert (C.anything["a.b"] == 1).path == ("anything", "a", "b")
    assert (C.by_language["de.page"] == 1).path == ("by_language", "de", "page")


@pytest.mark.parametrize("store", stores.NAMES)
def test_no_store_is_sent_an_empty_key(store):
    with pytest.raises(UnsupportedError, match="empty key"):
        stores.compile(F.labels[""] == "x", store)


def test_only_a_mappings_key_is_joined_in_a_dict():
    with pytest.raises(UnsupportedError, match="holds a dot"):
        (F.labels[("a.b",)] == "x").to_dict()


@pytest.mark.parametrize(
    ("f", "selected"),
    [
        (C.origin.kind == "pdf", [PDF]),
        (C.origin.kind.in_(["pdf", "mail"]), [PDF, MAIL]),
        (C.origin.page > 1, [PDF]),
        (C.origin.page == None, [MAIL]),
        (C.origin.page != 3, [MAIL]),
        (C.origin.page_count == 9, [PDF]),
        (C.origin.scanned, [PDF]),
        (~C.origin.scanned, [MAIL]),
        (C.origin.sent >= date(2024, 1, 1), [MAIL]),
        (C.origin.status == Status.LIVE, [MAIL]),
        (C.origin.to.contains("ada"), [MAIL]),
        (C.origin.to.length() == 1, [MAIL]),
        (C.origin.title.ignore_case() == "b", [MAIL]),
        (C.origin.ref.in_([0, "x"]), [PDF]),
        (C.origin != None, [PDF, MAIL]),
        (C.attachments.any(lambda e: e.page == 3), [MAIL]),
        (C.scores.x > 1, [PDF]),
        (C.scores["x"].in_([1, None]), [MAIL]),
        (C.groups["a.b"].contains("hr"), [PDF]),
        (C.by_language["de"].page == 3, [MAIL]),
        # Stored names and spellings, which untyped fields take.
        (C.origin.pageCount == 9, [PDF]),
        (C["origin.status"] == "live", [MAIL]),
        (C.origin.sent >= "2024-01-01", [MAIL]),
        (C.origin.sent.startswith("2024-01"), [MAIL]),
        (C.labels["due"] > date(2024, 1, 1), [MAIL]),
        (C.labels["due"].is_empty(), [PDF]),
    ],
    ids=repr,
)
def test_the_rows_selected(f, selected):
    assert [chunk for chunk in (PDF, MAIL) if matches(f, chunk)] == selected
    assert [chunk for chunk in (PDF, MAIL) if matches(f, dump(chunk))] == selected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('origin.kind == "pfd"', "never 'pfd'. Did you mean 'pdf'"),
        ("origin.pagse > 1", "'pagse'. Did you mean 'page'"),
        ('origin.page == "3"', "takes (an int|a number)"),
        ('origin.page.startswith("3")', "which has no"),
        ("origin.page.x == 1", "has no fields"),
        ("origin.ref.x == 1", "has no fields"),
        ("origin == 7", "is an object"),
        ('scores["x"] == "abc"', "takes (an int|a number)"),
        ('labels["x"] > 5', "string"),
        ('labels["x"].length() > 5', "string"),
        ('labels == "x"', "is a mapping"),
        ('groups["x"] == "hr"', "is a list"),
        ('by_language["de"].pagse == 1', "Did you mean 'page'"),
        ('attachments.any(lambda e: e.kind == "pfd")', "never 'pfd'"),
    ],
)
def test_a_mistake_is_one_in_code_in_text_and_under_a_layout(source, message):
    with pytest.raises(FieldError, match=message):
        eval(f"C.{source}")
    with pytest.raises(FieldError, match=message):
        from_text(source, model=Chunk)
    with pytest.raises(FieldError, match=message):
        checked_filter(eval(f"F.{source}"), root_type(Chunk))


def test_values_are_coerced():
    text = 'origin.page = "3" and scores.x > "1" and origin.kind = "PDF"'
    assert from_text(text, model=Chunk, coerce=True) == (F.origin.page == 3) & (F.scores.x > 1) & (
        F.origin.kind == "pdf"
    )


@pytest.mark.parametrize("union", [Pdf | Mail, Origin])
def test_a_union_at_the_root(union):
    root = fields(union)
    f = (root.kind == "mail") & (root.sent > date(2024, 1, 1)) & (root.page_count == None)
    assert [matches(f, chunk.origin) for chunk in (PDF, MAIL)] == [False, True]
    assert from_dict(f.to_dict(), model=union) == f
    assert (root.title == "A").hint.kind == "str"
    with pytest.raises(FieldError, match="never None"):
        _ = root.title == None
    with pytest.raises(FieldError, match=r"Pdf \| Mail has no field stored as 'pagse'. Did you mean 'page'"):
        from_text("pagse = 1", model=union)
    with pytest.raises(FieldError, match="no field 'page' to filter on"):
        from_text("page = 1", model=union, only=["kind"])


@pytest.mark.parametrize("model", [Pdf | None, Pdf | int, list[Pdf], "Pdf"])
def test_what_is_no_model(model):
    with pytest.raises(FilterError, match="A model is"):
        fields(model)


def test_a_members_extra_keys_and_properties_can_be_named_in_code():
    class Open(pydantic.BaseModel, extra="allow"):
        pass

    @dataclasses.dataclass
    class Box:
        @property
        def volume(self):
            return 8

    holder = dataclasses.make_dataclass("Holder", [("a", Pdf | Open), ("b", Pdf | Box)])
    assert matches((fields(holder).a.source == "x") & (fields(holder).b.volume == 8), holder(Open(source="x"), Box()))


@pytest.mark.parametrize(
    ("f", "is_allowed"),
    [
        (F.labels["a.b"] == "x", True),
        (F.labels["a"] == "x", False),
        (F.labels == None, False),
        (F.origin.kind == "pdf", True),
        (F.origin.kind == "pfd", False),
        (F.origin.page == 1, False),
        (F.attachments.any(lambda e: e.kind == "pdf"), True),
        (F.attachments.any(lambda e: EVERYTHING), True),
        (F.attachments.any(lambda e: e.page == 1), False),
        (F.attachments.is_empty(), False),
    ],
    ids=repr,
)
def test_a_parser_and_a_layout_agree_on_only(f, is_allowed):
    only = ["labels.a.b", "origin.kind", "attachments.kind"]
    check = lambda: checked_filter(f, restricted(root_type(Chunk), only))  # noqa: E731
    parse = lambda: from_dict(f.to_dict(extended=True), model=Chunk, only=only)  # noqa: E731
    if is_allowed:
        assert check() == parse()
    else:
        for refuses in (check, parse):
            with pytest.raises(FieldError):
                refuses()


@pytest.mark.parametrize(
    ("f", "is_allowed"),
    [
        (C.labels["a.b"] == "x", True),
        (C.labels[""] == None, True),
        (C.labels == None, True),
        (C.groups["a.b"].contains("hr"), True),
        (C.origin.kind.in_(["pdf", "mail"]) & (C.origin.page > 1), True),
        (C.attachments.any(lambda e: e.sent > date(2024, 1, 31)), True),
        (C.by_language["de"].page == 1, True),
        (F.scores.x == "abc", False),
        (F.labels == "x", False),
        (F.origin == 7, False),
        (F.origin.kind == "pfd", False),
        (F.origin.pagse > 1, False),
        (F.attachments.any(lambda e: e.pagse > 1), False),
    ],
    ids=repr,
)
def test_the_json_schema(f, is_allowed):
    assert Draft202012Validator(json_schema(Chunk, extended=True)).is_valid(f.to_dict(extended=True)) == is_allowed


def test_the_json_schema_of_a_union():
    validator = Draft202012Validator(json_schema(Origin))
    assert [validator.is_valid((F.kind == kind).to_dict()) for kind in ("pdf", "mail", "fax")] == [True, True, False]


def test_one_name_across_members():
    pdf, mail = root_type(Pdf), root_type(Mail)
    assert merged([Scalar("str", ("a",)), Scalar("str", ("b",), optional=True)]) == Scalar(
        "str", ("a", "b"), optional=True
    )
    assert merged([Scalar("str", ("a",)), Scalar("str")]) == Scalar("str")
    assert merged([Scalar("str"), Scalar("int")]) == Json(is_any=True)
    assert merged([List(pdf), List(mail)]).element.discriminator == "kind"
    assert merged([pdf, root_type(Chunk)]).discriminator is None

import json
import pickle
import re
import sys
from dataclasses import dataclass, field, make_dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from enum import Enum, StrEnum
from pathlib import PurePosixPath
from typing import Any, Optional, TypedDict
from uuid import UUID

import attrs
import pydantic
import pytest

from tests.layouts import catalogue
from tests.layouts.test_laws import nested
from wherein import (
    EVERYTHING,
    AnyElement,
    F,
    FieldError,
    FilterError,
    Layout,
    UnsupportedError,
    dump,
    fields,
    matches,
    split,
)
from wherein.stores import NAMES


@dataclass
class Part:
    size: int
    cost: float


@dataclass
class Product:
    title: str
    price: float
    created: datetime
    stock: int | None = None
    tags: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)


class Page(pydantic.BaseModel, extra="allow"):
    id: int
    url: pydantic.HttpUrl
    path: PurePosixPath
    opens: time
    owner: UUID
    fee: Decimal
    expires: datetime
    body: str = pydantic.Field(alias="text")
    extras: dict[str, Any]


@dataclass
class Folder:
    name: str
    parent: Optional["Folder"] = None


OAK = {"title": "Oak", "price": 2.5, "created": "2024-01-01T00:00:00Z"}
PAGE = Page(
    id=2**64 - 1,
    url="https://example.com/a",
    path="/docs/a.pdf",
    opens=time(9, 30),
    owner=UUID(int=1),
    fee=Decimal("19.99"),
    expires=datetime.max,
    text="long " * 20_000,
    extras={"a": {"b": [1, None]}, "c": sys.float_info.max, "hash": 2**64 - 1},
    undeclared=[{"x": 2**127}],
)


def finds(layout, f, document):
    """Whether a search through `split` finds the document."""
    pushed, rest = split(f, layout)
    stored = layout.encode(document)
    return matches(layout.rewrite(pushed), nested(stored)) and matches(rest, layout.decode(stored))


@pytest.mark.parametrize("store", NAMES)
def test_a_model_as_people_write_it_is_stored_whole_and_found(store):
    layout = Layout(Page, store)
    assert layout.decode(json.dumps(layout.encode(PAGE))) == dump(PAGE)
    for f in (
        F.id == 2**64 - 1,
        F.url.startswith("https://"),
        F.path.endswith(".pdf"),
        F.opens == "09:30:00",
        F.owner == UUID(int=1),
        F.fee == Decimal("19.99"),
        F.expires == datetime.max,
        F.expires > datetime(2031, 1, 1),
        F.extras.c > 1,
        F.extras.hash == 2**64 - 1,
    ):
        assert finds(layout, f, PAGE)
        assert not finds(layout, ~f, PAGE)


@pytest.mark.parametrize("store", NAMES)
def test_a_model_that_holds_itself_is_stored_and_found(store):
    layout, folder = Layout(Folder, store), Folder("c", Folder("b", Folder("a")))
    assert layout.decode(layout.encode(folder)) == dump(folder)
    assert finds(layout, F.parent.parent.name == "a", folder)
    assert not finds(layout, F.parent.parent.name == "b", folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"price": "2.5"}, "price: it takes a number, not '2.5'"),
        ({"price": True}, "price: it takes a number, not True"),
        ({"price": float("nan")}, "price.*not a finite number"),
        ({"price": 2**53 + 1}, "price: a float cannot hold"),
        ({"price": Decimal(1) / 3}, "price"),
        ({"price": None}, "price: it is None"),
        ({"stock": 1.5}, "stock: it takes an int"),
        ({"created": "yesterday"}, "created: it takes a date or datetime"),
        ({"created": "2024-01-01T00:00:00.0000001Z"}, "created.*finer than a microsecond"),
        ({"tags": "oak"}, "tags: it takes a list"),
        ({"tags": ["oak", None]}, r"tags\.1: it takes a string"),
        ({"parts": [{"size": 1}]}, r"parts\.0\.cost: it is missing"),
        ({"title": "\ud800"}, "title.*lone surrogate"),
        ({"prise": 1}, "Did you mean 'price'"),
        ({"created__us": 1}, "decode it first"),
    ],
)
def test_a_value_that_does_not_fit_is_refused_by_name(change, message):
    with pytest.raises(FieldError, match=message):
        Layout(Product, "chroma").encode(OAK | change)


def test_encoding_and_decoding_leave_their_input_alone():
    layout, document = Layout(Product, "qdrant"), OAK | {"price": 2, "parts": [{"size": 1.0, "cost": 1}]}
    before = json.dumps(document)
    stored = layout.encode(document)
    written = json.dumps(stored)
    layout.decode(stored)
    assert (json.dumps(document), json.dumps(stored)) == (before, written)


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (F.prise > 1, "Did you mean 'price'"),
        (F.price == "2", "takes a number"),
        (F.tags == "oak", "is a list"),
        (F.parts.any(lambda p: p.sise == 1), "Did you mean 'size'"),
        (F["created__us"] > 0, "no field stored as"),
        (F["wherein__layout"] == "v1", "no field stored as"),
    ],
)
def test_a_filter_is_checked_against_the_model(f, message):
    with pytest.raises(FieldError, match=message):
        Layout(Product, "sqlite").compile(f)


@pytest.mark.parametrize("store", NAMES)
def test_a_field_outside_only_is_stored_but_gets_no_helper_and_no_test(store):
    layout = Layout(Product, store, only=["price", "parts.size"])
    stored = layout.encode(OAK | {"parts": [{"size": 1, "cost": 2.0}]})
    assert layout.decode(stored)["created"] == OAK["created"]
    assert not [key for key in stored if key.startswith(("created_", "title_", "tags_"))]
    assert finds(layout, F.parts.any(lambda p: p.size == 1), layout.decode(stored))
    hidden = (F.created > "2020-01-01", F.parts.any(lambda p: p.cost > 1), F.parts.length() > 0, F.titel == "Oak")
    for f in (*hidden, F.parts.any(lambda p: p.cots > 1)):
        with pytest.raises(FieldError, match="only=") as raised:
            layout.compile(f)
        assert "title" not in str(raised.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": ["prise"]}, "only= names 'prise'.*Did you mean 'price'"),
        ({"ignore_case": ["price"]}, "holds no text"),
        ({"ignore_case": "title", "only": "price"}, "only= keeps filters from using"),
        ({"prefixes": ["price"]}, "prefixes= names .*holds no text"),
        ({"suffixes": ["titel"]}, "suffixes= names 'titel'.*Did you mean 'title'"),
        ({"prefix": ["title"]}, "Did you mean 'prefixes'"),
        ({"colum": "meta"}, "Did you mean 'column'"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(FilterError, match=message):
        Layout(Product, "sqlite", **options)


@pytest.mark.parametrize("name", ["created__us", "tags__len", "wherein__note"])
def test_a_name_that_could_be_a_helpers_is_refused(name):
    with pytest.raises(FieldError, match=f"{name} could collide"):
        Layout(make_dataclass("Model", [(name, int)]), "postgres")


def test_a_key_with_a_dot_is_kept_apart_from_a_nested_one_on_a_flat_store():
    model = TypedDict("model", {"a": TypedDict("a", {"b": int}), "a.b": int})
    layout, document = Layout(model, "chroma"), {"a": {"b": 1}, "a.b": 2}
    assert layout.decode(layout.encode(document)) == document
    assert finds(layout, (F.a.b == 1) & (F[("a.b",)] == 2), document)


@pytest.mark.parametrize("store", NAMES)
def test_stale_finds_what_another_layout_wrote_and_decode_reads_it(store):
    @dataclass
    class Before:
        title: str
        price: float
        created: datetime

    layout = Layout(Product, store, ignore_case=["title"])
    current = layout.encode(OAK)
    layout.compile(layout.stale)
    assert not matches(layout.rewrite(layout.stale), current)
    for old in (OAK, Layout(Before, store).encode(OAK), Layout(Product, store).encode(OAK)):
        assert matches(layout.rewrite(layout.stale), old)
        assert layout.encode(layout.decode(old)) == current


@pytest.mark.parametrize("store", NAMES)
@pytest.mark.parametrize("kind", [dataclass, attrs.define, pydantic.dataclasses.dataclass])
def test_a_new_field_with_a_default_is_never_stored_as_null(store, kind):
    @kind
    class Before:
        name: str

    @kind
    class After:
        name: str
        active: bool = True
        vat: float | None = 0.2
        note: str | None = None

    layout = Layout(After, store)
    old = layout.decode(Layout(Before, store).encode(Before("a")))
    assert old == {"name": "a", "note": None}
    with pytest.raises(FieldError, match="active: it is missing, and defaults are not filled in"):
        layout.encode(old)
    with pytest.raises(FieldError, match="vat: it is missing"):
        layout.encode(old | {"active": True})
    with pytest.raises(FieldError, match="active: it is None"):
        layout.encode(old | {"active": None, "vat": 0.2})
    assert layout.decode(layout.encode(After(**old))) == dump(After("a"))
    assert layout.decode(layout.encode(After("a", vat=None)))["vat"] is None


def test_a_stale_document_keeps_a_null_that_it_held():
    model = make_dataclass("Model", [("name", str), ("vat", float | None, 0.2)])
    stale = Layout(model, "chroma").encode(model("a", None))
    assert Layout(model, "chroma", ignore_case=["name"]).decode(stale) == {"name": "a", "vat": None}


def test_a_document_of_a_later_format_is_not_misread():
    layout = Layout(Product, "sqlite")
    with pytest.raises(FieldError, match="later release"):
        layout.decode(layout.encode(OAK) | {"wherein__layout": "v2x0"})


def test_the_order_of_fields_and_the_options_of_the_query_change_no_stamp():
    first, second = (make_dataclass("Model", order) for order in ([("a", int), ("b", date)], [("b", date), ("a", int)]))
    assert Layout(first, "sqlite").stale == Layout(second, "sqlite", column="meta").stale


def test_typed_and_untyped_filters_compile_alike():
    layout, P, moment = Layout(Product, "sqlite"), fields(Product), datetime(2024, 1, 1, tzinfo=UTC)
    assert layout.compile((P.created > moment) & (P.stock != 1)) == layout.compile(
        (F.created > moment) & (F.stock != 1)
    )


def test_a_refusal_under_a_layout_does_not_advise_a_layout():
    with pytest.raises(UnsupportedError, match=r"Name the field in the layout's ignore_case=.*split"):
        Layout(Product, "chroma").compile(F.title.ignore_case() == "oak")


@pytest.mark.parametrize("store", NAMES)
@pytest.mark.parametrize(
    "f",
    [
        F.title.ignore_case() == "oak",
        F.title.startswith("Oak"),
        ~F.title.endswith("Oak"),
        F.title.ignore_case().endswith("oak"),
        F.tags.any(lambda tag: tag.endswith("Oak")),
    ],
    ids=repr,
)
def test_a_text_test_is_answered_or_its_refusal_names_the_options_that_answer_it(store, f):
    refusal = ""
    try:
        Layout(Product, store).compile(f)
    except UnsupportedError as error:
        refusal = str(error)
    assert "through layout_for" not in refusal
    options = dict.fromkeys(re.findall(r"(\w+)=", refusal), ("title", "tags"))
    is_answered = split(f, Layout(Product, store, **options)).rest == EVERYTHING
    assert is_answered or (not options and isinstance(f, AnyElement))


def test_split_pushes_the_start_of_a_prefix_too_long_to_be_listed():
    layout = Layout(Product, "chroma", prefixes=["title"], suffixes=["title"])
    text = "a" * 64 + "b" * 64
    assert split(F.title.startswith(text[:64]), layout).rest == EVERYTHING
    assert split(F.title.startswith(text), layout) == (F.title.startswith("a" * 64), F.title.startswith(text))
    assert split(F.title.endswith(text), layout) == (F.title.endswith("b" * 64), F.title.endswith(text))
    assert split(~F.title.startswith(text), layout).pushed == EVERYTHING


@pytest.mark.parametrize("store", NAMES)
@pytest.mark.parametrize(
    "f",
    [
        F.sizes.any(lambda size: size > 3),
        F.days.all(lambda day: day < "2031-01-01"),
        F.parts.any(lambda part: part.size <= 3),
    ],
    ids=repr,
)
def test_an_ordering_of_elements_is_answered_whole(store, f):
    assert split(f, Layout(catalogue.Item, store)).rest == EVERYTHING


@pytest.mark.parametrize("store", ["chroma", "marqo", "milvus", "pinecone"])
def test_a_null_in_a_list_of_objects_is_found_where_the_store_holds_no_objects(store):
    layout = Layout(catalogue.Item, store)
    for f in (F.parts.any(lambda part: part.name == None), F.parts.all(lambda part: part.checked > "2031-01-01")):
        assert split(f, layout).rest == EVERYTHING


def test_a_refusal_names_the_condition_as_it_was_written():
    layout = Layout(Product, "chroma", ignore_case=["title"])
    with pytest.raises(UnsupportedError) as caught:
        layout.compile((F.price > 1) & ~F.title.ignore_case().endswith("OAK"))
    assert caught.value.field == "title"
    assert caught.value.for_client.endswith(": ~F.title.ignore_case().endswith('OAK').")


@pytest.mark.parametrize(("store", "options"), [("sqlite", {"column": "meta"}), ("chroma", {})])
def test_a_layout_can_be_sent_to_another_process(store, options):
    layout = Layout(Product, store, only=["title"], ignore_case=["title"], prefixes=["title"], **options)
    copy, f = pickle.loads(pickle.dumps(layout)), F.title.ignore_case() == "oak"
    assert (copy.encode(OAK), copy.compile(f)) == (layout.encode(OAK), layout.compile(f))


@pytest.mark.parametrize("store", NAMES)
def test_stale_is_not_joined_with_a_test_that_a_stale_document_cannot_answer(store):
    layout = Layout(Product, store)
    for f in (F.created > "2020-01-01", F.created == "2024-01-01", F.tags.is_empty(), F.price == None, F.price != 1):
        for joined in (layout.stale & f, ~layout.stale | f):
            with pytest.raises(FieldError, match="stale cannot be joined"):
                split(joined, layout)
        assert matches(layout.rewrite(layout.stale | f), OAK)
        assert not matches(layout.rewrite(~layout.stale & f), OAK)


def test_stale_is_joined_with_an_equality_on_the_fields_own_key():
    layout, hashing = Layout(Product, "chroma"), Layout(Product, "redis")
    assert matches(layout.rewrite(layout.stale & (F.title == "Oak")), OAK)
    assert not matches(layout.rewrite(layout.stale & F.title.in_(["Elm", "Ash"])), OAK)
    with pytest.raises(FieldError, match="stale cannot be joined"):
        hashing.compile(hashing.stale & (F.title == "Oak"))


def test_split_never_leaves_stale_to_the_decoded_documents():
    layout, refused = Layout(Product, "chroma"), F.title.endswith("k")
    assert split(~layout.stale & refused, layout) == (~layout.stale, refused)
    with pytest.raises(UnsupportedError, match="a decoded document has no stamp"):
        split(layout.stale | refused, layout)


@pytest.mark.parametrize(
    ("before", "old", "after", "new"),
    [(Any, "old", str, "new"), (str, "old", int | str | None, None), (str, "old", Part, Part(1, 2.0))],
)
def test_what_a_merging_upsert_keeps_of_an_earlier_model_is_not_decoded(before, old, after, new):
    earlier, later = (make_dataclass("Model", [("x", kind)]) for kind in (before, after))
    layout = Layout(later, "chroma")
    merged = Layout(earlier, "chroma").encode(earlier(old)) | layout.encode(later(new))
    assert layout.decode(merged) == dump(later(new))


@pytest.mark.parametrize("store", NAMES)
@pytest.mark.parametrize("inner", [{"tags": []}, {"tags": None}, None])
def test_an_object_that_holds_only_an_empty_list_is_decoded_with_it(store, inner):
    layout = Layout(TypedDict("model", {"a": TypedDict("a", {"tags": list[str] | None}) | None}), store)
    assert layout.decode(layout.encode({"a": inner})) == {"a": inner}


@pytest.mark.parametrize(
    ("key", "name"),
    [(Enum("Size", {"S": "small"}).S, "small"), (UUID(int=1), str(UUID(int=1))), (date(2024, 1, 1), "2024-01-01")],
)
def test_a_mapping_is_read_by_the_keys_that_are_stored(key, name):
    model = make_dataclass("Model", [("stock", dict[type(key), int] | None)])
    document, f = model({key: 3}), F.stock[name] == 3
    assert matches(f, document)
    assert finds(Layout(model, "sqlite"), f, document)


def test_options_that_name_a_key_of_a_mapping_are_not_ignored():
    layout = Layout(Page, "postgres")
    assert layout.setup(["extras.a"], table="pages") == layout.setup(["extras"], table="pages") != []
    with pytest.raises(FieldError, match="only a field that is declared as text"):
        Layout(Page, "postgres", ignore_case=["extras.a"])


@pytest.mark.parametrize("store", NAMES)
def test_any_of_a_condition_that_always_holds_is_answered_by_the_length(store):
    layout, f = Layout(Product, store), F.parts.any(lambda part: EVERYTHING)
    assert split(f, layout).rest == EVERYTHING
    assert [finds(layout, f, OAK | {"parts": parts}) for parts in ([], [{"size": 1, "cost": 2}])] == [False, True]


def test_a_stored_name_may_be_a_member_of_an_enum():
    model = pydantic.create_model("Model", x=(str, pydantic.Field(alias=StrEnum("Key", {"OWNER": "owner"}).OWNER)))
    layout = Layout(model, "sqlite")
    assert layout.load(layout.encode(model(owner="a"))) == model(owner="a")

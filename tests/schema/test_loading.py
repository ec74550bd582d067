"""Loading gives back the instance that was dumped, for every kind of class."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, Flag
from ipaddress import IPv4Address, IPv6Network
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, NotRequired
from uuid import UUID, uuid4

import attrs
import msgspec
import pydantic
import pytest
from typing_extensions import TypedDict

from wherein import F, Field, FieldError, Payload, StoredAs, dump, fields, matches
from wherein.schema.loading import loader, member_picker
from wherein.schema.models import NO_DEFAULT, model_of, root_type

WHEN = datetime(2024, 1, 31, 9, 30, 0, 250, tzinfo=UTC)


class Colour(Enum):
    RED = "red"
    BLUE = "blue"


class Size(Enum):
    SMALL = (1, 2)


class Rights(Flag):
    READ = 1
    WRITE = 2


class Pair(NamedTuple):
    day: date
    count: int


class Name(str):
    pass


@dataclasses.dataclass(frozen=True)
class Cat:
    name: str
    lives: int = 9


@dataclasses.dataclass
class Dog:
    name: str


@dataclasses.dataclass
class Guide:
    name: str
    route: str


class Pdf(pydantic.BaseModel):
    kind: Literal["pdf"] = "pdf"
    page: int


class Mail(pydantic.BaseModel):
    kind: Literal["mail", "letter"]
    sent: datetime


Days = pydantic.RootModel[list[date]]


def load(model, document):
    return loader(root_type(model))(document)


def holder(annotation, **options):
    return dataclasses.make_dataclass("Holder", [("a", annotation, dataclasses.field(**options))])


@pytest.mark.parametrize(
    ("annotation", "value"),
    [
        (datetime, WHEN),
        (datetime, datetime(2024, 1, 31, 9)),
        (pydantic.AwareDatetime, WHEN.astimezone(timezone(timedelta(hours=5, minutes=30)))),
        (date | None, date(2024, 1, 31)),
        (date | None, None),
        (time, time(9, 30)),
        (timedelta, -timedelta(days=400, seconds=3661, microseconds=50)),
        (timedelta, timedelta()),
        (Decimal, Decimal("0.1")),
        (UUID, UUID(int=5)),
        (Path, Path("/a/b")),
        (Name, Name("x")),
        (pydantic.HttpUrl, pydantic.HttpUrl("https://example.com")),
        (IPv4Address | IPv6Network, IPv6Network("::/64")),
        (Colour, Colour.RED),
        (Literal[Colour.RED], Colour.RED),
        (Literal[1, True, "a"], True),
        (Size, Size.SMALL),
        (Rights, Rights.READ | Rights.WRITE),
        (set[Colour], {Colour.RED, Colour.BLUE}),
        (Set[int], {1}),
        (frozenset[Cat], frozenset({Cat("Tom")})),
        (Sequence[date | None], [None, date(2024, 1, 31)]),
        (tuple[date, ...], (date(2024, 1, 31),)),
        (tuple[str, date], ("2024-01-31", date(2024, 1, 31))),
        (Pair, Pair(date(2024, 1, 31), 2)),
        (Mapping[UUID, list[Cat]], {UUID(int=1): [Cat("Tom")]}),
        (dict[Colour, Decimal], {Colour.RED: Decimal(2)}),
        (Counter[str], Counter("aab")),
        (defaultdict[str, int], defaultdict(None, a=1)),
        (Days, Days([date(2024, 1, 31)])),
        (Any, {"a": [1, None]}),
        (float | int, 3),
        (int | float, 3.0),
        (int | bool, True),
        (datetime | date, date(2024, 1, 31)),
        (date | datetime, WHEN),
        (UUID | str, "{00000000-0000-0000-0000-000000000001}"),
        (set[int] | list[int], [2, 1, 1]),
        (Cat | Dog, Dog("Rex")),
        (Dog | Cat, Cat("Tom")),
        (list[Dog] | list[Guide] | str, [Guide("Rex", "home")]),
        (Annotated[Pdf | Mail, pydantic.Field(discriminator="kind")] | None, Mail(kind="letter", sent=WHEN)),
    ],
)
def test_a_value_comes_back_as_it_was(annotation, value):
    cls = holder(annotation)
    loaded = load(cls, dump(cls(value)))
    assert (loaded.a, type(loaded.a)) == (value, type(value))
    assert dump(loaded) == dump(cls(value))


Author = Annotated[str, StoredAs("owner")]


@dataclasses.dataclass(slots=True, frozen=True)
class AsDataclass:
    author: "Author"
    at: datetime | None
    tags: set[str] = dataclasses.field(default_factory=set)


@attrs.frozen(cache_hash=True)
class AsAttrs:
    author: Author
    at: datetime | None
    tags: set[str] = attrs.field(factory=set, hash=False)


class AsPayload(Payload):
    author: Field[Author]
    at: Field[datetime | None]
    tags: Field[set[str]] = attrs.field(factory=set)


class AsPydantic(pydantic.BaseModel, strict=True, extra="forbid", frozen=True):
    author: Author
    at: datetime | None
    tags: set[str] = set()


@pydantic.dataclasses.dataclass
class AsPydanticDataclass:
    author: Author
    at: datetime | None
    tags: set[str] = pydantic.Field(default_factory=set)


class AsMsgspec(msgspec.Struct, frozen=True):
    author: Author
    at: datetime | None
    tags: set[str] = set()


@pytest.mark.parametrize("cls", [AsDataclass, AsAttrs, AsPayload, AsPydantic, AsPydanticDataclass, AsMsgspec])
def test_each_kind_of_class(cls):
    instance = cls(author="ada", at=WHEN, tags={"a"})
    assert dump(instance).keys() == {"owner", "at", "tags"}
    assert matches(fields(cls).author == "ada", instance)
    assert matches(F.owner == "ada", instance)
    assert load(cls, dump(instance) | {"added_later": 1}) == instance
    assert load(cls, {"owner": "ada"}) == cls(author="ada", at=None)
    assert [field.default for field in model_of(cls).by_name.values()] == [NO_DEFAULT, NO_DEFAULT, []]
    with pytest.raises(FieldError, match="owner: it is missing"):
        load(cls, {"author": "ada"})


def test_an_attrs_class_that_caches_its_hash_is_hashable():
    assert hash(load(AsAttrs, {"owner": "ada"})) == hash(AsAttrs("ada", None))


def test_a_typed_dict():
    class Row(TypedDict):
        at: datetime | None
        note: NotRequired[str]

    assert load(Row, {"at": "2024-01-31T09:30:00.000250Z", "note": None, "other": 1}) == {"at": WHEN}
    assert load(Row, {}) == {"at": None}
    with pytest.raises(FieldError, match="plain dicts"):
        fields(TypedDict("Renamed", {"author": Author}))


def test_a_stored_name_is_read_before_the_type_beside_it_exists():
    cls = dataclasses.make_dataclass(
        "Early", [("a", "Annotated[Later, StoredAs('b')]")], namespace={"__module__": __name__}
    )
    assert dump(cls(1)) == {"b": 1}
    with pytest.raises(FieldError, match="Later"):
        load(cls, {"b": 1})


def test_pydantic_aliases_computed_fields_extras_and_private_state():
    class Page(pydantic.BaseModel, extra="allow", use_enum_values=True):
        words: Annotated[list[str], pydantic.BeforeValidator(str.split)] = pydantic.Field(alias="text")
        colour: Colour = pydantic.Field(validation_alias="in", serialization_alias="out")
        secret: str = pydantic.Field("", exclude=True)
        _first: str = ""

        @pydantic.computed_field
        def count(self) -> int:
            return len(self.words)

        @pydantic.model_validator(mode="after")
        def remember(self):
            self._first = self.words[0]
            return self

    page = Page(**{"text": "a b", "in": "red", "source": "x.pdf"})
    loaded = load(Page, dump(page))
    assert loaded == page
    assert (loaded._first, loaded.model_extra, loaded.model_dump()) == ("a", {"source": "x.pdf"}, page.model_dump())


def test_hooks_make_private_state_and_change_no_stored_value():
    @dataclasses.dataclass
    class Price:
        cents: int
        _seen: list[int] = dataclasses.field(default_factory=list)

        def __post_init__(self):
            self._seen.append(1)
            self.cents *= 100

    @attrs.define
    class Visit:
        day: date = attrs.field(converter=date.fromisoformat)
        year: int = attrs.Factory(lambda self: self.day.year, takes_self=True)

    assert load(Price, dump(Price(2))) == Price(2)
    assert load(Visit, {"day": "2024-01-31"}) == Visit("2024-01-31")


def test_msgspec_renames_tags_and_unset():
    class Event(msgspec.Struct, tag_field="op", tag=str.lower, rename="camel"):
        user_id: int | msgspec.UnsetType = msgspec.UNSET

    class Put(Event):
        pass

    class Drop(Event):
        pass

    for event in (Put(1), Drop()):
        assert dump(event) == msgspec.to_builtins(event)
        assert load(Put | Drop, dump(event)) == event
    assert matches((F.op == "drop") & (F.userId == None), Drop())
    with pytest.raises(FieldError, match=r"op: it takes one of \['put'\]"):
        load(Put, {"op": "drop"})


@dataclasses.dataclass
class Node:
    day: date
    children: "list[Node | Dog]"


def test_a_model_that_holds_itself():
    tree = Node(date(2024, 1, 1), [Node(date(2024, 1, 2), [Dog("Rex")])])
    assert load(Node, dump(tree)) == tree


@pytest.mark.parametrize(
    ("annotation", "value", "message"),
    [
        (int, "3", "a: it takes an int, not '3'"),
        (int, True, "a: it takes an int"),
        (int, None, "a: it takes an int, not None"),
        (date, "soon", "a: it takes a date"),
        (timedelta, "P", "a: it takes a timedelta"),
        (Colour, "green", r"a: it takes one of \['red', 'blue'\]"),
        (list[Cat], [{"name": "Tom"}, {"name": 7}], r"a\.1\.name: it takes a string"),
        (dict[str, int], {"k": []}, r"a\.k: it takes an int"),
        (tuple[int, int], [1], "a: it takes 2 values"),
        (Cat | Dog, 7, "a: it takes an object, not 7"),
        (Guide | Dog, {}, "fits no member. As Guide, name: it is missing"),
        (Pdf | Mail, {"kind": "fax"}, r"a\.kind: it takes one of \['pdf', 'mail', 'letter'\]"),
        (Pdf | Mail, {"kind": "pdf"}, r"a\.page: it is missing"),
    ],
)
def test_a_misfit_names_its_field(annotation, value, message):
    with pytest.raises(FieldError, match=message):
        load(holder(annotation), {"a": value})


@pytest.mark.parametrize(
    ("union", "document", "member"),
    [
        (Pdf | Mail, {"kind": "mail"}, Mail),
        (Mail | Pdf, {"page": 1}, Pdf),
        (Pdf | Mail, {"kind": ["pdf"]}, None),
        (Cat | Dog, {"name": "Rex"}, Dog),
        (Cat | Guide, {"name": "Rex"}, Cat),
        (Dog | Guide, {"name": "Rex", "route": "home", "added_later": 1}, Guide),
        (Cat | Dog, {"name": 7}, None),
    ],
)
def test_the_member_that_a_document_is(union, document, member):
    found = member_picker(root_type(union))(document)
    assert (found and found.model.cls) is member


@dataclasses.dataclass
class Settings:
    colour: Colour = Colour.RED


@pytest.mark.parametrize(
    ("options", "default"),
    [
        ({"default": date(2024, 1, 31)}, "2024-01-31"),
        ({"default": None}, None),
        ({"default_factory": frozenset}, []),
        ({"default_factory": Settings}, {"colour": "red"}),
        ({"default_factory": holder(UUID, default_factory=uuid4)}, NO_DEFAULT),
        ({"default_factory": lambda: 1}, NO_DEFAULT),
        ({"default": b"no JSON"}, NO_DEFAULT),
    ],
)
def test_only_a_constant_default_is_known(options, default):
    assert model_of(holder(Any, **options)).by_name["a"].default == default

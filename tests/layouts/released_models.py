"""The models, options and documents behind the files in `format_1`. Stored pickles name these classes: change none."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal, NamedTuple, NotRequired, Optional, TypedDict
from uuid import UUID

import pydantic

from tests.layouts.catalogue import OPTIONS, Item


class Pdf(pydantic.BaseModel):
    kind: Literal["pdf"] = "pdf"
    page: int


class Mail(pydantic.BaseModel):
    kind: Literal["mail"] = "mail"
    sender: str


class Owner(pydantic.BaseModel, extra="allow"):
    id: UUID
    teams: list[str] = []


class Chunk(pydantic.BaseModel, extra="allow"):
    tenant: str
    body: str = pydantic.Field(alias="text")
    created: datetime
    origin: Pdf | Mail = pydantic.Field(discriminator="kind")
    owner: Owner | None = None
    labels: dict[str, str] = {}
    scores: dict[str, float] | None = None
    raw: dict[str, Any] = {}
    either: int | str | None = None
    fee: Decimal = Decimal("9.5")
    deleted: bool = False


class Size(Enum):
    SMALL = "s"
    LARGE = "l"


@dataclass
class Folder:
    name: str
    size: Size = Size.SMALL
    days: set[date] = field(default_factory=set)
    grid: list[list[int]] = field(default_factory=list)
    parent: Optional["Folder"] = None


class Note(TypedDict):
    title: str
    rank: NotRequired[int]
    flags: NotRequired[list[bool]]


class Case(NamedTuple):
    model: type
    options: dict
    documents: list
    stores: tuple | None = None


_ITEMS = [
    {
        "n": 2**64 - 1,
        "stock": 7,
        "price": 19.99,
        "sold": False,
        "title": "Éclair ΟΔΟΣ 😀",
        "note": "2024-01-01",
        "created": "2024-01-01T02:00:00.000001+02:00",
        "ends": "9999-12-31T23:59:59.999999",
        "tags": ["Oak", " a b"],
        "sizes": [1, 2],
        "days": ["1969-12-31"],
        "gaps": ["a", None],
        "roles": ["admin"],
        "maker": {"name": "Birch", "founded": "1900-01-01", "codes": []},
        "place": {"lat": 52.5, "lon": 13.4},
        "parts": [{"size": 1, "name": "Leg", "checked": "2024-01-01", "labels": ["x"], "screws": [{"size": 2}]}],
        "extra": {"colour": "red"},
    },
    {"n": 0, "title": "", "created": "1970-01-01", "tags": [], "days": [], "gaps": [], "roles": [], "maker": {}},
]
_ITEMS += [_ITEMS[1] | {"n": 2**64 + 1, "price": 1e30, "extra": {"hash": 2**64 - 1, "far": [1e-45, 1e23]}}]
_CHUNKS = [
    Chunk(
        tenant="a",
        text="Größe",
        created=datetime(2031, 1, 31, 9, 30, tzinfo=UTC),
        origin=Pdf(page=3),
        owner=Owner(id=UUID(int=1), teams=["hr"], nick="Ünal"),
        labels={"env": "prod", "app.example.io/name": "x=y"},
        scores={"bm25": 2},
        raw={"deep": {"list": [1, None, "ß"]}},
        either=7,
        doc_id="d1",
        **{"owner.id": "other", "pages": [1, 2]},
    ),
    Chunk(tenant="b", text="", created=datetime(1999, 12, 31), origin=Mail(sender="x@example.com"), deleted=True),
]
_FOLDERS = [Folder("b", Size.LARGE, {date(2024, 2, 1), date(2024, 1, 1)}, [[1], []], Folder("a")), Folder("c")]

CASES = {
    "item": Case(Item, OPTIONS, _ITEMS),
    "chunk": Case(Chunk, {"ignore_case": ["text"]}, _CHUNKS),
    "chunk with only": Case(Chunk, {"only": ["tenant", "owner.teams", "labels"]}, _CHUNKS),
    "chunk with a separator": Case(Chunk, {"separator": "_"}, _CHUNKS, ("neo4j",)),
    "folder": Case(Folder, {}, _FOLDERS),
    "note": Case(Note, {}, [{"title": "2024-01-31", "rank": 1, "flags": [True]}, {"title": "b"}]),
}

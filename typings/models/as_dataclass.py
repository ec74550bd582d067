from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal
from uuid import UUID


class Color(Enum):
    RED = "red"
    BLUE = "blue"


@dataclass
class Review:
    stars: int
    text: str


@dataclass
class Address:
    city: str


@dataclass
class Point:
    lat: float
    lon: float


@dataclass
class Pdf:
    kind: Literal["pdf"]
    pages: int


@dataclass
class Mail:
    kind: Literal["mail"]
    sender: str
    to: list[str]


Source = Pdf | Mail


@dataclass
class Meta:
    age: int
    name: str
    banned: bool
    country: Literal["USA", "Canada"]
    rating: float | None
    price: Decimal
    born: date
    seen: datetime | None
    color: Color
    owner: UUID
    tags: list[str]
    codes: set[int] | None
    reviews: list[Review]
    address: Address | None
    place: Point | None
    visits: list[datetime]
    extra: dict[str, object]
    mixed: int | str
    anything: Any
    things: list[Any]
    labels: dict[str, str]
    scores: dict[str, int] | None
    offices: dict[str, Address]
    origin: Source
    copies: list[Source]


@dataclass
class Doc:
    meta: Meta

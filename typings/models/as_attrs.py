from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal
from uuid import UUID

import attrs


class Color(Enum):
    RED = "red"
    BLUE = "blue"


@attrs.frozen
class Review:
    stars: int
    text: str


@attrs.frozen
class Address:
    city: str


@attrs.frozen
class Point:
    lat: float
    lon: float


@attrs.frozen
class Pdf:
    kind: Literal["pdf"]
    pages: int


@attrs.frozen
class Mail:
    kind: Literal["mail"]
    sender: str
    to: list[str]


Source = Pdf | Mail


@attrs.frozen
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


@attrs.frozen
class Doc:
    meta: Meta

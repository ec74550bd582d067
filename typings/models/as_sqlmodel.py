from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal
from uuid import UUID

from sqlmodel import SQLModel


class Color(Enum):
    RED = "red"
    BLUE = "blue"


class Review(SQLModel):
    stars: int
    text: str


class Address(SQLModel):
    city: str


class Point(SQLModel):
    lat: float
    lon: float


class Pdf(SQLModel):
    kind: Literal["pdf"]
    pages: int


class Mail(SQLModel):
    kind: Literal["mail"]
    sender: str
    to: list[str]


Source = Pdf | Mail


class Meta(SQLModel):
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


class Doc(SQLModel):
    meta: Meta

from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal
from uuid import UUID

from pydantic import BaseModel


class Color(Enum):
    RED = "red"
    BLUE = "blue"


class Review(BaseModel):
    stars: int
    text: str


class Address(BaseModel):
    city: str


class Point(BaseModel):
    lat: float
    lon: float


class Pdf(BaseModel):
    kind: Literal["pdf"]
    pages: int


class Mail(BaseModel):
    kind: Literal["mail"]
    sender: str
    to: list[str]


Source = Pdf | Mail


class Meta(BaseModel):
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


class Doc(BaseModel):
    meta: Meta

from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal
from uuid import UUID

from wherein import Field, Payload


class Color(Enum):
    RED = "red"
    BLUE = "blue"


class Review(Payload):
    stars: Field[int]
    text: Field[str]


class Address(Payload):
    city: Field[str]


class Point(Payload):
    lat: Field[float]
    lon: Field[float]


class Pdf(Payload):
    kind: Field[Literal["pdf"]]
    pages: Field[int]


class Mail(Payload):
    kind: Field[Literal["mail"]]
    sender: Field[str]
    to: Field[list[str]]


Source = Pdf | Mail


class Meta(Payload):
    age: Field[int]
    name: Field[str]
    banned: Field[bool]
    country: Field[Literal["USA", "Canada"]]
    rating: Field[float | None]
    price: Field[Decimal]
    born: Field[date]
    seen: Field[datetime | None]
    color: Field[Color]
    owner: Field[UUID]
    tags: Field[list[str]]
    codes: Field[set[int] | None]
    reviews: Field[list[Review]]
    address: Field[Address | None]
    place: Field[Point | None]
    visits: Field[list[datetime]]
    extra: Field[dict[str, object]]
    mixed: Field[int | str]
    anything: Field[Any]
    things: Field[list[Any]]
    labels: Field[dict[str, str]]
    scores: Field[dict[str, int] | None]
    offices: Field[dict[str, Address]]
    origin: Field[Source]
    copies: Field[list[Source]]


class Doc(Payload):
    meta: Field[Meta]

"""Models that are hard to declare. `awkward_fields.py` is generated from them."""

from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum, StrEnum
from typing import Annotated, Generic, Literal, NotRequired, TypedDict, TypeVar

import msgspec
import sqlmodel
from pydantic import BaseModel, Field, RootModel, computed_field

T = TypeVar("T")
Day = date
Text = str


class Tags(RootModel[list[str]]): ...


class Item(BaseModel):
    class Size(IntEnum):
        SMALL = 1

    sku: str = Field(alias="SKU", description='The maker\'s "code",\nas in C:\\new')
    size: Size
    tags: Tags

    @computed_field  # type: ignore[prop-decorator]
    @property
    def digits(self) -> int:
        return len(self.sku)


class Book(Item):
    author: str


class Page(BaseModel, Generic[T]):
    number: int
    first: T


ItemPage = Page[Item]


class State(StrEnum):
    OPEN = "open"


@dataclass
class Folder:
    date: Day
    str: Text
    any: bool
    typing: Literal[1, "one"]
    state: State = field(metadata={"description": "Whether it takes new files."})
    parent: "Folder | None"
    children: "list[Folder]"
    owners: dict[Text, dict[Text, list[Text]]]


class Named(TypedDict):
    name: str


class Row(Named):
    _typing: int
    weight: NotRequired[float]


class Event(msgspec.Struct, tag_field="kind", rename="camel"):
    user_name: str


class Click(Event, tag="click"):
    button: int | msgspec.UnsetType = msgspec.UNSET


class Scroll(Event):
    pixels: float = 0


Action = Annotated[Click | Scroll, "What a user did."]


class Hero(sqlmodel.SQLModel, table=True):
    id: int | None = sqlmodel.Field(default=None, primary_key=True)
    name: str = sqlmodel.Field(index=True)

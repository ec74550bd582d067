"""What the description of a model says, and which names it allows."""

import dataclasses
import sys
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from ipaddress import IPv4Address, IPv6Network
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, NotRequired, Required, TypedDict, Union

import attrs
import pydantic
import pytest
from typing_extensions import Doc

from wherein import F, FieldError, fields, from_dict
from wherein.schema.models import model_of

Json = Union[int, str, list["Json"], dict[str, "Json"]]  # noqa: UP007 - `|` cannot hold a name written as text.


@dataclasses.dataclass
class Cat:
    lives: int


@dataclasses.dataclass
class Dog:
    tricks: list[str]


class Point(NamedTuple):
    x: int
    y: float


def model_with(annotation):
    return dataclasses.make_dataclass("Model", [("a", annotation)], namespace={"__module__": __name__})


def type_of(annotation):
    return model_of(model_with(annotation)).by_name["a"].type


@pytest.mark.parametrize(
    ("annotation", "kind", "stored_kind", "python_type", "optional"),
    [
        (date, "instant", "instant", date, False),
        (datetime | None, "instant", "instant", datetime, True),
        (pydantic.AwareDatetime, "instant", "instant", datetime, False),
        (pydantic.PastDate, "instant", "instant", date, False),
        (date | datetime, "instant", "instant", None, False),
        (Decimal, "float", "float", Decimal, False),
        (Decimal | int, "float", "float", None, False),
        (Literal["a", "b"], "str", "str", str, False),
        (pydantic.HttpUrl, "unknown", "str", pydantic.HttpUrl, False),
        (pydantic.PostgresDsn, "unknown", "str", pydantic.PostgresDsn, False),
        (pydantic.EmailStr | None, "unknown", "str", pydantic.EmailStr, True),
        (pydantic.FilePath, "unknown", "str", Path, False),
        (pydantic.IPvAnyAddress, "unknown", "str", pydantic.IPvAnyAddress, False),
        (IPv4Address | IPv6Network, "unknown", "str", None, False),
        (Path | str, "unknown", "str", None, False),
        (time, "unknown", "str", time, False),
        (timedelta, "unknown", "str", timedelta, False),
        (bytes, "unknown", "unknown", bytes, False),
        (int | str, "unknown", "unknown", None, False),
        (dict[str, int], "unknown", "object", dict, False),
        (Any, "unknown", "unknown", None, True),
        (list[date] | set[datetime], "list", "list", None, False),
        (Point, "list", "list", Point, False),
    ],
)
def test_kinds(annotation, kind, stored_kind, python_type, optional):
    found = type_of(annotation)
    assert (found.kind, found.stored_kind, found.python_type, found.optional) == (
        kind,
        stored_kind,
        python_type,
        optional,
    )
    assert found.is_mapping == (stored_kind == "object")


@dataclasses.dataclass
class AsDataclass:
    a: Annotated[int, "First."]
    b: int = dataclasses.field(default=1, metadata={"description": "Second."})
    c: list[int] = dataclasses.field(default_factory=list)


@attrs.define
class AsAttrs:
    a: "Annotated[int, Doc('First.')] | None"
    b: int = attrs.field(default=1, metadata={"help": "Second."})
    c: list[int] = attrs.Factory(list)


class AsPydantic(pydantic.BaseModel, extra="allow"):
    a: Annotated[int, "First."]
    b: int = pydantic.Field(1, description="Second.")
    c: list[int] = pydantic.Field(default_factory=list)


class AsTypedDict(TypedDict):
    a: Annotated[int, pydantic.Field(description="First.")]
    b: "NotRequired[Annotated[int, 'Second.']]"
    c: NotRequired[list[int]]


class AsPartialDict(TypedDict, total=False):
    a: "Required[Annotated[int, 'First.']]"
    b: Annotated[int, "Second."]
    c: list[int]


@pytest.mark.parametrize("cls", [AsDataclass, AsAttrs, AsPydantic, AsTypedDict, AsPartialDict])
def test_required_fields_and_descriptions(cls):
    model = model_of(cls)
    found = [(field.required, field.description) for field in model.by_name.values()]
    assert found == [(True, "First."), (False, "Second."), (False, None)]
    assert model.allows_extras == (cls is AsPydantic)


def is_null(name):
    return {"field": name, "operator": "==", "value": None}


@pytest.mark.parametrize(
    ("annotation", "allowed", "refused"),
    [
        (pydantic.HttpUrl, "a", "a.host"),
        (Path | None, "a", "a.parent"),
        (int | str, "a", "a.real"),
        ("NeverDefined", "a", "a.b"),
        (Point, "a", "a.x"),
        (dict[str, int], "a.b", "b"),
        (Mapping[str, Cat] | str, "a.b.lives", "a.b.secret"),
        (Cat | Dog, "a.tricks", "a.secret"),
        (dict[str, Any], "a.b.c.d", "b"),
        (dict, "a.b.c.d", "b"),
        (object, "a.b.c.d", "b"),
        (Json, "a.b.c.d", "b"),
        (pydantic.JsonValue, "a.b.c.d", "b"),
    ],
)
def test_a_parser_takes_names_only_below_a_model_a_mapping_or_any(annotation, allowed, refused):
    model = model_with(annotation)
    assert from_dict(is_null(allowed), model=model) == (F[allowed] == None)
    with pytest.raises(FieldError, match="has no"):
        from_dict(is_null(refused), model=model)


@pytest.mark.parametrize("annotation", ["Later", "Later | None", dict[str, "Later"]])  # noqa: F821
def test_a_forward_reference_resolves_once_its_class_exists(annotation, monkeypatch):
    model = model_with(annotation)
    holder = "a" if isinstance(annotation, str) else "a.key"
    assert (fields(model).a.lives == 9) == (F.a.lives == 9)
    with pytest.raises(FieldError, match="Later"):
        from_dict(is_null(f"{holder}.lives"), model=model)
    monkeypatch.setattr(sys.modules[__name__], "Later", Cat, raising=False)
    assert from_dict(is_null(f"{holder}.lives"), model=model) == (F[holder].lives == None)
    with pytest.raises(FieldError, match="secret"):
        from_dict(is_null(f"{holder}.secret"), model=model)

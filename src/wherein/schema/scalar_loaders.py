"""From a JSON scalar back to the value that `dump` wrote it for: a date, an enum's member, a UUID, a path."""

import re
import sys
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from enum import Enum, Flag
from typing import Any, TypeAlias

from wherein.errors import FilterError
from wherein.schema.dump import json_value
from wherein.schema.types import Type
from wherein.tree.values import is_text_class, plain

Loader: TypeAlias = Callable[[Any], Any]

JSON_CLASSES: dict[str, type] = {"bool": bool, "int": int, "float": float, "str": str, "instant": str}
_DAY_LENGTH = len("2024-01-31")
_DURATION = r"(-?)P(?:(\d+)Y)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d{1,6}))?S)?)?"


class MisfitError(Exception):
    """A value does not fit its type. Each parent adds its key on the way up, and the top writes the message."""

    def __init__(self, declared: Type, value: object, reason: str = "") -> None:
        self.declared = declared
        self.value = value
        self.reason = reason
        self.place: tuple[str, ...] = ()

    def under(self, key: object) -> "MisfitError":
        """This error, with `key` put in front of its path."""
        self.place = (str(key), *self.place)
        return self


def scalar_loader(declared: Type) -> Loader:
    """The loader for a `Scalar` or a `Json`. It is never given null."""
    cls: Any = declared.python_type
    is_enum = cls is not None and issubclass(cls, Enum) and not issubclass(cls, Flag)
    if declared.choices is not None:
        members = {plain(member): member for member in cls} if is_enum else {}
        return _choice_loader(declared, [(choice, members.get(choice, choice)) for choice in declared.choices])
    if is_enum:
        return _odd_member_loader(declared, cls)
    kind = declared.stored_kind
    if kind not in JSON_CLASSES:
        return lambda value: value
    if kind == "instant":
        return _instant_loader(declared)
    stored_class, convert = JSON_CLASSES[kind], _converter(kind, cls)

    def load(value: Any) -> Any:
        if type(value) is not stored_class and not _is_same_number(value, kind):
            raise MisfitError(declared, value)
        try:
            return convert(value)
        except (ValueError, TypeError, ArithmeticError):
            raise MisfitError(declared, value) from None

    return load


def _is_same_number(value: object, kind: str) -> bool:
    """Stores give 3 for 3.0, and the reverse."""
    return type(value) is int if kind == "float" else kind == "int" and type(value) is float and value.is_integer()


def _instant_loader(declared: Type) -> Loader:
    cls: Any = declared.python_type or date
    # A `datetime` is a `date` too, so a date field may have held one.
    read_day, read_time = cls.fromisoformat, (cls if issubclass(cls, datetime) else datetime).fromisoformat

    def load(text: Any) -> Any:
        try:
            return read_day(text) if len(text) <= _DAY_LENGTH else read_time(text.upper())
        except (ValueError, TypeError, AttributeError):
            raise MisfitError(declared, text) from None

    return load


def _choice_loader(declared: Type, choices: list[tuple[object, object]]) -> Loader:
    by_value = {(choice, type(choice) is bool): loaded for choice, loaded in choices}

    def load(value: Any) -> Any:
        try:
            return by_value[value, type(value) is bool]
        except (KeyError, TypeError):
            raise MisfitError(declared, value) from None

    return load


def _odd_member_loader(declared: Type, cls: type[Enum]) -> Loader:
    """For an enum whose values are no scalars."""

    def load(value: Any) -> Any:
        for member in cls:
            try:
                if json_value(member, ()) == value:
                    return member
            except FilterError:  # Such a member is never stored.
                continue
        raise MisfitError(declared, value)

    return load


def _converter(kind: str, cls: Any) -> Loader:
    if cls is None or cls.__name__ == "EmailStr":
        return JSON_CLASSES[kind]
    if kind == "int" and cls is not int:
        return lambda number: cls(int(number))
    if kind == "float" and not issubclass(cls, float):
        return lambda number: cls(repr(number))  # A Decimal, which would keep a float's binary error.
    if issubclass(cls, time):
        return time.fromisoformat
    if issubclass(cls, timedelta):
        return _duration
    is_pydantics = is_text_class(cls) and cls.__module__.startswith("pydantic")
    loader: Loader = sys.modules["pydantic"].TypeAdapter(cls).validate_python if is_pydantics else cls
    return loader


def _duration(text: str) -> timedelta:
    found = re.fullmatch(_DURATION, text)
    if found is None or text[-1] in "PT":
        raise ValueError(text)
    sign, *counts, fraction = found.groups("0")
    years, days, hours, minutes, seconds = map(int, counts)
    span = timedelta(years * 365 + days, seconds, int(fraction.ljust(6, "0")), minutes=minutes, hours=hours)
    return -span if sign else span

"""The checks of single values, and the error that places a value that cannot be stored."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any, TypeAlias

from wherein.compiler.numbers import exact_float
from wherein.errors import FieldError, FilterError, quote
from wherein.schema.classes import is_model, is_root_model
from wherein.schema.dump import json_value, stored_attributes
from wherein.tree.instants import read_instant, write_instant
from wherein.tree.paths import Path, label
from wherein.tree.values import LARGEST, SMALLEST, plain, same_value

Check: TypeAlias = Callable[[Any], Any]

_NO_JSON = object()


class UnfitError(Exception):
    """A value that cannot be stored. Its place grows as the error leaves each object and list."""

    def __init__(self, reason: str, not_json: object = _NO_JSON) -> None:
        self.reason, self.not_json = reason, not_json
        self.place: Path = ()

    def below(self, key: str) -> UnfitError:
        self.place = (key, *self.place)
        return self

    def for_user(self) -> FilterError:
        if self.not_json is not _NO_JSON:
            json_value(self.not_json, self.place, lossless=True)
        return FieldError(f"Cannot encode {label(self.place) if self.place else 'this document'}: {self.reason}")


def dumped_value(value: Any) -> Any:
    try:
        return json_value(value, (), lossless=True)
    except FilterError as error:
        raise UnfitError(str(error), not_json=value) from None


def as_json_of(cls: type, wanted: str, value: Any) -> Any:
    """`value` as JSON of this class."""
    dumped = dumped_value(value)
    if type(dumped) is not cls:
        raise UnfitError(f"it takes {wanted}, not {quote(dumped)}.")
    return dumped


def attributes_of(value: Any) -> dict[str, Any]:
    """A new dict of an object's values, unconverted."""
    if isinstance(value, Mapping):
        return dict(value)
    has_fields = is_model(type(value)) and not is_root_model(type(value))
    found: dict[str, Any] = stored_attributes(value) if has_fields else as_json_of(dict, "an object", value)
    return found


def without_blanks(values: dict[str, Any]) -> Any:
    return dumped_value({key: None if is_blank_cell(value) else value for key, value in values.items()})


def is_blank_cell(value: object) -> bool:
    """Whether this is an empty cell of a data frame: NaN, `NaT` or `pd.NA`. Filters read those as null."""
    found = plain(value)
    return type(found) is float and found != found


def one_of(choices: tuple[Any, ...], check: Check) -> Check:
    texts = frozenset(choice for choice in choices if type(choice) is str)

    def check_choice(value: Any) -> Any:
        found = value if type(value) is str else dumped_value(value)
        if not (found in texts if type(found) is str else any(same_value(found, choice) for choice in choices)):
            raise UnfitError(f"it takes one of {quote(choices)}, not {quote(found)}.")
        return check(found)

    return check_choice


def _bool(value: Any) -> Any:
    return value if value is True or value is False else as_json_of(bool, "a bool", value)


def _int(value: Any) -> Any:
    if type(value) is int and SMALLEST <= value <= LARGEST:
        return value
    number = dumped_value(value)
    return int(number) if type(number) is float and number.is_integer() else as_json_of(int, "an int", number)


def _float(value: Any) -> Any:
    # Adding 0.0 also turns -0.0 into 0.0, which some engines would tell apart.
    if type(value) is float and value - value == 0:
        return value + 0.0
    number = dumped_value(value)
    if type(number) is int and exact_float(number) is None:
        raise UnfitError(f"a float cannot hold {quote(number)} exactly. Declare the field an int.")
    return (number if type(number) is int else as_json_of(float, "a number", number)) + 0.0


def _instant(value: Any) -> Any:
    if type(value) is datetime:
        return write_instant(value)
    if type(value) is date:
        return value.isoformat()
    text = as_json_of(str, "a date or datetime", value)
    instant = read_instant(text)
    if instant is None:
        raise UnfitError(f"it takes a date or datetime, not {quote(text)}.")
    if not isinstance(instant, int):
        raise UnfitError(f"{quote(text)} is finer than a microsecond. Round it, or declare the field a str.")
    return text


SCALAR_CHECKS: dict[str, Check] = {"bool": _bool, "int": _int, "float": _float, "instant": _instant}

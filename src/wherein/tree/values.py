"""Turning Python values into the JSON values that filters hold."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Set
from datetime import date, datetime, time, timedelta
from enum import Enum
from typing import Any, TypeAlias

from wherein.errors import FieldError, quote
from wherein.tree.instants import read_instant, write_instant
from wherein.tree.memo import Memo

Scalar: TypeAlias = str | int | float | bool | None
Value: TypeAlias = Scalar | tuple[Scalar, ...]

# Within this range every number converts to a float and prints, so no store fails on its size.
LARGEST = int(sys.float_info.max)
SMALLEST = -LARGEST

# By package and name, so that none has to be imported.
_TEXT_CLASSES = frozenset(
    (package, name)
    for package, names in {
        "datetime": ("time", "timedelta"),
        "ipaddress": ("_IPAddressBase",),
        "pathlib": ("PurePath",),
        "pydantic": (
            "_BaseUrl",
            "_BaseMultiHostUrl",
            "EmailStr",
            "NameEmail",
            "IPvAnyAddress",
            "IPvAnyInterface",
            "IPvAnyNetwork",
        ),
        "pydantic_core": ("Url", "MultiHostUrl"),
        "uuid": ("UUID",),
    }.items()
    for name in names
)


def is_instance_of(value: object, module: str, name: str) -> bool:
    """`isinstance`, without importing the class: no instance exists before its module is loaded."""
    cls = getattr(sys.modules.get(module), name, None)
    return cls is not None and isinstance(value, cls)


def is_text_class(cls: type) -> bool:
    """Whether instances of `cls` are stored as text although they are no `str`: a UUID, URL, path, time and so on."""
    return any((base.__module__.partition(".")[0], base.__name__) in _TEXT_CLASSES for base in cls.__mro__)


_IS_TEXT_CLASS = Memo(is_text_class)


def plain(value: Any) -> Any:
    """The JSON form of a date, enum, Decimal, NumPy value or instance of a text class; anything else as it is.

    The missing values of pandas and NumPy become NaN.
    """
    if type(value) is datetime:
        return write_instant(value)
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, bool):
        return value
    if is_instance_of(value, "numpy", "generic") or is_instance_of(value, "numpy", "ndarray"):
        return _from_numpy(value)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int):
        return int.__int__(value)
    if isinstance(value, float):
        return float.__float__(value)
    if isinstance(value, date):
        if value != value:  # pandas' NaT
            return math.nan
        return write_instant(value) if isinstance(value, datetime) else value.isoformat()
    if _IS_TEXT_CLASS[type(value)]:
        if isinstance(value, timedelta):
            return _duration(value)
        return value.isoformat() if isinstance(value, time) else str(value)
    if is_instance_of(value, "pydantic.root_model", "RootModel"):
        return plain(value.root)
    if is_instance_of(value, "decimal", "Decimal"):
        if value.is_nan():
            return math.nan
        whole = value.is_finite() and value.adjusted() < 400 and value == value.to_integral_value()
        return int(value) if whole else float(value)
    return math.nan if is_instance_of(value, "pandas.api.typing", "NAType") else value


def _duration(span: timedelta) -> str:
    """ISO 8601 text such as `P1DT2H30M`, as pydantic's JSON mode writes it. A year is 365 days."""
    size = abs(span)
    years, days = divmod(size.days, 365)
    minutes, whole_seconds = divmod(size.seconds, 60)
    hours, minutes = divmod(minutes, 60)
    seconds = f"{whole_seconds}.{size.microseconds:06}".rstrip("0") if size.microseconds else whole_seconds
    calendar = "".join(f"{count}{unit}" for count, unit in ((years, "Y"), (days, "D")) if count)
    clock = "".join(f"{count}{unit}" for count, unit in ((hours, "H"), (minutes, "M"), (seconds, "S")) if count)
    if not calendar and not clock:
        return "PT0S"
    return f"{'-' if span.days < 0 else ''}P{calendar}{'T' if clock else ''}{clock}"


def _from_numpy(value: Any) -> Any:
    if value.ndim:
        return list(value)
    if value is getattr(sys.modules.get("numpy.ma"), "masked", None):
        return math.nan
    match value.dtype.kind:
        case "M":
            # `item()` gives a bare integer at nanosecond precision.
            text = str(value)
            if text == "NaT":
                return math.nan
            return text if read_instant(text) is not None else plain(value.item())
        case "m":
            span = value.astype("timedelta64[us]").item()
            return math.nan if span is None else plain(span)
        case "f":
            return float(value)
        case "b" | "i" | "u" | "U" | "O":
            return plain(value.item())
    return value


def set_order(value: object) -> tuple[int, Any]:
    """The sort key that gives a set's members one order in every process."""
    if isinstance(value, str):
        return 3, value
    if isinstance(value, int | float):
        return (1 if isinstance(value, bool) else 2), value
    return (0 if value is None else 4), 0


def to_scalar(value: object) -> Scalar:
    """`value` as a JSON scalar, or a `FieldError`."""
    cls = type(value)
    if cls is bool:
        return value is True
    found: object = value if cls is str or cls is int or cls is float or value is None else plain(value)
    if found is None or isinstance(found, str):
        return found
    if isinstance(found, int | float):
        if SMALLEST <= found <= LARGEST:
            return found
        raise FieldError(
            f"{quote(value)} is not a finite number that JSON stores can hold. To test for no value, compare with None."
        )
    if hasattr(type(found), "_node"):
        raise FieldError(
            "a field is compared with a value, never with another field or a filter. "
            "Put each comparison in its own brackets."
        )
    if isinstance(found, Mapping):
        raise FieldError(f"{quote(found)} is a dict. Compare the fields inside it one by one.")
    if is_collection(found):
        raise FieldError(f"{quote(found)} is a collection, where one value is needed.")
    raise FieldError(
        f"{quote(found)} is not a JSON value.", advice="Write a string, number, bool, None, date, Enum or UUID."
    )


def is_collection(value: object) -> bool:
    """Whether `value` is many values. Text, bytes, mappings and models iterate, but are not."""
    if isinstance(value, list | tuple):
        return not isinstance(value, Enum)
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | bytearray | memoryview | Mapping | Enum)
        and not is_instance_of(value, "pydantic.main", "BaseModel")
        and getattr(value, "ndim", 1) != 0
    )


def to_scalars(values: Any) -> tuple[Scalar, ...]:
    """A copy of a collection, as JSON scalars."""
    if type(values) is not list and not is_collection(values):
        to_scalar(values)
        problem = f"a list of values is needed, not {quote(values)}."
        if values is None:
            raise FieldError(problem, advice="For an optional condition, pass None to all_of.")
        raise FieldError(f"{problem} Write [{quote(values)}].")
    scalars = [value if type(value) is str else to_scalar(value) for value in values]
    if type(values) is not list and isinstance(values, Set):
        scalars.sort(key=set_order)
    return tuple(scalars)


def to_value(value: object) -> Value:
    """The operand of `==`: a scalar or a list of them."""
    if type(value) is str or type(value) is bool:
        return value
    if type(value) is int or type(value) is float or value is None:
        return to_scalar(value)
    if isinstance(value, Enum):
        value = value.value
    return to_scalars(value) if is_collection(value) else to_scalar(value)


def to_bound(value: object) -> Scalar:
    """The operand of an ordering: a number or an instant."""
    bound = to_scalar(value)
    if type(bound) is int or type(bound) is float or (type(bound) is str and read_instant(bound) is not None):
        return bound
    raise FieldError(
        f"only numbers and instants are ordered, not {quote(value)}. "
        "Write a number, a date, or ISO 8601 text such as '2024-01-31' or '2024-01-31T09:30:00Z'."
    )


def to_string(value: object) -> str:
    """The operand of a text test."""
    text = to_scalar(value)
    if isinstance(text, str):
        return text
    raise FieldError(f"a string is needed, not {quote(value)}.")


def same_value(left: Value, right: Value) -> bool:
    """Structural equality, in which `1` is `1.0` but not `True`."""
    if isinstance(left, tuple) and isinstance(right, tuple):
        return len(left) == len(right) and all(map(same_value, left, right))
    return left == right and isinstance(left, bool) == isinstance(right, bool)

"""Giving an operand the type of its column, without changing which rows match."""

from collections.abc import Iterable
from typing import Any, Literal

import narwhals as nw

from wherein.compiler.conditions import Ordering
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64, exact_float, exact_int, float_bound, int_bound
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.times import CALENDAR, exact_tick, tick_bound, utc_datetime
from wherein.integrations.dataframes.columns import Column
from wherein.tree.kinds import OperandKind

_MICROSECONDS_IN = {"day": 86_400_000_000, "s": 1_000_000, "ms": 1_000, "us": 1, "ns": 1}
_NANOSECOND_CLOCK = range(INT64.start // 1000 + 1, INT64.stop // 1000)


def kind_of(column: Column) -> OperandKind | Literal["list", "object"]:
    """The kind of JSON value that a column's type stands for."""
    dtype = column.dtype
    if dtype.is_numeric():
        return "number"
    if dtype in (nw.String, nw.Categorical, nw.Enum):
        return "text"
    if dtype in (nw.Date, nw.Datetime):
        return "instant"
    if dtype in (nw.Boolean, nw.List, nw.Struct):
        return "bool" if dtype == nw.Boolean else "list" if dtype == nw.List else "object"
    if column.is_all_null():
        return "null"
    raise CannotExpress(f"test a column of the type {dtype}")


def values_of(column: Column) -> Any:
    """The column as its operands are compared with it."""
    if column.dtype == nw.Datetime:
        return column.in_utc()
    if kind_of(column) == "text":
        return column.as_strings()
    return column.as_floats() if kind_of(column) == "number" and not column.dtype.is_integer() else column.values


def operands_for(column: Column, kind: OperandKind, values: Iterable[Any]) -> list[Any]:
    """Those of `values` that the column can hold, in its type."""
    if not _is_comparable(column, kind, values):
        return []
    if kind == "instant":
        ticks = (exact_tick(moment, _tick(column)) for moment in values)
        return [_moment(column, tick) for tick in ticks if tick is not None and tick in _clock(column)]
    if kind != "number":
        return list(values)
    if column.dtype.is_integer():
        return [whole for whole in map(exact_int, values) if whole is not None and whole in _integers(column)]
    return [real + 0.0 for real in map(exact_float, values) if real is not None]


def bound_for(column: Column, kind: OperandKind, operator: Ordering, bound: Any) -> tuple[Ordering, Any] | None:
    """An ordering in the column's type that the same values pass, or `None` if the column is of another kind."""
    if not _is_comparable(column, kind, [bound]):
        return None
    if kind == "instant":
        tick = _tick(column)
        clock = range(-(-_clock(column).start // tick) * tick, _clock(column).stop, tick)
        operator, microseconds = _within(operator, tick_bound(operator, bound, tick), clock)
        return operator, _moment(column, microseconds)
    if column.dtype.is_integer():
        return _within(operator, int_bound(operator, bound), _integers(column))
    return operator, float_bound(operator, bound)


def _is_comparable(column: Column, kind: OperandKind, values: Iterable[Any]) -> bool:
    held = kind_of(column)
    if (held, kind) == ("text", "instant"):
        raise CannotExpress("compare a column of text with a date. Convert the column, or pass dates='text'")
    if (held, kind) == ("instant", "text"):
        raise CannotExpress("compare a column of dates with text")
    if held == kind == "instant" and _unit(column) == "ns" and None in map(exact_tick, values):
        raise CannotExpress("take an instant finer than a microsecond")
    if held == kind and column.dtype.is_decimal() and any(abs(number) >= EXACT_IN_FLOAT for number in values):
        raise CannotExpress("compare a column of decimals with a number past 2^53")
    return held == kind


def _within(operator: Ordering, bound: int, held: range) -> tuple[Ordering, int]:
    """Move a bound that the type cannot hold to the nearest end of the type."""
    above = operator in (">", ">=")
    if bound < held[0]:
        return ">=" if above else "<", held[0]
    if bound > held[-1]:
        return ">" if above else "<=", held[-1]
    return operator, bound


def _integers(column: Column) -> range:
    bits = int("".join(filter(str.isdigit, str(column.dtype))))
    return range(2**bits) if column.dtype.is_unsigned_integer() else range(-(2 ** (bits - 1)), 2 ** (bits - 1))


def _unit(column: Column) -> str:
    return "day" if column.dtype == nw.Date else str(column.dtype.time_unit)


def _tick(column: Column) -> int:
    return _MICROSECONDS_IN[_unit(column)]


def _clock(column: Column) -> range:
    return _NANOSECOND_CLOCK if _unit(column) == "ns" else CALENDAR


def _moment(column: Column, microseconds: int) -> Any:
    moment = utc_datetime(microseconds)
    return moment.date() if column.dtype == nw.Date else column.moment(moment)

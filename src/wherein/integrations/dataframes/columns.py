"""A column with its type, and what differs between kinds of frame.

Polars' expressions and narwhals' expressions and series have the same methods, so `masks` is written once for all.
Polars is reached directly, and Arrow through series, because narwhals has no test on each element of a list.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any, Self, TypeAlias

import narwhals as nw

from wherein.compiler.refusals import CannotExpress

Mask: TypeAlias = Any
"""A boolean expression or series, in which null counts as false. A constant is Python's own `True` or `False`."""


class Column(ABC):
    def __init__(self, values: Any, dtype: Any) -> None:
        self.values = values
        self.dtype = dtype
        """As narwhals names it."""

    def field(self, name: str, dtype: Any) -> Column:
        return type(self)(self.values.struct.field(name), dtype)

    def is_all_null(self) -> bool:
        """Whether a column whose type narwhals does not know is of the type that holds only nulls."""
        return False

    def as_floats(self) -> Any:
        if self.dtype == nw.Float64:
            return self.values
        # Through text, since Arrow's own cast of the decimal 19.99 is not the float 19.99.
        return self._cast(self.as_strings() if self.dtype.is_decimal() else self.values, float)

    def as_strings(self) -> Any:
        return self.values if self.dtype == nw.String else self._cast(self.values, str)

    def _cast(self, values: Any, kind: type[float | str]) -> Any:
        return values.cast(nw.Float64 if kind is float else nw.String)

    def in_utc(self) -> Any:
        return self.values if self.dtype.time_zone in (None, "UTC") else self.values.dt.convert_time_zone("UTC")

    def moment(self, moment: datetime) -> Any:
        """The operand for this column of datetimes. One without a zone holds UTC."""
        return moment if self.dtype.time_zone else moment.replace(tzinfo=None)

    def literal(self, operand: Any) -> Any:
        """An operand as an ordering takes it."""
        return operand

    def element_type(self) -> Column:
        """A placeholder column with the type of this list's elements."""
        return type(self)(None, self.dtype.inner)

    def is_in(self, values: Any, operands: list[Any]) -> Mask:
        return values == operands[0] if len(operands) == 1 else values.is_in(operands)

    @abstractmethod
    def some(self, test: Callable[[Column], Mask]) -> Mask:
        """Whether this list has an element that passes."""

    def contains(self, operands: list[Any], test: Callable[[Column], Mask]) -> Mask:
        """Whether this list has an element equal to one of `operands`, which is what `test` asks of each."""
        return bool(operands) and self.some(test)


class PolarsColumn(Column):
    def __init__(self, values: Any, dtype: Any, native_dtype: Any) -> None:
        super().__init__(values, dtype)
        self._native_dtype = native_dtype

    @classmethod
    def of_frame(cls, frame: Any, schema: Mapping[str, Any]) -> dict[str, Column]:
        import polars as pl

        native = frame.collect_schema()
        # `pl.col` reads "*" and "^...$" as patterns.
        return {
            name: cls(pl.nth(at) if _is_pattern(name) else pl.col(name), dtype, native[name])
            for at, (name, dtype) in enumerate(schema.items())
        }

    def field(self, name: str, dtype: Any) -> Column:
        fields = {field.name: (at, field.dtype) for at, field in enumerate(self._native_dtype.fields)}
        at, native_dtype = fields[name]
        return PolarsColumn(self.values.struct[at if _is_pattern(name) else name], dtype, native_dtype)

    def element_type(self) -> Column:
        import polars as pl

        return PolarsColumn(pl.element(), self.dtype.inner, self._native_dtype.inner)

    def is_all_null(self) -> bool:
        import polars as pl

        return bool(self._native_dtype == pl.Null)

    def _cast(self, values: Any, kind: type[float | str]) -> Any:
        return values.cast(kind)

    def is_in(self, values: Any, operands: list[Any]) -> Mask:
        import polars as pl

        if len(operands) == 1 or not (self.dtype.is_integer() or self.dtype == nw.Datetime):
            return super().is_in(values, operands)
        dtype = self._native_dtype
        if self.dtype == nw.Datetime:
            dtype = pl.Datetime(self.dtype.time_unit, self.dtype.time_zone and "UTC")
        return values.is_in(pl.Series(operands, dtype=dtype).implode())

    def some(self, test: Callable[[Column], Mask]) -> Mask:
        passes = test(self.element_type())
        if isinstance(passes, bool):
            return passes and self.values.list.len() > 0
        return self.values.list.eval(passes).list.any()

    def contains(self, operands: list[Any], test: Callable[[Column], Mask]) -> Mask:
        if len(operands) == 1 and self.dtype.inner == nw.String and type(operands[0]) is str:
            return self.values.list.contains(operands[0])
        return super().contains(operands, test)


class ArrowColumn(Column):
    @classmethod
    def of_frame(cls, frame: nw.DataFrame[Any]) -> dict[str, Column]:
        return {name: cls(frame.get_column(name), dtype) for name, dtype in frame.schema.items()}

    def field(self, name: str, dtype: Any) -> Column:
        import pyarrow.compute as pc

        # By position, since Arrow reads a name that starts with a dot as a path.
        native = self.values.to_native()
        return self._of(pc.struct_field(native, [native.type.get_field_index(name)]))

    def literal(self, operand: Any) -> Any:
        import pyarrow as pa

        # Arrow would take an integer for an int64, which cannot hold the largest unsigned ones.
        return pa.scalar(operand, self.values.to_native().type) if type(operand) is int else operand

    def element_type(self) -> Column:
        import pyarrow.compute as pc

        return self._of(pc.list_flatten(self.values.to_native()))

    def is_all_null(self) -> bool:
        return bool(self.values.null_count() == len(self.values))

    def is_in(self, values: Any, operands: list[Any]) -> Mask:
        import pyarrow as pa
        import pyarrow.compute as pc

        native = values.to_native()
        if len(operands) == 1:
            return self._of(pc.equal(native, pa.scalar(operands[0], native.type))).values
        # `is_in` compares the bits of floats, and adding 0.0 turns -0.0 into 0.0.
        native = pc.add(native, 0.0) if pa.types.is_floating(native.type) else native
        return self._of(pc.is_in(native, pa.array(operands, native.type))).values

    def some(self, test: Callable[[Column], Mask]) -> Mask:
        import pyarrow as pa
        import pyarrow.compute as pc

        lists = self.values.to_native()
        passes = test(self.element_type())
        if isinstance(passes, bool):
            return passes and self.values.list.len() > 0
        # A list has a passing element if the running count of those grows between its start and its end.
        lengths = pc.fill_null(pc.list_value_length(lists), 0).cast(pa.int64())
        ends = pc.cumulative_sum(lengths)
        starts = pc.subtract(ends, lengths)
        counted = pc.cumulative_sum(passes.fill_null(False).to_native().cast(pa.int64()))
        passed_before = pa.chunked_array([[0], *counted.chunks], pa.int64())
        return self._of(pc.greater(passed_before.take(ends), passed_before.take(starts))).values

    def _of(self, array: Any) -> Self:
        series = nw.from_native(array, series_only=True)
        return type(self)(series, series.dtype)


class SparkColumn(Column):
    @classmethod
    def of_schema(cls, schema: Mapping[str, Any]) -> dict[str, Column]:
        return {name: cls(nw.col("`" + name.replace("`", "``") + "`"), dtype) for name, dtype in schema.items()}

    def in_utc(self) -> Any:
        return self.values

    def moment(self, moment: datetime) -> Any:
        # Spark would read a naive datetime in the machine's zone. It casts text to the column's own type.
        return nw.lit(super().moment(moment).isoformat())

    def is_in(self, values: Any, operands: list[Any]) -> Mask:
        if self.dtype == nw.Datetime:
            return _any_of(values == operand for operand in operands)
        return super().is_in(values, operands)

    def some(self, test: Callable[[Column], Mask]) -> Mask:
        raise CannotExpress("test each element of a list on Spark")

    def contains(self, operands: list[Any], test: Callable[[Column], Mask]) -> Mask:
        if self.dtype.inner.is_nested() and not operands:
            return False
        is_exact = self.dtype.inner.is_integer() or self.dtype.inner in (nw.String, nw.Boolean, nw.Float64)
        if not is_exact or any(operand is None for operand in operands):
            return self.some(test)
        return bool(operands) and _any_of(self.values.list.contains(operand) for operand in operands)


def _any_of(masks: Iterable[Mask]) -> Mask:
    return reduce(or_, masks)


def _is_pattern(name: str) -> bool:
    return name == "*" or (name.startswith("^") and name.endswith("$"))

"""The kinds of frame, and how a mask is applied to each."""

from typing import Any, TypeVar

import narwhals as nw

from wherein.compiler.lowering import Dates, lower
from wherein.compiler.walking import each_test
from wherein.errors import MisuseError, UnsupportedError, quote
from wherein.integrations.dataframes.columns import ArrowColumn, Column, PolarsColumn, SparkColumn
from wherein.integrations.dataframes.masks import TITLE, mask
from wherein.integrations.shared.extras import needs_extra
from wherein.tree.nodes import Filter

Frame = TypeVar("Frame")


def select(f: Filter, frame: Frame, *, dates: Dates | None = None) -> Frame:
    """The rows of `frame` that pass `f`, as the same kind of frame. A lazy frame stays lazy.

    Instants are compared with date and datetime columns. With `dates="text"` they are compared with strings instead,
    and you promise that stored dates are spelled as the operands are.

    >>> import polars as pl
    >>> from wherein import F
    >>> from wherein.integrations import dataframes
    >>> frame = pl.DataFrame({"name": ["Ada", "Bo", "Cy"], "age": [36, 17, None]})
    >>> dataframes.select(~(F.age < 18), frame)["name"].to_list()
    ['Ada', 'Cy']
    """
    condition = lower(f, TITLE, dates=dates)
    wrapped: Any = nw.from_native(frame, pass_through=True)
    kind = wrapped.implementation if isinstance(wrapped, nw.DataFrame | nw.LazyFrame) else nw.Implementation.UNKNOWN
    columns: dict[str, Column]
    if kind.is_polars():
        native = wrapped.to_native()
        columns = PolarsColumn.of_frame(native, wrapped.collect_schema())
        passing = nw.from_native(native.filter(mask(condition, columns)))
    elif kind.is_spark_like():
        found = mask(condition, SparkColumn.of_schema(wrapped.collect_schema()))
        passing = wrapped if found is True else wrapped.head(0) if found is False else wrapped.filter(found)
    elif kind.is_pyarrow() or kind.is_pandas():
        used = {(inside + test.path)[0] for test, inside, _ in each_test(condition)}
        found = mask(condition, ArrowColumn.of_frame(wrapped if kind.is_pyarrow() else _as_arrow(wrapped, used)))
        passing = wrapped.head(len(wrapped) * found) if isinstance(found, bool) else _masked(wrapped, found)
    else:
        raise MisuseError(
            f"dataframes.select takes a Polars, pandas, PyArrow or PySpark frame, not {quote(frame)}.",
            advice="For a list of dicts or objects, use wherein.select.",
        )
    result: Frame = passing if wrapped is frame else passing.to_native()
    return result


def _masked(frame: nw.DataFrame[Any], passes: nw.Series[Any]) -> nw.DataFrame[Any]:
    if frame.implementation.is_pandas():
        passing: nw.DataFrame[Any] = nw.from_native(frame.to_native()[passes.fill_null(False).to_numpy()])
        return passing
    return frame.filter(passes)


def _as_arrow(frame: nw.DataFrame[Any], used: set[str]) -> nw.DataFrame[Any]:
    """The columns that a filter uses. Arrow gives a type to columns of objects, and takes NaN and NaT for null."""
    with needs_extra("dataframes"):
        import pyarrow as pa

    native, arrays = frame.to_native(), {}
    for name in native.columns:
        if str(name) not in used and str(name).partition(".")[0] not in used:
            arrays[str(name)] = pa.nulls(len(native))
            continue
        try:
            arrays[str(name)] = pa.array(native[name], from_pandas=True)
        except (pa.ArrowException, OverflowError) as error:
            raise UnsupportedError(
                f"{TITLE} cannot test the column {quote(name)}, whose values are not of one type ({error}).",
                advice="Convert the column, or use wherein.select on frame.to_dict('records').",
            ) from None
    table: nw.DataFrame[Any] = nw.from_native(pa.table(arrays))
    return table

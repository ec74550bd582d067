"""Polars, pandas and PyArrow. Each frame is made from one Arrow table of the documents."""

from contextlib import nullcontext

import narwhals as nw
import pandas as pd
import polars as pl
import pyarrow as pa

from tests.engines import Adapter, LayoutAdapter
from tests.engines.lancedb import arrow_fields, typed
from wherein.integrations import dataframes

FRAMES = {
    "Polars": pl.from_arrow,
    "lazy Polars": lambda table: pl.from_arrow(table).lazy(),
    "PyArrow": lambda table: pa.concat_tables([table[:2], table[2:]]),
    "pandas, Arrow types": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "pandas, NumPy types": lambda table: pd.DataFrame({name: _series(table[name]) for name in table.column_names}),
}


def running():
    return nullcontext()


def adapter(_, variant):
    return adapter_for(FRAMES[variant], also_typed=variant == "Polars")


def layout_adapter(_, variant):
    return layout_adapter_for(FRAMES[variant])


def adapter_for(to_frame, *, also_typed=False):
    """No mask depends on a model's hints. So one kind of frame runs each filter again with them, to show that."""

    def load(dataset):
        row = pa.struct([("position", pa.int64()), *arrow_fields(dataset.columns, ())])
        rows = [typed({"position": at, **document}, row) for at, document in enumerate(dataset.documents)]
        return to_frame(pa.Table.from_pylist(rows, pa.schema(row)))

    # What is refused depends on the frame's types, so there is no step before the query.
    if also_typed:
        return Adapter(None, load, lambda frame, f: positions(dataframes.select(f, frame)))
    # In a list, a filter is a query like any other, which the suite does not send twice.
    return Adapter(lambda f: [f], load, lambda frame, query: positions(dataframes.select(*query, frame)))


def layout_adapter_for(to_frame):
    """The rows of a LanceDB layout, whose table is an Arrow table."""
    loaded = {}

    def load(layout, stored):
        schema = pa.Table.from_pylist([{"position": 0, **layout.setup()["sample"]}]).schema
        loaded["frame"] = to_frame(
            pa.Table.from_pylist([{"position": at, **row} for at, row in enumerate(stored)], schema)
        )

    def compile(layout, f):
        return dataframes.select(layout.rewrite(f), loaded["frame"])

    return LayoutAdapter(load, lambda _, frame: positions(frame), compile=compile, store="lancedb")


def positions(frame):
    if hasattr(frame, "sparkSession"):
        return [row[0] for row in frame.select("position").collect()]
    return nw.from_native(frame).select("position").lazy().collect()["position"].to_list()


def _series(column):
    # NumPy has no null for an integer, and a float would round a large one.
    if pa.types.is_nested(column.type) or pa.types.is_integer(column.type):
        return pd.Series(column.to_pylist(), dtype=object if pa.types.is_nested(column.type) else "Int64")
    return column.to_pandas()

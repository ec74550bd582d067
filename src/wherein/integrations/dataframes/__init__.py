"""Data frames: the passing rows of a Polars, pandas, PyArrow or PySpark frame, by the frame's own expressions."""

from wherein.integrations.shared.extras import needs_extra

with needs_extra("dataframes"):
    from wherein.integrations.dataframes.frames import select

__all__ = ["select"]

"""The tables and columns of polars and Arrow, in pandas' terms."""

from __future__ import annotations

from typing import Any

import pandas as pd


def is_polars(data: Any) -> bool:
    """Whether the data are a frame or a column of polars, lazy or not."""
    return _library(data) == "polars"


def from_polars(data: Any) -> pd.DataFrame | pd.Series[Any]:
    """Its own conversion would need pyarrow."""
    if hasattr(data, "get_columns"):
        return pd.DataFrame({each.name: from_polars(each) for each in data.get_columns()})
    kind, name = data.dtype, data.name or None
    if kind.base_type().__name__ in ("Categorical", "Enum"):
        levels = kind.categories.to_list() if kind.base_type().__name__ == "Enum" else None
        return pd.Series(pd.Categorical(data.to_list(), levels, levels is not None), name=name)
    if kind.is_decimal():
        data = data.cast(float)
    if kind.is_nested() or str(kind).endswith("Int128"):  # NumPy has no such types
        return pd.Series(data.to_list(), dtype=object, name=name)
    if kind.is_integer() and data.null_count():
        return pd.Series(data.to_list(), dtype=str(kind), name=name)
    return pd.Series(data.to_numpy(), name=name)


def as_own_column(given: Any) -> Any:
    """A column of polars or Arrow as an array, with no index. Anything else stays as it is."""
    if is_polars(given) and not hasattr(given, "collect"):
        return from_polars(given).values
    if _library(given) == "pyarrow" and hasattr(given, "to_pandas"):
        return given.to_pandas(integer_object_nulls=True).values
    return given


def with_own_categories(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas can hold Arrow's dictionaries as they are, where their numbers would be fitted."""
    for j, kind in enumerate(frame.dtypes):
        if isinstance(kind, pd.ArrowDtype) and hasattr(kind.pyarrow_dtype, "index_type"):
            import pyarrow as pa

            frame = frame.copy(deep=False)
            frame.isetitem(j, pa.array(frame.iloc[:, j]).to_pandas().array)
    return frame


def _library(data: Any) -> str:
    return str(type(data).__module__.partition(".")[0])

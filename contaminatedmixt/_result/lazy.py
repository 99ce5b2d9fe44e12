"""An answer for each row, which is lazy if the rows are a Dask collection."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.fit import Fit
from .._input.partitioned import is_partitioned

Reader = Callable[[Any], tuple[Floats, pd.Index]]
Answer = Callable[[Floats, pd.Index], pd.DataFrame]


def map_rows(answer: Answer, data: Any, read: Reader, fit: Fit) -> pd.DataFrame:
    """The answer for a table; for a Dask collection, a lazy DataFrame of those for its parts."""
    if not is_partitioned(data):
        return answer(*read(data))
    some_row = fit.in_own_units().mean[:1].copy()
    some_row[:, list(fit.sample.discrete)] = 0
    frame, one_row = _as_frame(data), answer(some_row, pd.RangeIndex(1))
    meta = one_row.iloc[:0].set_axis(frame._meta.index)
    lazy = frame.map_partitions(partial(_on_part, answer, read), meta=meta, clear_divisions=False)
    return cast(pd.DataFrame, lazy)


def as_groups(verdicts: Any, data: Any) -> Any:
    """Each row's group: a Dask Series for a DataFrame, and else a Dask array."""
    return verdicts["group"] if hasattr(data, "divisions") else as_array(verdicts["group"], data)


def as_array(table: Any, data: Any) -> Any:
    """A Dask array, whose lengths are known if those of the data are."""
    chunks = (np.nan,) if hasattr(data, "divisions") else data.chunks[0]
    return table.to_dask_array(None if np.isnan(chunks).any() else chunks)


def _on_part(answer: Answer, read: Reader, part: pd.DataFrame) -> pd.DataFrame:
    return answer(*read(part))


def _as_frame(data: Any) -> Any:
    from dask import dataframe

    if hasattr(data, "divisions"):
        return data.to_frame() if data.ndim == 1 else data
    return dataframe.from_dask_array(data[:, None] if data.ndim == 1 else data.rechunk({1: -1}))

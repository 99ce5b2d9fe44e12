"""From the rows that a user wants assessed to an array in the model's order of columns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._columns.cells import stored_forms
from .._core.arrays import Floats
from .._core.steps import Step
from .._errors import InputError
from .._words import listed
from .data import as_frame, as_numbers
from .libraries import is_polars


def read_rows(
    data: Any, width: int, names: Sequence[str] = (), steps: Sequence[Step] = ()
) -> tuple[Floats, pd.Index]:
    """(n, width) values and their index. Columns go by name where both sides have names."""
    frame = _as_table(data, width, names)
    for step in steps:
        frame = step.prepare(frame)
    labels = [str(label) for label in frame.columns]
    places = {label: j for j, label in enumerate(labels)}
    if names and set(names) <= set(places):
        frame = frame.iloc[:, [places[name] for name in names]]
    elif names and not _is_numbered(frame.columns):
        absent = [name for name in names if name not in places]
        raise InputError(
            f"The new data lack the fitted {'column' if len(absent) == 1 else 'columns'} "
            f"{listed(absent, 20)}. They have {listed(labels, 20)}. Rename or add columns, or "
            "pass an array to match them by position."
        )
    elif len(labels) != width:
        order = f": {listed(names, 20)}" if names else ""
        raise InputError(
            f"The rows have {len(labels)} values each, but the model has {width}{order}. "
            "Give one value for each of its columns."
        )
    return as_numbers(frame), frame.index


def read_coded_rows(
    read: Callable[[Any], tuple[Floats, pd.Index]], codes: Sequence[Sequence[float]], data: Any
) -> tuple[Floats, pd.Index]:
    """What ``read`` gives, with NaN where a cell holds one of its column's codes."""
    values, index = read(data)
    coded = [
        np.isin(column, stored_forms(own)) for column, own in zip(values.T, codes, strict=True)
    ]
    return np.where(np.transpose(coded), np.nan, values), index


def _as_table(data: Any, width: int, names: Sequence[str]) -> pd.DataFrame:
    """A table, also from a single row. Columns without names are numbered from 0."""
    if isinstance(data, dict) and all(map(pd.api.types.is_scalar, data.values())):
        return as_frame(pd.DataFrame([data]))
    if isinstance(data, pd.Series):
        if width > 1 or (data.name not in names and names and names[0] in data.index):
            return as_frame(data.to_frame().T.infer_objects())
        return data.to_frame()
    if isinstance(data, Real) or getattr(data, "shape", None) == ():
        data = [data]
    frame = as_frame(data)
    has_fields = getattr(getattr(data, "dtype", None), "names", None)
    if (
        isinstance(data, pd.DataFrame | dict)
        or hasattr(data, "to_pandas")
        or has_fields
        or is_polars(data)
    ):
        return frame
    if width > 1 and np.ndim(data) == 1:
        frame = frame.T.reset_index(drop=True)
    return frame.set_axis(pd.RangeIndex(frame.shape[1]), axis=1)


def _is_numbered(columns: pd.Index) -> bool:
    return columns.equals(pd.RangeIndex(len(columns)))

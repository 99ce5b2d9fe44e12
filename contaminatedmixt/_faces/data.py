"""From what the user passes as data to a checked sample."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._core.arrays import Floats
from .._core.errors import InputError
from .._core.sample import Sample, Scaling

MOST_COLUMNS = 500
_LARGEST = 1e60  # products of four such values still fit a float
_SMALLEST = 1e-40  # variances stay well above the default floor on eigenvalues
_FORMS = "Pass a DataFrame or a 2-D array of numbers, with one row for each observation."


def make_sample(data: Any, standardize: bool = False) -> Sample:
    """Check the data, and copy them so that later changes by the caller reach no result."""
    frame = as_frame(data)
    count, columns = frame.shape
    if count < 2 or not columns:
        raise InputError(
            f"The data have {count} {'row' if count == 1 else 'rows'} and {columns} "
            f"{'column' if columns == 1 else 'columns'}. A fit needs at least 2 rows and 1 column."
        )
    if columns > MOST_COLUMNS:
        raise InputError(
            f"The data have {columns} columns, and the limit is {MOST_COLUMNS}. Choose some of "
            "them, or reduce them to principal components. Rows must be the observations."
        )
    values = as_numbers(frame)
    if np.isnan(values).any():
        raise InputError(
            f"{_first_cell(frame, np.isnan(values))} is missing. Fill or drop the missing cells."
        )
    extent = np.ptp(values, axis=0)
    if (tiny := (extent > 0) & (extent < _SMALLEST)).any():
        raise InputError(
            f"Column {str(frame.columns[int(tiny.argmax())])!r} varies by less than {_SMALLEST:g}. "
            "Change its units."
        )
    scaling = None
    if standardize:
        spread = values.std(axis=0, ddof=1)
        scaling = Scaling(values.mean(axis=0), np.where(extent > 0, spread, 1.0))
    return Sample(values, tuple(map(str, frame.columns)), frame.index.copy(), scaling)


def as_frame(data: Any) -> pd.DataFrame:
    """The data as a DataFrame. Columns that have no names are called x1, x2 and so on."""
    if isinstance(data, pd.Series):
        return data.to_frame("x1" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame):
        names = pd.Index(map(str, data.columns))
        if names.has_duplicates:
            raise InputError(
                f"Two columns are named {names[names.duplicated()][0]!r}. Rename or drop one."
            )
        return data
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError("The data are a file name or text. Read the file first, with read_table.")
    if hasattr(data, "toarray"):
        raise InputError("The data are a sparse matrix. Make them dense, with .toarray().")
    try:
        if isinstance(data, dict):
            return as_frame(pd.DataFrame(data))
        if hasattr(data, "to_pandas"):
            return as_frame(data.to_pandas())
        masked = isinstance(data, np.ma.MaskedArray)
        array = data.astype(float).filled(np.nan) if masked else np.asarray(data)
    except (TypeError, ValueError):
        raise InputError(f"The data are not a rectangular table. {_FORMS}") from None
    if array.dtype.names:
        return as_frame(pd.DataFrame(array))
    if array.ndim not in (1, 2):
        raise InputError(f"The data have {array.ndim} dimensions. {_FORMS}")
    table = array[:, None] if array.ndim == 1 else array
    return pd.DataFrame(table, columns=[f"x{j + 1}" for j in range(table.shape[1])], copy=False)


def as_numbers(frame: pd.DataFrame) -> Floats:
    """A float64 copy, (n, p), with NaN for missing cells. Text and infinities are errors."""
    values = np.empty(frame.shape, order="F")
    for j, (name, column) in enumerate(frame.items()):
        values[:, j] = _numeric(str(name), column).to_numpy(dtype=np.float64, na_value=np.nan)
    if (
        max(np.fmax.reduce(values, None, initial=0), -np.fmin.reduce(values, None, initial=0))
        > _LARGEST
    ):
        if np.isinf(values).any():
            cell = _first_cell(frame, np.isinf(values))
            raise InputError(f"{cell} is infinite. Correct it, or drop that row.")
        cell = _first_cell(frame, np.abs(values) > _LARGEST)
        raise InputError(f"{cell} is beyond {_LARGEST:g} in size. Correct it, or change the units.")
    return values


def _numeric(name: str, column: pd.Series[Any]) -> pd.Series[Any]:
    if types.is_numeric_dtype(column) and not types.is_complex_dtype(column):
        return column
    if types.is_object_dtype(column) or types.is_string_dtype(column):
        try:
            numbers = pd.to_numeric(column, errors="coerce")
        except (TypeError, ValueError):
            numbers = pd.Series(np.nan, index=column.index)
        stray = (numbers.isna() & column.notna()).to_numpy()
        if not stray.any() and not types.is_complex_dtype(numbers):
            return numbers
        if stray.any() and numbers.notna().any():
            row = int(stray.argmax())
            raise InputError(
                f"Column {name!r} has {column.iloc[row]!r} among its numbers, in row "
                f"{column.index[row]}. Correct that cell, or leave the column out."
            )
    raise InputError(
        f"Column {name!r} does not hold real numbers. Leave it out, as "
        f"X.drop(columns={name!r}) does, or keep the numeric ones with X.select_dtypes('number')."
    )


def _first_cell(frame: pd.DataFrame, where: np.typing.NDArray[np.bool_]) -> str:
    row, column = np.argwhere(where)[0]
    return f"The value of column {str(frame.columns[column])!r} in row {frame.index[row]}"

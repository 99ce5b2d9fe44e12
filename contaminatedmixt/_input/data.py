"""From what the user passes as data to a checked sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._core.arrays import Flags, Floats
from .._core.method import MOST_COLUMNS, MOST_FOR_AUTO
from .._core.sample import Sample
from .._core.scaling import Curves, Powers, Scaling
from .._errors import InputError
from .._messages import arg
from .._options.settings import POLICIES
from .labels import as_column
from .libraries import from_polars, is_polars, with_own_categories

_BLOCK = 1_000_000  # cells
_LARGEST = 1e60  # products of four such values still fit a float
_SMALLEST = 1e-40  # variances stay well above the default floor on eigenvalues
_FROM_POLARS = "from polars"
_FORMS = "Pass a DataFrame or a 2-D array of numbers, with one row for each observation."


def make_sample(
    data: Any,
    standardize: bool = False,
    weights: Any = None,
    missing: str = "use",
    policies: Sequence[str] = POLICIES,
    most_columns: int = MOST_COLUMNS,
) -> Sample:
    """Check the data, and copy them so that later changes by the caller reach no result.

    ``missing`` is one of the ``policies`` on offer. The data may be a sample that was made before.
    """
    sample = data if isinstance(data, Sample) else _read(data, most_columns)
    values, counts = sample.original, _row_counts(sample, weights, missing, policies)
    unweighted = counts is None and sample.weights is None
    if isinstance(data, Sample) and unweighted and standardize == sample.standardized:
        return sample
    active = values if counts is None or counts.all() else values[counts > 0]
    if len(active) < 2 or (counts is not None and counts.sum() < 2):
        raise InputError(
            "Fewer than 2 rows are left to fit. Weights count how often each row was seen, and "
            f"{arg('missing', 'drop')} leaves out every row that lacks a cell."
        )
    extent = np.fmax.reduce(active) - np.fmin.reduce(active)
    for flaw, remedy in (
        (np.isnan(extent), "has no values. Leave it out."),
        (
            (extent > 0) & (extent < _SMALLEST),
            f"varies by less than {_SMALLEST:g}. Change its units.",
        ),
    ):
        if flaw.any():
            raise InputError(f"Column {sample.columns[int(flaw.argmax())]!r} {remedy}")
    scaling = None
    if standardize and len(sample.codings) < len(extent):
        scaling = _z_scores(sample, values, counts, extent > 0)
    return replace(sample, scaling=scaling, weights=counts)


def transformed(
    sample: Sample,
    curves: Curves,
    usual: Flags | None = None,
    snug: bool = False,
    imposed: bool = True,
) -> Sample:
    """The untransformed sample with each column on its curve, and standardised if it was.

    The ``usual`` rows, or else all that count, decide the shifts. A column that cannot bear its
    curve is an error if that was ``imposed``, and is otherwise left as it is.
    """
    if not curves.bend:
        return sample
    rows = sample.original[sample.counted]
    if usual is not None:
        rows = np.vstack([sample.original[usual], sample.least_near(usual)])
    least = np.fmin.reduce(rows)
    if imposed and (wrong := (curves.power != 1) & (least + curves.shift <= 0)).any():
        j = int(wrong.argmax())
        raise InputError(
            f"Column {sample.columns[j]!r} has the value {least[j]:g}, so its shift must be above "
            f"{0 - least[j]:g}. Give a larger one, or the power alone."
        )
    powers = Powers.of(curves, rows, snug)
    with np.errstate(over="ignore", invalid="ignore"):  # the check below reports it
        image, counted = powers.apply(sample.original), sample.counted
        extent = np.fmax.reduce(image[counted]) - np.fmin.reduce(image[counted])
    varies = np.fmax.reduce(sample.original[counted]) > np.fmin.reduce(sample.original[counted])
    if (
        wrong := (curves.power != 1) & varies & ~((extent >= _SMALLEST) & (extent <= _LARGEST))
    ).any():
        if not imposed:
            straight = curves._replace(power=np.where(wrong, 1.0, curves.power))
            return transformed(sample, straight, usual, snug, imposed)
        raise InputError(
            f"Column {sample.columns[int(wrong.argmax())]!r} is too large or too small for that "
            "power. Change its units."
        )
    scaling = Scaling.none(len(extent))
    if sample.scaling is not None:
        scaling = replace(
            _z_scores(sample, image, sample.weights, extent > 0), unit=sample.scaling.spread
        )
    return replace(sample, scaling=replace(scaling, powers=powers))


def check_width(columns: int, most: int) -> None:
    """Refuse more columns than a method takes."""
    if columns <= most:
        return
    remedy = "Choose some of them."
    if columns <= MOST_FOR_AUTO:
        remedy = (
            f"Choose some of them, or use {arg('method', 'auto')}, which takes {MOST_FOR_AUTO:,}."
        )
    raise InputError(
        f"The data have {columns:,} columns, and the limit is {most:,}. {remedy} Rows must be the "
        "observations."
    )


def _read(data: Any, most_columns: int) -> Sample:
    check_size(frame := as_frame(data), most_columns)
    return Sample(as_numbers(frame), tuple(map(str, frame.columns)), frame.index.copy())


def check_size(frame: pd.DataFrame, most_columns: int) -> None:
    """Refuse a table that is too small or too wide."""
    count, columns = frame.shape
    if count < 2 or not columns:
        raise InputError(
            f"The data have {count} {'row' if count == 1 else 'rows'} and {columns} "
            f"{'column' if columns == 1 else 'columns'}. A fit needs at least 2 rows and 1 column."
        )
    check_width(columns, most_columns)


def _row_counts(
    sample: Sample, weights: Any, missing: str, policies: Sequence[str]
) -> Floats | None:
    """How many times each row counts in the fit; None if all count once."""
    counts = None if weights is None else read_weights(weights, sample.index)
    if not np.isnan(sample.original.sum()):
        return counts
    gaps = np.isnan(sample.original)
    if missing == "error":
        others = " or ".join(arg("missing", each) for each in policies if each != missing)
        raise InputError(
            f"{_first_cell(sample, gaps)} is missing. Fill it in, or choose what to do with such "
            f"rows: {others}."
        )
    idle = gaps.any(axis=1) if missing == "drop" else gaps.all(axis=1)
    return np.where(idle, 0.0, 1.0 if counts is None else counts) if idle.any() else counts


def read_weights(weights: Any, index: pd.Index) -> Floats:
    """One checked weight for each row."""
    remedy = f"Give one number for each of the {len(index)} rows: how often it was seen."
    column = as_column(weights, index, "weights", remedy)
    try:
        counts = _numeric("weights", column.set_axis(index)).to_numpy(np.float64, True, np.nan)
    except InputError:
        raise InputError(f"The weights are not all numbers. {remedy}") from None
    if (wrong := ~((counts >= 0) & (counts < 1e15))).any():
        row = int(wrong.argmax())
        raise InputError(f"The weight of row {index[row]} is {counts[row]:g}. {remedy}")
    return counts


def _z_scores(sample: Sample, values: Floats, counts: Floats | None, varying: Flags) -> Scaling:
    """Each measurement's mean and standard deviation (divisor n - 1) over its observed cells."""
    centre, spread = np.zeros(values.shape[1]), np.ones(values.shape[1])
    weights, step = np.ones(len(values)) if counts is None else counts, 1 + _BLOCK // len(values)
    for j in (slice(first, first + step) for first in range(0, len(centre), step)):
        columns = np.asfortranarray(values[:, j])  # so that each is summed alike, wherever it is
        shares = np.multiply(~np.isnan(columns), weights[:, None], order="F")
        centre[j] = np.nansum(columns * shares, axis=0) / (size := shares.sum(axis=0))
        squares = np.nansum((columns - centre[j]) ** 2 * shares, axis=0)
        spread[j] = np.where(varying[j], np.sqrt(squares / np.maximum(size - 1, size / 2)), 1.0)
    centre[list(sample.discrete)], spread[list(sample.discrete)] = 0.0, 1.0
    return Scaling(centre, spread)


def as_frame(data: Any) -> pd.DataFrame:
    """The data as a DataFrame. Columns that have no names are called x1, x2 and so on."""
    if isinstance(data, pd.Series):
        return as_frame(data.to_frame("x1" if data.name is None else data.name))
    if isinstance(data, pd.DataFrame):
        names = pd.Index(map(str, data.columns))
        if names.has_duplicates:
            raise InputError(
                f"Two columns are named {names[names.duplicated()][0]!r}. Rename or drop one."
            )
        return with_own_categories(data)
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError("The data are a file name or text. Read the file first, with read_table.")
    if hasattr(data, "select") and hasattr(data, "notes"):  # to import Table would slow every start
        raise InputError(
            "The data are what read_table returned. Give its .data, or its .select().data for the "
            "measurements alone."
        )
    if hasattr(data, "toarray"):
        raise InputError("The data are a sparse matrix. Make them dense, with .toarray().")
    try:
        if isinstance(data, dict):
            return as_frame(pd.DataFrame(data))
        if is_polars(data):
            frame = as_frame(from_polars(data.collect() if hasattr(data, "collect") else data))
            frame.attrs[_FROM_POLARS] = True
            return frame
        if hasattr(data, "reset_coords"):  # xarray's coordinates say where a row is, not what
            data = data.reset_coords(drop=True)
        if hasattr(data, "to_pandas"):
            return as_frame(data.to_pandas())
        masked = isinstance(data, np.ma.MaskedArray)
        array = data.astype(float).filled(np.nan) if masked else np.asarray(data)
    except InputError:
        raise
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
    if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in set(frame.dtypes)):
        values[:] = frame.to_numpy(dtype=np.float64)
    else:
        for j, (name, column) in enumerate(frame.items()):
            numbers = _numeric(str(name), column, _FROM_POLARS in frame.attrs)
            values[:, j] = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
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


def _numeric(name: str, column: pd.Series[Any], polars: bool = False) -> pd.Series[Any]:
    if types.is_numeric_dtype(column) and not types.is_complex_dtype(column):
        return column
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    if not declared and (types.is_object_dtype(column) or types.is_string_dtype(column)):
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
    drop, keep = f"X.drop(columns={name!r})", "X.select_dtypes('number')"
    if polars:
        drop, keep = f"X.drop({name!r})", "X.select(polars.selectors.numeric())"
    raise InputError(
        f"Column {name!r} does not hold real numbers. Leave it out, as {drop} does, or keep the "
        f"numeric ones with {keep}. For categories, use automixt or lca."
    )


def _first_cell(frame: pd.DataFrame | Sample, where: Flags) -> str:
    row, column = np.argwhere(where)[0]
    return f"The value of column {str(frame.columns[column])!r} in row {frame.index[row]}"

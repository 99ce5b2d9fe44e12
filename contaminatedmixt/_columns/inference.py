"""From a table to its schema. Files and DataFrames both come here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Floats, Integers
from .._core.sample import has_tight_piles
from .._core.schema import Column, Kind, Schema
from .cells import is_number
from .kinds import DATES, IDENTIFIERS, RUNNING, reason_to_leave_out, surely_fit
from .levels import tally
from .monotone import find_monotone
from .redundancy import Redundancy, find_redundant
from .shapes import Shape, shape_of

_MANY = 100  # columns, which are too slow to look at one by one
_GLANCE = 2000  # rows that decide a column's kind
_USUAL_RANKS, _MOST_RANKS = 7, 11  # the longer scales run from 0 or 1 to 10
MOST_LEVELS, _MOST_TALLIED = 50, 200_000
_APART = 3  # steps; a wider gap is no part of a scale
_LEAST_TOP, _THIN, _SMALL = 5, 0.04, 20  # of counts: the largest, the share near it, the median
_MOST_COMPARED, _MOST_ROWS = 500, 1_000_000
_MOSTLY_EMPTY = 0.75  # such a column slows every fit, and says little about the groups
_TWO_VALUES = "only two values"
_KINDS: dict[str | None, Kind] = {RUNNING: "identifier", IDENTIFIERS: "identifier", DATES: "date"}


def infer_schema(frame: pd.DataFrame, padded: Collection[str] = (), size: float = 0) -> Schema:
    """Each column's kind. Text, dates, identifiers and constants are unfit for any mixture.

    The ``padded`` columns were written with leading zeros. Weights may give the rows a ``size``.
    """
    size = max(size, len(frame))
    columns, plain = [], _plain_kinds(frame, padded, size) if frame.shape[1] > _MANY else {}
    for place, name in enumerate(frame.columns):
        if place in plain:
            columns.append(Column(str(name), plain[place]))
            continue
        reason = reason_to_leave_out(str(name), column := frame.iloc[:, place], name in padded)
        if reason in _KINDS:
            kind = _KINDS[reason]
        elif column.dtype.kind in "iuf":
            kind = _kind_of_numbers(column.to_numpy(float, na_value=np.nan), size)
        else:
            kind = _kind_of_text(column, size)
        columns.append(Column(str(name), kind, "unfit" if reason else "fitted", reason or ""))
    return Schema(tuple(columns))


def without_redundant(schema: Schema, frame: pd.DataFrame, spared: Collection[Kind] = ()) -> Schema:
    """Leave out the columns that earlier ones determine in all rows, but for some kinds."""
    own = Schema(
        tuple(e for e in schema.columns if e.kind not in spared and holds_numbers(frame[e.name]))
    )
    # Rows that break a relation may be the very outliers that the user is after.
    own = _without(own, frame, lambda rows: [e for e in find_redundant(rows) if not e.exceptions])
    return schema.updated(own)


def for_normal_groups(schema: Schema, frame: pd.DataFrame) -> Schema:
    """Leave out the columns that normal groups cannot describe. At least one is always kept."""
    schema = _filled_and_varying(schema, frame)
    shapes = {name: shape_of(frame[name].to_numpy(dtype=float)) for name in schema.fitted}
    schema = _without_few(schema, {name: _not_normal(shape) for name, shape in shapes.items()})
    schema = _without(schema, frame, partial(find_redundant, last_goes=False))
    return _without(schema, frame, find_monotone)


def for_components(schema: Schema, frame: pd.DataFrame) -> Schema:
    """The same for a blend of many columns, which bears all but a flag: that would lead it."""
    schema = _filled_and_varying(schema, frame)
    flags = (each.name for each in schema.columns if (each.kind, each.role) == ("binary", "fitted"))
    return _without_few(schema, dict.fromkeys(flags, _TWO_VALUES))


def _filled_and_varying(schema: Schema, frame: pd.DataFrame) -> Schema:
    names = np.array(schema.fitted, dtype=object)
    values = frame[names].to_numpy(dtype=float)
    if not (varying := np.fmax.reduce(values) > np.fmin.reduce(values)).any():
        return schema
    schema = schema.without(dict.fromkeys(names[~varying], "constant"))
    empty = np.isnan(values).mean(axis=0)
    if not (empty[varying] < 0.5).any():  # the gaps are by design
        return schema
    thin = np.flatnonzero(varying & (empty >= _MOSTLY_EMPTY))
    return schema.without({names[j]: f"{empty[j]:.0%} empty" for j in thin}, "empty")


def _without_few(schema: Schema, reasons: Mapping[str, str]) -> Schema:
    """If most columns have a reason, they are what the table is about."""
    unfit = {name: why for name, why in reasons.items() if why}
    return schema.without(unfit) if 2 * len(unfit) <= len(schema.fitted) else schema


def _without(
    schema: Schema, frame: pd.DataFrame, find: Callable[[Floats], list[Redundancy]]
) -> Schema:
    if not 1 < len(names := schema.fitted) <= _MOST_COMPARED:
        return schema
    found = find(frame.iloc[:: 1 + len(frame) // _MOST_ROWS][names].to_numpy(dtype=float))
    return schema.without({names[e.column]: e.describe(names) for e in found}, "redundant")


def holds_numbers(column: pd.Series[Any]) -> bool:
    """Whether its cells are numbers or truth values, and not declared to be categories."""
    return column.dtype.kind in "iufb"


def numbers_among_words(column: pd.Series[Any]) -> pd.Series[Any]:
    """Cells of no declared type, as numbers if they all are."""
    some = (
        cell for cell in column.array[:: 1 + len(column) // _GLANCE] if pd.isna(cell) is not True
    )
    if all(isinstance(cell, Number | str) and is_number(str(cell)) for cell in some):
        with suppress(TypeError, ValueError):
            return pd.to_numeric(column)
    return column


def has_stray_words(column: pd.Series[Any]) -> bool:
    """Whether a column of text holds mostly numbers, and declares no categories."""
    some = column.iloc[:: 1 + len(column) // _GLANCE].dropna()
    plain = column.dtype.kind in "OSU" and not isinstance(column.dtype, pd.CategoricalDtype)
    return plain and 2 * sum(is_number(str(cell)) for cell in some) >= max(len(some), 1)


def _kind_of_text(column: pd.Series[Any], size: float) -> Kind:
    found = tally(column.iloc[:: 1 + len(column) // _MOST_TALLIED])
    count, rows = len(found.levels), size * (found.codes >= 0).mean()
    if count == 2:
        return "binary"
    if not 2 < count <= min(MOST_LEVELS, max(rows / 3, min(rows - 1, _USUAL_RANKS))):
        return "text"
    if count > _MOST_RANKS + 1 and has_stray_words(column):
        return "text"
    return "ordinal" if found.ordered else "nominal"


def _kind_of_numbers(cells: Floats, size: float) -> Kind:
    """Of a column that stands for so many rows."""
    seen = cells[np.isfinite(cells)]  # an infinite cell is refused later, by its row
    glance = seen[:_GLANCE]
    if (glance % 1).any() and ((glance > glance.min()) & (glance < glance.max())).any():
        return "measurement"
    levels, counts = np.unique(seen, return_counts=True)
    if len(levels) <= 2 or (levels % 1).any():
        return "binary" if len(levels) == 2 else "measurement"
    if _are_counts(levels, counts):
        return "count"
    steps, rows = np.diff(levels), size * len(seen) / len(cells)
    most = _MOST_RANKS if 0 <= levels[0] < levels[-1] < _MOST_RANKS else _USUAL_RANKS
    if len(levels) > min(most, rows / 3) or has_tight_piles(levels, counts):
        return "measurement"
    if steps.max() < _APART * steps.min():
        return "ordinal" if steps.min() == 1 or np.ptp(steps) == 0 else "measurement"
    # A scale with a code beside it, such as 9 for a refusal, has no one order.
    return "nominal" if min(steps[1:].max(), steps[:-1].max()) == 1 else "measurement"


def _are_counts(levels: Floats, counts: Integers) -> bool:
    """Small whole numbers that thin out to the top, and vary at least as a Poisson's do."""
    shares, top = counts / counts.sum(), levels[-1]
    mean, median = shares @ levels, levels[np.searchsorted(shares.cumsum(), 0.5)]
    from_zero = levels[:2].tolist() == [0, 1]
    if not (from_zero or (levels[0] in (0, 1) and len(levels) > _MOST_RANKS)) or top < _LEAST_TOP:
        return False
    thin = shares[levels > 0.8 * top].sum() <= _THIN + 2 / counts.sum() and mean < 0.4 * top
    return bool(thin and median <= _SMALL and shares @ (levels - mean) ** 2 >= 0.7 * mean)


def _plain_kinds(frame: pd.DataFrame, padded: Collection[str], size: float) -> dict[int, Kind]:
    """By position, the kinds of the columns that are surely fit. All are looked at together."""
    places = np.flatnonzero([isinstance(t, np.dtype) and t.kind in "iuf" for t in frame.dtypes])
    values = frame.iloc[:, places].to_numpy(dtype=float)
    plain = surely_fit(list(map(str, frame.columns[places])), values, padded)
    some = np.sort(values[:_GLANCE], axis=0)
    fine = (some % 1 > 0).any(axis=0) & ((some[1:] > some[:-1]).sum(axis=0) > 1)
    return {
        int(places[k]): "measurement" if fine[k] else _kind_of_numbers(values[:, k], size)
        for k in np.flatnonzero(plain)
    }


def _not_normal(shape: Shape) -> str:
    if len(shape.levels) == 2:
        return _TWO_VALUES
    if shape.counts.max() > shape.counts.sum() / 2 and not shape.tight_piles:
        return f"mostly {shape.levels[shape.counts.argmax()]:g}"
    if (pile := shape.pile) and pile.share > 0.25:
        return f"{pile.share:.0%} of it is {pile.value:g}"
    return ""

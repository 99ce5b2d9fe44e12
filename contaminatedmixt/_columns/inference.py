"""From a table to its schema. Files and DataFrames both come here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.schema import Column, Kind, Schema
from .kinds import DATES, IDENTIFIERS, RUNNING, is_whole, reason_to_leave_out, surely_fit
from .monotone import find_monotone
from .redundancy import Redundancy, find_redundant
from .shapes import Shape, shape_of

_MANY = 100  # columns, which are too slow to look at one by one
_GLANCE = 2000  # rows that decide a column's kind
_MOST_RANKS, _MOST_CATEGORIES = 7, 20
_MOST_COMPARED, _MOST_ROWS = 500, 1_000_000
_MOSTLY_EMPTY = 0.75  # such a column slows every fit, and says little about the groups
_TWO_VALUES = "only two values"
_KINDS: dict[str | None, Kind] = {RUNNING: "identifier", IDENTIFIERS: "identifier", DATES: "date"}


def infer_schema(frame: pd.DataFrame, padded: Collection[str] = ()) -> Schema:
    """Each column's kind. Text, dates, identifiers and constants are unfit for any mixture.

    The ``padded`` columns were written with leading zeros.
    """
    columns, plain = [], _plain_kinds(frame, padded) if frame.shape[1] > _MANY else {}
    for place, name in enumerate(frame.columns):
        if place in plain:
            columns.append(Column(str(name), plain[place]))
            continue
        reason = reason_to_leave_out(str(name), column := frame.iloc[:, place], name in padded)
        kind = _KINDS.get(reason) or _kind_of_values(column)
        columns.append(Column(str(name), kind, "unfit" if reason else "fitted", reason or ""))
    return Schema(tuple(columns))


def without_redundant(schema: Schema, frame: pd.DataFrame) -> Schema:
    """Leave out the columns that earlier ones determine in all rows."""
    # Rows that break a relation may be the very outliers that the user is after.
    return _without(
        schema, frame, lambda rows: [e for e in find_redundant(rows) if not e.exceptions]
    )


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


def _kind_of_values(column: pd.Series[Any]) -> Kind:
    some = column.iloc[:: 1 + len(column) // _GLANCE].dropna()
    if (distinct := some.nunique()) != 2 and column.dtype.kind not in "iuf":
        return "nominal" if distinct <= min(_MOST_CATEGORIES, len(some) / 3) else "text"
    if distinct <= 2:
        return "binary" if distinct == 2 else "measurement"
    return _kind_of_numbers(len(some), distinct, is_whole(some), some.min())


def _kind_of_numbers(count: int, distinct: int, whole: bool, least: float) -> Kind:
    if distinct == 2:
        return "binary"
    if distinct < 2 or not whole:
        return "measurement"
    if distinct <= min(_MOST_RANKS, count / 3):
        return "ordinal"
    return "count" if least in (0, 1) else "measurement"


def _plain_kinds(frame: pd.DataFrame, padded: Collection[str]) -> dict[int, Kind]:
    """By position, the kinds of the columns that are surely fit. All are looked at together."""
    places = np.flatnonzero([isinstance(t, np.dtype) and t.kind in "iuf" for t in frame.dtypes])
    values = frame.iloc[:, places].to_numpy(dtype=float)
    some = np.sort(values[:: 1 + len(values) // _GLANCE], axis=0)
    counts, whole = (~np.isnan(some)).sum(axis=0), ~(some % 1 > 0).any(axis=0)
    facts = zip(counts, (some[1:] > some[:-1]).sum(axis=0) + 1, whole, some[0], strict=True)
    plain = surely_fit(list(map(str, frame.columns[places])), values, padded)
    return {
        j: _kind_of_numbers(*f)
        for j, f, sure in zip(places.tolist(), facts, plain, strict=True)
        if sure
    }


def _not_normal(shape: Shape) -> str:
    if len(shape.levels) == 2:
        return _TWO_VALUES
    if shape.counts.max() > shape.counts.sum() / 2 and not shape.tight_piles:
        return f"mostly {shape.levels[shape.counts.argmax()]:g}"
    if (pile := shape.pile) and pile.share > 0.25:
        return f"{pile.share:.0%} of it is {pile.value:g}"
    return ""

"""From a table to its schema. Files and DataFrames both come here."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import pandas as pd

from .._core.arrays import Floats
from .._core.schema import Column, Kind, Schema
from .kinds import DATES, IDENTIFIERS, RUNNING, is_whole, reason_to_leave_out
from .monotone import find_monotone
from .redundancy import Redundancy, find_redundant
from .shapes import Shape, shape_of

_GLANCE = 2000  # rows that decide a column's kind
_MOST_RANKS, _MOST_CATEGORIES = 7, 20
_MOST_COMPARED, _MOST_ROWS = 500, 1_000_000
_MOSTLY_EMPTY = 0.75  # such a column slows every fit, and says little about the groups
_KINDS: dict[str | None, Kind] = {RUNNING: "identifier", IDENTIFIERS: "identifier", DATES: "date"}


def infer_schema(frame: pd.DataFrame, padded: Collection[str] = ()) -> Schema:
    """Each column's kind. Text, dates, identifiers and constants are unfit for any mixture.

    The ``padded`` columns were written with leading zeros.
    """
    columns = []
    for name, column in frame.items():
        reason = reason_to_leave_out(str(name), column, name in padded)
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
    shapes = {name: shape_of(frame[name].to_numpy(dtype=float)) for name in schema.fitted}
    varying = [name for name, shape in shapes.items() if len(shape.levels) > 1]
    schema = schema.without(
        {name: "constant" for name in shapes if varying and name not in varying}
    )
    empty = frame[varying].isna().mean()
    if (empty < 0.5).any():  # or else the gaps are by design
        reasons = {
            str(k): f"{share:.0%} empty" for k, share in empty.items() if share >= _MOSTLY_EMPTY
        }
        schema, varying = schema.without(reasons, "empty"), [k for k in varying if k not in reasons]
    unfit = {name: why for name in varying if (why := _not_normal(shapes[name]))}
    if 2 * len(unfit) <= len(varying):  # or else they are what the table is about
        schema = schema.without(unfit)
    schema = _without(schema, frame, partial(find_redundant, last_goes=False))
    return _without(schema, frame, find_monotone)


def _without(
    schema: Schema, frame: pd.DataFrame, find: Callable[[Floats], list[Redundancy]]
) -> Schema:
    if not 1 < len(names := schema.fitted) <= _MOST_COMPARED:
        return schema
    found = find(frame.iloc[:: 1 + len(frame) // _MOST_ROWS][names].to_numpy(dtype=float))
    return schema.without({names[e.column]: e.describe(names) for e in found}, "redundant")


def _kind_of_values(column: pd.Series[Any]) -> Kind:
    some = column.iloc[:: 1 + len(column) // _GLANCE].dropna()
    if (distinct := some.nunique()) == 2:
        return "binary"
    if column.dtype.kind not in "iuf":
        return "nominal" if distinct <= min(_MOST_CATEGORIES, len(some) / 3) else "text"
    if distinct < 2 or not is_whole(some):
        return "measurement"
    if distinct <= min(_MOST_RANKS, len(some) / 3):
        return "ordinal"
    return "count" if some.min() in (0, 1) else "measurement"


def _not_normal(shape: Shape) -> str:
    if len(shape.levels) == 2:
        return "only two values"
    if shape.counts.max() > shape.counts.sum() / 2 and not shape.tight_piles:
        return f"mostly {shape.levels[shape.counts.argmax()]:g}"
    if (pile := shape.pile) and pile.share > 0.25:
        return f"{pile.share:.0%} of it is {pile.value:g}"
    return ""

"""Why rows are odd, as a table."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._analysis.choice.ensemble import ensemble_of, ways_of
from .._analysis.outliers.explain import explain_rows
from .._analysis.outliers.listing import home_groups
from .._core.arrays import Flags, Floats, Integers
from .._core.coding import Coding
from .._core.fit import Fit
from .._errors import InputError


def explain_fitted(fit: Fit, rows: ArrayLike | None, kept: int | None) -> pd.DataFrame:
    """The table of ``Result.explain``."""
    sample, verdict, clear = fit.sample, fit.rows(), ensemble_of(fit).clear
    if rows is None:
        bad = np.setdiff1d(np.flatnonzero(verdict.bad), clear.positions)
        bad = bad[np.argsort(-verdict.own(verdict.distance)[bad], kind="stable")]
        chosen = np.concatenate([clear.positions, bad])
    else:
        chosen = _positions(rows, sample.index)
    homes = home_groups(fit, clear, verdict.distance[chosen], verdict.group[chosen])
    odd = _Odd(chosen, homes, verdict.distance[chosen, homes], np.isin(chosen, clear.positions))
    return _table(fit, sample.original[chosen], sample.index, odd, kept)


def explain_new(
    fit: Fit, values: Floats, index: pd.Index, rows: ArrayLike | None, kept: int | None
) -> pd.DataFrame:
    """The same for (n, p) new rows: all of them, unless some are named."""
    chosen = np.arange(len(values)) if rows is None else _positions(rows, index)
    values, ensemble = values[chosen], ensemble_of(fit)
    verdict = fit.assess(values)
    homes = verdict.group
    if fit.sample.has_rows:
        homes = home_groups(fit, ensemble.clear, verdict.distance, homes)
    distance = verdict.distance[np.arange(len(homes)), homes]
    odd = _Odd(chosen, homes, distance, ensemble.rule.is_clear(values))
    return _table(fit, values, index, odd, kept)


class _Odd(NamedTuple):
    """The m rows to explain."""

    positions: Integers
    groups: Integers
    distances: Floats
    clear: Flags


def _table(fit: Fit, values: Floats, index: pd.Index, odd: _Odd, kept: int | None) -> pd.DataFrame:
    sample = fit.sample
    parts, observed, expected, _ = explain_rows(fit, values, odd.groups)
    leading = np.argsort(np.where(np.isnan(observed), np.inf, -parts), kind="stable")[:, :kept]
    line, column = np.arange(len(values)).repeat(leading.shape[1]), leading.ravel()
    position, group, whole = odd.positions[line], odd.groups[line], odd.distances[line]
    part = parts[line, column]
    table = pd.DataFrame(
        {
            "row": index[position].to_flat_index(),
            "position": position,
            "group": fit.label(group),
            "distance": whole,
            "column": np.array(sample.columns, dtype=object)[column],
            "part": part,
            "share": np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0),
            "observed": observed[line, column],
            "expected": expected[line, column],
            "group_mean": fit.in_own_units().mean[group, column],
            "clear": odd.clear[line],
        }
    )
    if sample.codings:
        table = _with_levels(table, [sample.discrete.get(j) for j in column.tolist()])
    if (ways := ways_of(fit, values)) is not None:
        way = np.array(ways.names, dtype=object)
        table = table.assign(way=way[line], within=ways.within[line], away=ways.away[line])
    suggested = ensemble_of(fit).repairs(fit, values, parts).suggested[line, column]
    return table.assign(spoiled=~np.isnan(suggested), suggested=suggested)


def _with_levels(table: pd.DataFrame, codings: Sequence[Coding | None]) -> pd.DataFrame:
    """Levels have no mean."""
    for name in ("observed", "expected"):
        cells = zip(table[name], codings, strict=True)
        levels = [own.level(cell) if own and not np.isnan(cell) else cell for cell, own in cells]
        table[name] = pd.Series(levels, dtype=object)
    table.loc[[bool(own and not own.counts) for own in codings], "group_mean"] = np.nan
    return table


def _positions(rows: ArrayLike, index: pd.Index) -> Integers:
    count, given = len(index), np.atleast_1d(np.asarray(rows, dtype=object))
    kind = pd.api.types.infer_dtype(given, skipna=False) if given.ndim == 1 else "table"
    if kind == "boolean" and len(given) == count:
        if isinstance(rows, pd.Series) and not rows.index.equals(index):
            raise InputError("The mask's index is not that of the data. Put it in the same order.")
        return np.flatnonzero(given)
    if kind in ("integer", "empty") and ((given >= 0) & (given < count)).all():
        return given.astype(np.int64)
    raise InputError(
        f"rows must be positions from 0 to {count - 1}, or True or False for each of the {count} "
        f"rows, not {reprlib.repr(rows)}."
    )

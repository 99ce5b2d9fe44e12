"""Columns that are a rising or falling function of another, such as a price and its logarithm."""

from __future__ import annotations

from bisect import bisect_right
from statistics import NormalDist

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .redundancy import Redundancy

_MOST_ROWS, _FEWEST_ROWS = 2000, 20
_FEWEST_VALUES = 8  # fewer would be in step merely because both follow the groups
_IN_STEP = 0.95  # the rank correlation of a pair that is worth a closer look
_SCORES = np.linspace(-2, 2, 21)
_ASTRAY = 0.01  # the share of rows that may break the order, as mistyped cells do


def find_monotone(values: Floats) -> list[Redundancy]:
    """Of each such pair among (n, p) rows, the one that is emptier, coarser or less normal."""
    some = values[:: 1 + len(values) // _MOST_ROWS]
    if len(some) < _FEWEST_ROWS:
        return []
    frame, found = pd.DataFrame(some), dict[int, Redundancy]()
    correlations = _rank_correlations(frame)
    for pair in np.argwhere(np.triu(np.abs(correlations) > _IN_STEP, 1)).tolist():
        rows = some[:, pair][~np.isnan(some[:, pair]).any(axis=1)]
        if found.keys() & pair or not _in_order(rows * [1, np.sign(correlations[tuple(pair)])]):
            continue
        kept, dropped = sorted(pair, key=lambda j: _demerits(some[:, j]))
        if frame[kept][frame[dropped].notna()].notna().all():
            found[dropped] = Redundancy(dropped, [kept], [], curved=True)
    return list(found.values())


def _rank_correlations(frame: pd.DataFrame) -> Floats:
    """Each over the rows that have both cells."""
    ranks, seen = frame.rank(pct=True), frame.notna().to_numpy(dtype=float)
    centred = np.nan_to_num((ranks - ranks.mean()).to_numpy())
    squares = (centred**2).T @ seen
    return np.asarray(centred.T @ centred / np.sqrt(squares * squares.T).clip(1e-300))


def _in_order(rows: Floats) -> bool:
    """Whether the second of two columns never falls as the first rises, but in a few rows."""
    second, astray = rows[np.lexsort(rows.T[::-1]), 1], int(_ASTRAY * len(rows))
    if len(rows) < _FEWEST_ROWS or (np.diff(second) < 0).sum() > astray:
        return False
    ends: list[float] = []  # the least end of a rising run of each length
    for value in second.tolist():
        place = bisect_right(ends, value)
        ends[place : place + 1] = [value]
    distinct = min(len(np.unique(column)) for column in rows.T)
    return len(rows) - len(ends) <= astray and distinct >= _FEWEST_VALUES


def _demerits(column: Floats) -> tuple[int, int, float]:
    seen = column[~np.isnan(column)]
    quantiles = np.quantile(seen, [NormalDist().cdf(z) for z in _SCORES])
    normality = np.corrcoef(quantiles, _SCORES)[0, 1] if np.ptp(quantiles) else 0.0
    # A few more ties from rounding matter less than the shape.
    return -len(seen), -min(len(np.unique(seen)), len(seen) // 2), -round(normality, 9)

"""Columns that the others determine, exactly or to within their rounding."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core.arrays import Floats
from .._core.sample import least_gap
from .._words import some_names

_MOST_ROWS = 20_000
_NEARLY = 0.01  # the largest eigenvalue of the correlations that can mean dependence
_ROUNDINGS = 3.0  # times the variance that rounding alone would leave
_EXACT = 1e-12
_PART = 0.02  # of the largest loading; a smaller one is no part of the relation
_FEW_ROWS = 5
_FAR = 1e3  # times a column's usual distance from its median


class Redundancy(NamedTuple):
    """Positions of columns."""

    column: int
    sources: list[int]  # those that determine it
    exceptions: list[int]  # rows that break the relation
    curved: bool = False  # a monotone function of one source, and no linear combination

    def describe(self, names: Sequence[str]) -> str:
        """A few words, for after the column's name."""
        relation = "monotone function" if self.curved else "linear combination"
        words = f"a {relation} of {some_names([names[j] for j in self.sources])}"
        if count := len(self.exceptions):
            return f"{words} in all but {count} {'row' if count == 1 else 'rows'}"
        return words


def find_redundant(values: Floats, last_goes: bool = True) -> list[Redundancy]:
    """Columns of (n, p) rows that can go with no loss.

    Of those in a relation the last goes, or else the one with most weight in it, such as a total.
    """
    some = values[:: 1 + len(values) // _MOST_ROWS]
    rows = _without_far(some[(np.abs(some) < 1e100).all(axis=1)])
    if len(rows) < max(2 * values.shape[1], 10):  # so few rows always look dependent
        return []
    found = _relations(rows, last_goes)
    # A few mistyped cells must not hide a relation that all other rows keep.
    if len(usual := _without_leverage(rows)) >= max(3 * values.shape[1], 20):
        found = max(found, _relations(usual, last_goes), key=len)
    return [each._replace(exceptions=_exceptions(values, usual, each)) for each in found]


def _relations(rows: Floats, last_goes: bool) -> list[Redundancy]:
    kept, found = np.flatnonzero(np.ptp(rows, axis=0) > 0), list[Redundancy]()
    if len(kept) < 2:
        return []
    correlations, spread = np.asarray(np.corrcoef(rows[:, kept].T)), rows[:, kept].std(axis=0)
    rounding = (np.array([least_gap(rows[:, j]) for j in kept]) / spread) ** 2 / 12
    left = np.arange(len(kept))
    while relation := _relation(correlations[np.ix_(left, left)], rounding[left], last_goes):
        column, sources = relation
        found.append(Redundancy(int(kept[left[column]]), kept[left[sources]].tolist(), []))
        left = np.delete(left, column)
    return found


def _without_far(rows: Floats) -> Floats:
    """One far row would make all columns look alike."""
    if not len(rows):
        return rows
    distances = np.abs(rows - np.median(rows, axis=0))
    usual = np.quantile(distances, 0.8, axis=0)
    return np.asarray(rows[~((distances > _FAR * usual) & (usual > 0)).any(axis=1)])


def _without_leverage(rows: Floats) -> Floats:
    """Without the few rows that each hold up a good part of some direction."""
    for _ in range(2):
        spread = np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0) + 1e-300, np.inf)
        basis, sizes, _ = np.linalg.svd((rows - rows.mean(axis=0)) / spread, False)
        leverage = (basis[:, sizes**2 > _EXACT * len(rows)] ** 2).sum(axis=1)
        highest = np.argsort(-leverage, kind="stable")[: max(_FEW_ROWS, len(rows) // 200)]
        rows = np.delete(rows, highest[leverage[highest] > 3 * leverage.mean()], axis=0)
    return rows


def _exceptions(values: Floats, usual: Floats, found: Redundancy) -> list[int]:
    centre, spread = usual.mean(axis=0), usual.std(axis=0) + 1e-300
    own, sources = found.column, found.sources
    scaled = (usual - centre) / spread
    slopes = np.linalg.lstsq(scaled[:, sources], scaled[:, own], rcond=None)[0]
    slack = 4 * np.abs(scaled[:, own] - scaled[:, sources] @ slopes).max() + 1e-6
    expected = (values[:, sources] - centre[sources]) / spread[sources] @ slopes
    errors = np.abs((values[:, own] - centre[own]) / spread[own] - expected)
    return [int(row) for row in np.flatnonzero(errors > slack)]


def _relation(
    correlations: Floats, rounding: Floats, last_goes: bool
) -> tuple[int, list[int]] | None:
    """From a blend of columns that hardly varies."""
    variances, blends = np.linalg.eigh(correlations)
    limits = np.minimum(_ROUNDINGS * rounding @ blends**2 + _EXACT, _NEARLY)
    if not len(flat := np.flatnonzero(variances < limits)):
        return None
    loadings = np.abs(blends[:, flat[0]])
    # Unless the relation is exact, it is the coarsest column that the others say all about.
    blame = loadings * (1.0 if variances[flat[0]] < _EXACT else np.sqrt(rounding))
    blamed = np.flatnonzero(blame >= 0.3 * blame.max()).tolist()
    if not last_goes:
        blamed.sort(key=lambda j: (round(loadings[j], 3), round(blame[j] / blame.max(), 3)))
    column = blamed[-1]
    sources = np.flatnonzero(loadings > _PART * loadings.max())
    return column, sources[sources != column].tolist()

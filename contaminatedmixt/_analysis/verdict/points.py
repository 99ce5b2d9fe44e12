"""The rows of a fit as points, in the dimensions where its groups were sought."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.coding import as_coordinates
from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..choice.ensemble import ensemble_of
from ..outliers.listing import false_groups, list_clear

_MOST_ROWS, _MOST_CELLS = 30_000, 3_000_000
_MOST_LEVELS = 11  # of a rating
_FARTHEST = 4.0  # standard deviations from a group's centre
_RIDGE = 0.02
QUARTILES_APART = 1.349  # in a standard normal


@dataclass(frozen=True, eq=False)
class Points:
    """Each row as often as its weight calls for. Trimmed rows count, or trimming makes dips."""

    values: Floats  # (n, k); a missing cell is filled in without regard to the groups
    tame: Floats  # the same, but none is far from its group's centre
    seen: Flags  # (n, k)
    cells: Floats  # (n, k): the width of the interval that each value was rounded from
    group: Integers  # (n,)
    usual: Flags  # (n,): whether the fit takes the row for good
    rated: (
        Flags  # (k,): whether a coordinate has only a few levels, of which the order alone counts
    )
    of_outliers: tuple[int, ...]  # the groups that consist of clear ones, which are all left out
    empty: dict[int, int]  # the groups that have no row, each with the one that has its rows

    @classmethod
    def of(cls, fit: Fit) -> Points:
        """Of the rows at hand."""
        ensemble, fit = ensemble_of(fit), fit.on_part()
        sample, rows, counted = fit.within.sample, fit.rows(), fit.estimated_from()
        most = min(_MOST_ROWS, _MOST_CELLS // len(sample.columns), math.ceil(counted.size))
        some, groups = counted.some_rows(most), fit.candidate.groups
        false = np.zeros(groups, dtype=bool)
        if not fit.sets_aside:
            clear = list_clear(fit.sample.original, ensemble.scores)
            false[false_groups(fit, clear)] = True
            some = some[~np.isin(some, clear.positions) & ~false[rows.group[some]]]
        shared = np.eye(groups)[rows.group[some]].T @ rows.posterior[some]
        lacking = np.setdiff1d(np.flatnonzero(~false), rows.group[some]).tolist()
        empty = {g: int((shared[:, g] + 1e-300 * shared.sum(axis=1)).argmax()) for g in lacking}
        columns, codings = sample.values[some], [sample.codings.get(e) for e in sample.columns]
        # Of two levels, either indicator says it all.
        parts = [e[:, -1:] if e.shape[1] == 2 else e for e in as_coordinates(columns, codings)]
        source = np.arange(len(parts)).repeat([part.shape[1] for part in parts])
        values, seen = np.hstack(parts), ~np.isnan(columns)[:, source]
        varies = np.ptp(values, axis=0) > 0
        values, seen, source = values[:, varies], seen[:, varies], source[varies]
        cells, rated = np.zeros_like(values), np.zeros(len(source), dtype=bool)
        for k, j in enumerate(source):
            indicates = (coding := codings[j]) and not coding.ranks
            cells[:, k] = 1.0 if indicates else _rounding(values[:, k], seen[:, k])
            rated[k] = not coding.counts if coding else _is_rating(sample.original[some, j])
        values, group = _filled(values, seen), rows.group[some]
        tame, skipped = _tamed(values, cells, group), tuple(np.flatnonzero(false).tolist())
        return cls(values, tame, seen, cells, group, ~rows.bad[some], rated, skipped, empty)

    def centres(self, groups: Integers) -> Floats:
        """Of these groups, (G, k)."""
        return np.array([self.tame[self.members(g)].mean(axis=0) for g in groups])

    def members(self, group: int) -> Flags:
        """A group's usual rows, or all its rows if it has no such one."""
        own = self.group == group
        return np.asarray(usual if (usual := own & self.usual).any() else own)


def _rounding(column: Floats, seen: Flags) -> Floats:
    """The gap to the nearest other value, if most of the values are tied."""
    levels, counts = np.unique(column[seen], return_counts=True)
    tied = counts > 1
    if counts[tied].sum() < counts.sum() / 2 or len(levels) < 2:
        return np.zeros(len(column))
    levels = levels[tied] if tied.sum() > _MOST_LEVELS else levels
    gaps = np.diff(levels, prepend=-np.inf, append=np.inf)
    return np.asarray(np.interp(column, levels, np.minimum(gaps[:-1], gaps[1:])))


def _is_rating(column: Floats) -> bool:
    gaps = np.diff(np.unique(column[~np.isnan(column)]))
    return 0 < len(gaps) < _MOST_LEVELS and gaps.max() < 2.5 * gaps.min()


def _filled(values: Floats, seen: Flags) -> Floats:
    """By one normal. A group's own mean would push its rows away from the other groups."""
    if seen.all():
        return values
    spread, there = np.sqrt((values**2).sum(axis=0) / seen.sum(axis=0)), seen.astype(float)
    correlation = (values / spread).T @ (values / spread) / (there.T @ there).clip(1)
    variances, axes = np.linalg.eigh(correlation)
    floor = _RIDGE + 2 * max(-variances[0], 0)  # pairs of different rows may contradict each other
    covariance = (axes * variances.clip(floor)) @ axes.T * np.outer(spread, spread)
    normal = Mixture(np.ones(1), np.zeros((1, len(spread))), covariance[None])
    return normal.filled(np.where(seen, values, np.nan), 0)


def _tamed(values: Floats, cells: Floats, group: Integers) -> Floats:
    tame = values.copy()
    for g in np.unique(group):
        low, middle, high = np.quantile(own := values[group == g], [0.25, 0.5, 0.75], axis=0)
        reach = _FARTHEST * ((high - low) / QUARTILES_APART + cells[group == g].mean(axis=0))
        tame[group == g] = own.clip(middle - reach, middle + reach)
    return tame

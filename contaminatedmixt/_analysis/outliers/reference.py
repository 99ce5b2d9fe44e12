"""The fitted rows that set the limits for outliers, and their plain statistics."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.mixture import Mixture
from ..._core.sample import Sample, least_gap
from .rule import CLEAR, chi_squared_at

MOST_ROWS = 20_000
_FEW_ROWS = 20  # limits are twice as wide for so few
_LEVEL = 0.05  # the chance that any of n normal rows lies beyond the quantile
_MARGIN = 1.4  # on that quantile, since the parameters are estimates
_UPPER = 0.8  # the quantile of the distances that shows how heavy the tails are
_RIDGE = 1e-4  # of a column's variance in the largest group
_ROWS_PER_COLUMN = 4  # with fewer, a group's correlations are shrunk


@dataclass(frozen=True, eq=False)
class Reference:
    """Some rows of a sample. Their weights sum to the number that they stand for."""

    values: Floats
    weights: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats, size: float) -> Reference:
        """Those that have weight, or of many a random part."""
        if len(kept := np.flatnonzero(weights)) > MOST_ROWS:
            kept = np.sort(np.random.default_rng(0).choice(kept, MOST_ROWS, replace=False))
        return cls(values[kept], weights[kept] * (size / weights[kept].sum()))

    def __getitem__(self, rows: Flags) -> Reference:
        return Reference(self.values[rows], self.weights[rows])

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    @property
    def caution(self) -> float:
        """The factor that widens a limit which few rows have set."""
        return 1 + _FEW_ROWS / self.size

    def bulk(self, column: Floats) -> tuple[float, float]:
        """A column's range, once too few cells to be a group are taken off each end."""
        seen = ~np.isnan(column)
        if (cells := Reference(column[seen], self.weights[seen])).size < _FEW_ROWS / 2:
            return 0.0, 0.0
        share = (min(least_group(self.size) - 1, cells.size // 10) + 0.5) / cells.size
        return cells.quantile(cells.values, share), -cells.quantile(-cells.values, share)

    def bulks(self) -> Floats:
        """(2, p): the low and high ends of that range for every column."""
        return np.transpose([self.bulk(column) for column in self.values.T])

    def quantile(self, of: Floats, share: float) -> float:
        """The least value that has this share of the weight at or below it."""
        return float(self.quantiles(of, np.array([share]))[0])

    def quantiles(self, of: Floats, shares: Floats) -> Floats:
        """The same for several shares. NaN has no weight."""
        order = np.argsort(of)[: max(np.count_nonzero(~np.isnan(of)), 1)]
        below = self.weights[order].cumsum()
        return np.asarray(of[order[np.searchsorted(below, shares * below[-1] * (1 - 1e-12))]])

    def share(self, rows: Flags) -> float:
        """That of these rows in the weight."""
        return float(self.weights @ rows) / self.size

    def normal_distance(self, share: float) -> float:
        """The squared distance within which this share of normal rows lie."""
        z = NormalDist().inv_cdf(min(share, 1 - 1e-15))
        return float(chi_squared_at(z, self.values.shape[1]))

    def heaviness(self, distance: Floats) -> float:
        """How much heavier the tail of their squared distances is than that of normal rows."""
        median, upper = self.quantiles(distance, np.array([0.5, _UPPER]))
        usual = self.normal_distance(_UPPER) / self.normal_distance(0.5)
        return max(float(upper / median) / usual, 1.0) if median else 1.0

    def limit(self, distance: Floats) -> float:
        """The squared distance beyond which a row is far from rows that have these."""
        quantile = self.normal_distance(1 - _LEVEL / self.size)
        return _MARGIN * quantile * self.heaviness(distance) ** 2 * self.caution

    def column_moments(self) -> tuple[Floats, Floats]:
        """The mean and variance of each column. An empty one has zeros."""
        seen = ~np.isnan(self.values)
        held = np.maximum(self.weights @ seen, 1e-300)
        mean = self.weights @ np.where(seen, self.values, 0.0) / held
        return mean, self.weights @ np.where(seen, self.values - mean, 0.0) ** 2 / held

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and covariance. Gaps weaken the correlations."""
        mean, variance = self.column_moments()
        offsets = np.nan_to_num(self.values - mean) * np.sqrt(self.weights)[:, None]
        covariance = offsets.T @ offsets / self.size
        np.fill_diagonal(covariance, variance)
        return mean, covariance

    def normals(self, group: Integers, pooled: bool = False) -> Mixture:
        """One for each group that has rows, and all of full rank.

        A small group borrows from the ``pooled`` covariance, or else has its correlations shrunk.
        """
        members = [self[group == g] for g in np.unique(group)]
        sizes = np.array([each.size for each in members])
        mean, covariance = map(np.array, zip(*(each.moments() for each in members), strict=True))
        floor = _RIDGE * covariance[sizes.argmax()].diagonal()
        if pooled:
            own = (sizes / (sizes + len(floor)))[:, None, None]
            covariance = own * covariance + (1 - own) * np.average(covariance, 0, sizes)
            floor += self.steps**2 / 12
        else:  # one level of a rating is not far from the next
            covariance, floor = shrunk(covariance, sizes), floor + self.steps**2 / 4
        ridge = np.diag(np.where(floor > 0, floor, 1.0))
        return Mixture(sizes / sizes.sum(), mean, covariance + ridge)

    @cached_property
    def steps(self) -> Floats:
        """The least gap between distinct values of each column."""
        return np.array([least_gap(column) for column in self.values.T])


def usual_rows(sample: Sample, scores: Floats) -> tuple[Integers, Reference]:
    """Those at hand that count and are no clear outliers, or a part: their positions, and they."""
    usual = np.flatnonzero(sample.counted & (scores <= CLEAR))
    # A part that is taken by score does not depend on the order of the rows.
    kept = usual[np.argsort(scores[usual], kind="stable")][:: 1 + len(usual) // MOST_ROWS]
    weights = sample.row_weights
    stands_for = full_size(sample) * weights[usual].sum() / weights.sum()
    return kept, Reference(
        sample.original[kept], weights[kept] * (stands_for / (weights[kept].sum() or 1))
    )


def full_size(sample: Sample) -> float:
    """Weights that are shares must not make a sample seem to have a row or two."""
    return max(sample.size, float(sample.counted.sum()))


def least_group(size: float) -> float:
    """Fewer rows than this are a clump of outliers, and no group: 6 to 1%, then less of many."""
    return max(6.0, min(0.01 * size, math.sqrt(size) / 2.5))


def shrunk(covariance: Floats, sizes: Floats) -> Floats:
    """(G, p, p) covariances, with weaker correlations where their groups have few rows."""
    columns = covariance.shape[1]
    trust = np.minimum(sizes / (_ROWS_PER_COLUMN * columns), 1.0)
    return np.asarray(covariance * np.maximum(trust[:, None, None], np.eye(columns)))

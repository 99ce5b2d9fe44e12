"""Estimate a subspace and its background, by principal components."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.axes import principal_axes
from ..._core.embedded import column_basis
from ..._core.subspace import Subspace

_MOST_FACTORS, _ROWS_PER_FACTOR = 20, 4
_REFILLS = 4
_ABOVE_EDGE = 1.1  # of the eigenvalues that noise gives (Marchenko and Pastur, 1967)
_LEAST_NOISE, _LEAST_OF_TYPICAL = 1e-7, 0.25  # of a column's variance; of the median noise


@dataclass(frozen=True, eq=False)
class Outline:
    """Which subspace is wanted."""

    carriers: Integers  # the columns that may have a part in it
    dimensions: int  # if there are as many as carriers, they are those columns
    scaled: bool = True  # whether the columns' units should not matter
    levelled: bool = False  # whether it ignores how high or low a row is in all its cells at once

    @property
    def reduces(self) -> bool:
        """Whether the dimensions are principal components."""
        return self.dimensions < len(self.carriers)

    def estimate(self, values: Floats, weights: Floats) -> Subspace:
        """From (n, p) rows, which all have some weight."""
        gaps = np.isnan(values)
        if not gaps.any():
            return self._estimate(values, weights, None)
        seen = weights @ ~gaps
        means = np.divide(weights @ np.nan_to_num(values), seen, out=seen * 0.0, where=seen > 0)
        space = self._estimate(np.where(gaps, means, values), weights, seen / weights.sum())
        for _ in range(_REFILLS):
            space = self._estimate(space.completed(values), weights, seen / weights.sum())
        return space

    def _units(self, values: Floats) -> Floats:
        """What each column is divided by, (p,).

        A column in which groups lie apart fills more of its range than one of noise does. So the
        range gives it more weight, where a standard deviation would give all columns the same.
        """
        extent = np.ptp(values, axis=0)
        if self.reduces and not self.scaled:
            return np.ones(len(extent))
        return np.where(extent > 0, extent if self.reduces else values.std(axis=0), 1.0)

    def _estimate(self, values: Floats, weights: Floats, seen: Floats | None) -> Subspace:
        (count, columns), shares = values.shape, weights / weights.sum()
        centre, unit = shares @ values, self._units(values)
        rows = values - centre
        rows /= unit
        rows *= np.sqrt(shares)[:, None]
        whole = self.reduces and len(self.carriers) == columns
        least = min(self.dimensions + self.levelled, columns - 1) * whole
        most = max(min(_MOST_FACTORS, count // _ROWS_PER_FACTOR, columns // 2), least)
        axes, totals = principal_axes(rows, most), np.einsum("ij,ij->j", rows, rows)
        factors = max(above_noise(axes.variances, totals.sum(), count, columns), least)
        variances, directions = axes.variances[:factors], axes.directions[:, :factors]

        left = (totals - directions**2 @ variances).clip(0) / (
            1 if seen is None else seen.clip(0.1)
        )
        left *= columns / (columns - factors)
        common = left.mean()
        # The rows that made the axes lie nearer to them than others will.
        left *= (count + factors) / max(count - factors - 1, 1)
        least_noise = max(_LEAST_OF_TYPICAL * np.median(left), _LEAST_NOISE * (totals.max() or 1))
        loadings = directions * np.sqrt((variances - common).clip(0))
        basis = column_basis(columns, self.carriers[: self.dimensions])
        if whole and not self.levelled:
            basis = directions[:, : self.dimensions] / unit[:, None]
        elif self.reduces:
            own, level = rows[:, self.carriers], np.sqrt(totals[self.carriers])
            if self.levelled:
                own -= np.outer(own @ level, level / (level @ level or 1))
            basis[self.carriers] = principal_axes(own, self.dimensions).directions
            basis /= unit[:, None]
        noise = left.clip(least_noise) * unit**2
        return Subspace(centre, loadings * unit[:, None], noise, basis, self.carriers)


def above_noise(variances: Floats, total: float, count: int, columns: int) -> int:
    """How many leading components have more variance than noise would give them."""
    taken = np.arange(1, len(variances) + 1)
    room = (columns - taken) * (count - 1 - taken).clip(1) / max(count - 1, 1)
    noise = (total - variances.cumsum()).clip(_LEAST_NOISE * total / columns) / room.clip(1)
    edge = _ABOVE_EDGE * (1 + math.sqrt(columns / count)) ** 2
    return int(np.append(variances > edge * noise, False).argmin())


def centred(values: Floats) -> Floats:
    """Each cell less its column's mean; 0 for a missing one."""
    means = np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0).clip(1)
    return np.asarray(np.nan_to_num(values - means, copy=False))


def count_factors(values: Floats) -> int:
    """How many components of these (n, p) rows are more than noise, whatever the units."""
    rows = centred(values)
    rows /= np.linalg.norm(rows, axis=0).clip(1e-100)
    variances = principal_axes(rows, min(_MOST_FACTORS, min(rows.shape) // 2)).variances
    return above_noise(variances, float(np.vdot(rows, rows)), *rows.shape)


def turned_like(space: Subspace, other: Subspace, values: Floats) -> Subspace:
    """Turned and scaled so that the scores of these rows are most like the other's."""
    own, theirs = space.scores(values), other.scores(values)
    left, _, right = np.linalg.svd(own.T @ theirs)
    return replace(space, basis=space.basis @ left @ right * (theirs.std() / (own.std() or 1)))

"""What the groups are like: their means and shares, in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._columns.variables import Variable, variables_of
from .._core.arrays import Floats
from .._core.coding import Level
from .._core.fit import Fit
from .._core.mixture import Assessment
from .._core.sample import Sample
from .choice.ensemble import ensemble_of
from .outliers.rule import CLEAR

_MOST_CELLS = 2_000_000  # at once


class Moments(NamedTuple):
    """Of k columns in G groups. Each is (G, k)."""

    sizes: Floats  # of the rows that have the cell
    means: Floats
    variances: Floats

    @classmethod
    def of(cls, shares: Floats, values: Floats) -> Moments:
        """For (n, G) weights and (n, k) values."""
        seen, counted = ~np.isnan(values), shares.sum(axis=1) > 0
        origin = np.nan_to_num(np.fmin.reduce(values[counted], initial=np.nan))
        offsets, sizes = np.where(seen & counted[:, None], values - origin, 0.0), shares.T @ seen
        with np.errstate(divide="ignore", invalid="ignore"):  # a group may have no such cell
            means = shares.T @ offsets / sizes
            return cls(sizes, means + origin, (shares.T @ offsets**2 / sizes - means**2).clip(0))

    def split(self) -> tuple[Floats, Floats, Floats]:
        """Each column's mean, and its variance between the groups and in all. Each is (k,)."""
        shares = self.sizes / self.sizes.sum(axis=0).clip(1e-300)
        centre = np.nansum(shares * self.means, axis=0)
        between = np.nansum(shares * (self.means - centre) ** 2, axis=0)
        return centre, between, between + np.nansum(shares * self.variances, axis=0)


class Profile(NamedTuple):
    """One column: its mean, or the share of each of its levels."""

    name: str
    levels: tuple[Level, ...]
    ordered: bool
    fitted: bool
    moments: Moments
    separation: float  # the share of its variance that lies between the groups


def shares_of(fit: Fit, rows: Assessment) -> Floats:
    """(n, G): each row at hand counts by its posteriors. Trimmed ones and clear outliers do not."""
    weights = fit.estimated_from().row_weights * (rows.assigned >= 0)
    if not fit.sets_aside:
        weights = weights * (ensemble_of(fit).scores <= CLEAR)
    return np.asarray(rows.posterior * weights[:, None])


def find_profiles(
    sample: Sample, shares: Floats, beside: Sequence[Variable], most: int | None = None
) -> list[Profile]:
    """Of the fitted columns and those beside them, the best parted first.

    Of the fitted measurements, there are at ``most`` so many.
    """
    measured, found = sample.measured, list[Profile]()
    step = max(_MOST_CELLS // max(len(shares), 1), 1)
    for first in range(0, len(measured.columns), step):
        block = Moments.of(shares, measured.original[:, first : first + step])
        _, between, whole = block.split()
        separations = between / whole.clip(1e-300)
        for j in np.sort(np.argsort(-separations.round(9), kind="stable")[:most]):
            own = Moments(*(part[:, [j]] for part in block))
            found.append(Profile(measured.columns[first + j], (), False, True, own, separations[j]))
    for each in (*variables_of(sample, sample.codings), *beside):
        own = Moments.of(shares, each.columns)
        _, between, whole = own.split()
        separation = float(between.sum() / max(whole.sum(), 1e-300))
        fitted = each.name in sample.places
        found.append(Profile(each.name, each.levels, each.ordered, fitted, own, separation))
    return sorted(found, key=lambda each: -round(each.separation, 9))

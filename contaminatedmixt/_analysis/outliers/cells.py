"""The one or two cells that spoil a clear outlier, and what the rest of its row suggests."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from .detector import Detector
from .listing import Listing, false_groups
from .swaps import SwapRule

_LEADING = 4  # cells of a row, that are blanked alone and in pairs
_ORDINARY = 0.66  # a score that about one fitted row in fifty exceeds
_SWAP = 0.5  # of the gain that makes a clear outlier


class Repairs(NamedTuple):
    """Of m rows."""

    suggested: Floats  # (m, p): NaN, but for a spoiled cell
    swapped: Flags  # (m,): whether those are each other's values

    @property
    def spoiled(self) -> Flags:
        """(m, p)."""
        return ~np.isnan(self.suggested)


def find_repairs(
    fit: Fit, detector: Detector, clear: Listing, values: Floats, parts: Floats
) -> Repairs:
    """For (m, p) rows whose cells have these parts of their distance, given the fit's outliers."""
    found = Repairs(np.full(values.shape, np.nan), np.zeros(len(values), dtype=bool))
    rows, rule = np.flatnonzero(detector.rule.is_clear(values)), detector.rule
    if isinstance(rule, SwapRule):
        gains, pairs = rule.find(values[rows])
        swapped = gains > _SWAP * rule.limits[0]
        own, pairs, rows = rows[swapped, None], pairs[swapped], rows[~swapped]
        found.suggested[own, pairs], found.swapped[own] = values[own, pairs[:, ::-1]], True
    # No one answer makes a row odd, but a wild count does.
    able = ~np.isnan(values[rows])
    able[:, [j for j, coding in fit.sample.discrete.items() if not coding.counts]] = False
    leading = np.argsort(np.where(able, -parts[rows], np.inf), kind="stable")[:, :_LEADING]
    blanks = np.zeros(able.shape, dtype=bool)
    for count in (1, 2):
        # The cells that are left must be as many as a pair, or any row could be mended so.
        left = np.flatnonzero(~blanks.any(axis=1) & (able.sum(axis=1) >= 3 * count - 2))
        blanks[left] = _best_blanks(detector, values[rows[left]], leading[left], count) & able[left]
    if (mended := blanks.any(axis=1)).any():
        rows, blanks = rows[mended], blanks[mended]
        filled = _filled(fit, clear, np.where(blanks, np.nan, values[rows]))
        mends = ~rule.is_clear(np.where(blanks, filled, values[rows]))
        found.suggested[rows] = np.where(blanks & mends[:, None], filled, np.nan)
    return found


def _best_blanks(detector: Detector, values: Floats, leading: Integers, count: int) -> Flags:
    """(m, p): the cells without which each row is most ordinary, if it is ordinary then."""
    best, least = np.zeros(values.shape, dtype=bool), np.full(len(values), _ORDINARY)
    for places in combinations(range(leading.shape[1]), count) if len(values) else ():
        blanks = np.zeros(values.shape, dtype=bool)
        np.put_along_axis(blanks, leading[:, list(places)], True, axis=1)
        rest = np.where(blanks, np.nan, values)
        scores = detector.score(rest, detector.rule.score(rest))
        better = scores < least
        best[better], least[better] = blanks[better], scores[better]
    return best


def _filled(fit: Fit, clear: Listing, values: Floats) -> Floats:
    """In the real group that the cells which are left point to."""
    posterior = fit.parameters().assess(fit.sample.in_fitted_units(values)).posterior
    if fit.sample.has_rows:
        posterior[:, false_groups(fit, clear)] = -1.0
    # A median on the transformed scale, since a long tail can have a mean far from its rows.
    mixture, powers = fit.parameters().unscaled(fit.sample.scaling), fit.sample.powers
    homes = np.eye(posterior.shape[1])[posterior.argmax(axis=1)]
    filled = mixture.impute(powers.apply(values) if powers else values, homes)
    return powers.undo(filled) if powers else filled

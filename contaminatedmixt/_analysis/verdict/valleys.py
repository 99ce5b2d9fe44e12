"""How far the rows thin out along a line, between the peaks of two groups.

In a single cloud, no stretch is thinner than those on both sides of it. So the rows in a stretch
between the groups are counted against those around each group's centre.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats
from .points import QUARTILES_APART

SHALLOW = 0.8  # of the lower peak. With enough rows, any bend would show as a lesser dip
_PEAKS, _SLOPES = np.array([0.6, 1.0]), np.array([1.0, 1.5, 2.0, 3.0])  # SD from a group's centre
_NARROWEST = 1.0  # SD. A fit puts its borders in the gaps that chance leaves, which are narrow
_FEWEST, _SURE = 6, 1.0  # rows that show a breadth; standard errors by which two must differ
_MOST_BENT = 0.25  # or a few equal rows would pass for a dense thread
_PLACED = 1.0  # rows that a peak owes to being placed where its group is


@dataclass(frozen=True, eq=False)
class Places:
    """Rows along a line. Each is spread over the step that its coarsest cell makes there."""

    at: Floats
    step: Floats
    across: Floats | None = None  # their places in the direction in which they bend away from it

    def below(self, marks: Floats) -> Floats:
        """How many lie below each of these."""
        if not self.step.any():
            return np.sort(self.at).searchsorted(marks).astype(float)
        shares = (marks[..., None] - self.at) / self.step.clip(1e-12) + 0.5
        return np.asarray(shares.clip(0, 1).sum(axis=-1))

    def breadth(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """In these stretches: the log of the rows' spread about their trend, and its variance."""
        assert self.across is not None
        order = np.argsort(self.at, kind="stable")
        t, v = self.at[order], self.across[order]
        sums = np.pad(np.cumsum([t**0, t, v, t * t, t * v, v * v], axis=1), ((0, 0), (1, 0)))
        n, *totals = sums[:, t.searchsorted(high)] - sums[:, t.searchsorted(low)]
        t, v, tt, tv, vv = totals / n.clip(1)
        left = vv - v * v - (tv - t * v) ** 2 / (tt - t * t).clip(1e-12)
        free = (n - 2).clip(1)
        variance = np.where(n < _FEWEST, np.inf, 0.5 / free)
        return np.log(left.clip(1e-12) * n.clip(1) / free) / 2, variance

    def of(self, own: Flags) -> Places:
        """Some of them."""
        return Places(self.at[own], self.step[own])

    def summary(self, own: Flags) -> tuple[float, float]:
        """The centre and the standard deviation of some of them."""
        at, step = self.at[own], self.step[own]
        spread_out = at[:, None] + step[:, None] * np.array([-0.4, -0.2, 0.0, 0.2, 0.4])
        low, middle, high = np.quantile(spread_out, [0.25, 0.5, 0.75])
        return float(middle), float((high - low) / QUARTILES_APART)


class Valley(NamedTuple):
    """The stretch with the clearest lack of rows."""

    evidence: float = 0.0  # the log of a likelihood ratio against a shallow dip
    depth: float = math.nan  # its density over that of the lower peak
    rise: float = 1.0  # the second group's peak over the first's
    apart: float = 0.0  # the centres' distance, in standard deviations


def find_valley(rows: Places, first: Flags, second: Flags, cloud: Places | None = None) -> Valley:
    """Between these members of two groups. It must also be deeper than that of the ``cloud``."""
    if min(first.sum(), second.sum()) < 2:
        return Valley()
    (left, left_spread), (right, right_spread) = rows.summary(first), rows.summary(second)
    least = 1e-3 * abs(right - left) or 1.0
    spreads = np.array([left_spread, right_spread]).clip(least)
    reach = np.multiply.outer(spreads, _PEAKS)
    peaks = np.array([left, right])[:, None] + np.array([-reach, reach])  # (end, side, width)
    slopes = np.array([left + spreads[0] * _SLOPES, right - spreads[1] * _SLOPES])

    def tally(below_peaks: Floats, below_slopes: Floats) -> tuple[Floats, Floats]:
        """In each peak, (side, width, 1), and each valley, (stretch,)."""
        between = np.subtract.outer(below_slopes[1], below_slopes[0]).ravel()
        return (below_peaks[1] - below_peaks[0])[..., None], between[able]

    able = np.subtract.outer(slopes[1], slopes[0]).ravel() >= _NARROWEST * spreads.mean()
    (high, low), (room, width) = tally(rows.below(peaks), rows.below(slopes)), tally(peaks, slopes)
    heights = (high / room)[:, -1, 0]
    found = Valley(rise=heights[1] / heights[0], apart=(right - left) / spreads.mean())
    if not able.any():
        return found._replace(depth=1.0)
    odds = width / room
    if rows.across is not None:  # rows that turn aside pile up on the line, but are no denser
        starts, ends = (each.ravel()[able] for each in np.meshgrid(*slopes))
        (wide, doubt), (narrow, more) = rows.breadth(*peaks[..., None]), rows.breadth(starts, ends)
        odds = odds * np.exp(narrow - wide + _SURE * np.sqrt(doubt + more)).clip(_MOST_BENT, 1)
    if cloud:
        usual_high, usual_low = tally(cloud.below(peaks), cloud.below(slopes))
        odds = np.minimum(odds, (usual_low + odds) / (usual_high + 1))
    expected, high = SHALLOW * odds / (1 + SHALLOW * odds), (high - _PLACED).clip(1e-9)
    share = (low / (high + low)).clip(1e-12, 1 - 1e-12)
    evidence = low * np.log(share / expected) + high * np.log((1 - share) / (1 - expected))
    evidence = (evidence * np.sign(expected - share)).max(axis=1).min(axis=0)
    best = int(evidence.argmax())
    return found._replace(
        evidence=float(evidence[best]),
        depth=float((low / odds / (high + _PLACED))[:, -1, best].max()),
    )

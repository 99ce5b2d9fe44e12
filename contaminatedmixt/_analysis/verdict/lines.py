"""The line from one group to another, and the rows that lie along it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.axes import principal_axes
from .points import Points
from .valleys import Places

_LEAST_RADIUS = 1.5  # standard deviations
_DIMENSIONS, _ROWS_PER_DIMENSION = (1, 2, 3, 5, 8, 13, 21, 50, 100), 4
_ENOUGH_CELLS = 0.8  # of the weight of the columns in a line
_TINY = 1e-9


class Tube(NamedTuple):
    """Walls that run beside a line, and keep out the other groups.

    The two groups' own rows would have a waist, even in a uniform cloud, where others meet them.
    """

    normals: Floats  # (k, m)
    limits: Floats  # (m,)

    def holds(self, values: Floats) -> Flags:
        """For (n, k) rows."""
        return np.asarray((values @ self.normals <= self.limits).all(axis=1))


class Line(NamedTuple):
    """One direction between two groups. Their centres lie near 0 and 1."""

    dimensions: int  # that it was chosen among
    direction: Floats  # (k,)
    origin: float
    rows: Places  # each placed by a direction that was fitted without it
    group: Integers  # of those


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the groups lie, in units that make their pooled scatter round."""

    points: Points
    groups: Integers  # that have rows

    def touch(self, one: int, other: int) -> bool:
        """Whether no group lies between the two at these positions, as in Gabriel's graph."""
        squares = self._squares
        return bool((squares[one] + squares[other] >= 0.9 * squares[one, other]).all())

    def tube(self, one: int, other: int) -> Tube:
        """Each wall stands where another group becomes likelier than these two."""
        rest = np.delete(np.arange(len(self.groups)), [one, other])
        along, offsets = (self._white[k] - self._white[one] for k in (other, rest))
        offsets -= np.outer(offsets @ along, along / (along @ along + _TINY))
        lengths = np.linalg.norm(offsets, axis=1) + _TINY
        odds = np.log(min(self.sizes[[one, other]]) / self.sizes[rest])
        radii = (lengths / 2 + odds / lengths).clip(_LEAST_RADIUS, lengths.clip(_LEAST_RADIUS))
        normals = self._whitener @ (offsets.T / lengths)
        limits = self._centres[one] @ normals + radii
        return Tube(normals[:, lengths > _LEAST_RADIUS], limits[lengths > _LEAST_RADIUS])

    @cached_property
    def _centres(self) -> Floats:
        return self.points.centres(self.groups)

    @cached_property
    def sizes(self) -> Integers:
        """The rows of each group."""
        return np.bincount(self.points.group)[self.groups]

    @cached_property
    def _whitener(self) -> Floats:
        """The fewer the rows, the less their correlations are trusted."""
        points = self.points
        offsets = points.tame - self._centres[self.groups.searchsorted(points.group)]
        scatter = offsets.T @ offsets / len(offsets) + np.diag(_rounding(points.cells) + _TINY)
        spread, doubt = np.sqrt(scatter.diagonal()), min(len(scatter) / len(offsets), 1.0)
        variances, axes = np.linalg.eigh(scatter / np.outer(spread, spread))
        return np.asarray(axes / np.sqrt((1 - doubt) * variances.clip(0) + doubt) / spread[:, None])

    @cached_property
    def _white(self) -> Floats:
        return self._centres @ self._whitener

    @cached_property
    def _squares(self) -> Floats:
        return np.asarray(((self._white[:, None] - self._white) ** 2).sum(axis=2))


def lines_between(points: Points, one: int, other: int, tube: Tube) -> Iterator[Line]:
    """Fisher's direction, within more and more of the leading principal components.

    The components know nothing of the groups, so the first cannot flatter them.
    """
    inside = np.flatnonzero(tube.holds(points.values))
    group, tame, cells = points.group[inside], points.tame[inside], points.cells[inside]
    first, second = (points.members(g)[inside] for g in (one, other))
    if min(first.sum(), second.sum()) < 2:
        return
    pair, noise = first | second, _rounding(cells)
    within = sum(own.sum() * tame[own].var(axis=0) for own in (first, second)) / pair.sum()
    spread = np.sqrt(within + noise + _TINY * (1 + tame.var(axis=0)))
    most = min(len(spread), max(int(pair.sum()) // _ROWS_PER_DIMENSION, 1))
    standard = (points.values[inside] - tame.mean(axis=0)) / spread
    axes = principal_axes((tame - tame.mean(axis=0)) / spread, most).directions / spread[:, None]
    centre, side = tame[pair].mean(axis=0), second[pair] - second[pair].mean()
    scores, values = (tame[pair] - centre) @ axes, points.values[inside] - centre
    products = scores.T @ scores + len(side) * ((axes.T * noise) @ axes + _TINY * np.eye(most))
    for count in [*(size for size in _DIMENSIONS if size < most), most]:
        own = scores[:, :count]
        pulls = np.linalg.solve(products[:count, :count], own.T)
        slopes, leverage = pulls @ side, (own * pulls.T).sum(axis=1).clip(0, 0.9)
        direction = axes[:, :count] @ slopes
        at = values @ direction
        at[pair] -= leverage / (1 - leverage) * (side - own @ slopes)
        start = at[first].mean()
        if not (length := at[second].mean() - start) > 0:
            continue
        direction, at = direction / length, (at - start) / length
        told = _well_told(points.seen[inside], np.abs(direction) * spread)
        step = (cells[told] * np.abs(direction)).max(axis=1)
        across = (
            None if len(spread) == 1 or points.rated.all() else _across(standard, at, pair)[told]
        )
        places = Places(at[told], step, across)
        yield Line(count, direction, centre @ direction + start / length, places, group[told])


def _across(rows: Floats, at: Floats, pair: Flags) -> Floats:
    """The rows' places in the direction in which those of the pair bend."""
    bend = np.linalg.lstsq(np.vander(at[pair].clip(-1, 2), 3), rows[pair], rcond=None)[0][0]
    return np.asarray(rows @ bend / (np.linalg.norm(bend) + _TINY))


def _rounding(cells: Floats) -> Floats:
    return np.asarray((cells**2).mean(axis=0) / 12)


def _well_told(seen: Flags, weights: Floats) -> Flags:
    """A row that lacks the telling cells would be placed in the middle, whatever its group."""
    shares = seen @ weights**2 / (weights @ weights)
    return np.asarray(shares >= min(_ENOUGH_CELLS, float(np.median(shares))))

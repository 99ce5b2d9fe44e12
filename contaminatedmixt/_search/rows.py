"""Rows laid out for the kernels: all of a sample, or a random part of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._core.arrays import Floats, Integers
from .._core.classes import Classes
from .._core.sample import Sample
from .._kernels import layout

_ROWS_FOR_MEDIAN = 10_000


@dataclass(frozen=True, eq=False)
class Rows:
    """n rows, less a centre, with their weights and labels."""

    tiles: Floats
    count: int
    centre: Floats  # (p,)
    rounding: Floats  # (p,): the variance of each column's rounding error
    classes: Classes | None = None  # for their names; the first groups stand for them

    @classmethod
    def of(cls, sample: Sample) -> Rows:
        """All rows of a sample."""
        values = sample.values
        centre = np.median(values[:: 1 + len(values) // _ROWS_FOR_MEDIAN], axis=0)
        tiles = layout.make_tiles(
            values, sample.weights, sample.classes.codes if sample.classes else None
        )
        tiles[: len(centre)] -= centre[:, None]
        return cls(
            tiles,
            len(values),
            centre,
            sample.resolution**2 / 12,
            sample.classes and Classes(np.zeros(0, np.int64), sample.classes.names),
        )

    @property
    def columns(self) -> int:
        """p."""
        return len(self.centre)

    @property
    def pinned(self) -> int:
        """How many of the first groups stand for known classes."""
        return len(self.classes.names) if self.classes else 0

    def search_order(self, groups: int) -> Integers:
        """The place, as users see them, of each of the search's groups."""
        return self.classes.search_order(groups) if self.classes else np.arange(groups)

    @property
    def values(self) -> Floats:
        """(n, p), as a view."""
        return self.tiles[: self.columns, : self.count].T

    @property
    def weights(self) -> Floats:
        """(n,), as a view."""
        return self.tiles[self.columns + layout.ROW_WEIGHT, : self.count]

    @property
    def labels(self) -> Floats:
        """(n,), as a view: the known group of each row, or -1."""
        return self.tiles[self.columns + layout.ROW_LABEL, : self.count]

    @cached_property
    def size(self) -> float:
        """The sum of the weights."""
        return float(self.weights.sum())

    @cached_property
    def spread(self) -> Floats:
        """(p,): a positive scale for each column that far rows do not sway."""
        distances = np.abs(self.values[:: 1 + self.count // _ROWS_FOR_MEDIAN])
        spread = np.quantile(distances, 0.8, axis=0)
        spread = np.where(spread > 0, spread, distances.mean(axis=0))
        return np.where(spread > 0, spread, 1.0)

    def part(self, positions: Integers) -> Rows:
        """These rows alone."""
        parts = self.values[positions], self.weights[positions], self.labels[positions]
        return replace(self, tiles=layout.make_tiles(*parts), count=len(positions))

    def reweighted(self, factors: Floats) -> Rows:
        """The same rows, with each weight times its factor."""
        tiles = layout.make_tiles(self.values, self.weights * factors, self.labels)
        return replace(self, tiles=tiles)

"""Rows laid out for the kernels: all of a sample, or a random part of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._core.arrays import Floats, Integers
from .._core.classes import Classes
from .._core.sample import Sample
from .._kernels import layout
from .._kernels.kmeans import order_by_likeness
from .answers import Answers

_ROWS_FOR_MEDIAN = 10_000
_FEWEST_SORTED, _MOST_SORTED = 128, 200_000  # rows; a copy of more would take much memory


@dataclass(frozen=True, eq=False)
class Rows:
    """n rows, less a centre, with their weights and labels."""

    tiles: Floats
    count: int
    centre: Floats  # (p,)
    rounding: Floats  # (p,): the variance of each column's rounding error
    classes: Classes | None = None  # for their names; the first groups stand for them
    origin: Integers | None = None  # the position of each row in the sample, if they were sorted
    answers: Answers | None = None  # the discrete columns. All else is about the measurements

    @classmethod
    def of(cls, sample: Sample) -> Rows:
        """All rows of a sample, with equal patterns of missing cells together."""
        values, weights, classes = sample.measured.values, sample.weights, sample.classes
        labels, answers = classes.codes if classes else None, None
        if sample.codings:
            answers = Answers.of(sample.original, sample.discrete, sample.row_weights)
        centre = _nan_median(values)
        if (origin := layout.order_by_pattern(values)) is not None:
            values, answers = values[origin], answers and answers.take(origin)
            weights = None if weights is None else weights[origin]
            labels = None if labels is None else labels[origin]
        tiles = layout.make_tiles(values, weights, labels)
        tiles[: len(centre)] -= centre[:, None]
        names = classes and Classes(np.zeros(0, np.int64), classes.names)
        return cls(tiles, len(values), centre, sample.measured.rounding, names, origin, answers)

    def arranged(self, by_row: Floats) -> Floats:
        """A (G, n) array about the sample's rows and groups, in the order of the search."""
        by_row = by_row[self.search_order(len(by_row))]
        return by_row if self.origin is None else by_row[:, self.origin]

    @cached_property
    def filled(self) -> Floats:
        """(n, p): the values, with the centre in place of a missing one."""
        return self.values if self.origin is None else np.nan_to_num(self.values)

    @property
    def columns(self) -> int:
        """p."""
        return len(self.centre)

    @property
    def answer_count(self) -> int:
        """d."""
        return len(self.answers.items) if self.answers else 0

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
        distances = np.abs(self.filled[:: 1 + self.count // _ROWS_FOR_MEDIAN])
        spread = np.quantile(distances, 0.8, axis=0)
        spread = np.where(spread > 0, spread, distances.mean(axis=0))
        return np.where(spread > 0, spread, 1.0)

    def part(self, positions: Integers, weights: Floats) -> Rows:
        """These rows alone, with these weights."""
        order = np.argsort(positions)  # keeps the patterns together
        positions = positions[order]
        tiles = layout.make_tiles(self.values[positions], weights[order], self.labels[positions])
        origin = None if self.origin is None else self.origin[positions]
        answers = self.answers and self.answers.take(positions)
        return replace(self, tiles=tiles, count=len(positions), origin=origin, answers=answers)

    @cached_property
    def tiles_for_passes(self) -> Floats:
        """With like rows side by side, so that a pass can skip those that are far from a group."""
        usual = self.origin is None and self.columns and not self.answers
        if not (usual and _FEWEST_SORTED <= self.count <= _MOST_SORTED):
            return self.tiles
        tiles = layout.aligned_zeros(*self.tiles.shape)
        np.divide(self.tiles[: self.columns], self.spread[:, None], out=tiles[: self.columns])
        tiles[self.columns + layout.ROW_WEIGHT, : self.count] = 1.0
        return self.tiles.take(order_by_likeness(tiles, self.count), axis=1, out=tiles, mode="clip")

    def with_values(self, values: Floats) -> Rows:
        """Other values of all columns in the fitted units, with the same gaps and weights."""
        if answers := self.answers:
            own, values = list(answers.codings), values.copy()
            gaps = answers.codes[: self.count] == answers.width
            values[:, own] = np.where(gaps, np.nan, values[:, own])
            answers = Answers.of(values, answers.codings, self.weights)
            values = np.delete(values, own, axis=1)
        values = np.where(np.isnan(self.values), np.nan, values - self.centre)
        tiles = layout.make_tiles(values, self.weights, self.labels)
        return replace(self, tiles=tiles, answers=answers)

    def thinned(self, seed: int) -> Rows:
        """The same rows, with a random half of them, or at times most, all but left out."""
        if seed not in self._thinned:
            kept = np.random.default_rng(seed).random(self.count) < (0.6, 0.45, 0.3)[seed % 3]
            weights = self.weights * np.where(kept, 1.0, 0.02)
            self._thinned[seed] = replace(
                self, tiles=layout.make_tiles(self.values, weights, self.labels)
            )
        return self._thinned[seed]

    @cached_property
    def _thinned(self) -> dict[int, Rows]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name != "tiles_for_passes"}


def _nan_median(values: Floats) -> Floats:
    """The median of each column's observed cells, or of an even spread of many."""
    medians, spaced = [], values[:: 1 + len(values) // _ROWS_FOR_MEDIAN]
    if spaced.size and not np.isnan(spaced).any():
        return np.asarray(np.median(spaced, axis=0))
    for column, some in zip(values.T, spaced.T, strict=True):
        some = column if np.isnan(some).all() else some
        medians.append(0.0 if np.isnan(some).all() else np.median(some[~np.isnan(some)]))
    return np.array(medians)

"""Rows in which two cells have changed places.

Such a row may lie no farther out than the tail of a group does. What gives it away is that it is
ordinary again once the two are put back.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.covariances import spread_and_precision
from ..._core.fields import array, entry, items, require
from ..._core.mixture import Mixture, read_normal_part
from ..._core.sample import Sample
from ..._core.steps import Rule
from .reference import Reference, usual_rows
from .rule import CLEAR, log_volumes

_MOST_COLUMNS, _ROWS_PER_COLUMN = 100, 3
_LEVEL = 0.01  # bounds the chance that any pair of cells in n normal rows passes for swapped
_ODD, _ORDINARY = 0.999, 0.95  # quantiles of the distance, before and after they are put back
_DOUBTED = 0.25  # of the gain that makes a clear outlier
_RELIEF = 0.05  # the least that the inner score must fall when the two are put back
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class SwapRule:
    """A row is a clear outlier by the inner rule, or if two of its cells seem swapped."""

    inner: Rule
    columns: Integers  # the measurements
    groups: Mixture  # of those, in the data's own units
    limits: Floats  # on twice the log of that ratio, and on the squared distance before and after

    def score(self, values: Floats) -> Floats:
        """(n,): the inner rule's, unless a swap alone makes the row a clear outlier."""
        scores = self.inner.score(values)
        doubted = np.flatnonzero((scores > 0) & (scores <= CLEAR))
        gains, pairs = self.find(values[doubted])
        if not (gaining := gains > CLEAR * self.limits[0]).any():
            return scores
        rows, pairs, gains = doubted[gaining], pairs[gaining], gains[gaining]
        restored = values[rows]
        np.put_along_axis(restored, pairs, np.take_along_axis(restored, pairs[:, ::-1], 1), 1)
        # To the normal groups here, the end of a long tail may seem to belong in another column.
        mended = self.inner.score(restored) < scores[rows] - _RELIEF
        scores[rows[mended]] = np.sqrt(gains[mended] / self.limits[0])
        return scores

    def find(self, values: Floats) -> tuple[Floats, Integers]:
        """For (n, p) rows: the gain of the best swap, or 0 if none mends it, and its columns."""
        cells, (_, odd, ordinary) = values[:, self.columns], self.limits
        distance = np.nan_to_num(self.groups.assess(cells).distance, nan=np.inf)
        costs = log_volumes(self.groups) - 2 * np.log(self.groups.prior)
        gains, pairs = np.zeros(len(cells)), np.zeros(len(cells), dtype=np.int64)
        tried = np.flatnonzero((distance.min(axis=1) > odd) & np.isfinite(distance).all(axis=1))
        for rows in np.array_split(tried, 1 + len(tried) * cells.shape[1] ** 2 // _CELLS_AT_ONCE):
            before = (distance[rows] + costs).min(axis=1)
            for cost, after, pair in zip(
                costs, *zip(*self._best(cells[rows]), strict=True), strict=True
            ):
                gain = np.where(after < ordinary, before - after - cost, 0.0)
                pairs[rows] = np.where(gain > gains[rows], pair, pairs[rows])
                gains[rows] = np.maximum(gain, gains[rows])
        return gains, self.columns[np.transpose(np.divmod(pairs, cells.shape[1]))]

    def is_clear(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is a clear outlier."""
        return self.score(values) > CLEAR

    def partitions(self, values: Floats) -> list[Integers]:
        """Those of the inner rule."""
        return self.inner.partitions(values)

    def take(self, columns: Sequence[int]) -> SwapRule:
        """The same rule for its columns in this order."""
        return replace(
            self, inner=self.inner.take(columns), columns=np.argsort(columns)[self.columns]
        )

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        own = {"columns": self.columns, "limits": self.limits}
        return self.inner.saved() | {"swaps": self.groups.saved() | own}

    @classmethod
    def from_saved(cls, inner: Rule, record: Mapping[str, Any], width: int) -> SwapRule:
        """From the field ``swaps``. Anything absent or impossible raises `Damage`."""
        columns, limits = items(record, "columns", int), array(record, "limits", (3,))
        require(columns and set(columns) <= set(range(width)), "columns")
        require((limits > 0).all(), "limits")
        normals = read_normal_part(record, len(entry(record, "prior", list)), len(columns))
        return cls(inner, np.array(columns), Mixture(*normals), limits)

    def _best(self, cells: Floats) -> Iterator[tuple[Floats, Integers]]:
        """For each group, each row's least squared distance after a swap, and the pair's place."""
        step = np.nan_to_num(cells[:, None, :] - cells[:, :, None])  # what the first cell gains
        for g, (mean, covariance) in enumerate(
            zip(self.groups.mean, self.groups.covariance, strict=True)
        ):
            spread, precision = spread_and_precision(covariance)
            offsets = (self.groups.filled(cells, g) - mean) / spread
            pulls, inverse = offsets @ precision, precision / np.outer(spread, spread)
            slopes, own = pulls / spread, inverse.diagonal()
            bends = own[:, None] + own - 2 * inverse
            with np.errstate(over="ignore", invalid="ignore"):  # such a pair is no candidate
                change = step * (2 * (slopes[:, :, None] - slopes[:, None, :]) + step * bends)
            change = np.nan_to_num(change, nan=np.inf).reshape(len(cells), own.size**2)
            yield (offsets * pulls).sum(axis=1) + change.min(axis=1), change.argmin(axis=1)


def with_swaps(rule: Rule, sample: Sample, group: Integers) -> Rule:
    """The rule for a sample whose rows are in these groups, if they are enough to tell a swap."""
    columns = np.array([sample.places[name] for name in sample.measured.columns])
    if not 1 < len(columns) <= min(_MOST_COLUMNS, sample.counted.sum() / _ROWS_PER_COLUMN):
        return rule
    kept, whole = usual_rows(sample, rule.score(sample.original))
    if len(kept) < _ROWS_PER_COLUMN * len(columns):
        return rule
    rows = Reference(whole.values[:, columns], whole.weights)
    first = _calibrated(rule, columns, rows, group[kept])
    # In a small table, a few such rows bend the groups their way.
    lenient = replace(first, limits=first.limits * [1, 0, 1])
    sound = lenient.find(whole.values)[0] <= _DOUBTED * first.limits[0]
    return first if sound.all() else _calibrated(rule, columns, rows[sound], group[kept][sound])


def _calibrated(rule: Rule, columns: Integers, rows: Reference, group: Integers) -> SwapRule:
    groups = rows.normals(group, pooled=True)
    distance = groups.assess(rows.values).distance.min(axis=1)
    tests = rows.size * math.comb(len(columns), 2)
    gain = 2 * math.log(tests / _LEVEL) * rows.heaviness(distance) * rows.caution
    ordinary = max(rows.quantile(distance, _ORDINARY), rows.normal_distance(0.5))
    return SwapRule(rule, columns, groups, np.array([gain, rows.normal_distance(_ODD), ordinary]))


def without_swaps(rule: Rule) -> Rule:
    """The rule that goes by distances alone."""
    return rule.inner if isinstance(rule, SwapRule) else rule

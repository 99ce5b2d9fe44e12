"""The order of the rows that are no clear outliers.

A small group shelters its rows from the fits, however remote it is. So a row's surprise in the
groups is joined by its distance from the bulk of all rows, in the data's units and in ranks.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fields import array, entry, items, require
from ..._core.mixture import Mixture, read_normal_part
from .reference import Reference
from .rule import Panel

_KNOTS = 33
_MOST_COLUMNS, _ROWS_PER_COLUMN = 100, 3  # beyond either, the bulk has no usable covariance
_FREEDOM, _SOFT_STEPS, _HARD_STEPS, _BULK = 3, 12, 8, 0.75
_RIDGE = 1e-3  # of a column's variance
_HALF = 2.0  # the mean rarity that scores a half


@dataclass(frozen=True, eq=False)
class Ramp:
    """A rising line through some knots, which is level beyond them."""

    knots: Floats
    heights: Floats

    @classmethod
    def of(cls, rows: Reference, values: Floats, shares: Floats, heights: Floats) -> Ramp:
        """Through the quantiles at these shares. Those that tie get their mean height."""
        knots, tie = np.unique(np.nan_to_num(rows.quantiles(values, shares)), return_inverse=True)
        return cls(knots, np.bincount(tie, heights) / np.bincount(tie))

    def __call__(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.interp(values, self.knots, self.heights))

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file."""
        return {"knots": self.knots, "heights": self.heights}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any]) -> Ramp:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        count = len(entry(record, "knots", list))
        knots, heights = (array(record, key, (count,)) for key in ("knots", "heights"))
        require(count and (np.diff(knots) > 0).all(), "knots")
        return cls(knots, heights)


@dataclass(frozen=True, eq=False)
class Ranking:
    """Each measure becomes a rarity: minus the log of the share of fitted rows that exceed it."""

    columns: Integers  # that have an order; none if they are too many
    normal_scores: Sequence[Ramp]  # of each of those
    bulks: Sequence[Mixture]  # of those columns and of their normal scores
    rarities: Sequence[Ramp]  # of the rule's score, and of the distance from each bulk

    def score(self, values: Floats, own: Floats) -> Floats:
        """(n,): from 0 to 1, for (n, p) rows that have these scores under the rule."""
        pairs = zip(self.rarities, self._measures(values, own), strict=True)
        # The last term keeps the order beyond the oddest fitted row.
        rarity = sum(
            ramp(each).clip(0) + np.log1p(np.maximum(each - ramp.knots[-1], 0.0))
            for ramp, each in pairs
        )
        return np.where(own > 0, rarity / (rarity + _HALF * len(self.rarities)), 0.0)

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        parts: dict[str, Sequence[Any]] = {
            "normal_scores": self.normal_scores,
            "bulks": self.bulks,
            "rarities": self.rarities,
        }
        return {"columns": self.columns} | {k: [e.saved() for e in v] for k, v in parts.items()}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], width: int) -> Ranking:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        columns = items(record, "columns", int)
        scores, rarities = (
            [Ramp.from_saved(each) for each in items(record, key, dict)]
            for key in ("normal_scores", "rarities")
        )
        require(set(columns) <= set(range(width)) and len(scores) == len(columns), "columns")
        bulks = items(record, "bulks", dict)
        require(len(bulks) == 2 * bool(columns) == len(rarities) - 1, "bulks")
        normals = [Mixture(*read_normal_part(each, 1, len(columns))) for each in bulks]
        return cls(np.array(columns, dtype=np.int64), scores, normals, rarities)

    def _measures(self, values: Floats, own: Floats) -> list[Floats]:
        forms = _forms(values[:, self.columns], self.normal_scores)
        pairs = zip(self.bulks, forms, strict=True)
        return [own, *(np.sqrt(Panel([bulk]).measure(form).distance) for bulk, form in pairs)]


def make_ranking(rows: Reference, own: Floats, ordered: Integers) -> Ranking:
    """From rows that have these scores under the rule, and the columns that have an order."""
    cells = rows.values[:, ordered]
    columns = ordered[np.fmax.reduce(cells) > np.fmin.reduce(cells)]
    if len(columns) > min(_MOST_COLUMNS, rows.size / _ROWS_PER_COLUMN):
        columns = columns[:0]
    least = 0.5 / max(rows.size, 2.0)
    shares = np.interp(np.arange(_KNOTS), [0, 1, _KNOTS - 2, _KNOTS - 1], [least, 0.02, 0.98, 1])
    shares = np.sort(shares.clip(least, 1 - least))
    normal = np.array([NormalDist().inv_cdf(share) for share in shares])
    scores = [Ramp.of(rows, rows.values[:, j], shares, normal) for j in columns]
    bulks = [
        _bulk(Reference(each, rows.weights)) for each in _forms(rows.values[:, columns], scores)
    ]
    heights = -np.log(least) * np.linspace(0, 1, _KNOTS) ** 2
    measures = Ranking(columns, scores, bulks, ())._measures(rows.values, own)
    rarities = [Ramp.of(rows, each, -np.expm1(-heights), heights) for each in measures]
    return Ranking(columns, scores, bulks, rarities)


def _forms(values: Floats, normal_scores: Sequence[Ramp]) -> list[Floats]:
    scores = [ramp(column) for ramp, column in zip(normal_scores, values.T, strict=True)]
    return [values, np.transpose(scores)] if scores else []


def _bulk(rows: Reference) -> Mixture:
    """A t distribution finds the bulk, and then the rows nearest to it describe it alone."""
    weights, columns = rows.weights, rows.values.shape[1]
    ridge = np.diag(_RIDGE * rows.column_moments()[1].clip(1e-290))
    for step in range(_SOFT_STEPS + _HARD_STEPS):
        mean, covariance = Reference(rows.values, weights).moments()
        bulk = Mixture(np.ones(1), mean[None], (covariance + ridge)[None])
        distance = Panel([bulk]).measure(rows.values).distance
        if step < _SOFT_STEPS:
            weights = rows.weights * (_FREEDOM + columns) / (_FREEDOM + distance)
        else:
            weights = rows.weights * (distance <= rows.quantile(distance, _BULK) * (1 + 1e-9))
    return bulk

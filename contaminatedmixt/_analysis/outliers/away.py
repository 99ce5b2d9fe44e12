"""Outliers of a fit in a subspace: rows that are far within it, or far from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import array, entry, require
from ..._core.scaling import Scaling, read_scaling
from ..._core.steps import Rule
from ..._core.subspace import Subspace
from .patterns import MixedRule
from .rule import CLEAR, OutlierRule
from .swaps import SwapRule

_HUGE = 1e300
_BLOCK = 2_000_000  # cells


class Ways(NamedTuple):
    """How many times as far as the limit for a clear outlier n rows lie, in either way."""

    within: Floats
    away: Floats

    @property
    def names(self) -> list[str]:
        """For each row, "within", "away", "both", or nothing if it is beyond neither limit."""
        codes = (self.within > CLEAR) + 2 * (self.away > CLEAR)
        return [("", "within", "away", "both")[code] for code in codes]


@dataclass(frozen=True, eq=False)
class SubspaceRule:
    """A row is a clear outlier if it is one by its scores, or lies too far from the subspace."""

    inner: OutlierRule  # of the scores; or of the carriers themselves, in the data's own units
    space: Subspace
    limits: Floats  # (2,): on what `offsets` gives
    scaling: Scaling | None  # from the data's own units to those of the subspace

    def ways(self, values: Floats) -> Ways:
        """Of (n, p) rows in the data's own units."""
        return self._judge(values)[1]

    def score(self, values: Floats) -> Floats:
        """(n,): above 1, the larger of the two ways. Below, a blend of both."""
        inside, (within, away) = self._judge(values)
        larger = np.maximum(within, away)
        return np.where(larger > CLEAR, larger, (inside + np.minimum(away, CLEAR) ** 2) / 2)

    def is_clear(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is a clear outlier."""
        return self.score(values) > CLEAR

    def partitions(self, values: Floats) -> list[Integers]:
        """Groupings of (n, p) rows within the subspace."""
        return self.inner.partitions(self._images(values)[1])

    def take(self, columns: Sequence[int]) -> SubspaceRule:
        """The same rule for its columns in this order."""
        scaling = self.scaling and self.scaling.take(columns)
        return replace(self, space=self.space.in_order(columns), scaling=scaling)

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return {
            "within": self.inner.saved(),
            "subspace": self.space.saved(),
            "limits": self.limits,
            "scaling": self.scaling and self.scaling.saved(),
        }

    def _images(self, values: Floats) -> tuple[Floats, Floats]:
        """The rows as the subspace takes them, and as the inner rule does."""
        space, image = self.space, self.scaling.apply(values) if self.scaling else values
        if space.reduces:
            return image, space.scores(image)
        return image, values[:, np.abs(space.basis).argmax(axis=0)]

    def _judge(self, values: Floats) -> tuple[Floats, Ways]:
        image, own = self._images(values)
        inside, within = self.inner.score_and_reach(own)
        away = np.sqrt((offsets(self.space, image) / self.limits).max(axis=1))
        return inside, Ways(within, away)


def read_rule(record: Mapping[str, Any], columns: int) -> Rule:
    """Any kind, from its entry in a model file. Anything impossible raises `Damage`."""
    if "swaps" in record:
        inner_rule = read_rule({k: v for k, v in record.items() if k != "swaps"}, columns)
        return SwapRule.from_saved(inner_rule, entry(record, "swaps", dict), columns)
    if "answers" in record:
        return MixedRule.from_saved(record, columns)
    if "subspace" not in record:
        return OutlierRule.from_saved(record, columns)
    space = Subspace.from_saved(entry(record, "subspace", dict), columns)
    inner = OutlierRule.from_saved(entry(record, "within", dict), space.dimensions)
    require(((limits := array(record, "limits", (2,))) > 0).all(), "limits")
    return SubspaceRule(inner, space, limits, read_scaling(record, columns))


def offsets(space: Subspace, values: Floats) -> Floats:
    """How far (n, p) rows lie from the subspace: in all, and in their oddest cell. (n, 2).

    Both are squared distances. The first is scaled up for a row with gaps.
    """
    found, free = np.empty((len(values), 2)), max(len(space.noise) - space.dimensions, 1)
    step = max(_BLOCK // values.shape[1], 1)
    for rows in (slice(first, first + step) for first in range(0, len(values), step)):
        cells = np.minimum(np.isnan(values[rows]).sum(axis=1), free - 1)
        with np.errstate(over="ignore", invalid="ignore"):  # a far row can overflow, even to NaN
            whole = space.completed(values[rows])
            total = space.outside(whole)[0] * np.sqrt(free / (free - cells))
            found[rows] = np.c_[total, (residuals(space, whole) ** 2).max(axis=1)]
    return np.asarray(np.fmin(found, _HUGE))


def residuals(space: Subspace, values: Floats) -> Floats:
    """What neither scores nor factors explain of complete (n, p) rows, in units of the noise."""
    whole, rest = space.background, values - space.centre
    rest -= (rest @ space.basis) @ space.slopes.T
    rest += (rest @ whole.span @ whole.core[0]) @ space.loadings.T
    rest /= np.sqrt(space.noise)
    return rest

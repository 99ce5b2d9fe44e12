"""The rule that scores any row. It holds parameters alone, so a model file can keep it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import array, entry, items, number, require, whole
from ..._core.mixture import Mixture, observed_cells, read_normal_part
from ..._core.scaling import Scaling, read_scaling
from ..._kernels.assess import distances_to, prepare

CLEAR = 1.0  # a row is a clear outlier if its score is above this
_HUGE, _ROUNDING = 1e300, 1e-12


class Measures(NamedTuple):
    """What a panel says of n rows, as squared distances of complete rows. Both are (n,)."""

    distance: Floats  # to the nearest group: the median of all members, or if less of the trusted
    surprise: Floats  # -2 log density, but for a constant: the mean over the members


@dataclass(frozen=True, eq=False)
class Panel:
    """Plain normal mixtures. Each is the core of one fit, without its tiny groups."""

    members: Sequence[Mixture]
    trusted: int | None = None  # how many of the first describe the rows well enough to judge
    size_weight: float = 1.0  # above 1, the rows of a small group are a greater surprise

    def measure(self, values: Floats) -> Measures:
        """Pool the members' verdicts on (n, p) rows."""
        prepared, costs = zip(*self._prepared, strict=True)
        pooled = Measures(np.empty(len(values)), np.empty(len(values)))
        for rows, distances in distances_to(values, prepared):
            cells = observed_cells(values[rows])[:, 0] if np.isnan(values[rows]).any() else None
            nearest, surprise = [], 0.0
            for distance, cost in zip(distances, costs, strict=True):
                distance = np.fmin(distance, _HUGE)  # a far row can overflow, even to NaN
                if cells is not None:
                    distance = as_if_complete(distance, cells, values.shape[1])
                nearest.append(distance.min(axis=0))
                surprise += (distance + cost).min(axis=0) / len(costs)
            medians = (np.median(nearest[:count], axis=0) for count in {self.trusted, len(costs)})
            pooled.distance[rows] = np.min([*medians], axis=0)
            pooled.surprise[rows] = surprise
        return pooled

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the kernels' arrays, which are quickly made again.
        return Panel, (self.members, self.trusted, self.size_weight)

    @cached_property
    def _prepared(self) -> list[tuple[Any, Floats]]:
        return [
            (prepare(each.prior, each.mean, each.factors), self._costs(each)[:, None])
            for each in self.members
        ]

    def _costs(self, mixture: Mixture) -> Floats:
        return np.asarray(log_volumes(mixture) - 2 * self.size_weight * np.log(mixture.prior))


@dataclass(frozen=True, eq=False)
class OutlierRule:
    """A row is a clear outlier if it is too far from every group, or has a cell too far out."""

    panel: Panel
    limit: float  # on the panel's squared distance
    usual_surprise: float  # of a typical row
    middle: Floats  # (p,): of the range that holds nearly all of a column
    reach: Floats  # (p,): how far from there a cell may lie; 0 sets no limit
    rare_groups: Mixture | None = None  # real groups that most members have no room for
    repeated_row: Floats | None = None  # (p,): far too common to be odd
    scaling: Scaling | None = None  # from the data's own units to those of all the above
    # After a transformation: the rule without it, which decides on rows beyond a lower limit.
    unbent: OutlierRule | None = None
    lower_limit: float = math.inf

    def score(self, values: Floats) -> Floats:
        """(n,): above 1, how many times as far as the limit; below, a squashed surprise."""
        return self.score_and_reach(values)[0]

    def score_and_reach(self, values: Floats) -> tuple[Floats, Floats]:
        """The scores, and for every row how many times as far as the limit it lies."""
        original, values = values, self.scaling.apply(values) if self.scaling else values
        distance, surprise = self.panel.measure(values)
        if self.rare_groups is not None:
            distance = np.minimum(distance, Panel([self.rare_groups]).measure(values).distance)
        beyond = np.sqrt(distance / self.limit)
        for j in np.flatnonzero(self.reach):
            beyond = np.fmax(beyond, np.abs(values[:, j] - self.middle[j]) / self.reach[j])
        if self.unbent and (odd := (distance > self.lower_limit) & (beyond <= CLEAR)).any():
            far = np.sqrt(distance[odd] / self.lower_limit)
            beyond[odd] = np.minimum(far, self.unbent.score(original[odd]))
        below = 0.5 + np.arctan(4 * (surprise - self.usual_surprise) / self.limit - 2) / math.pi
        scores = np.where(beyond > CLEAR, np.minimum(beyond, _HUGE), below)
        if self.repeated_row is not None:
            copies = np.isclose(values, self.repeated_row, _ROUNDING, 0).all(axis=1)
            scores[copies] = beyond[copies] = 0.0
        return scores, np.minimum(beyond, _HUGE)

    def is_clear(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is a clear outlier."""
        return self.score(values) > CLEAR

    def partitions(self, values: Floats) -> list[Integers]:
        """The group of each of (n, p) rows under each member."""
        image = self.scaling.apply(values) if self.scaling else values
        own = [member.assess(image).group for member in self.panel.members]
        if self.rare_groups is not None:
            rare, usual = (
                Panel([each]).measure(image).distance
                for each in (self.rare_groups, self.panel.members[0])
            )
            own.append(np.where(rare < usual, own[0].max(initial=0) + 1, own[0]))
        return own + (self.unbent.partitions(values) if self.unbent else [])

    def take(self, columns: Sequence[int]) -> OutlierRule:
        """The same rule for its columns in this order."""
        order, row = list(columns), self.repeated_row
        return replace(
            self,
            panel=replace(
                self.panel, members=[each.marginal(order) for each in self.panel.members]
            ),
            middle=self.middle[order],
            reach=self.reach[order],
            rare_groups=self.rare_groups and self.rare_groups.marginal(order),
            repeated_row=None if row is None else row[order],
            scaling=self.scaling and self.scaling.take(order),
            unbent=self.unbent and self.unbent.take(order),
        )

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return {
            "members": [member.saved() for member in self.panel.members],
            "limit": self.limit,
            "usual_surprise": self.usual_surprise,
            "middle": self.middle,
            "reach": self.reach,
            "rare_groups": self.rare_groups and self.rare_groups.saved(),
            "repeated_row": self.repeated_row,
            "scaling": self.scaling and self.scaling.saved(),
            "trusted": self.panel.trusted or len(self.panel.members),
            "unbent": self.unbent and self.unbent.saved(),
            "lower_limit": self.lower_limit,
            "size_weight": self.panel.size_weight,
        }

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], columns: int) -> OutlierRule:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""

        def mixture(saved: Mapping[str, Any]) -> Mixture:
            return Mixture(*read_normal_part(saved, len(entry(saved, "prior", list)), columns))

        members = [mixture(member) for member in items(record, "members", dict)]
        require(members, "members")
        limit, usual = (float(array(record, key, ())) for key in ("limit", "usual_surprise"))
        require(limit > 0, "limit")
        middle, reach = (array(record, key, (columns,)) for key in ("middle", "reach"))
        require((reach >= 0).all(), "reach")
        rare, row = entry(record, "rare_groups", dict, type(None)), None
        if entry(record, "repeated_row", list, type(None)) is not None:
            row = array(record, "repeated_row", (columns,))
        rare_groups = None if rare is None else mixture(rare)
        later = {"trusted": len(members), "unbent": None, "lower_limit": limit}
        later |= {"size_weight": 1.0, **record}
        panel = Panel(members, whole(later, "trusted", 1), float(array(later, "size_weight", ())))
        unbent, lower = entry(later, "unbent", dict, type(None)), number(later, "lower_limit")
        require(lower > 0, "lower_limit")
        rule = cls(
            panel, limit, usual, middle, reach, rare_groups, row, read_scaling(record, columns)
        )
        return replace(
            rule,
            unbent=None if unbent is None else cls.from_saved(unbent, columns),
            lower_limit=lower,
        )


def log_volumes(mixture: Mixture) -> Floats:
    """The log determinant of each covariance, (G,)."""
    spread, root = mixture.factors
    return np.asarray(2 * np.log(spread * np.diagonal(root, axis1=1, axis2=2)).sum(axis=1))


def chi_squared_at(z: Any, columns: Any) -> Any:
    """The quantile of chi-squared that matches a normal one, by Wilson and Hilferty (1931)."""
    variance = 2 / (9 * columns)
    return columns * (1 - variance + z * np.sqrt(variance)) ** 3


def as_if_complete(distance: Floats, cells: Floats, columns: int) -> Floats:
    """The distances that are as unlikely for complete rows. A row with no cells is typical."""
    seen = np.maximum(cells, 1)
    variance = 2 / (9 * seen)
    z = np.where(cells > 0, (np.cbrt(distance / seen) - 1 + variance) / np.sqrt(variance), 0.0)
    matched = np.maximum(chi_squared_at(z, columns), distance)  # far out, the formula falls short
    return np.where(cells < columns, matched, distance)

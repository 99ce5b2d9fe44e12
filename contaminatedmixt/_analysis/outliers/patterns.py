"""Outliers among discrete columns: rows whose answers, taken together, suit no group.

A row's surprise in a group is minus the log probability of its answers. Chernoff's bound says how
seldom the group's own rows are as surprising, and is given as a normal score. That is a person-fit
statistic which allows for the skew of rare answers, and for the cells that the row lacks.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import array, entry, items, require, whole
from ..._core.laws import Levels
from ..._core.mixture import read_prior
from .rule import CLEAR, OutlierRule

_TILTS = np.array([sign * 0.02 * 1.6**k for k in range(13) for sign in (-1, 1)])
_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Item:
    """One discrete column. Its cells fall into bins: a level each, or a stretch of counts."""

    column: int
    edges: Floats  # (L - 1,): where each bin but the first begins
    law: Levels
    root_limits: tuple[float, float] = (0.0, 0.0)  # for counts: the middle and reach of their roots

    def bins(self, values: Floats) -> Floats:
        """Those of (n, p) rows; NaN for a missing cell."""
        cells = values[:, self.column]
        return np.where(np.isnan(cells), np.nan, self.edges.searchsorted(cells, "right"))

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file."""
        own = {"column": self.column, "edges": self.edges, "root_limits": self.root_limits}
        return own | {"probabilities": self.law.probabilities}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int) -> Item:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        law = Levels.from_saved(record, groups)
        edges = array(record, "edges", (law.probabilities.shape[1] - 1,))
        middle, reach = array(record, "root_limits", (2,))
        return cls(whole(record, "column"), edges, law, (middle, reach))


@dataclass(frozen=True, eq=False)
class Patterns:
    """Latent classes, without those that are too small or answer at random."""

    prior: Floats
    items: Sequence[Item]

    def measure(self, values: Floats) -> tuple[Floats, Floats]:
        """For (n, p) rows: the normal score in the group that suits best, and -2 log density."""
        found = np.empty((2, len(values)))
        entropies, cumulants = self._expectations
        step = max(_CELLS_AT_ONCE // max(cumulants.shape), 1)
        for rows in (slice(first, first + step) for first in range(0, len(values), step)):
            some = np.asfortranarray(values[rows])
            surprise = np.zeros((len(some), len(self.prior)))
            for item in self.items:
                surprise -= item.law.logs(item.bins(some))
            gaps = np.isnan(some[:, [item.column for item in self.items]])
            tilted = (~gaps @ cumulants).reshape(len(some), len(_TILTS), -1)
            bound = (_TILTS[:, None] * surprise[:, None] - tilted).max(axis=1).clip(0)
            scores = np.sqrt(2 * bound) * np.sign(surprise - ~gaps @ entropies)
            logs = np.log(self.prior) - surprise - gaps @ entropies  # a gap is of usual surprise
            found[:, rows] = scores.min(axis=1), -2 * np.logaddexp.reduce(logs, axis=1)
        return found[0], found[1]

    @cached_property
    def _expectations(self) -> tuple[Floats, Floats]:
        """Of each item's surprise in each group: its mean, and its cumulant at each tilt."""
        tables = [item.law.probabilities for item in self.items]
        entropies = [-(each * np.log(each)).sum(axis=1) for each in tables]
        cumulants = [np.log((e ** (1 - _TILTS[:, None, None])).sum(axis=2)).ravel() for e in tables]
        return np.array(entropies), np.array(cumulants)


@dataclass(frozen=True, eq=False)
class MixedRule:
    """A row is a clear outlier by its pattern of answers, a wild count, or its measurements."""

    patterns: Patterns
    limit: float  # on the normal score
    usual_surprise: tuple[float, float]  # its median and spread
    inner: OutlierRule | None  # of the measurements
    measurements: Integers  # their positions, in the order of that rule

    def score(self, values: Floats) -> Floats:
        """(n,): above 1, how many times as far as a limit; below, a squashed surprise."""
        scores, surprise = self.patterns.measure(values)
        beyond, (middle, spread) = scores / self.limit, self.usual_surprise
        for item in self.patterns.items:
            if reach := item.root_limits[1]:
                roots = np.sqrt(values[:, item.column])
                beyond = np.fmax(beyond, np.abs(roots - item.root_limits[0]) / reach)
        below = 0.5 + np.arctan((surprise - middle) / spread / 2 - 2) / math.pi
        if self.inner:
            own = self.inner.score(values[:, self.measurements])
            share = len(self.measurements) / values.shape[1]
            beyond, below = np.maximum(beyond, own), share * own + (1 - share) * below
        return np.where(beyond > CLEAR, beyond, below)

    def is_clear(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is a clear outlier."""
        return self.score(values) > CLEAR

    def partitions(self, values: Floats) -> list[Integers]:
        """Groupings of (n, p) rows by their measurements."""
        return self.inner.partitions(values[:, self.measurements]) if self.inner else []

    def take(self, columns: Sequence[int]) -> MixedRule:
        """The same rule for its columns in this order."""
        places = np.argsort(columns)
        moved = [replace(each, column=int(places[each.column])) for each in self.patterns.items]
        patterns = replace(self.patterns, items=moved)
        return replace(self, patterns=patterns, measurements=places[self.measurements])

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return {
            "prior": self.patterns.prior,
            "answers": [item.saved() for item in self.patterns.items],
            "limit": self.limit,
            "usual_surprise": self.usual_surprise,
            "measured": self.inner and self.inner.saved(),
            "measurements": self.measurements,
        }

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], columns: int) -> MixedRule:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        prior = read_prior(record, len(entry(record, "prior", list)))
        answers = [Item.from_saved(each, len(prior)) for each in items(record, "answers", dict)]
        measurements = items(record, "measurements", int)
        places = sorted([*measurements, *(each.column for each in answers)])
        require(answers and places == list(range(columns)), "answers")
        limit, (middle, spread) = array(record, "limit", ()), array(record, "usual_surprise", (2,))
        require(limit > 0 and spread > 0, "limit")
        inner = None
        if measurements:
            inner = OutlierRule.from_saved(entry(record, "measured", dict), len(measurements))
        own = np.array(measurements, dtype=np.int64)
        return cls(Patterns(prior, answers), float(limit), (middle, spread), inner, own)

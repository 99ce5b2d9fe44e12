"""Normal groups whose outliers belong to none of them: they are noise, or trimmed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .arrays import Flags, Floats, Integers
from .fields import array, entry, number, require
from .mixture import Assessment, Mixture, read_normal_part
from .scaling import Scaling


@dataclass(frozen=True, eq=False)
class _Trimming(Mixture):
    """The priors sum to 1, and the posteriors are those of a row that is no outlier."""

    level: float = field(kw_only=True)  # a log density; it may be -inf

    @property
    def flags(self) -> bool:
        return True

    def marginal(self, columns: Sequence[int]) -> Mixture:
        return Mixture(self.prior, self.mean, self.covariance).marginal(columns)

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        shift = 0.0 if scaling is None else float(np.log(scaling.spread).sum())
        return Mixture.unscaled(replace(self, level=self.level - shift), scaling)

    def undrawn(self) -> str:
        return (
            "No bad rows were drawn: trimming says nothing of where they lie, so these rows come "
            "from the groups alone."
        )

    def _normal_part(self, values: Floats) -> tuple[Assessment, Floats]:
        """The groups' assessment, and the (n, G) logs of prior times density."""
        rows = Mixture.assess(self, values)
        terms = self._peaks() - rows.distance / 2
        terms[np.isnan(values).any(axis=1)] = np.inf  # a row dropped for its gaps is never flagged
        return rows, terms

    def _peaks(self) -> Floats:
        spread, root = self.factors
        pivots = math.sqrt(2 * math.pi) * spread * np.diagonal(root, axis1=1, axis2=2)
        return np.asarray(np.log(self.prior) - np.log(pivots).sum(axis=1))


@dataclass(frozen=True, eq=False)
class NoiseMixture(_Trimming):
    """With a share of noise, whose density is the constant ``exp(level)``."""

    noise_share: float = field(kw_only=True)
    # The box that the noise fills, if it has one: a corner, and then the p edges that leave it.
    box: tuple[tuple[float, ...], ...] | None = field(default=None, kw_only=True)
    capped: bool | None = field(default=None, kw_only=True)  # then the "share" is a mere weight

    set_aside_as = "noise"

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        normal = read_normal_part(record, groups, columns)
        require(0 <= (share := number(record, "noise_share")) < 1, "noise_share")
        box = as_box(array(record, "box", (columns + 1, columns))) if "box" in record else None
        capped = entry(record, "capped", bool) if "capped" in record else None
        return cls(*normal, level=_read_level(record), noise_share=share, box=box, capped=capped)

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        if scaling is None or self.box is None:
            return super().unscaled(scaling)
        box = np.array(self.box) * scaling.spread
        box[0] += scaling.centre
        return _Trimming.unscaled(replace(self, box=as_box(box)), scaling)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        values, group, bad = super().draw(count, rng)
        if self.box is not None:
            bad, box = rng.random(count) < self.noise_share, np.array(self.box)
            values[bad], group[bad] = box[0] + rng.random((bad.sum(), len(box) - 1)) @ box[1:], -1
        return values, group, bad

    def undrawn(self) -> str:
        if self.box is not None or not self.noise_share:
            return ""
        return (
            "No noise was drawn: this fit gives it a constant density but no region, so these rows "
            "come from the groups alone. noisemixt gives it one, unless its volume is a number."
        )

    def tail(self) -> tuple[float, float]:
        return 1 - self.noise_share, 1.0

    def describe_rule(self) -> str:
        share = "" if self.capped else f"estimated share is {self.noise_share:.3g}, and its "
        return f"Bad rows are noise, in group 0. Its {share}log density is {self.level:.4g}."

    def assess(self, values: Floats) -> Assessment:
        rows, terms = self._normal_part(values)
        good = np.exp(-np.logaddexp(0.0, self._threshold() - terms))
        log_density = np.logaddexp(rows.log_density, self._threshold()) + math.log1p(
            -self.noise_share
        )
        return Assessment(rows.posterior, good, rows.distance, log_density, trims=True)

    def memberships(self, values: Floats) -> Floats:
        """(n, G + 1): each row's probability of being noise, and then of each group."""
        rows = Mixture.assess(self, values)
        noise = np.exp(-np.logaddexp(0.0, rows.log_density - self._threshold()))[:, None]
        return np.hstack([noise, (1 - noise) * rows.posterior])

    def border(self) -> Floats:
        return np.maximum(2 * (self._peaks() - self._threshold()), 0.0)

    def _threshold(self) -> float:
        if not self.noise_share:
            return -math.inf
        return self.level + math.log(self.noise_share) - math.log1p(-self.noise_share)


@dataclass(frozen=True, eq=False)
class TrimmedMixture(_Trimming):
    """A row is trimmed if its score is below ``level``.

    The score is the log of the largest prior times density if ``hard``, and else of their sum.
    """

    hard: bool = field(kw_only=True)

    set_aside_as = "trimmed"

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        normal = read_normal_part(record, groups, columns)
        return cls(*normal, level=_read_level(record), hard=entry(record, "hard", bool))

    def describe_rule(self) -> str:
        return "Bad rows are trimmed: they are in group 0, and take no part in the estimates."

    def score(self, values: Floats) -> Floats:
        """(n,): what ``level`` is compared with."""
        return self._score(self._normal_part(values)[1])

    def assess(self, values: Floats) -> Assessment:
        rows, terms = self._normal_part(values)
        good = np.repeat((self._score(terms) >= self.level)[:, None], len(self.prior), axis=1)
        return replace(rows, good=good.astype(np.float64), trims=True)

    def border(self) -> Floats:
        return np.maximum(2 * (self._peaks() - self.level), 0.0)

    def _score(self, terms: Floats) -> Floats:
        return np.asarray(terms.max(axis=1) if self.hard else np.logaddexp.reduce(terms, axis=1))


def as_box(lines: Floats) -> tuple[tuple[float, ...], ...]:
    """The form of `NoiseMixture.box`. An array would be taken to have a line for each group."""
    return tuple(map(tuple, lines.tolist()))


def _read_level(record: Mapping[str, Any]) -> float:
    require((level := number(record, "level")) < np.inf, "level")
    return level

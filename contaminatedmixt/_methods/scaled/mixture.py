"""Multiple scaled mixtures: each group has a tail of its own along each of its axes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, ClassVar

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import array, require
from ..._core.mixture import Assessment, Mixture, read_normal_part
from ..._core.scaling import Scaling
from ..._errors import InputError

_CHI_SQUARED_95 = 3.841458820694124  # with one degree of freedom
_CELLS_AT_ONCE = 1 << 20
_BLENDED = 128  # normals that stand in for one group in a marginal density


@dataclass(frozen=True, eq=False)
class ScaledMixture(Mixture):
    """Contaminated along each axis, or Student's t if there are no ``shares``.

    Each ``covariance`` is a scale matrix. Axes and spreads refer to the columns divided by their
    ``stretch``, since a change of units does not keep axes at right angles.
    """

    axes: Floats = field(kw_only=True)  # (G, p, p): one line for each axis
    spreads: Floats = field(kw_only=True)  # (G, p)
    shares: Floats | None = field(kw_only=True)  # (G, p)
    tails: Floats = field(kw_only=True)  # (G, p): inflations, or degrees of freedom
    watched: Flags = field(kw_only=True)  # (G, p): the axes that may flag a row
    stretch: Floats = field(kw_only=True)  # (G, p)

    matrix_name = "Scale matrix"
    saves_shares: ClassVar[bool] = True

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        prior, mean, covariance = read_normal_part(record, groups, columns)
        axes = array(record, "axes", covariance.shape)
        require((np.abs(axes) < 1.001).all(), "axes")
        require(np.allclose(axes @ axes.transpose(0, 2, 1), np.eye(columns), atol=1e-6), "axes")
        spreads, tails, watched = (
            array(record, key, mean.shape) for key in ("spreads", "tails", "watched")
        )
        require(((spreads > 0) & (spreads < 1e300)).all(), "spreads")
        require(((tails > 0) & (tails < 1e300)).all(), "tails")
        shares = array(record, "shares", mean.shape) if cls.saves_shares else None
        require(shares is None or ((shares > 0) & (shares <= 1)).all(), "shares")
        return replace(cls.of(prior, mean, axes, spreads, shares, tails), watched=watched > 0)

    def saved(self) -> dict[str, Any]:
        names = ("prior", "mean", "covariance", "axes", "spreads", "shares", "tails")
        return {name: getattr(self, name) for name in names} | {"watched": 1.0 * self.watched}

    @classmethod
    def of(
        cls,
        prior: Floats,
        mean: Floats,
        axes: Floats,
        spreads: Floats,
        shares: Floats | None,
        tails: Floats,
    ) -> ScaledMixture:
        """The mixture in which every axis may flag."""
        covariance = (axes.transpose(0, 2, 1) * spreads[:, None, :]) @ axes
        return cls(
            prior,
            mean,
            (covariance + covariance.transpose(0, 2, 1)) / 2,
            axes=axes,
            spreads=spreads,
            shares=shares,
            tails=tails,
            watched=np.ones(mean.shape, dtype=bool),
            stretch=np.ones(mean.shape),
        )

    @property
    def flags(self) -> bool:
        return True

    def axes_and_tails(self) -> tuple[Floats, Floats, Floats, Floats]:
        shares = self.tails if self.shares is None else self.shares
        return self.axes, self.spreads, shares, self.tails

    def describe_directions(self) -> dict[str, Floats]:
        if self.shares is None:
            return {"Scale": np.sqrt(self.spreads), "df": self.tails}
        return {"Scale": np.sqrt(self.spreads), "alpha": self.shares, "eta": self.tails}

    def describe_rule(self) -> str:
        rule = "A row is bad if it is bad along any principal direction of its group"
        if self.shares is None:
            share = 1 - 0.95 ** self.mean.shape[1]
            return (
                f"{rule}: beyond 1.96 scales. That flags about 5% of normal cells, which is "
                f"{share:.0%} of normal rows, and more if the tails are heavy."
            )
        if self.watched.all():
            return f"{rule}."
        clear = f"{self.watched.sum()} of {self.watched.size}"
        return f"{rule} in which contamination is clear; it is in {clear}."

    def coordinates(self, values: Floats) -> Floats:
        """(n, G, p): each row along each group's axes, in units of their scales."""
        if np.isnan(values).any():
            raise InputError("This method cannot assess a row with missing cells. Drop or fill it.")
        centred = (values - self.mean[:, None, :]) / self.stretch[:, None, :]
        turned = centred @ self.axes.transpose(0, 2, 1) / np.sqrt(self.spreads)[:, None, :]
        return np.asarray(turned.transpose(1, 0, 2))

    def along_axes(self, coordinates: Floats) -> tuple[Floats, Floats, Floats]:
        """The log density, the probability of being good and the weight of each coordinate."""
        squares = coordinates**2
        if self.shares is None:
            peak = np.vectorize(math.lgamma)((self.tails + 1) / 2) - np.vectorize(math.lgamma)(
                self.tails / 2
            )
            logs = (
                peak
                - np.log(np.pi * self.tails) / 2
                - (self.tails + 1) / 2 * np.log1p(squares / self.tails)
            )
            good = (squares <= _CHI_SQUARED_95).astype(np.float64)
            return logs, good, (self.tails + 1) / (self.tails + squares)
        with np.errstate(divide="ignore"):  # a share of 1 has no bad part
            wide = np.log1p(-self.shares) - (np.log(self.tails) + squares / self.tails) / 2
        narrow = np.log(self.shares) - squares / 2
        logs = np.logaddexp(narrow, wide)
        good = np.exp(narrow - logs)
        return logs - math.log(2 * math.pi) / 2, good, good + (1 - good) / self.tails

    def assess(self, values: Floats) -> Assessment:
        terms, good, distance = np.zeros((3, len(values), len(self.prior)))
        base = np.log(self.prior) - np.log(np.sqrt(self.spreads) * self.stretch).sum(axis=1)
        terms += np.log(self.prior)  # all that is known of a row that was dropped for its gaps
        good += 1.0
        complete = np.flatnonzero(~np.isnan(values).any(axis=1))
        for rows in np.array_split(complete, 1 + len(complete) * self.mean.size // _CELLS_AT_ONCE):
            coordinates = self.coordinates(values[rows])
            logs, by_axis, _ = self.along_axes(coordinates)
            terms[rows], distance[rows] = base + logs.sum(axis=2), (coordinates**2).sum(axis=2)
            good[rows] = np.where(self.watched, by_axis, 1.0).min(axis=2)
        log_density = np.logaddexp.reduce(terms, axis=1)
        return Assessment(np.exp(terms - log_density[:, None]), good, distance, log_density)

    def bad_cells(self, values: Floats, group: Integers) -> Flags:
        complete, bad = ~np.isnan(values).any(axis=1), np.zeros(values.shape, dtype=bool)
        good = self.along_axes(self.coordinates(values[complete]))[1]
        bad[complete] = ((good <= 0.5) & self.watched)[np.arange(len(good)), group[complete]]
        return bad

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        group = rng.choice(len(self.prior), count, p=self.prior / self.prior.sum())
        factors = self._variance_factors(group, rng)
        coordinates = rng.standard_normal(factors.shape) * np.sqrt(factors)
        bad = coordinates**2 > _CHI_SQUARED_95 if self.shares is None else factors > 1
        values = np.empty(factors.shape)
        for g, axes in enumerate(self.axes):
            turned = coordinates[group == g] * np.sqrt(self.spreads[g]) @ axes
            values[group == g] = self.mean[g] + turned * self.stretch[g]
        return values, group.astype(np.int64), np.asarray(bad.any(axis=1))

    def marginal(self, columns: Sequence[int]) -> Mixture:
        kept, (groups, p) = list(columns), self.mean.shape
        plain = Mixture(self.prior, self.mean, self.covariance).marginal(kept)
        if len(kept) == p:
            turned, stretch = self.axes[:, :, kept], self.stretch[:, kept]
            return replace(
                self, mean=plain.mean, covariance=plain.covariance, axes=turned, stretch=stretch
            )
        # Given its variance factors a group is normal. All are listed if they are few, else drawn.
        if self.shares is not None and 2**p <= _BLENDED:
            bad = np.array(list(product((False, True), repeat=p)))
            factors = np.where(bad, self.tails[:, None], 1.0)
            odds = np.where(bad, 1 - self.shares[:, None], self.shares[:, None]).prod(axis=2)
        else:
            drawn = self._variance_factors(
                np.arange(groups).repeat(_BLENDED), np.random.default_rng(0)
            )
            factors, odds = drawn.reshape(groups, -1, p), np.full((groups, _BLENDED), 1 / _BLENDED)
        loadings = (self.axes * self.stretch[:, None, :])[:, None, :, kept]
        covariance = (loadings * (factors * self.spreads[:, None])[..., None]).swapaxes(
            2, 3
        ) @ loadings
        parts = Mixture(
            (self.prior[:, None] * odds).ravel().clip(1e-300),
            plain.mean.repeat(odds.shape[1], axis=0),
            covariance.reshape(-1, len(kept), len(kept)),
        )
        return _Blend(plain.prior, plain.mean, plain.covariance, parts=parts)

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        if scaling is None:
            return self
        plain = Mixture(self.prior, self.mean, self.covariance).unscaled(scaling)
        return replace(
            self,
            mean=plain.mean,
            covariance=plain.covariance,
            stretch=self.stretch * scaling.spread,
        )

    def _variance_factors(self, group: Integers, rng: np.random.Generator) -> Floats:
        tails = self.tails[group]
        if self.shares is None:
            return np.asarray(tails / rng.chisquare(tails))
        return np.where(rng.random(tails.shape) < self.shares[group], 1.0, tails)


@dataclass(frozen=True, eq=False)
class _Blend(Mixture):
    """Groups whose densities are each a blend of equally many normals. It serves for drawing."""

    parts: Mixture = field(kw_only=True)

    def assess(self, values: Floats) -> Assessment:
        rough = super().assess(values)
        pieces = np.array_split(values, 1 + len(values) * len(self.parts.prior) // _CELLS_AT_ONCE)
        posteriors, densities = [], []
        for fine in map(self.parts.assess, pieces):
            posteriors.append(
                fine.posterior.reshape(len(fine.posterior), len(self.prior), -1).sum(axis=2)
            )
            densities.append(fine.log_density.copy())
        return replace(
            rough, posterior=np.concatenate(posteriors), log_density=np.concatenate(densities)
        )


class ScaledStudents(ScaledMixture):
    """As a saved MSt fit is read."""

    saves_shares = False

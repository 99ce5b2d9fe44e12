"""What each group says of one discrete column. All arrays have the group first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias

import numpy as np

from .arrays import Floats, Integers
from .fields import array, entry, require


@dataclass(frozen=True, eq=False)
class Levels:
    """A probability for each of L levels."""

    probabilities: Floats  # (G, L)

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int) -> Levels:
        """From its fields in a model file. Anything absent or impossible raises `Damage`."""
        lines = entry(record, "probabilities", list)
        require(lines and isinstance(lines[0], list), "probabilities")
        table = array(record, "probabilities", (groups, len(lines[0])))
        require((table > 0).all() and np.allclose(table.sum(axis=1), 1), "probabilities")
        return cls(table)

    @property
    def mean(self) -> Floats:
        """Of the level's position, (G,)."""
        return self.probabilities @ np.arange(self.probabilities.shape[1])

    @property
    def variance(self) -> Floats:
        """Likewise."""
        offsets = np.arange(self.probabilities.shape[1]) - self.mean[:, None]
        return np.asarray((self.probabilities * offsets**2).sum(axis=1))

    @property
    def mode(self) -> Floats:
        """The likeliest cell, (G,)."""
        return np.asarray(self.probabilities.argmax(axis=1), dtype=float)

    @property
    def peak(self) -> Floats:
        """The log probability of that."""
        return np.asarray(np.log(self.probabilities.max(axis=1)))

    def logs(self, cells: Floats) -> Floats:
        """The log probability of each of n cells in each group, (n, G); 0 for a missing one."""
        table = np.zeros((self.probabilities.shape[1] + 1, len(self.probabilities)))
        np.log(self.probabilities.T, out=table[:-1])
        return table.take(np.fmax(cells, -1).astype(np.intp), axis=0)

    def guess(self, posterior: Floats) -> Floats:
        """The likeliest level for rows with these (n, G) posteriors."""
        return np.asarray((posterior @ self.probabilities).argmax(axis=1), dtype=float)

    def draw(self, group: Integers, rng: np.random.Generator) -> Floats:
        """A random cell for each of these groups."""
        borders = self.probabilities.cumsum(axis=1)[group, :-1]
        return np.asarray((rng.random(len(group))[:, None] > borders).sum(axis=1), dtype=float)

    def reordered(self, order: Integers) -> Levels:
        """With its groups in another order."""
        return Levels(self.probabilities[order])


@dataclass(frozen=True, eq=False)
class Counts:
    """A negative binomial, with the variance rate + dispersion * rate**2, and extra zeros."""

    rate: Floats
    dispersion: Floats
    extra_zeros: Floats  # the share of the rows that are 0 for another reason

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int) -> Counts:
        """From its fields in a model file. Anything absent or impossible raises `Damage`."""
        law = cls(*(array(record, key, (groups,)) for key in cls.__dataclass_fields__))
        require(((law.rate > 0) & (law.rate < 1e16)).all(), "rate")
        require(((law.dispersion > 1e-16) & (law.dispersion < 1e16)).all(), "dispersion")
        require(((law.extra_zeros >= 0) & (law.extra_zeros < 1)).all(), "extra_zeros")
        return law

    @property
    def mean(self) -> Floats:
        """(G,)."""
        return self.rate * (1 - self.extra_zeros)

    @property
    def variance(self) -> Floats:
        """(G,)."""
        return self.mean * (1 + self.rate * (self.dispersion + self.extra_zeros))

    @property
    def mode(self) -> Floats:
        """The likeliest cell, (G,)."""
        return np.where(self.peak > self.logs(np.zeros(1))[0], self._hump, 0.0)

    @property
    def peak(self) -> Floats:
        """The log probability of that."""
        logs = self.logs(np.append(self._hump, 0))
        return np.asarray(np.maximum(logs.diagonal(), logs[-1]))

    @property
    def _hump(self) -> Floats:
        return np.asarray(np.floor(self.rate * (1 - self.dispersion)).clip(0))

    def logs(self, cells: Floats) -> Floats:
        """The log probability of each of n cells in each group, (n, G); 0 for a missing one."""
        from scipy.special import betaln

        counts, place = np.unique(cells, return_inverse=True)
        odds, positive = self.rate * self.dispersion, np.fmax(counts, 1)[:, None]
        level = np.log1p(-self.extra_zeros) - np.log1p(odds) / self.dispersion
        table = level + positive * (np.log(odds) - np.log1p(odds))
        table -= np.log(positive) + betaln(positive, 1 / self.dispersion)
        with np.errstate(divide="ignore"):  # there may be no extra zeros
            table[counts == 0] = np.logaddexp(level, np.log(self.extra_zeros))
        table[np.isnan(counts)] = 0.0
        return np.asarray(table[place])

    def guess(self, posterior: Floats) -> Floats:
        """The whole number nearest to the mean, for rows with these (n, G) posteriors."""
        return np.round(posterior @ self.mean)

    def draw(self, group: Integers, rng: np.random.Generator) -> Floats:
        """A random cell for each of these groups."""
        rates = rng.gamma(1 / self.dispersion[group], (self.rate * self.dispersion)[group])
        return np.where(rng.random(len(group)) < self.extra_zeros[group], 0.0, rng.poisson(rates))

    def reordered(self, order: Integers) -> Counts:
        """With its groups in another order."""
        return Counts(**{name: part[order] for name, part in asdict(self).items()})


Law: TypeAlias = Levels | Counts

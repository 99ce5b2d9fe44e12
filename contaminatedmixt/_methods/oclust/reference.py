"""The law that the gains follow if no row is an outlier, and two measures of the distance to it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from ..._core.arrays import Floats, Integers

_LEAST_SPAN = 0.0, 100.0  # of the bins, as in R


@dataclass(frozen=True, eq=False)
class Reference:
    """A mixture of shifted and stretched betas, one for each group."""

    sizes: Integers  # (G,), each above p + 1
    covariance: Floats  # (G, p, p)

    def cdf(self, gains: Floats) -> Floats:
        """The chance of a gain of at most each of these."""
        shift, stretch = self._placing()
        share = ((gains[..., None] - shift) / stretch).clip(0, 1)
        return np.asarray(betainc(*self._shapes(), share) @ self.sizes / self.sizes.sum())

    def divergence(self, gains: Floats) -> float:
        """Kullback and Leibler's, over unit bins. Gains that the law cannot reach are left out."""
        edges, counts = np.unique(np.ceil(gains), return_counts=True)
        masses = self.cdf(edges) - self.cdf(edges - 1)
        if not (reached := masses > 0).any():
            return math.inf
        span = min(_LEAST_SPAN[0], edges[0] - 1), max(_LEAST_SPAN[1], edges[-1])
        found = counts[reached] / counts[reached].sum()
        expected = masses[reached] / np.ptp(self.cdf(np.array(span)))
        return float(found @ np.log(found / expected))

    def kuiper_p(self, gains: Floats, draws: int, rng: np.random.Generator) -> float:
        """The Monte Carlo p-value of Kuiper's statistic."""
        group = np.repeat(np.arange(len(self.sizes)), self.sizes)
        (shift, stretch), (first, second) = self._placing(), self._shapes()
        samples = (
            shift[group] + stretch[group] * rng.beta(first, second[group]) for _ in range(draws)
        )
        seen = self._kuiper(gains)
        return (1 + sum(self._kuiper(sample) > seen for sample in samples)) / (draws + 1)

    def _kuiper(self, gains: Floats) -> float:
        errors = self.cdf(np.sort(gains)) - np.arange(1, len(gains) + 1) / len(gains)
        return float(errors.max() + abs(errors.min()))

    def _shapes(self) -> tuple[float, Floats]:
        p = self.covariance.shape[1]
        return p / 2, (self.sizes - p - 1) / 2

    def _placing(self) -> tuple[Floats, Floats]:
        sizes = self.sizes
        logs = np.linalg.slogdet(2 * math.pi * self.covariance)[1]
        return logs / 2 - np.log(sizes / sizes.sum()), (sizes - 1) ** 2 / (2 * sizes)

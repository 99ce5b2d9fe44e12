"""OCLUST's refit for the bootstrap."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._core.noise import TrimmedMixture
from ..._core.sample import Sample
from ..._search.family import Gaussian
from ..._search.fitting import Recipe
from ..._search.plan import Plan

_MOST_ROUNDS = 50


@dataclass(frozen=True)
class SameShare:
    """A refit trims as many rows as the fit did, but chooses them afresh.

    OCLUST's own rule cannot be used, since a row's copies in a resample would hide it.
    """

    until: int

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """Trim the least likely rows and fit the rest, until the same rows are trimmed."""
        assert sample.weights is not None and fit.removed is not None
        recipe = Recipe(Gaussian(), Plan(iteration_limit=self.until))
        start, kept = fit.parameters(), np.zeros(0)
        again = replace(
            fit, mixture=Mixture(start.prior, start.mean, start.covariance), recipe=recipe
        )
        for _ in range(_MOST_ROUNDS):
            densities = again.parameters().assess(sample.values).log_density
            order = np.argsort(densities, kind="stable")
            beyond = sample.weights[order].cumsum() - len(fit.removed)
            weights = np.clip(beyond, 0, sample.weights[order])[np.argsort(order)]
            if np.array_equal(weights, kept):
                break
            again, kept = recipe.refit(again, replace(sample, weights=weights)), weights
            if again.mixture is None:
                return again
        groups = again.parameters()
        level = float(groups.assess(sample.values[kept > 0]).log_density.min()) - 1e-6
        trimmed = TrimmedMixture(
            groups.prior, groups.mean, groups.covariance, level=level, hard=False
        )
        return replace(again, mixture=trimmed, sample=sample)

"""Choose a power for each column, by the likelihood within the groups of a first search.

The power that makes a whole column look normal would squeeze real groups together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._core.arrays import Flags, Floats, Integers
from .._core.fit import Fit
from .._core.scaling import Powers
from .._search.criteria import ranked

LADDER = (1.0, 0.5, 0.0, -0.5, -1.0, 2.0)
_MOST_ROWS = 4000
_MOST_CORRELATED = 60  # columns; beyond this, each is judged by itself
_SWEEPS = 3
_FEWEST_VALUES = 6  # a power of fewer distinct values only moves piles about
_RIDGE = 1e-9


class Remedy(NamedTuple):
    """A transformation, and what it would do."""

    power: Floats  # (p,)
    bic: float  # about what the best fit would then have, less a charge for each power
    groups: int  # of that fit


def choose_powers(fits: Sequence[Fit], kept: Flags) -> Remedy:
    """The powers that raise BIC most, from the ``kept`` rows of untransformed fits."""
    sample, best = fits[0].sample, dict[int, Fit]()
    order = ranked(fits)
    for fit in order:
        if fit.valid == order[0].valid:
            best.setdefault(fit.candidate.groups, fit)
    rows = np.flatnonzero(kept & sample.counted)
    size = float(len(rows) if sample.weights is None else sample.weights[rows].sum())
    if len(rows) > _MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False)
    part = sample.part(np.isin(np.arange(len(kept)), rows))
    weights = np.ones(len(rows)) if part.weights is None else part.weights
    weights = weights * size / weights.sum()

    # A skewed cloud looks like several groups until it is transformed, so every G gets its chance.
    outcomes = []
    for fit in best.values():
        posterior = replace(fit, sample=part).rows().posterior
        values = fit.in_own_units().impute(part.original, posterior)
        values = values.clip(np.fmin.reduce(part.original), np.fmax.reduce(part.original))
        correlated = fit.candidate.structure.freedom[2] and values.shape[1] <= _MOST_CORRELATED
        power, gain = _climb(values, posterior * weights[:, None], bool(correlated))
        outcomes.append(Remedy(power, fit.criteria["BIC"] + 2 * gain, fit.candidate.groups))
    return max(outcomes, key=lambda outcome: outcome.bic)


def _climb(values: Floats, masses: Floats, correlated: bool) -> tuple[Floats, float]:
    """Change one column's power at a time. Returns the powers and their net gain."""
    (count, p), weights, rungs = values.shape, masses.sum(axis=1), len(LADDER)
    images, rewards = np.zeros((count, p, rungs)), np.full((p, rungs), -np.inf)
    free = np.array([len(np.unique(column)) >= _FEWEST_VALUES for column in values.T])
    for k, power in enumerate(LADDER):
        powers = Powers.of(np.where(free, power, 1.0), values)
        image = powers.apply(values)
        spread = np.where(np.ptp(image, axis=0) > 0, image.std(axis=0), 1.0)
        images[:, :, k] = (image - image.mean(axis=0)) / spread
        jacobian = weights @ powers.log_slopes(values) - weights.sum() * np.log(spread)
        rewards[:, k] = jacobian - (power != 1) * math.log(max(weights.sum(), 2)) / 2
    masses = masses[:, masses.sum(axis=0) > 1e-6]
    sizes, covariances = (
        masses.sum(axis=0),
        _within(images.reshape(count, -1), masses, p, correlated),
    )

    chosen, gain = np.zeros(p, dtype=np.int64), 0.0
    for _ in range(_SWEEPS if correlated else 1):
        before = gain
        for j in np.flatnonzero(free):
            own = j * rungs + np.arange(rungs)
            others = np.delete(np.arange(p) * rungs + chosen, j)
            left = _unexplained(covariances, own, others) if correlated else covariances[:, own]
            scores = rewards[j] - sizes @ np.log(left.clip(_RIDGE)) / 2
            gain += scores.max() - scores[chosen[j]]
            chosen[j] = scores.argmax()
        if gain == before:
            break
    return np.array(LADDER)[chosen], gain


def _within(features: Floats, masses: Floats, p: int, correlated: bool) -> Floats:
    """Each group's covariances, or its variances, drawn toward the pooled ones by p + 2 rows."""
    scatters = []
    for mass in masses.T:
        centred = (features - mass @ features / mass.sum()) * np.sqrt(mass)[:, None]
        scatters.append(centred.T @ centred if correlated else (centred**2).sum(axis=0))
    pooled = np.sum(scatters, axis=0) / masses.sum()
    pairs = zip(scatters, masses.sum(axis=0), strict=True)
    return np.array([(scatter + (p + 2) * pooled) / (size + p + 2) for scatter, size in pairs])


def _unexplained(covariances: Floats, own: Integers, others: Integers) -> Floats:
    """(G, len(own)): the variances that a regression on the other features leaves."""
    among = covariances[:, others[:, None], others] + _RIDGE * np.eye(len(others))
    between = covariances[:, others[:, None], own]
    explained = (between * np.linalg.solve(among, between)).sum(axis=1)
    return np.asarray(covariances[:, own, own] - explained)

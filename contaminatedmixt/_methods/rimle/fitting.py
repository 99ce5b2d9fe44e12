"""Fit each number of groups at each log density of the noise."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._core.arrays import Floats
from ..._core.fit import Candidate, Fit
from ..._core.noise import NoiseMixture
from ..._core.sample import Sample
from ..._errors import FitError
from ..._input.initial import Initial
from ..._kernels.layout import make_tiles
from ..._search.parallel.workers import Worker, Workers, ticker
from ..._search.validity.status import failed_fit
from . import OTRIMLE
from .findings import count_parameters, make_fit, with_tuning
from .levels import choose, grid_in_own_units, usual_level
from .trial import Limits, Start, run_trial

_INCOMPARABLE = (
    "Each G has its own noise density, and fits with different ones are not strictly comparable "
    "by BIC or any other likelihood criterion.",
    "Take this G as a hint, and look at the others.",
)


@dataclass(frozen=True, eq=False)
class Recipe:
    """How the fits are made."""

    limits: Limits
    levels: Sequence[float] | None  # ascending; None takes them from the start
    penalty: float
    keep_capped: bool
    initial: Initial

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """The same model and noise density on other weights, started from the fit."""
        mixture, active = fit.parameters(), sample.without_idle_rows()
        assert isinstance(mixture, NoiseMixture)
        tiles = make_tiles(active.values, active.weights)
        start = Start.of(tiles, mixture.memberships(active.values))
        trial = run_trial(Worker(), tiles, start, mixture.level, self.limits)
        return replace(make_fit(fit.candidate, sample, trial, self.penalty, True), recipe=self)


def fit_levels(
    sample: Sample,
    candidates: Sequence[Candidate],
    recipe: Recipe,
    workers: Workers,
    progress: Callable[[float], None],
) -> list[Fit]:
    """One fit for each candidate, in order, failed ones too."""
    active, fits = sample.without_idle_rows(), []
    tiles, piles = make_tiles(active.values, active.weights), _piles(active)
    for position, candidate in enumerate(candidates):
        try:
            start, levels = _prepare(sample, tiles, piles, candidate, recipe)
        except FitError as error:
            parameters = count_parameters(candidate, sample)
            fits.append(failed_fit(candidate, sample, parameters, str(error)))
            continue
        jobs = [(tiles, start, level, recipe.limits) for level in levels]
        tick = ticker(progress, len(levels) * len(candidates), position * len(levels))
        trials = workers.map(run_trial, jobs, tick)
        best = choose(trials, recipe.penalty, recipe.keep_capped)
        fit = make_fit(candidate, sample, best, recipe.penalty, recipe.initial.labels is not None)
        if candidate.method == OTRIMLE and fit.mixture is not None:
            fit = with_tuning(fit, trials, recipe.penalty, recipe.keep_capped)
        if not start.noise_mass and levels[-1] > -math.inf:
            finding = "The start has no noise rows, so the fit can have none."
            fit = fit.doubted("no_noise_at_start", finding, "Give it some.")
        fits.append(replace(fit, recipe=recipe))
    if len({fit.mixture.level for fit in fits if isinstance(fit.mixture, NoiseMixture)}) > 1:
        return [fit.doubted("incomparable", *_INCOMPARABLE) for fit in fits]
    return fits


def _piles(sample: Sample) -> Floats:
    """The share of the weight on each distinct row, largest first."""
    cells = pd.util.hash_array((sample.values + 0.0).ravel()).reshape(sample.values.shape)
    keys = cells @ np.arange(1, 2 * len(sample.columns), 2, dtype=np.uint64)
    return np.sort(np.bincount(pd.factorize(keys)[0], sample.weights))[::-1] / sample.size


def _prepare(
    sample: Sample, tiles: Floats, piles: Floats, candidate: Candidate, recipe: Recipe
) -> tuple[Start, Sequence[float]]:
    """The start and the levels, or a FitError with the reason why there are none."""
    groups, most_noise = candidate.groups, recipe.limits.most_noise
    levels = recipe.levels if most_noise else [-math.inf]
    spared = 0.0 if levels is not None and levels[-1] == -math.inf else most_noise
    if piles[:groups].sum() >= 1 - spared - 1e-12:
        raise FitError(
            "there are too few distinct rows: each group could shrink onto one, and leave the "
            "rest to the noise that npr_max allows"
        )
    labels = recipe.initial.partition(sample, groups, most_noise)
    start = Start.of(tiles, np.eye(groups + 1)[labels])
    if levels is not None:
        return start, levels
    if candidate.method == OTRIMLE:
        return start, grid_in_own_units(tiles, start, recipe.limits)
    active = sample.without_idle_rows()
    weights = active.row_weights
    return start, [usual_level(active.values, weights, labels)]

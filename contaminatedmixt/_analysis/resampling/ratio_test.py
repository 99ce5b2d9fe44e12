"""The bootstrap likelihood ratio test of G groups against G + 1 (McLachlan, 1987)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._errors import FitError, InputError
from ..._search.em.target import Target
from ..._search.fitting import Recipe
from ..._search.parallel.workers import Progress, Worker, Workers, ticker
from ..._search.rows import Rows
from ..._search.stages.growth import gain_of_one_more
from ..choice.ladder import Ladder

_BATCH = 8  # replicates in one job
_MOST_CELLS = 1e8


class Outcome(NamedTuple):
    """The test of one number of groups."""

    G: int
    statistic: float
    p_value: float
    loglik: float
    loglik_next: float  # with one more group; NaN if that has no valid fit


class RatioTest:
    """Tests for the structure and the kind of groups that a fit has."""

    def __init__(self, ladder: Ladder) -> None:
        chosen = ladder.chosen.within
        chosen.sample.require_rows()
        recipe = _testable(chosen, chosen.recipe)
        self._chosen, self._ladder = chosen, ladder
        self._rows = Rows.of(_one_by_one(chosen.estimated_from().without_idle_rows()))
        self._family = recipe.family.suited_to(self._rows)

    def run(self, groups: int, count: int, seed: int, workers: Workers, bar: Progress) -> Outcome:
        """Each sample has its own seed, so workers change nothing."""
        smaller, rows = self._ladder.at(groups), self._rows
        if not smaller.valid:
            raise FitError(f"{smaller.candidate} has no valid fit to test: {smaller.reason}.")
        if not (larger := self._ladder.at(groups + 1)).valid:
            return Outcome(groups, 0.0, 1.0, smaller.loglik, math.nan)
        null, observed = smaller.within.parameters(), 2 * (larger.loglik - smaller.loglik)
        fewer, more = (
            self._family.target(replace(self._chosen.candidate, groups=g), rows.columns)
            for g in (groups, groups + 1)
        )
        batches = np.array_split(np.arange(1, count + 1), math.ceil(count / _BATCH))
        jobs = [(rows, null, fewer, more, seed, each.tolist()) for each in batches]
        drawn = np.concatenate(workers.map(_simulate, jobs, ticker(bar, len(jobs))))
        # A sample with no fit counts as more extreme, which errs towards fewer groups.
        p_value = (1 + int((~(drawn < observed)).sum())) / (count + 1)
        return Outcome(groups, observed, p_value, smaller.loglik, larger.loglik)


def _testable(fit: Fit, recipe: object) -> Recipe:
    if fit.sample.classes or (isinstance(recipe, Recipe) and recipe.family.by_group):
        raise InputError(
            "Labels, and limits for each group, already say how many groups there are. Fit "
            "without them to test that."
        )
    if not isinstance(recipe, Recipe) or fit.parameters().undrawn():
        raise InputError(
            f"The test draws samples from the fit, and {fit.candidate.title} gives its outliers no "
            "distribution to draw from. Fit with CNmixt, teigen or noisemixt."
        )
    return recipe


def _one_by_one(sample: Sample) -> Sample:
    """Each row as often as it was seen."""
    if (weights := sample.weights) is None:
        return sample
    if (weights % 1).any() or sample.size * len(sample.columns) > _MOST_CELLS:
        raise InputError(
            "The test draws as many rows as the weights add up to, so they must be whole numbers "
            f"with a sum of at most {_MOST_CELLS / len(sample.columns):,.0f}. Fit without them."
        )
    rows = np.arange(len(weights)).repeat(weights.astype(np.int64))
    return replace(sample, original=sample.original[rows], index=sample.index[rows], weights=None)


def _simulate(
    worker: Worker,
    like: Rows,
    null: Mixture,
    fewer: Target,
    more: Target,
    seed: int,
    numbers: Sequence[int],
) -> list[float]:
    """The statistics of samples from ``null``, which have the gaps of the observed one."""
    found = []
    for number in numbers:
        rng = np.random.default_rng([seed, fewer.candidate.groups, number])
        rows = like.with_values(null.draw(like.count, rng)[0])
        with np.errstate(all="ignore"):  # a start that overflows just fails in its first step
            found.append(gain_of_one_more(worker, rows, null, fewer, more, rng))
    return found

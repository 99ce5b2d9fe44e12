"""Criteria for choosing a classifier: AICcond and BEC, and cross-validation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._core.arrays import Flags, Integers
from ..._core.fit import CV_SCORE, Fit
from ..._core.sample import Sample
from ..._search.fitting import fit_candidates, recipe_of, refit
from ..._search.parallel.workers import Progress


def add_conditional_criteria(fits: Sequence[Fit]) -> list[Fit]:
    """Add AICcond and BEC, which compare each fit with the same model fitted without labels."""
    unlabelled, recipe = replace(fits[0].sample, classes=None), recipe_of(fits[0])
    fitted = [fit for fit in fits if fit.mixture is not None]
    # The fit without labels is the better of a search and of a climb from the labelled fit.
    rivals = [
        fit_candidates(unlabelled, [fit.candidate for fit in fitted], recipe.family, recipe.plan),
        refit(fitted, unlabelled, recipe.plan.n_jobs),
    ]
    free = {pair[0].candidate: pair for pair in zip(*rivals, strict=True)}
    scored = []
    for fit in fits:
        extra = {"AICcond": math.nan, "BEC": math.nan}
        if fit.mixture is not None:
            ignoring = _loglik(fit, unlabelled, np.ones(len(unlabelled.index), dtype=bool))
            usable = [each.loglik for each in free[fit.candidate] if each.valid]
            usable = usable or [each.loglik for each in free[fit.candidate] if each.mixture]
            best = max([ignoring, *usable]) if usable else math.inf
            extra["AICcond"] = 2 * (fit.loglik - ignoring) - 4 * (best - ignoring)
            extra["BEC"] = fit.loglik - best
        scored.append(replace(fit, criteria=fit.criteria | extra))
    return scored


def make_folds(sample: Sample, count: int, seed: int) -> Integers:
    """The fold of each row, with each class spread evenly; -1 for a row that is never held out."""
    codes = np.zeros(len(sample.index)) if sample.classes is None else sample.classes.codes
    held = np.random.default_rng(seed).permutation(np.flatnonzero((codes >= 0) & sample.counted))
    folds = np.full(len(codes), -1, dtype=np.int64)
    folds[held[np.argsort(codes[held], kind="stable")]] = np.arange(len(held)) % count
    return folds


def add_cross_validation(fits: Sequence[Fit], folds: Integers, progress: Progress) -> list[Fit]:
    """Add the held-out accuracy, or without labels the held-out log-likelihood.

    Each fold has a search of its own: a start from the fit to all rows would know the answers.
    A candidate that fails in some fold scores -inf.
    """
    sample, count = fits[0].sample, int(folds.max()) + 1
    family, plan = recipe_of(fits[0]).family, recipe_of(fits[0]).plan
    scores = {fit.candidate: 0.0 for fit in fits if fit.mixture is not None}
    for fold in range(count):
        held = folds == fold
        for fit in fit_candidates(sample.part(~held), list(scores), family, plan.for_rows(~held)):
            score = _loglik if sample.classes is None else _right_answers
            scores[fit.candidate] += score(fit, sample, held) if fit.mixture else -math.inf
        progress((fold + 1) / count)
    whole = 1.0 if sample.classes is None else sample.total(np.ones((folds >= 0).sum()), folds >= 0)
    return [
        replace(
            fit, criteria=fit.criteria | {CV_SCORE: scores.get(fit.candidate, math.nan) / whole}
        )
        for fit in fits
    ]


def _loglik(fit: Fit, sample: Sample, rows: Flags) -> float:
    densities = fit.parameters().assess(sample.values[rows]).log_density
    return sample.total(densities, rows) + sample.jacobian_of(rows)


def _right_answers(fit: Fit, sample: Sample, rows: Flags) -> float:
    assert sample.classes is not None
    truth = sample.classes.places(fit.candidate.groups)[sample.classes.codes[rows]]
    return sample.total(1.0 * (fit.parameters().assess(sample.values[rows]).group == truth), rows)

"""Fit a list of candidates of one family by the shared search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from .._core.fit import Candidate, Fit
from .._core.sample import Sample
from .em.target import Target
from .family import Family, Gaussian
from .parallel.scheduling import start_workers
from .parallel.workers import Progress, Workers
from .plan import Plan
from .rows import Rows
from .stages.finishing import finish
from .stages.search import search
from .starts.hints import hints_from
from .validity.feasibility import Obstacles
from .validity.status import failed_fit


@dataclass(frozen=True, eq=False)
class Recipe:
    """How a fit was made, so that it can be made again on other rows."""

    family: Family
    plan: Plan

    maximises: ClassVar[bool] = True  # whether its fits are maxima of the likelihood

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """The same model on other rows or weights, started from the fit, on one thread."""
        return refit([fit], sample, 1)[0]


def recipe_of(fit: Fit) -> Recipe:
    """That of a fit from the shared search."""
    assert isinstance(fit.recipe, Recipe)
    return fit.recipe


def fit_candidates(
    sample: Sample,
    candidates: Sequence[Candidate],
    family: Family,
    plan: Plan,
    progress: Progress = lambda share: None,
    earlier: Sequence[Fit] = (),
) -> list[Fit]:
    """One fit for each candidate, in order, failed ones too.

    A survey also starts from the groups of any ``earlier`` fits to the same rows.
    """
    with start_workers(plan.n_jobs) as workers:
        return _fit_all(sample, candidates, family, plan, workers, progress, earlier)


def _fit_all(
    sample: Sample,
    candidates: Sequence[Candidate],
    family: Family,
    plan: Plan,
    workers: Workers,
    progress: Progress,
    earlier: Sequence[Fit],
) -> list[Fit]:
    active = sample.without_idle_rows()
    rows = Rows.of(active)
    family = family.suited_to(rows)
    obstacles = Obstacles(active.measured, family.floored)

    def target_of(candidate: Candidate) -> Target:
        own = candidate.method == candidates[0].method  # or else an auxiliary Gaussian one
        return target_for(family if own else Gaussian(), rows, candidate)

    def make_target(candidate: Candidate) -> Target | None:
        other = family.by_group and candidate.groups != candidates[0].groups
        if obstacles.against(candidate) or (other and candidate.contaminated):
            return None
        return _with_labels(target_of(candidate), active)

    targets = {key: target for key in candidates if (target := make_target(key))}
    fits = {
        key: failed_fit(key, sample, target_of(key).parameter_count, reason)
        for key in candidates
        if (reason := obstacles.against(key))
    }
    if targets:
        steps = plan if active is sample else plan.for_rows(sample.counted)
        hints = partial(hints_from, earlier, {key.groups for key in targets}, sample, rows)
        found = search(rows, targets, make_target, steps, workers, progress, hints)
        for fit in finish(found, family, sample, plan):
            fits[fit.candidate] = _warn_of_labels(fit, family) if fit.mixture else fit
    recipe = Recipe(family, replace(plan, survey=None))
    return [replace(fits[candidate], recipe=recipe) for candidate in candidates]


def target_for(family: Family, rows: Rows, candidate: Candidate) -> Target:
    """A candidate in the kernels' terms, with the parameters of any discrete columns."""
    target = family.target(candidate, rows.columns)
    more = rows.answers.count_parameters(candidate.groups) if rows.answers else 0
    return replace(target, parameter_count=target.parameter_count + more) if more else target


def refit(fits: Sequence[Fit], sample: Sample, n_jobs: int | None) -> list[Fit]:
    """The same models on other rows or weights, each started from its fit, groups in order."""
    recipe, mixtures = recipe_of(fits[0]), {fit.candidate: fit.parameters() for fit in fits}
    plan = replace(recipe.plan, start="warm", warm=mixtures, keep_order=True, n_jobs=n_jobs)
    plan = replace(plan, extra_starts=0, memberships={}, goodness=None)  # the first fit's alone
    return fit_candidates(sample, list(mixtures), recipe.family, plan)


def _with_labels(target: Target, sample: Sample) -> Target:
    """Put the limits in the search's order of groups, and spare sizes that the labels fix."""
    if sample.classes is None:
        return target
    limits = target.limits[sample.classes.search_order(target.candidate.groups)]
    if (sample.classes.codes >= 0).all():
        limits["least_size"] = 0.0
    return replace(target, limits=limits)


def _warn_of_labels(fit: Fit, family: Family) -> Fit:
    classes, counted = fit.sample.classes, fit.sample.counted
    if classes is None or (classes.codes[counted] < 0).any():
        return fit
    sizes = np.bincount(classes.codes + 1, fit.sample.weights)[1:]
    columns = len(fit.sample.measured.columns)
    least = family.target(fit.candidate, columns).limits["least_size"].max() * bool(columns)
    if sizes.min() >= least:
        return fit
    return fit.doubted(
        "small_class",
        f"Class {classes.names[int(sizes.argmin())]!r} has only {sizes.min():g} rows, where "
        f"{fit.candidate.structure.code} calls for {least:g}. Its covariance is poorly known.",
        unsaid="Label more rows, or choose a simpler model.",
    )

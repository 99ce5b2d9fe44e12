"""Fit a list of candidates of one family by the shared search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._core.fit import Candidate, Fit
from .._core.mixture import Mixture
from .._core.sample import Sample
from .._search.family import Family, gaussian_target
from .._search.finishing import finish
from .._search.plan import Plan
from .._search.rows import Rows
from .._search.scheduling import hire
from .._search.search import Progress, search
from .._search.target import Target
from .._search.verdict import failed_fit
from .feasibility import Obstacles

_CLEAR_GAIN = 0.01  # in log-likelihood


@dataclass(frozen=True, eq=False)
class Recipe:
    """How a fit was made, so that it can be made again on other rows."""

    family: Family
    plan: Plan

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """The same model on other rows or weights, started from the fit, on one thread."""
        (again,) = refit([fit], sample, 1)
        if (revived := _revived(fit.parameters())) is not None:
            (other,) = refit([replace(fit, mixture=revived)], sample, 1)
            if other.sound and (not again.sound or other.loglik > again.loglik + _CLEAR_GAIN):
                return other
        return again


def fit_candidates(
    sample: Sample,
    candidates: Sequence[Candidate],
    family: Family,
    plan: Plan,
    progress: Progress = lambda share: None,
) -> list[Fit]:
    """One fit for each candidate, in order, failed ones too."""
    active = sample.without_idle_rows()
    rows = Rows.of(active)
    family = family.suited_to(rows)
    obstacles = Obstacles(active, family.floored)

    def make_target(candidate: Candidate) -> Target | None:
        other = family.by_group and candidate.groups != candidates[0].groups
        if obstacles.against(candidate) or (other and candidate.contaminated):
            return None
        own = candidate.family == candidates[0].family  # or else a Gaussian scout
        return _with_labels(
            (family.target if own else gaussian_target)(candidate, rows.columns), active
        )

    targets = {key: target for key in candidates if (target := make_target(key))}
    fits = {
        key: failed_fit(key, sample, family.count_parameters(key, rows.columns), reason)
        for key in candidates
        if (reason := obstacles.against(key))
    }
    if targets:
        steps = plan if active is sample else plan.for_rows(sample.counted)
        with hire(plan.n_jobs) as workers:
            found = search(rows, targets, make_target, steps, workers, progress)
            for fit in finish(found, family, sample, plan):
                fits[fit.candidate] = _warn_of_labels(fit, family) if fit.mixture else fit
    recipe = Recipe(family, plan)
    return [replace(fits[candidate], recipe=recipe) for candidate in candidates]


def refit(fits: Sequence[Fit], sample: Sample, n_jobs: int | None) -> list[Fit]:
    """The same models on other rows or weights, each started from its fit, groups in order."""
    recipe, mixtures = fits[0].recipe, {fit.candidate: fit.parameters() for fit in fits}
    plan = replace(recipe.plan, start="warm", warm=mixtures, extra_starts=0, n_jobs=n_jobs)
    plan = replace(plan, memberships=None, goodness=None)  # they belong to the first fit's rows
    return fit_candidates(sample, list(mixtures), recipe.family, plan)


def _revived(mixture: Mixture) -> Mixture | None:
    """A start with a tail for each group that has none, since no iteration would grow one."""
    share, inflation = mixture.good_share, mixture.inflation
    if share is None or inflation is None:
        return None
    if not (idle := (share > 0.999) | (inflation < 1.01)).any():
        return None
    return replace(
        mixture, good_share=np.where(idle, 0.95, share), inflation=np.where(idle, 10.0, inflation)
    )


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
    least = family.target(fit.candidate, len(fit.sample.columns)).limits["least_size"].max()
    if sizes.min() >= least:
        return fit
    caveat = (
        f"Class {classes.names[int(sizes.argmin())]!r} has only {sizes.min():g} rows, where "
        f"{fit.candidate.structure.code} calls for {least:g}. Its covariance is poorly known."
    )
    return replace(fit, caveats=(*fit.caveats, caveat))

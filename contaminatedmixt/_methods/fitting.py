"""Fit a list of candidates of one family by the shared search."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._core.fit import UNPOLISHED, Candidate, Fit
from .._core.mixture import Mixture
from .._core.sample import Sample
from .._kernels import layout
from .._kernels.layout import Records
from .._search.engine import Engine, Report
from .._search.lockstep import Lockstep, RemoteRows
from .._search.plan import Plan
from .._search.rows import Rows
from .._search.runs import Runs
from .._search.search import Progress, search
from .._search.settle import Settler
from .._search.target import Target
from .._search.verdict import failed_fit, make_fit
from .._search.workers import Crew, hire
from .feasibility import Obstacles

_CLEAR_GAIN = 0.01  # in log-likelihood


class Family(ABC):
    """What one kind of mixture must say for itself. The search does the rest."""

    @property
    def floored(self) -> bool:
        """Whether a floor under the eigenvalues keeps every covariance regular."""
        return False

    @property
    def by_group(self) -> bool:
        """Whether its limits tell the groups apart, and so fix their order."""
        return False

    @abstractmethod
    def count_parameters(self, candidate: Candidate, columns: int) -> int:
        """The free parameters of a candidate."""

    @abstractmethod
    def target(self, candidate: Candidate, columns: int) -> Target:
        """A candidate in the kernels' terms."""

    @abstractmethod
    def mixture(self, engine: Engine, run: Runs) -> Mixture:
        """The parameters of the first of these runs."""

    def suited_to(self, rows: Rows) -> Family:
        """The family with any of its settings that depend on the rows filled in."""
        return self

    def choose(
        self, engine: Engine, pool: Runs, twin: Runs | None, until: int, tolerance: float
    ) -> Runs:
        """The run to report, given the pools of a candidate and of its Gaussian twin."""
        return pool.take([0])

    def annotate(self, fit: Fit) -> Fit:
        """The fit, with whatever its reader should know of it."""
        return fit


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
        return _with_labels((family.target if own else _gaussian)(candidate, rows.columns), active)

    targets = {key: target for key in candidates if (target := make_target(key))}
    fits = {
        key: failed_fit(key, sample, family.count_parameters(key, rows.columns), reason)
        for key in candidates
        if (reason := obstacles.against(key))
    }
    if targets:
        with hire(plan.n_jobs) as workers:
            found = search(
                rows,
                targets,
                make_target,
                plan if active is sample else plan.for_rows(sample.counted),
                workers,
                progress,
            )
            runs = workers.map(_choose, _jobs(found, family))
            if sample.partitions:
                found = _on_all_partitions(found, dict(zip(targets, runs, strict=True)), sample)
                runs = [found.pools[key].take([0]) for key in targets]
            jobs = [
                (family, found.rows, target, run, plan)
                for target, run in zip(targets.values(), runs, strict=True)
            ]
            outcomes = found.workers.map(_finish, jobs)
        for target, (run, mixture, report) in zip(targets.values(), outcomes, strict=True):
            keep_order = family.by_group or plan.start in ("given", "warm")
            fit = make_fit(sample, target, run, mixture, report, keep_order)
            if (
                fit.status == "iteration limit"
                and found.limit(fit.candidate) < plan.iteration_limit
            ):
                fit = replace(fit, reason=UNPOLISHED)
            fits[fit.candidate] = (
                fit if mixture is None else _warn_of_labels(family.annotate(fit), family)
            )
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


def count_normal_parameters(candidate: Candidate, columns: int) -> int:
    """The free parameters in the priors, means and covariances."""
    groups = candidate.groups
    return groups - 1 + groups * columns + candidate.structure.count_parameters(groups, columns)


def plain_limits(candidate: Candidate, columns: int, least_size: float | None = None) -> Records:
    """Limits that allow no tail, with the structure's own rule for the size of a group."""
    limits = np.ones(candidate.groups, dtype=layout.LIMITS)
    usual = candidate.structure.least_group_size(columns)
    limits["least_size"] = usual if least_size is None else least_size
    return limits


def _gaussian(candidate: Candidate, columns: int) -> Target:
    model = layout.make_model(columns, candidate.structure.freedom, layout.NO_TAIL)
    count = count_normal_parameters(candidate, columns)
    return Target(candidate, model, plain_limits(candidate, columns), np.ones((1, 2)), count)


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


def _jobs(found: Settler, family: Family) -> list[tuple[Any, ...]]:
    """The arguments of ``_choose`` for each candidate."""
    return [
        (
            family if found.plan.start == "search" else None,
            found.rows,
            target,
            found.pools[key],
            found.pools.get(replace(key, contaminated=False)),
            found.limit(key),
            found.tolerance(key),
        )
        for key, target in found.targets.items()
    ]


def _choose(
    crew: Crew,
    family: Family | None,
    rows: Rows,
    target: Target,
    pool: Runs,
    twin: Runs | None,
    until: int,
    tolerance: float,
) -> Runs:
    if family is None or not pool.usable:
        return pool.take([0])
    return family.choose(Engine(rows, target, crew), pool, twin, until, tolerance)


def _on_all_partitions(found: Settler, runs: dict[Candidate, Runs], sample: Sample) -> Settler:
    """Go on from the fits to a part of the rows, with passes over all of them where they lie."""
    part = found.rows
    lockstep = Lockstep(partial(sample.partitions.sums, scaling=sample.scaling, centre=part.centre))
    final = Settler(
        RemoteRows.like(part, int(sample.size), lockstep), found.targets, found.plan, lockstep
    )
    final.take_up(runs, part.count, lambda: None)
    final.settle(lift=sample.size > part.count)  # with no new rows, it would only undo the tie rule
    return final


def _finish(
    crew: Crew, family: Family, rows: Rows, target: Target, run: Runs, plan: Plan
) -> tuple[Runs, Mixture | None, Report | None]:
    engine = Engine(rows, target, crew)
    if plan.start == "search" and plan.tolerance == 0 and run.usable:
        run = run.take([0]).as_seeds(target.fits_axes)
        engine.advance(run, plan.iteration_limit, 0.0)
    if not run.usable:
        return run, None, None
    return run, family.mixture(engine, run), engine.report(run)

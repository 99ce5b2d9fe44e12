"""Mixtures of contaminated normals, and their Gaussian twins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._core.arrays import Floats
from .._core.fit import Candidate, Fit
from .._core.sample import Sample
from .._kernels import layout
from .._search.engine import Engine
from .._search.plan import Plan
from .._search.rows import Rows
from .._search.runs import Runs
from .._search.search import Progress, search
from .._search.target import Target
from .._search.verdict import failed_fit, make_fit
from .._search.workers import Crew, hire
from .feasibility import Obstacles
from .ties import WEAK_INFLATION, fewest_flags

LEAST_INFLATION = 1.001
MOST_SHARE = 1 - 1e-12
# Good shares and inflations to start from. No iteration leads away from the papers' (0.999, 1.001).
_TAILS = np.array([[0.95, 10.0], [0.6, 4.0], [0.5, 20.0], [0.85, 4.0], [0.98, 50.0], [0.8, 30.0]])
_NO_TAIL = np.ones((1, 2))


@dataclass(frozen=True, eq=False)
class Constraints:
    """Limits on the parameters. Each array has one value for all groups, or one for each."""

    least_share: Floats
    fixed_share: Floats | None = None
    fixed_inflation: Floats | None = None
    most_inflation: Floats | None = None
    floor: float = 0.0  # on the eigenvalues of the covariances
    least_size: float | None = None  # None leaves it to the structure

    @property
    def by_group(self) -> bool:
        """Whether the limits tell the groups apart."""
        arrays = self.least_share, self.fixed_share, self.fixed_inflation, self.most_inflation
        return any(array is not None and len(array) > 1 for array in arrays)

    def count_parameters(self, candidate: Candidate, columns: int) -> int:
        """The free parameters of a candidate under these limits."""
        groups = candidate.groups
        tails = candidate.contaminated * (
            (self.fixed_share is None) + (self.fixed_inflation is None)
        )
        covariances = candidate.structure.count_parameters(groups, columns)
        return groups - 1 + groups * (columns + tails) + covariances


def fit_contaminated(
    sample: Sample,
    candidates: Sequence[Candidate],
    constraints: Constraints,
    plan: Plan,
    progress: Progress,
) -> list[Fit]:
    """One fit for each candidate, in order, failed ones too."""
    rows = Rows.of(sample)
    # A floor far below the rounding of the data can bind only in a fit that has collapsed.
    if constraints.floor < 1e-20 * rows.rounding.min(where=rows.rounding > 0, initial=1.0):
        constraints = replace(constraints, floor=0.0)
    obstacles = Obstacles(sample, floored=constraints.floor > 0)
    fits, targets = {}, {}
    for candidate in candidates:
        if reason := obstacles.against(candidate):
            count = constraints.count_parameters(candidate, rows.columns)
            fits[candidate] = failed_fit(candidate, sample, count, reason)
        else:
            targets[candidate] = _target(candidate, rows.columns, constraints)

    def make_scout(scout: Candidate) -> Target | None:
        unlimited = constraints.by_group and scout.groups != candidates[0].groups
        if obstacles.against(scout) or (unlimited and scout.contaminated):
            return None
        return _target(scout, rows.columns, constraints)

    if targets:
        with hire(plan.n_jobs) as workers:
            found = search(rows, targets, make_scout, plan, workers, progress)
            jobs = [
                (
                    sample,
                    rows,
                    target,
                    found.pools[key],
                    found.pools.get(replace(key, contaminated=False)),
                    plan,
                    found.tolerance(key),
                    constraints,
                )
                for key, target in targets.items()
            ]
            for fit in workers.map(_finish, jobs):
                fits[fit.candidate] = replace(fit, sample=sample)  # not another process's copy
    return [fits[candidate] for candidate in candidates]


def _target(candidate: Candidate, columns: int, constraints: Constraints) -> Target:
    structure, limits = candidate.structure, np.ones(candidate.groups, dtype=layout.LIMITS)
    least_size = constraints.least_size
    limits["least_size"] = structure.least_group_size(columns) if least_size is None else least_size
    tails = _NO_TAIL
    if candidate.contaminated:
        share, inflation, cap = (
            constraints.fixed_share,
            constraints.fixed_inflation,
            constraints.most_inflation,
        )
        least_share = constraints.least_share if share is None else share
        limits["least_share"] = np.clip(least_share, 1 - MOST_SHARE, MOST_SHARE)
        limits["most_share"] = MOST_SHARE if share is None else limits["least_share"]
        limits["least_inflation"] = LEAST_INFLATION if inflation is None else inflation
        limits["most_inflation"] = (
            (1e200 if cap is None else cap) if inflation is None else inflation
        )
        tails = _TAILS
    model = layout.make_model(columns, structure.freedom, candidate.contaminated, constraints.floor)
    return Target(candidate, model, limits, tails, constraints.count_parameters(candidate, columns))


def _finish(
    crew: Crew,
    sample: Sample,
    rows: Rows,
    target: Target,
    pool: Runs,
    twin: Runs | None,
    plan: Plan,
    tolerance: float,
    constraints: Constraints,
) -> Fit:
    engine, run = Engine(rows, target, crew), pool.take([0])
    contaminated = target.candidate.contaminated
    if plan.start == "search" and run.usable:
        if contaminated and pool.bar > -np.inf:
            run = fewest_flags(engine, pool, twin, plan.iteration_limit, tolerance)
        if plan.tolerance == 0:
            run = run.as_seeds(target.fits_axes)
            engine.advance(run, plan.iteration_limit, 0.0)
    fit = make_fit(sample, engine, run, constraints.by_group or plan.memberships is not None)
    if fit.mixture is None or fit.mixture.good_share is None or fit.mixture.inflation is None:
        return fit
    share, inflation = fit.mixture.good_share, fit.mixture.inflation
    weak = (inflation < WEAK_INFLATION) & (share < 0.999)
    if constraints.fixed_share is None:
        weak |= share <= constraints.least_share + 1e-6
    return replace(fit, weak_groups=tuple(np.flatnonzero(weak).tolist()))

"""From the best runs of a search to its fits: choose among ties, and take the last passes."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..._core.fit import TOO_FEW_ROWS, UNPOLISHED, Candidate, Fit
from ..._core.mixed import MixedMixture
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._core.scaling import Scaling
from ..._messages import Message, marked
from ..em.engine import Engine, Report
from ..em.runs import Runs
from ..em.target import Target
from ..family import Family
from ..parallel.lockstep import Lockstep, RemoteRows
from ..parallel.partitions import Partitions
from ..parallel.workers import Worker
from ..plan import Plan
from ..rows import Rows
from ..validity.status import make_fit
from .explore import twin_of
from .refine import Refiner


def finish(found: Refiner, family: Family, sample: Sample, plan: Plan) -> list[Fit]:
    """The fit of each of the refiner's targets."""
    targets = found.targets
    runs = found.workers.map(_choose, _jobs(found, family))
    if isinstance(sample.source, Partitions):
        chosen = dict(zip(targets, runs, strict=True))
        found = _on_all_partitions(found, chosen, sample.source, sample.scaling)
        runs = [found.pools[key].take([0]) for key in targets]
    pairs = zip(targets.values(), runs, strict=True)
    outcomes = found.workers.map(_finish, [(family, found.rows, *pair, plan) for pair in pairs])
    keep_order, fits = family.by_group or plan.keep_order, []
    for target, (run, mixture, report) in zip(targets.values(), outcomes, strict=True):
        fit = make_fit(sample, target, run, mixture, report, keep_order)
        if why := found.triage.spared.get(fit.candidate):
            fit = _as_brief(fit, why)
        elif fit.status == "iteration limit" and found.limit(fit.candidate) < plan.iteration_limit:
            fit = replace(fit, reason=UNPOLISHED)
        fits.append(fit if mixture is None else family.annotate(fit))
    return fits


def _as_brief(fit: Fit, why: str) -> Fit:
    """Even if its one start has converged, the search for its maximum has not."""
    if fit.valid:
        return replace(fit, status="iteration limit", reason=why)
    return (
        replace(fit, reason=Message(f"{fit.reason}; {marked(why)}")) if why == TOO_FEW_ROWS else fit
    )


def _jobs(found: Refiner, family: Family) -> list[tuple[Any, ...]]:
    """The arguments of ``_choose`` for each candidate."""
    exact = found.plan.start == "search" and not found.plan.surveys
    return [
        (
            family if exact and key not in found.triage.spared else None,
            found.rows,
            target,
            found.pools[key],
            found.pools.get(twin_of(key)),
            found.limit(key),
            found.tolerance(key),
        )
        for key, target in found.targets.items()
    ]


def _choose(
    worker: Worker,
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
    return family.choose(Engine(rows, target, worker), pool, twin, until, tolerance)


def _on_all_partitions(
    found: Refiner, runs: dict[Candidate, Runs], source: Partitions, scaling: Scaling | None
) -> Refiner:
    """Go on from the fits to a part of the rows, with passes over all of them where they lie."""
    part = found.rows
    lockstep = Lockstep(partial(source.sums, scaling=scaling, centre=part.centre))
    rows = RemoteRows.like(part, int(source.size), lockstep)
    final = Refiner(rows, found.targets, found.plan, lockstep, found.triage)
    final.take_up(runs, part.count)
    final.converge(
        lift=source.size > part.count
    )  # with no new rows, it would only undo the tie rule
    return final


def _finish(
    worker: Worker, family: Family, rows: Rows, target: Target, run: Runs, plan: Plan
) -> tuple[Runs, Mixture | None, Report | None]:
    engine = Engine(rows, target, worker)
    if plan.start == "search" and plan.tolerance == 0 and run.usable:
        run = run.take([0]).as_starts(target.fits_axes)
        engine.advance(run, plan.iteration_limit, 0.0)
    if not run.usable:
        return run, None, None
    mixture = family.mixture(engine, run)
    if rows.answers and run.tables is not None:
        mixture = MixedMixture(mixture, rows.answers.laws_of(run.tables[0]))
    return run, mixture, engine.report(run)

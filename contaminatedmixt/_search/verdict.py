"""From a finished run to a fit: its status, the reason for it, and its criteria."""

from __future__ import annotations

import math

import numpy as np

from .._core.fit import Candidate, Fit, Status
from .._core.sample import Sample
from .._kernels import layout
from .criteria import CRITERIA, compute_criteria
from .engine import Engine
from .runs import Runs


def failed_fit(candidate: Candidate, sample: Sample, parameter_count: int, reason: str) -> Fit:
    """The row of a candidate that has no parameters to show."""
    criteria = dict.fromkeys(CRITERIA, math.nan)
    return Fit(candidate, sample, "failed", reason, parameter_count, math.nan, criteria, 0, None)


def make_fit(sample: Sample, engine: Engine, run: Runs, keep_order: bool) -> Fit:
    """Describe the first of these runs, with the largest group first unless ``keep_order``."""
    target, score = engine.target, run.scores[0]
    candidate, count = target.candidate, target.parameter_count
    if not run.usable:
        reason = (
            "a group lost all its rows"
            if score["state"] == layout.EMPTY
            else "a covariance became singular, as a group had too few distinct rows"
        )
        return failed_fit(candidate, sample, count, reason)
    mixture = run.mixture(0, engine.rows.centre, candidate.contaminated)
    certainty, _, sizes = engine.report(run, 0)
    order = np.arange(candidate.groups) if keep_order else np.lexsort((-mixture.prior, -sizes))
    status, reason = _status(engine, run, int(np.argsort(order)[score["flawed_group"]]) + 1)
    loglik = float(score["loglik"])
    criteria = compute_criteria(loglik, count, sample.size, certainty)
    iterations, mixture = int(score["iterations"]), mixture.reordered(order)
    return Fit(candidate, sample, status, reason, count, loglik, criteria, iterations, mixture)


def _status(engine: Engine, run: Runs, shown: int) -> tuple[Status, str]:
    score = run.scores[0]
    group = int(score["flawed_group"])
    if score["flaw"] == layout.SMALL:
        mass, least = round(run.good_mass[0, group]), engine.target.limits["least_size"][group]
        rows = "row" if mass == 1 else "rows"
        return "degenerate", f"group {shown} has {mass} good {rows}, and needs {least:g}"
    if score["flaw"] == layout.THIN:
        return "degenerate", f"group {shown} is thinner than the rounding of the data"
    if score["state"] == layout.CONVERGED:
        return "converged", ""
    return "iteration limit", f"it had not converged after {score['iterations']} iterations"

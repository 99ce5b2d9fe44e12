"""From a finished run to a fit: its status, the reason for it, and its criteria."""

from __future__ import annotations

import math

import numpy as np

from .._core.arrays import Integers
from .._core.fit import Candidate, Fit, Status
from .._core.mixture import Mixture
from .._core.sample import Sample
from .._kernels import layout
from .criteria import CRITERIA, compute_criteria
from .engine import Report
from .runs import Runs
from .target import Target


def failed_fit(candidate: Candidate, sample: Sample, parameter_count: int, reason: str) -> Fit:
    """The row of a candidate that has no parameters to show."""
    criteria = dict.fromkeys(CRITERIA, math.nan)
    return Fit(candidate, sample, "failed", reason, parameter_count, math.nan, criteria, 0, None)


def make_fit(
    sample: Sample,
    target: Target,
    run: Runs,
    mixture: Mixture | None,
    report: Report | None,
    keep_order: bool,
) -> Fit:
    """Describe the first of these runs, with the largest group first unless ``keep_order``."""
    score = run.scores[0]
    candidate, count = target.candidate, target.parameter_count
    if mixture is None or report is None:
        reason = (
            "a group lost all its rows"
            if score["state"] == layout.EMPTY
            else "a covariance became singular, as a group had too few distinct rows"
        )
        return failed_fit(candidate, sample, count, reason)
    order = _shown_order(sample, mixture, report, keep_order)
    shown = int(np.argsort(order)[score["flawed_group"]])
    labels = sample.classes.group_labels(len(order)) if sample.classes else range(1, len(order) + 1)
    status, reason = _status(target, run, labels[shown])
    loglik = float(score["loglik"])
    criteria = compute_criteria(loglik, count, sample.size, report.certainty)
    iterations, mixture = int(score["iterations"]), mixture.reordered(order)
    return Fit(candidate, sample, status, reason, count, loglik, criteria, iterations, mixture)


def _shown_order(sample: Sample, mixture: Mixture, report: Report, keep_order: bool) -> Integers:
    """Which of the search's groups is shown in each place."""
    groups, known = len(mixture.prior), len(sample.classes.names) if sample.classes else 0
    order = np.arange(groups)
    if not keep_order:
        order[known:] = known + np.lexsort((-mixture.prior[known:], -report.sizes[known:]))
    return order[np.argsort(sample.classes.search_order(groups))] if sample.classes else order


def _status(target: Target, run: Runs, shown: object) -> tuple[Status, str]:
    score = run.scores[0]
    group = int(score["flawed_group"])
    if score["flaw"] == layout.SMALL:
        mass, least = round(run.good_mass[0, group]), target.limits["least_size"][group]
        rows = "row" if mass == 1 else "rows"
        return "degenerate", f"group {shown} has {mass} good {rows}, and needs {least:g}"
    if score["flaw"] == layout.THIN:
        return "degenerate", f"group {shown} is thinner than the rounding of the data"
    if score["state"] == layout.CONVERGED:
        return "converged", ""
    return "iteration limit", f"it had not converged after {score['iterations']} iterations"

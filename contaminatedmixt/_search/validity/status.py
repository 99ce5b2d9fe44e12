"""From a finished run to a fit: its status, the reason for it, and its criteria."""

from __future__ import annotations

import math

import numpy as np

from ..._core.arrays import Integers
from ..._core.fit import Candidate, Fit, Status
from ..._core.mixture import Mixture
from ..._core.sample import STEPS_APART, Sample
from ..._kernels import layout
from ..._options.analysis import CRITERIA
from ..criteria import compute_criteria
from ..em.engine import Report
from ..em.runs import Runs
from ..em.target import Target
from .oddities import far_row, repeated_row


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
        reason = "a covariance became singular, as a group had too few distinct rows"
        if score["state"] == layout.EMPTY:
            reason = "a group lost all its rows"
        if candidate.gaussian and (far := far_row(sample.measured)) is not None:
            reason = (
                f"row {sample.name_row(far)} is too far from the rest for a Gaussian group to hold "
                "it; check that row, or allow contamination"
            )
        return failed_fit(candidate, sample, count, reason)
    order = _shown_order(sample, mixture, report, keep_order)
    shown = int(np.argsort(order)[score["flawed_group"]])
    labels = sample.classes.group_labels(len(order)) if sample.classes else range(1, len(order) + 1)
    status, reason = _status(target, run, labels[shown])
    measured = sample.measured
    if status != "degenerate" and (piled := _piled_group(measured, target, run, mixture.measured)):
        group, row = piled
        name = labels[int(np.argsort(order)[group])]
        status, reason = (
            "degenerate",
            f"group {name} is mostly copies of row {sample.name_row(row)}",
        )
    if status != "degenerate" and (column := _split_pile(measured, mixture.measured)):
        status, reason = "degenerate", f"it cuts one tight pile of {column!r} into its values"
    loglik = float(score["loglik"] - run.smoothing[0]) + sample.log_jacobian
    criteria = compute_criteria(loglik, count, sample.size, report.certainty)
    iterations, mixture = int(score["iterations"]), mixture.reordered(order)
    return Fit(candidate, sample, status, reason, count, loglik, criteria, iterations, mixture)


def _piled_group(
    sample: Sample, target: Target, run: Runs, mixture: Mixture
) -> tuple[int, int] | None:
    """A group that is free to shrink onto a repeated row and is mostly that row; and the row."""
    candidate = target.candidate
    shrinks = not candidate.gaussian or candidate.structure.freedom[0] == 2
    if not shrinks or not target.limits["least_size"].any() or not (found := repeated_row(sample)):
        return None
    row, copies = found
    verdict = mixture.assess(sample.values[row : row + 1])
    piled = copies * verdict.posterior[0] * verdict.good[0] > run.good_mass[0] / 2
    return (int(piled.argmax()), row) if piled.any() else None


def _split_pile(sample: Sample, mixture: Mixture) -> str | None:
    """A column in which a tight pile is cut into groups of one or two values.

    Below half a step of spread, a density summed over the possible values exceeds 1, so that the
    cut would raise the likelihood whether or not it is real.
    """
    for j in np.flatnonzero(sample.tightly_piled):
        step = sample.resolution[j]
        mean, spread = mixture.mean[:, j] / step, np.sqrt(mixture.covariance[:, j, j]) / step
        thin = spread < 0.5
        apart = np.abs(mean[thin, None] - mean)
        unlike = (apart > 0.5) | (spread > 2 * spread[thin, None])
        if (unlike & (apart < STEPS_APART - 0.5)).any():
            return sample.columns[j]
    return None


def _shown_order(sample: Sample, mixture: Mixture, report: Report, keep_order: bool) -> Integers:
    """Which of the search's groups is shown in each place."""
    groups, known = len(mixture.prior), len(sample.classes.names) if sample.classes else 0
    order = np.arange(groups)
    if not keep_order:
        # The last digits of a prior are noise, and must not number groups of equal size.
        keys = np.array([mixture.mean[:, 0], -mixture.prior.round(4), -report.sizes])
        order[known:] = known + np.lexsort(keys[:, known:])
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

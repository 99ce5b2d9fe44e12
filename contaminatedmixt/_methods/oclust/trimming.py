"""OCLUST: remove the least likely row, round after round, and keep the round that fits best."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Integers
from ..._core.doubt import Doubt, doubt
from ..._core.fit import Candidate, Fit, Status
from ..._core.noise import TrimmedMixture
from ..._core.sample import Sample
from ..._kernels import layout
from ..._search.criteria import compute_criteria
from ..._search.parallel.workers import Worker, Workers
from .reference import Reference
from .refits import FullFit, fit_all, most_isolated, no_fit
from .resampling import SameShare

_BEYOND_BELIEF = 1e-9  # a chance under the reference law


@dataclass(frozen=True)
class Trimming:
    """How far to go, and when to stop."""

    most: int  # rows to remove, the gross ones included
    gross: tuple[int, ...]
    kuiper_level: float | None  # None for the KL rule alone
    draws: int
    until: int
    seed: int
    labels: Integers | None  # (n,): every round starts from them, in place of Ward's


@dataclass(frozen=True, eq=False)
class _Round:
    removed: int
    fit: FullFit
    worst_chance: float  # of a gain above the largest


def trim(
    sample: Sample,
    candidate: Candidate,
    plan: Trimming,
    workers: Workers,
    progress: Callable[[float], None],
) -> Fit:
    """The fit of the round that the rule chooses."""
    order, kept = list(plan.gross), sample.counted.copy()
    kept[order] = False
    divergences: list[float] = []
    p_values: list[float] = []
    best, accepted = None, False
    while len(order) <= plan.most and not accepted:
        left = sample.part(kept)
        labels = None if plan.labels is None else plan.labels[kept]
        fit = fit_all(Worker(), left, candidate, plan.until, plan.seed, labels)
        if fit is None:
            worst, divergence, p_value = most_isolated(left.values), math.nan, math.nan
        else:
            gains = fit.gains(workers, exact=plan.kuiper_level is not None)
            law = Reference(fit.sizes, fit.mixture.covariance)
            worst, divergence, p_value = int(gains.argmax()), law.divergence(gains), math.nan
            if plan.kuiper_level is not None:
                rng = np.random.default_rng([plan.seed, len(order)])
                p_value = law.kuiper_p(gains, plan.draws, rng)
                accepted = p_value > plan.kuiper_level
            if best is None or accepted or divergence < np.nanmin(divergences):
                best = _Round(len(order), fit, 1 - float(law.cdf(gains[[worst]])[0]))
        divergences.append(divergence)
        p_values.append(p_value)
        order.append(int(np.flatnonzero(kept)[worst]))
        kept[order[-1]] = False
        progress(len(divergences) / (plan.most + 1 - len(plan.gross)))
    if best is None:
        raise no_fit(candidate, len(sample.columns))
    details = {
        "numO": best.removed,
        "grossOuts": list(plan.gross),
        "allCand": order,
        "KL": divergences,
        "pval": None if plan.kuiper_level is None else p_values,
        "pval_level": plan.kuiper_level,
    }
    caveats = tuple(_caveats(best, plan, accepted, int(np.isnan(divergences).sum())))
    removed = np.array(order[: best.removed], dtype=np.int64)
    chosen = _as_fit(sample, best.fit, removed)
    return replace(
        chosen,
        caveats=caveats,
        details=details,
        kept=best.fit.rows.count,
        recipe=SameShare(plan.until),
    )


def _as_fit(sample: Sample, fit: FullFit, removed: Integers) -> Fit:
    groups = fit.mixture.reordered(np.argsort(-fit.mixture.prior, kind="stable"))
    # Just under the least likely kept row, so that rounding cannot trim that one.
    level = float(fit.assessment.log_density.min()) - 1e-6
    mixture = TrimmedMixture(groups.prior, groups.mean, groups.covariance, level=level, hard=False)
    certainty = float(np.log(fit.assessment.posterior.max(axis=1)).sum())
    count, (status, reason) = fit.target.parameter_count, _verdict(fit)
    criteria = compute_criteria(fit.loglik, count, fit.rows.count, certainty)
    iterations = int(fit.run.scores["iterations"][0])
    candidate = fit.target.candidate
    return Fit(
        candidate, sample, status, reason, count, fit.loglik, criteria, iterations, mixture,
        removed=removed,
    )  # fmt: skip


def _verdict(fit: FullFit) -> tuple[Status, str]:
    score = fit.run.scores[0]
    if score["flaw"] == layout.SMALL:
        return "degenerate", f"a group has fewer than {fit.target.limits['least_size'][0]:g} rows"
    if score["flaw"] == layout.THIN:
        return "degenerate", "a group is thinner than the rounding of the data"
    if score["state"] != layout.CONVERGED:
        return "iteration limit", f"it had not converged after {fit.until} iterations"
    return "converged", ""


def _caveats(best: _Round, plan: Trimming, accepted: bool, unfitted: int) -> Iterator[Doubt]:
    if plan.kuiper_level is not None and not accepted:
        yield doubt(
            "never_normal",
            f"No Kuiper p-value rose above {plan.kuiper_level:g}, so the least KL divergence "
            "chose the number of outliers.",
            "Raise maxO, or try another G or model.",
        )
    if best.removed == plan.most and not accepted:
        yield doubt(
            "most_trimmed",
            f"The KL divergence is least at maxO = {plan.most}, the most that was tried, so there "
            "may be more outliers.",
            "Raise maxO.",
        )
    if best.worst_chance < _BEYOND_BELIEF:
        yield doubt(
            "outlier_kept",
            "A row that was kept is far too unlikely for its group, which the stopping rule does "
            "not see.",
            "Raise maxO, or pass the rows of findGrossOuts as grossOuts.",
        )
    if unfitted:
        yield doubt(
            "rounds_failed",
            f"In {unfitted} of the rounds no start gave a fit, so the most isolated row was "
            "removed and KL is missing. Far rows or too large a G cause this.",
            unsaid="Pass the far rows as grossOuts, or lower G.",
        )
    if 2 * plan.most > best.removed + best.fit.rows.count:
        finding = "maxO is more than half of the rows, so whole groups may be trimmed."
        yield doubt("may_trim_groups", finding, "Lower it.")

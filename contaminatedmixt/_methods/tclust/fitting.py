"""From TCLUST's best run to a fit, and the choice among trimmed shares."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.doubt import Doubt, doubt
from ..._core.fit import Candidate, Fit
from ..._core.noise import TrimmedMixture
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._kernels.layout import CONVERGED
from ..._search.criteria import compute_criteria
from ..._search.parallel.workers import Workers
from ..._search.validity.status import failed_fit
from . import TCLUST
from .search import Outcome, Trimming, search, search_from, search_from_fewer, search_from_partition

_COLLAPSED = "the kept rows collapse onto a few repeated values"


@dataclass(frozen=True)
class _Recipe:
    trimming: Trimming

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        """The same model on other weights, started from the fit."""
        outcome = search_from(sample.without_idle_rows(), fit.parameters(), self.trimming)
        if _collapses(sample, fit.candidate.groups, self.trimming):
            return failed(sample, fit.candidate.groups, _COLLAPSED)
        if not outcome.masses.all():
            return failed(sample, fit.candidate.groups, "a group lost all its rows")
        return _describe(sample, outcome, self.trimming)


def fit_trimmed(
    workers: Workers,
    sample: Sample,
    groups: int,
    trimming: Trimming,
    labels: Integers | None,
    fewer: Fit | None,
) -> Fit:
    """The fit from these labels, or the best from random starts. Empty groups are dropped.

    A search does no worse than the fit with ``fewer`` groups, if there is one.
    """
    active, needed = sample.without_idle_rows(), max(groups + 1, len(sample.columns) + 1)
    if (kept := min(trimming.kept(active), active.count)) < needed:
        return failed(sample, groups, f"it needs {needed} rows, and trimming leaves {kept:g}")
    if _collapses(active, groups, trimming):
        return failed(sample, groups, _COLLAPSED)
    if labels is not None:
        outcome = search_from_partition(active, labels[sample.counted], trimming)
    else:
        outcome = search(workers, active, groups, trimming)
        # With equal priors, a further group has a price even if it is empty.
        if fewer and outcome.objective < fewer.loglik and not trimming.equal_priors:
            outcome = search_from_fewer(active, fewer.parameters(), groups, trimming)
    return _describe(sample, outcome, trimming)


def failed(sample: Sample, groups: int, reason: str) -> Fit:
    """A fit that has only its reason."""
    return failed_fit(_candidate(sample, groups), sample, 0, reason)


def compare_counts(fits: Sequence[Fit], counts: Sequence[int]) -> list[Fit]:
    """One fit for each number of groups, with a remark on how they are compared."""
    if len(fits) == 1:
        return list(fits)
    remark = (
        "Each G is judged on its own kept rows, so the criteria are a rough guide that depends on "
        "alpha and restr_fact. ctlcurves shows G and alpha together."
    )
    taken = {g for fit, g in zip(fits, counts, strict=True) if fit.candidate.groups == g}
    compared = []
    for fit, groups in zip(fits, counts, strict=True):
        if fit.candidate.groups < groups and fit.candidate.groups in taken:
            compared.append(failed(fit.sample, groups, "the best solution leaves a group empty"))
        else:
            taken.add(fit.candidate.groups)
            compared.append(replace(fit, remarks=(*fit.remarks, remark)))
    return compared


def choose_share(fits: Sequence[Fit], shares: Sequence[float], penalty: float) -> Fit:
    """The fit whose groups' distances are nearest to chi-squared, with the curve in its details.

    The shares rise, and at least one fit has not failed.
    """
    scores = [
        _misfit(fit) + penalty * share if fit.mixture is not None else None
        for fit, share in zip(fits, shares, strict=True)
    ]
    best = min((not fits[i].valid, s, i) for i, s in enumerate(scores) if s is not None)[2]
    fit = fits[best]
    if len(fits) > 1 and best == len(fits) - 1:
        fit = fit.doubted(
            "most_trimmed",
            f"The chosen alpha, {shares[best]:g}, is the largest tried.",
            "Try larger ones if so many outliers are plausible, or else beta=1/3.",
        )
    remark = (
        f"The trimmed share, alpha = {shares[best]:g}, was imposed on this fit, not estimated in "
        f"it. Of {len(shares)} shares from {shares[0]:g} to {shares[-1]:g}, it brings the groups' "
        f"squared distances nearest to chi-squared (criterion {scores[best]:.4f}, "
        f"beta = {penalty:.3g})."
    )
    curve = {
        "alpha": list(shares),
        "criterion": scores,
        "obj": [None if each.mixture is None else each.loglik for each in fits],
    }
    details = {**fit.details, "trimming": curve}
    return replace(fit, remarks=(remark, *fit.remarks[1:]), details=details)


def _misfit(fit: Fit) -> float:
    from ..._analysis.groups.chisquared import chi_squared_distance  # SciPy is slow to import

    rows, sample = fit.rows(), fit.sample
    members = (rows.assigned[:, None] == np.arange(fit.candidate.groups)).astype(np.float64)
    if sample.weights is not None:
        members *= sample.weights[:, None]
    counted = sample.counted
    return chi_squared_distance(rows.distance[counted], members[counted], len(sample.columns))


def _collapses(sample: Sample, groups: int, trimming: Trimming) -> bool:
    """Whether a point for each group holds all the kept rows, so the likelihood has no maximum."""
    for values, axis in ((sample.values[:, 0], None), (sample.values, 0)):  # the first is quick
        codes = np.unique(values, axis=axis, return_inverse=True)[1].reshape(-1)
        if np.sort(np.bincount(codes, sample.weights))[-groups:].sum() < trimming.kept(sample):
            return False
    return True


def _candidate(sample: Sample, groups: int) -> Candidate:
    return Candidate(structures_for(len(sample.columns))[-1], groups, False, TCLUST)


def _describe(sample: Sample, outcome: Outcome, trimming: Trimming) -> Fit:
    p, asked = len(sample.columns), len(outcome.masses)
    if not math.isfinite(outcome.objective):
        return failed(sample, asked, _COLLAPSED)
    normal, size = outcome.groups(p), trimming.kept(sample)
    mixture = TrimmedMixture(
        normal.prior, normal.mean, normal.covariance, level=-math.inf, hard=trimming.hard
    )
    counted, groups = np.flatnonzero(sample.counted), len(normal.prior)
    scores = mixture.score(sample.values)
    order = counted[np.argsort(-scores[counted], kind="stable")]
    weights = sample.row_weights[order]
    kept = np.clip(size - (weights.cumsum() - weights), 0.0, weights)
    last = int(np.flatnonzero(kept > 1e-12 * size)[-1])
    removed = None
    if last + 1 < len(order):
        inside, outside = scores[order[last : last + 2]]
        mixture = replace(mixture, level=float(inside + outside) / 2)
        if inside - outside <= 1e-12 * abs(inside):
            removed = np.union1d(order[last + 1 :], np.flatnonzero(scores < mixture.level))
    loglik, certainty = float(kept @ scores[order]), 0.0
    if not trimming.hard:  # or else the objective has it already
        certainty = float(kept @ np.log(normal.assess(sample.values).posterior.max(axis=1))[order])
    freedom = _count_freedom(groups, p, trimming)
    free_ratio = _ratio(outcome.groups(p, bounded=False).covariance, trimming.by_determinant)
    details = {
        "alpha": trimming.share,
        "penalised": freedom * math.log(size) - 2 * (loglik + certainty),
        "free_ratio": free_ratio if math.isfinite(free_ratio) else None,
    }
    converged = outcome.mark["state"][0] == CONVERGED
    return Fit(
        _candidate(sample, groups),
        sample,
        "converged" if converged else "iteration limit",
        "" if converged else f"it still moved after niter2 = {trimming.last_steps} steps",
        round(freedom),
        loglik,
        compute_criteria(loglik, round(freedom), size, certainty),
        int(outcome.mark["iterations"][0]),
        mixture,
        caveats=tuple(_caveats(outcome.masses, p)),
        remarks=tuple(_remarks(trimming, size, free_ratio, removed is not None)),
        details=details,
        kept=size,
        removed=removed,
        recipe=_Recipe(trimming),
    )


def _count_freedom(groups: int, p: int, trimming: Trimming) -> float:
    """Bounded eigenvalues count in part (Cerioli, García-Escudero, Mayo-Iscar and Riani, 2018)."""
    plain = groups * p + (groups - 1) * (not trimming.equal_priors) + groups * p * (p - 1) / 2 + 1
    if not trimming.by_determinant:
        return plain + (groups * p - 1) * (1 - 1 / trimming.ratio)
    volumes = (groups - 1) * (1 - math.pow(trimming.ratio, -1 / p))
    return plain + volumes + groups * (p - 1) * (1 - 1 / trimming.shape_ratio)


def _ratio(covariances: Floats, by_determinant: bool) -> float:
    values = np.linalg.eigvalsh(covariances)
    if (values[:, 0] <= 1e-15 * values[:, -1]).any():
        return math.inf
    logs = np.log(values).sum(axis=1) if by_determinant else np.log(values)
    return math.exp(spread) if (spread := float(np.ptp(logs))) < 700 else math.inf


def _remarks(trimming: Trimming, size: float, free_ratio: float, tied: bool) -> Iterator[str]:
    yield (
        f"The trimmed share, alpha = {trimming.share:g}, was imposed, not estimated: that share of "
        "the rows is trimmed, whether or not they are outliers."
    )
    kind = "classification" if trimming.hard else "mixture"
    yield f"The criteria rest on the {kind} log-likelihood of the {size:.10g} rows that are kept."
    if free_ratio > trimming.ratio * (1 + 1e-9):
        what = "determinants" if trimming.by_determinant else "eigenvalues"
        yield (
            f"The bound restr_fact = {trimming.ratio:g} shapes the covariances: the ratio of the "
            f"groups' own {what} is {free_ratio:.4g}."
        )
    if tied:
        yield "Equally likely rows lie on the cut, and the later of them were trimmed."


def _caveats(masses: Floats, p: int) -> Iterator[Doubt]:
    sizes = np.sort(masses[masses > 0])[::-1]
    if len(sizes) < len(masses):
        yield doubt(
            "empty_group",
            f"Only {len(sizes)} of the {len(masses)} groups asked for have rows, and the rest were "
            "dropped.",
            "Lower k, or raise restr_fact.",
        )
    if sizes[-1] <= p + 1e-9:
        yield doubt(
            "small_group",
            f"Group {len(sizes)} has size {sizes[-1]:.3g}, too small for a covariance of its own.",
            "It may consist of outliers: raise alpha, or lower k.",
        )

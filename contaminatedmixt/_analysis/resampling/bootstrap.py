"""Refit one model to resampled rows, and gather how much its answers move."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from ..._core.laws import Levels
from ..._core.method import MOST_COLUMNS
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._errors import FitError
from ..._search.parallel.scheduling import start_workers
from ..._search.parallel.workers import Worker
from ..groups.answers import COUNT_PARAMETERS, laws_of

_BATCH = 16  # replicates for each worker, whose flags are held until they are added up
_FEW_ROWS = 5


@dataclass(frozen=True, eq=False)
class Replicates:
    """The R refits that succeeded, with their groups in the order of the fit's."""

    estimates: Floats  # (R, m): see `flatten`
    overlap: Floats  # (R, G): Jaccard index of each group with the fit's
    flagged: Floats  # (n,): the share of the refits that drew a row in which it is bad
    unconverged: int
    failures: Counter[str]  # by reason


@dataclass(frozen=True, eq=False)
class _Replicate:
    estimates: Floats
    overlap: Floats
    bad: Flags
    drawn: Flags
    converged: bool


def resample(
    fit: Fit, count: int, seed: int, n_jobs: int | None, progress: Callable[[float], None]
) -> Replicates:
    """Refit ``count`` times. Each replicate has its own seed, so workers change nothing."""
    assigned = fit.rows().assigned
    estimates, overlaps, flags, unconverged = [], [], np.zeros(len(assigned)), 0
    failures: Counter[str] = Counter()
    draws, drawn_flags = np.zeros_like(flags), np.zeros_like(flags)
    with start_workers(n_jobs) as workers:
        step = _BATCH * workers.count
        for first in range(0, count, step):
            numbers = range(first, min(first + step, count))
            for outcome in workers.map(_replicate, [(fit, assigned, seed, b) for b in numbers]):
                if isinstance(outcome, str):
                    failures[outcome] += 1
                    continue
                estimates.append(outcome.estimates)
                overlaps.append(outcome.overlap)
                flags += outcome.bad
                draws += outcome.drawn
                drawn_flags += outcome.bad & outcome.drawn
                unconverged += not outcome.converged
            progress(numbers.stop / count)
    if len(estimates) < 2:
        raise FitError(
            f"{count - len(estimates)} of {count} refits of {fit.candidate} failed, most often "
            f"because {failures.most_common(1)[0][0]}. Try fewer groups or a simpler model."
        )
    # A refit that never saw a lone outlier may have no tail to flag it with.
    flagged = np.divide(drawn_flags, draws, out=flags / len(estimates), where=draws > 0)
    return Replicates(np.array(estimates), np.array(overlaps), flagged, unconverged, failures)


def flatten(mixture: Mixture) -> Floats:
    """Its priors, means, variances, covariances, own parameters and discrete laws, in one line."""
    laws, mixture = laws_of(mixture).values(), mixture.measured
    arrays = [mixture.prior, mixture.mean, mixture.variances]
    if (columns := mixture.mean.shape[1]) <= MOST_COLUMNS:
        first, second = np.triu_indices(columns, 1)
        arrays.append(mixture.covariance[:, first, second])
    arrays += mixture.describe_groups().values()
    for law in laws:
        levels = isinstance(law, Levels)
        arrays += [
            getattr(law, name) for name in (["probabilities"] if levels else COUNT_PARAMETERS)
        ]
    return np.concatenate([each.ravel() for each in arrays])


def sparse_limits(fit: Fit, level: float) -> Floats:
    """(3, k): Wilson's standard error and interval for each probability in `flatten`.

    They are NaN unless few rows of the group have that level, or lack it. Resampling cannot bring
    in an answer that nobody gave, so its own intervals are then far too narrow.
    """
    z, sample = NormalDist().inv_cdf((1 + level) / 2), fit.sample
    shares, found = fit.rows().posterior.T * fit.estimated_from().row_weights, [np.empty((3, 0))]
    for j, law in laws_of(fit.parameters()).items():
        if isinstance(law, Levels):
            rows, p = shares @ ~np.isnan(sample.original[:, [j]]), law.probabilities
            error = np.sqrt(rows * p * (1 - p) + z**2 / 4) / (rows + z**2)
            centre = (rows * p + z**2 / 2) / (rows + z**2)
            limits = np.array([error, centre - z * error, centre + z * error]).clip(0, 1)
            few = rows * np.minimum(p, 1 - p) < _FEW_ROWS
            found.append(np.where(few, limits, np.nan).reshape(3, -1))
    return np.hstack(found)


def draw_weights(sample: Sample, rng: np.random.Generator) -> Floats:
    """How often each row is drawn, (n,). Each class keeps its size, as do the unlabelled rows."""
    weights = sample.row_weights
    strata = np.zeros(len(weights)) if sample.classes is None else sample.classes.codes
    drawn = np.zeros(len(weights))
    for stratum in np.unique(strata[sample.counted]):
        rows = sample.counted & (strata == stratum)
        total = float(weights[rows].sum())
        draws = min(max(round(total), 1), 2**62)
        drawn[rows] = rng.multinomial(draws, weights[rows] / total) * (total / draws)
    return drawn


def match_groups(
    sample: Sample, ours: Integers, theirs: Integers, groups: int
) -> tuple[Integers, Floats]:
    """Which of their groups stands for each of ours, and its Jaccard index. -1 is no group."""
    from scipy.optimize import linear_sum_assignment

    side = groups + 1
    table = np.bincount((ours + 1) * side + theirs + 1, sample.weights, side**2).reshape(side, -1)
    union = (table.sum(axis=1, keepdims=True) + table.sum(axis=0) - table)[1:, 1:]
    overlap = np.divide(table[1:, 1:], union, out=np.zeros(union.shape), where=union > 0)
    order = np.arange(groups)
    free = order if sample.classes is None else np.setdiff1d(order, sample.classes.places(groups))
    # Groups with no rows to tell them apart stay as they were started.
    scores = (overlap + 1e-9 * np.eye(groups))[np.ix_(free, free)]
    order[free] = free[linear_sum_assignment(scores, maximize=True)[1]]
    return order, overlap[np.arange(groups), order]


def _replicate(
    worker: Worker, fit: Fit, assigned: Integers, seed: int, number: int
) -> _Replicate | str:
    """One refit, or why it failed."""
    worker.check()
    weights = draw_weights(fit.sample, np.random.default_rng([seed, number]))
    again = fit.refit(replace(fit.sample, weights=weights))
    if again.mixture is None or (fit.valid and not again.valid):
        return again.reason
    rows = again.rows()
    order, overlap = match_groups(fit.sample, assigned, rows.assigned, fit.candidate.groups)
    mixture = replace(again, mixture=again.mixture.reordered(order)).in_own_units()
    return _Replicate(
        flatten(mixture), overlap, rows.bad, weights > 0, again.status != "iteration limit"
    )

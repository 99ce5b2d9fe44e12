"""The test of whether the least likely row is an outlier."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, xlogy

from ..._core.arrays import Floats, Integers
from ..._core.covariances import are_covariances
from ..._core.fit import Candidate
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._errors import FitError
from ..._search.parallel.workers import Worker, Workers
from .reference import Reference
from .refits import FullFit, fit_all, most_isolated, no_fit

_MOST_ISOLATED = 10


@dataclass(frozen=True)
class Finding:
    """The row tested, by its position, and the evidence against it."""

    row: int
    gain: float
    p_value: float
    loglik: float
    method: str


def has_formula(candidate: Candidate) -> bool:
    """Whether each group's covariance is free, so that a gain is a function of one beta."""
    code = candidate.plainest.structure.code
    return code in (("EEE", "E") if candidate.groups == 1 else ("VVV", "V"))


def examine_worst(
    sample: Sample,
    candidate: Candidate,
    method: str,
    draws: int,
    until: int,
    seed: int,
    workers: Workers,
) -> Finding:
    """Test by the "formula", the "bootstrap" or as in the "thesis"."""
    fit = fit_all(Worker(), sample, candidate, until, seed)
    if fit is None:
        return _examine_isolated(sample, candidate, until, seed)
    gains = fit.gains(workers)
    gain = float(gains.max())
    if method == "bootstrap":
        jobs = [(sample, fit.mixture, candidate, until, seed, k) for k in range(draws)]
        found = np.array(workers.map(_simulate, jobs))
        # A sample with no fit counts as more extreme, which errs towards keeping the row.
        p_value = (1 + int((~(found < _excess(fit, gains))).sum())) / (draws + 1)
    elif method == "formula":
        p_value = _exact_tail(gain, fit.sizes, _covariances(fit, 0))
    else:
        law = Reference(fit.sizes, _covariances(fit, 1))
        p_value = max(1 - float(law.cdf(np.array(gain))) ** len(gains), 0.0)
    return Finding(int(gains.argmax()), gain, p_value, fit.loglik, method)


def _examine_isolated(sample: Sample, candidate: Candidate, until: int, seed: int) -> Finding:
    """Where far rows allow no fit: test the most isolated one against the fit without them."""
    (count, p), row = sample.values.shape, most_isolated(sample.values)
    rest, fit = sample, None
    for _ in range(min(_MOST_ISOLATED, count - candidate.groups * (p + 2))):
        rest = rest.part(np.arange(rest.count) != most_isolated(rest.values))
        if (fit := fit_all(Worker(), rest, candidate, until, seed)) is not None:
            break
    if fit is None:
        raise no_fit(candidate, p)
    m, cells = fit.sizes, sample.values[[row]]
    own = replace(fit.mixture, covariance=_covariances(fit, 0))
    # Hotelling's law for a new row of each group; the row is the worst of ``count``.
    chance = betainc((m - p) / 2, p / 2, 1 / (1 + own.assess(cells).distance[0] / (m + 1))).max()
    gain = -float(fit.mixture.assess(cells).log_density[0])
    return Finding(row, gain, min(count * float(chance), 1.0), math.nan, "distance")


def _covariances(fit: FullFit, lost: int) -> Floats:
    """Of each group's own rows, (G, p, p), with the divisor m - ``lost``."""
    parts = (fit.rows.values[fit.assessment.group == g] for g in range(fit.run.groups))
    matrices = np.array([np.atleast_2d(np.cov(part.T, ddof=lost)) for part in parts])
    if not are_covariances(matrices):
        raise FitError('The rows of one group lie in a plane. Use method="bootstrap", or lower G.')
    return matrices


def _exact_tail(gain: float, sizes: Integers, covariance: Floats) -> float:
    """In a separate group of m rows, a gain is ``least - (m - 1) / 2 * log(1 - beta)``."""
    p, m = covariance.shape[1], sizes.astype(np.float64)
    least = np.linalg.slogdet(2 * math.pi * math.e * covariance)[1] / 2
    least += _share_term(m) - _share_term(m.sum(keepdims=True))
    least -= p * (m - 1) / 2 * np.log(m / (m - 1))
    beyond = betainc((m - p - 1) / 2, p / 2, np.exp(-2 * np.maximum(gain - least, 0) / (m - 1)))
    with np.errstate(divide="ignore"):  # every row of a wide group may gain more
        return float(-np.expm1(m @ np.log1p(-beyond)))


def _share_term(size: Floats) -> Floats:
    return np.asarray(xlogy(size - 1, size - 1) - xlogy(size, size))


def _excess(fit: FullFit, gains: Floats) -> float:
    """The largest gain less the average row's, so that the fitted volume cancels."""
    return float(gains.max()) + fit.loglik / len(gains)


def _simulate(
    worker: Worker,
    like: Sample,
    mixture: Mixture,
    candidate: Candidate,
    until: int,
    seed: int,
    k: int,
) -> float:
    values = mixture.draw(like.count, np.random.default_rng([seed, k]))[0]
    fit = fit_all(worker, replace(like, original=values, scaling=None), candidate, until, seed)
    return math.nan if fit is None else _excess(fit, fit.gains(worker))

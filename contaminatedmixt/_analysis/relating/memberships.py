"""What a fit says of each row's group, and how much that would move with other rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._search.parallel.scheduling import start_workers
from ..._search.parallel.workers import Progress, Worker, ticker
from ..resampling.bootstrap import draw_weights, match_groups

_MOST_DRAWN = 5000  # rows of a refit
_LEAST_EIGENVALUE = 0.02  # of the table of errors; its inverse would blow up all noise


@dataclass(frozen=True, eq=False)
class Memberships:
    """Of the n rows that take part."""

    posterior: Floats  # (n, G)
    prior: Floats  # (G,)
    weights: Floats  # (n,)

    @cached_property
    def assigned(self) -> Integers:
        """Each row's most probable group, (n,)."""
        return np.asarray(self.posterior.argmax(axis=1))

    @cached_property
    def errors(self) -> Floats:
        """[t, s]: the chance that a member of group t is assigned to s."""
        shares = self.posterior.T * self.weights
        counts = np.array([np.bincount(self.assigned, each, len(shares)) for each in shares])
        return np.asarray(counts / counts.sum(axis=1, keepdims=True).clip(1e-300))

    @property
    def correctable(self) -> bool:
        """Whether the assigned groups tell the true ones apart."""
        return bool(np.linalg.svd(self.errors, compute_uv=False)[-1] > _LEAST_EIGENVALUE)

    @cached_property
    def corrected(self) -> Floats:
        """(n, G): each row's weight in each group (Bolck, Croon and Hagenaars, 2004)."""
        return np.asarray(np.linalg.pinv(self.errors)[self.assigned])


def memberships_of(fit: Fit) -> tuple[Memberships, Integers]:
    """Without the rows that were set aside or trimmed; and the positions of the others."""
    rows, weights = fit.rows(), fit.estimated_from().row_weights
    used = np.flatnonzero((weights > 0) & (rows.assigned >= 0))
    prior = fit.parameters().prior
    return Memberships(rows.posterior[used], prior / prior.sum(), weights[used]), used


def under_refits(
    fit: Fit,
    estimate: Callable[[Memberships], Floats],
    count: int,
    seed: int,
    n_jobs: int | None,
    progress: Progress,
) -> Floats:
    """(R, m): how far the estimates move when the mixture is fitted to resampled rows.

    The other variables stay as they are, so this is the doubt that the first step alone adds. It is
    scaled so that its cross-products are a covariance. Refits that fail are left out.
    """
    (own, used), share = memberships_of(fit), min(_MOST_DRAWN / fit.sample.size, 1.0)
    jobs = [(fit, own, used, estimate, share, [seed, number]) for number in range(count)]
    with start_workers(n_jobs) as workers:
        found = workers.map(_refit, jobs, ticker(progress, count))
    moves = np.array([each for each in found if each is not None]).reshape(-1, len(estimate(own)))
    if len(moves) < 2:
        return moves[:0]
    return np.asarray((moves - moves.mean(axis=0)) * np.sqrt(share / (len(moves) - 1)))


def _refit(
    worker: Worker,
    fit: Fit,
    own: Memberships,
    used: Integers,
    estimate: Callable[[Memberships], Floats],
    share: float,
    seed: list[int],
) -> Floats | None:
    worker.check()
    fewer = replace(fit.sample, weights=fit.sample.row_weights * share)
    weights = draw_weights(fewer, np.random.default_rng(seed))
    again = fit.refit(replace(fit.sample, weights=weights))
    if again.mixture is None or (fit.valid and not again.valid):
        return None
    rows, ours = again.rows(), np.full(len(weights), -1)
    ours[used] = own.assigned
    order, prior = (
        match_groups(fit.sample, ours, rows.group, len(own.prior))[0],
        again.mixture.prior,
    )
    other = Memberships(rows.posterior[used][:, order], prior[order] / prior.sum(), own.weights)
    return estimate(other) if other.correctable or not own.correctable else None

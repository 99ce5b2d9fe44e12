"""One Gaussian fit, and what its log-likelihood gains without each row."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Candidate
from ..._core.mixture import Assessment, Mixture
from ..._core.sample import Sample
from ..._errors import FitError, InputError
from ..._kernels import layout
from ..._search.em.engine import Engine, work_per_iteration
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.family import Gaussian
from ..._search.parallel.workers import Worker, Workers
from ..._search.rows import Rows
from ..._search.starts.fresh import Starter, start_from_memberships
from ..._search.validity.feasibility import Obstacles
from .kernel import refit_without

MOST_ROWS = 10_000  # Ward's partition holds all distances between rows: 800 MB at this size
_MOST_WORK = 1e13  # multiply-adds in one iteration of every refit: about an hour of one core
_CALL_WORK = 5e7  # the same for one call of the kernel, which cannot see Ctrl-C
_TOLERANCE, _REFIT_TOLERANCE = 1e-8, 1e-7
_SLACK = 0.02  # so a refit is taken to have at most 50 times its last gain still to come
_MARGIN = 0.1  # below the largest gain, within which another might yet pass it
_STEADY = 500  # rows; with fewer, a slow refit may be sliding to another maximum
_SPARE_STARTS = 9


@dataclass(frozen=True, eq=False)
class FullFit:
    """A fit to all n rows that are left, with more than p + 1 of them in each group."""

    rows: Rows
    target: Target
    run: Runs
    mixture: Mixture
    assessment: Assessment
    until: int

    @property
    def loglik(self) -> float:
        return float(self.run.loglik[0])

    @property
    def sizes(self) -> Integers:
        """How many rows have each group as their most probable one, (G,)."""
        return np.bincount(self.assessment.group, minlength=self.run.groups)

    def gains(self, workers: Workers | Worker, exact: bool = False) -> Floats:
        """The rise in log-likelihood without each row, (n,).

        Among many rows only the largest is exact, unless all must be. The others are right once
        they are rounded up to whole numbers, which is all that the divergence needs.
        """
        exact |= self.rows.count < _STEADY
        gains = self._gains(workers, np.arange(self.rows.count), 0.0 if exact else _SLACK)
        if not exact:
            highest = np.flatnonzero(gains >= np.floor(gains.max() - _MARGIN))
            gains[highest] = self._gains(workers, highest, 0.0)
        return gains

    def _gains(self, workers: Workers | Worker, rows: Integers, slack: float) -> Floats:
        """Where a refit fails, this gives its lower bound: the rise with the parameters held."""
        work = len(rows) * _work(self.target.candidate, self.rows.count, self.rows.columns)
        parts = np.array_split(rows.astype(np.int64), min(int(work / _CALL_WORK) + 1, len(rows)))
        if isinstance(workers, Worker):
            logliks = [_refit(workers, self, part, slack) for part in parts]
        else:
            logliks = workers.map(_refit, [(self, part, slack) for part in parts])
        gains = np.concatenate(logliks) - self.loglik
        return np.where(np.isnan(gains), -self.assessment.log_density[rows], gains)


def require_feasible(sample: Sample, candidate: Candidate, rounds: int, remedy: str) -> None:
    """Refuse rows that cannot be fitted, or not ``rounds`` times without each of them."""
    count, columns = sample.values.shape
    require_few_rows(count)
    if rounds * count * _work(candidate, count, columns) > _MOST_WORK:
        raise InputError(
            f"That takes {rounds * count:,} refits of {count:,} rows, which would last for hours. "
            f"{remedy}, or use tclust, noisemixt or CNmixt."
        )
    if reason := Obstacles(sample).against(candidate):
        raise FitError(f"{candidate} cannot be fitted: {reason}.")


def require_few_rows(count: int) -> None:
    """Refuse more rows than a method can take whose cost grows with their square."""
    if count > MOST_ROWS:
        raise InputError(
            f"The data have {count:,} rows. This method's time and memory grow with the square of "
            f"that, so its limit is {MOST_ROWS:,}. Use tclust, noisemixt or CNmixt, or pass a "
            "random part of the rows."
        )


def fit_all(
    worker: Worker,
    sample: Sample,
    candidate: Candidate,
    until: int,
    seed: int,
    labels: Integers | None = None,
) -> FullFit | None:
    """EM from these labels or Ward's, or failing that from k-means. None if none gives a fit."""
    rows, target = Rows.of(sample), Gaussian().target(candidate, len(sample.columns))
    engine = Engine(rows, target, worker)
    for runs in _starts(rows, candidate.groups, seed, labels):
        engine.advance(runs, until, _TOLERANCE)
        for position in np.argsort(-runs.merit, kind="stable"):
            if (run := runs.take([position])).usable:
                mixture = Mixture(*run.parameters(rows.centre)[:3])
                fit = FullFit(rows, target, run, mixture, mixture.assess(sample.values), until)
                if fit.sizes.min() > rows.columns + 1:
                    return fit
    return None


def no_fit(candidate: Candidate, columns: int) -> FitError:
    """The error for rows on which ``fit_all`` fails."""
    return FitError(
        f"{candidate} cannot be fitted: from every start, a group collapsed or kept fewer than "
        f"{columns + 2} rows. Try fewer groups or a simpler model."
    )


def most_isolated(values: Floats) -> int:
    """The row that is farthest from its nearest p + 1 others: the next to go if no fit exists."""
    from scipy.spatial import KDTree

    neighbour = min(values.shape[1] + 2, len(values))
    return int(np.argmax(KDTree(values).query(values, [neighbour])[0]))


def _starts(rows: Rows, groups: int, seed: int, labels: Integers | None) -> Iterator[Runs]:
    from scipy.cluster.hierarchy import fcluster, ward

    group: Any = np.ones(rows.count) if labels is None else labels
    if labels is None and groups > 1:
        group = fcluster(ward(rows.values), groups, "maxclust")
    yield from _if_regular(rows, np.equal.outer(np.arange(1, groups + 1), group).astype(float))
    starter, rng = Starter(rows), np.random.default_rng([seed, rows.count])
    yield from _if_regular(rows, starter.kmeans(groups, rng))
    yield starter.draw(groups, _SPARE_STARTS, rng)


def _if_regular(rows: Rows, memberships: Floats) -> Iterator[Runs]:
    if memberships.sum(axis=1).min() > rows.columns:
        yield start_from_memberships(rows, memberships)


def _work(candidate: Candidate, count: int, columns: int) -> float:
    return work_per_iteration(count, columns, candidate.groups, candidate.structure.diagonal)


def _refit(worker: Worker, fit: FullFit, chosen: Integers, slack: float) -> Floats:
    worker.check()
    rows, target = fit.rows, fit.target
    space = np.zeros((4, *fit.run.arrays.shape[1:]))
    space[0, : layout.NEXT_HEAD] = fit.run.arrays[0, : layout.NEXT_HEAD]
    scores = Runs.starts(space[:1]).scores.repeat(len(chosen))
    logliks = np.full(len(chosen), np.nan)
    refit_without(
        layout.make_tiles(rows.values),
        layout.make_tiles(rows.values[:1], np.array([-1.0])),
        space,
        scores,
        chosen,
        target.model,
        target.limits,
        rows.rounding,
        fit.until + 1,  # the downdate counts as an iteration
        _REFIT_TOLERANCE,
        fit.loglik,
        slack,
        logliks,
    )
    return logliks

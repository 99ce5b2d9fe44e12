"""TCLUST's search: a few steps from many random starts, and then many from the best few."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._kernels import layout
from ..._kernels.layout import AXES, HEAD, MASS, MEAN, NEXT_COVARIANCE, PRIOR, SHARES, Records
from ..._search.parallel.workers import Worker, Workers
from ..._search.rows import Rows
from ..._search.starts.fresh import start_from_memberships
from .kernel import MARK, RULE, concentrate

_WORK_PER_CALL = 1e9  # multiplications: a few tenths of a second, after which Ctrl-C is seen
_MOST_IN_A_BATCH = 125
_ROWS_FOR_STARTS = 5000


@dataclass(frozen=True)
class Trimming:
    """What TCLUST maximises, and how hard it looks."""

    share: float
    ratio: float
    starts: int
    seed: int
    by_determinant: bool = False
    shape_ratio: float = 1e10
    hard: bool = True
    equal_priors: bool = False
    first_steps: int = 3
    last_steps: int = 500
    finalists: int = 5

    def kept(self, sample: Sample) -> float:
        """The weight that is not trimmed: a whole number, if the rows' weights are."""
        kept = sample.size * (1 - self.share)
        if sample.weights is not None and (sample.weights % 1).any():
            return kept
        return float(math.floor(kept * (1 + 1e-14)))  # 1000 * (1 - 0.07) falls just short of 930


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where a run ended. A group may have no mass."""

    run: Floats
    mark: Records  # of one item

    @property
    def objective(self) -> float:
        """-inf if the covariances became singular."""
        return float(self.mark["objective"][0])

    @property
    def masses(self) -> Floats:
        """The weight of the kept rows in each group, (G,)."""
        return self.run[HEAD, :, SHARES, MASS]

    def groups(self, p: int, bounded: bool = True) -> Mixture:
        """The groups that have rows, the largest first."""
        order = np.argsort(-self.masses, kind="stable")[: np.count_nonzero(self.masses)]
        head, plane = self.run[HEAD, order], layout.COVARIANCE if bounded else NEXT_COVARIANCE
        prior, covariance = head[:, SHARES, PRIOR], self.run[plane, order, :p, :p]
        return Mixture(prior / prior.sum(), head[:, MEAN, :p].copy(), covariance)


class _Task:
    """One set of rows, laid out for the kernel."""

    def __init__(self, sample: Sample, groups: int, trimming: Trimming) -> None:
        count, self.p = sample.values.shape
        self.count, self.groups, self.trimming = count, groups, trimming
        self.tiles = layout.make_tiles(sample.values, sample.weights)
        self.step_work = groups * (count * (self.p**2 + 60) + 40 * self.p**3)
        kept = trimming.kept(sample)
        limits = trimming.ratio, trimming.shape_ratio, kept * (1e-12 if trimming.hard else 1e-9)
        form = trimming.by_determinant, trimming.hard, trimming.equal_priors
        self.rule = np.array([(kept, *limits, *form)], dtype=RULE)

    def advance(self, worker: Worker, runs: Floats, marks: Records, steps: int) -> None:
        stride = max(int(_WORK_PER_CALL / (self.step_work * len(runs))), 2)
        while steps > 0 and (marks["state"] == layout.RUNNING).any():
            worker.check()
            concentrate(self.tiles, runs, marks, self.rule, min(steps, stride))
            steps -= stride

    def blank_runs(self, count: int) -> Floats:
        side = layout.padded(self.p)
        runs = np.zeros((count, layout.PLANES, self.groups, side, side))
        runs[:, AXES, :, : self.p, : self.p] = np.eye(self.p)
        return runs


def search(workers: Workers, sample: Sample, groups: int, trimming: Trimming) -> Outcome:
    """The best run on a sample that has no idle rows."""
    count, p = sample.values.shape
    tasks = [_Task(sample, groups, trimming)]
    if count > 2 * (enough := max(_ROWS_FOR_STARTS, 100 * groups * (p + 1))):
        chances = None if sample.weights is None else sample.weights / sample.size
        drawn = np.random.default_rng(trimming.seed).choice(count, enough, p=chances)
        part = Sample(sample.values[drawn], sample.columns, sample.index[drawn])
        # By chance the part may hold more than its share of outliers, and one is enough to harm.
        margin = 4 * math.sqrt(trimming.share / enough) * (1 - trimming.share)
        tasks.insert(0, _Task(part, groups, replace(trimming, share=trimming.share + margin)))
    batch = int(np.clip(_WORK_PER_CALL / (4 * tasks[0].step_work), 1, _MOST_IN_A_BATCH))
    best: list[Outcome] = []
    firsts = range(0, trimming.starts, batch)
    for wave in range(0, len(firsts), 64):  # bounds the runs that are held
        jobs = [(tasks[0], s, min(batch, trimming.starts - s)) for s in firsts[wave : wave + 64]]
        best += [outcome for some in workers.map(_try_starts, jobs) for outcome in some]
        best = sorted(best, key=lambda outcome: -outcome.objective)[: trimming.finalists]
    for task in tasks:
        distinct = {round(outcome.objective, 8): outcome for outcome in best}
        best = workers.map(_refine, [(task, outcome) for outcome in distinct.values()])
    return max(best, key=lambda outcome: outcome.objective)


def search_from(sample: Sample, start: Mixture, trimming: Trimming, spare: int = 0) -> Outcome:
    """The run that starts from these parameters, and has ``spare`` empty groups besides."""
    groups, p = start.mean.shape
    task = _Task(sample, groups + spare, trimming)
    run = task.blank_runs(1)[0]
    run[HEAD, :groups, SHARES, MASS] = start.prior
    run[HEAD, :groups, SHARES, PRIOR] = 1 / groups if trimming.equal_priors else start.prior
    run[HEAD, :groups, MEAN, :p], run[NEXT_COVARIANCE, :groups, :p, :p] = (
        start.mean,
        start.covariance,
    )
    return _refine(Worker(), task, Outcome(run, np.zeros(1, MARK)))


def search_from_partition(sample: Sample, labels: Integers, trimming: Trimming) -> Outcome:
    """The run that starts from the moments of the rows with each label from 1."""
    rows, p = Rows.of(sample), len(sample.columns)
    start = start_from_memberships(rows, np.eye(labels.max() + 1)[1:, labels])
    moments = start.mean[0, :, :p] + rows.centre, start.covariance[0, :, :p, :p]
    return search_from(sample, Mixture(start.prior[0], *moments), trimming)


def search_from_fewer(sample: Sample, fewer: Mixture, groups: int, trimming: Trimming) -> Outcome:
    """The best of the runs that start from fewer groups: with one of them split, or with none."""
    count, starts = len(fewer.prior), [fewer]
    for g in range(count):
        start = fewer.reordered(np.append(np.arange(count), g))
        variances, axes = np.linalg.eigh(fewer.covariance[g])
        shift = axes[:, -1] * math.sqrt(2 / math.pi * variances[-1])  # to the mean of each half
        start.prior[[g, -1]] /= 2
        start.mean[[g, -1]] += [shift, -shift]
        start.covariance[[g, -1]] -= np.outer(shift, shift)
        starts.append(start)
    runs = (search_from(sample, each, trimming, groups - len(each.prior)) for each in starts)
    return max(runs, key=lambda outcome: outcome.objective)


def _try_starts(worker: Worker, task: _Task, first: int, count: int) -> list[Outcome]:
    """The best of a batch of starts, in which each group comes from p + 1 random rows."""
    p, groups, trimming = task.p, task.groups, task.trimming
    rng, needed = np.random.default_rng([trimming.seed, first]), count * groups * (p + 1)
    decks = [
        rng.choice(task.count, min(task.count, needed), replace=False)
        for _ in range(-(-needed // task.count))
    ]
    rows = task.tiles[:p].T[np.concatenate(decks)[:needed].reshape(count, groups, p + 1)]
    centred = rows - rows.mean(axis=2, keepdims=True)
    prior = np.ones((count, groups)) if trimming.equal_priors else 1 - rng.random((count, groups))
    runs, marks = task.blank_runs(count), np.zeros(count, MARK)
    runs[:, HEAD, :, SHARES, PRIOR] = prior / prior.sum(axis=1, keepdims=True)
    runs[:, HEAD, :, SHARES, MASS] = p + 1
    runs[:, HEAD, :, MEAN, :p] = rows[:, :, 0]
    runs[:, NEXT_COVARIANCE, :, :p, :p] = centred.swapaxes(2, 3) @ centred / (p + 1)
    task.advance(worker, runs, marks, trimming.first_steps)
    order = np.argsort(-marks["objective"], kind="stable")[: trimming.finalists]
    return [Outcome(runs[r].copy(), marks[r : r + 1]) for r in order]


def _refine(worker: Worker, task: _Task, outcome: Outcome) -> Outcome:
    runs, marks = np.array([outcome.run]), np.array(outcome.mark)
    marks["state"] = layout.RUNNING
    task.advance(worker, runs, marks, task.trimming.last_steps)
    return Outcome(runs[0], marks)

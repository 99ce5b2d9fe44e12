"""Calls the kernels for one candidate: in one piece if the work is light, else by partitions.

The partitions depend on the size of the problem alone, and their sums are added in order. So the
number of threads changes no digit.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._core.arrays import Floats, Integers
from .._kernels import layout
from .._kernels.iterate import advance
from .._kernels.rows import sum_rows
from .lockstep import RemoteRows, Request
from .rows import Rows
from .runs import Runs
from .target import Target
from .workers import Worker

_PARTITION_WORK = 2e6  # in multiply-adds: about 0.2 ms
_MOST_PARTITIONS = 32
_STRIDE = 250  # iterations between looks at Ctrl-C
_NOWHERE = np.zeros((1, 0))


def work_per_iteration(count: int, columns: int, groups: int, diagonal: bool) -> float:
    """Roughly the multiply-adds of one iteration."""
    per_row = 40 + 4 * columns + (0 if diagonal else columns**2)
    return float(groups * (count * per_row + (10 if diagonal else 20 * columns) * columns**2))


class Report(NamedTuple):
    """Weighted sums over the rows."""

    certainty: float  # of the log of the largest posterior
    flagged: float
    sizes: Floats  # (G,)


class Engine:
    """Iterates runs of one target on one set of rows."""

    def __init__(self, rows: Rows, target: Target, worker: Worker) -> None:
        self.rows, self.target, self.worker = rows, target, worker
        candidate, side = target.candidate, layout.padded(rows.columns)
        planes = layout.PLANES + 2 * rows.columns * target.by_axes
        self._space = np.zeros((2, planes, candidate.groups, side, side))
        work = work_per_iteration(
            rows.count, rows.columns, candidate.groups, candidate.structure.diagonal
        )
        work *= 1 + rows.columns * target.by_axes
        most = _MOST_PARTITIONS if self._space.nbytes < 1 << 22 else 4  # each has sums of its own
        self._whole = work < 4 * _PARTITION_WORK and not isinstance(rows, RemoteRows)
        vectors = rows.tiles.shape[1] // layout.ROW_MULTIPLE
        count = max(min(int(work / _PARTITION_WORK) // 4 * 4, most), 1)
        self._borders = np.arange(count + 1, dtype=np.int64) * vectors // count
        self._borders *= layout.ROW_MULTIPLE

    def advance(
        self,
        runs: Runs,
        until: int,
        tolerance: float,
        bar: float = -np.inf,
        chosen: Integers | None = None,
    ) -> None:
        """Iterate in place, until each run has had ``until`` iterations, converges or fails.

        A run also stops once it has no hope of reaching the log-likelihood ``bar``.
        """
        chosen = np.arange(len(runs), dtype=np.int64) if chosen is None else chosen
        fixed = self.target.model, self.target.limits, self.rows.rounding, self._space
        if self._whole:
            for stop in range(_STRIDE, until + _STRIDE, _STRIDE):
                self.worker.check()
                every = runs.arrays, runs.scores, chosen, *fixed
                advance(self.rows.tiles, *every, True, min(stop, until), tolerance, bar)
                if stop >= until or runs.scores["iterations"][chosen].max(initial=0) < stop:
                    return
        with ThreadPoolExecutor(max(self.worker.threads - 1, 1)) as pool:
            for k in range(len(chosen)):
                one, opening = (runs.arrays, runs.scores, chosen[k : k + 1], *fixed), True
                while advance(_NOWHERE, *one, opening, until, tolerance, bar):
                    trial, opening = self._space[0], False
                    trial[layout.NEXT_HEAD :] = self._sum(trial, False, pool)

    def report(self, runs: Runs) -> Report:
        """What the first of these runs says of the rows, in sum."""
        totals = self._sum(runs.arrays[0], True, None)[0, :, layout.TOTALS]
        certainty, flagged = totals[0, layout.CERTAINTY], totals[0, layout.FLAGGED]
        return Report(float(certainty), float(flagged), totals[:, layout.MEMBERS])

    def _sum(self, run: Floats, reporting: bool, pool: ThreadPoolExecutor | None) -> Floats:
        if isinstance(self.rows, RemoteRows) and self.rows.lockstep:
            self.worker.check()
            return self.rows.lockstep.ask(Request(run, self.target.model, reporting))
        count = len(self._borders) - 1
        sums = np.zeros((count, *self._space[0, layout.NEXT_HEAD :].shape))

        def add(first: int, last: int) -> None:
            self.worker.check()
            borders, model = self._borders[first : last + 1], self.target.model
            sum_rows(self.rows.tiles, borders, run, model, reporting, sums[first:last], _NOWHERE)

        threads = min(self.worker.threads, count) if pool else 1
        mine, *others = pairwise(count * k // threads for k in range(threads + 1))
        pending = [pool.submit(add, *span) for span in others] if pool else []
        add(*mine)
        for future in pending:
            future.result()
        return np.asarray(sums.sum(axis=0))

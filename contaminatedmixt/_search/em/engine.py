"""Calls the kernels for a batch of candidates: whole if the work is light, else by partitions.

The partitions depend on the size of the problem alone, and their sums are added in order. So the
number of threads changes no digit.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._kernels import layout
from ..._kernels.iterate import advance
from ..._kernels.layout import Discrete, Records
from ..._kernels.rows import sum_rows
from ..answers import for_partition
from ..parallel.lockstep import RemoteRows, Request
from ..parallel.workers import Worker
from ..rows import Rows
from .runs import Runs
from .target import Batch, Target

_PARTITION_WORK = 2e6  # in multiply-adds: about 0.2 ms
_DEAR_WORK = 4e6
_MOST_PARTITIONS, _PARTITION_ROWS = 32, 1000
_STRIDE = 250  # iterations between looks at Ctrl-C
_NOWHERE = np.zeros((1, 0))


def work_per_row(columns: int, diagonal: bool) -> int:
    """Roughly the multiply-adds of one row and one group in a pass."""
    return 40 + 4 * columns + (0 if diagonal else columns**2)


def work_per_iteration(count: int, columns: int, groups: int, diagonal: bool) -> float:
    """The same for one iteration."""
    per_row = work_per_row(columns, diagonal)
    return float(groups * (count * per_row + (100 if diagonal else 20 * columns**2) * columns))


def work_of(target: Target, rows: Rows) -> float:
    """The same for one target on these rows."""
    groups, diagonal = target.candidate.groups, target.candidate.structure.diagonal
    work = work_per_iteration(rows.count, rows.columns, groups, diagonal)
    work += 30.0 * rows.count * rows.answer_count
    return work * (1 + rows.columns * target.by_axes)


def thrift_of(target: Target, rows: Rows) -> float:
    """The share of the usual starts that it gets. A tail for each axis costs p times the work."""
    return min(_DEAR_WORK / work_of(target, rows), 1.0) if target.by_axes else 1.0


class Report(NamedTuple):
    """Weighted sums over the rows."""

    certainty: float  # of the log of the largest posterior
    flagged: float
    sizes: Floats  # (G,)


class Engine:
    """Iterates the runs of one target, or of a batch of them, on one set of rows."""

    def __init__(self, rows: Rows, targets: Target | Batch, worker: Worker) -> None:
        self.rows, self.worker = rows, worker
        self.batch = targets if isinstance(targets, Batch) else targets.alone
        self.target = self.batch.targets[0]
        self._work = work_of(self.target, rows)
        self._whole = self._work < 4 * _PARTITION_WORK and not isinstance(rows, RemoteRows)

    def advance(
        self,
        runs: Runs,
        until: int,
        tolerance: float,
        bars: Floats | float = -np.inf,
        chosen: Integers | None = None,
    ) -> None:
        """Iterate in place, until each run has had ``until`` iterations, converges or fails.

        A run also stops once it has no hope of reaching its owner's log-likelihood in ``bars``.
        """
        chosen = np.arange(len(runs), dtype=np.int64) if chosen is None else chosen
        bars = bars if isinstance(bars, np.ndarray) else np.array([bars] * len(self.batch.models))
        threads = min(self.worker.threads, len(chosen))
        if self._whole and threads > 1 and self._work * len(chosen) > _PARTITION_WORK:
            # Runs do not depend on each other, so spare threads can share them out.
            alone = Engine(self.rows, self.batch, replace(self.worker, threads=1))
            some = partial(alone.advance, runs, until, tolerance, bars)
            mine, *others = (chosen[k::threads].copy() for k in range(threads))
            with ThreadPoolExecutor(threads - 1) as pool:
                pending = pool.map(some, others)
                some(mine)
                list(pending)
            return
        planes = layout.PLANES + 2 * self.rows.columns * self.target.by_axes
        space = np.zeros((2, planes, *runs.arrays.shape[2:]))
        fixed = self.batch.models, self.batch.limits, self.rows.rounding, space
        discrete = self._discrete(runs)
        if self._whole:
            tiles = self.rows.tiles_for_passes
            for stop in range(_STRIDE, until + _STRIDE, _STRIDE):
                self.worker.check()
                every = runs.arrays, runs.scores, chosen, *fixed
                advance(tiles, *every, True, min(stop, until), tolerance, bars, discrete)
                if stop >= until or runs.scores["iterations"][chosen].max(initial=0) < stop:
                    return
        with ThreadPoolExecutor(max(self.worker.threads - 1, 1)) as pool:
            for k in range(len(chosen)):
                one, opening = (runs.arrays, runs.scores, chosen[k : k + 1], *fixed), True
                model = self.batch.targets[runs.owner[chosen[k]]].model
                while advance(_NOWHERE, *one, opening, until, tolerance, bars, discrete):
                    opening = False
                    space[0, layout.NEXT_HEAD :] = self._sum(space[0], model, False, pool, discrete)

    def report(self, runs: Runs) -> Report:
        """What the first of these runs says of the rows, in sum."""
        if (discrete := self._discrete(runs)) and self.rows.answers:
            logs = self.rows.answers.logs_of(discrete.tables[0])
            discrete.sheet[layout.LOGS, :-1, : runs.groups] = logs
        totals = self._sum(runs.arrays[0], self.target.model, True, None, discrete)
        totals = totals[0, :, layout.TOTALS]
        certainty, flagged = totals[0, layout.CERTAINTY], totals[0, layout.FLAGGED]
        return Report(float(certainty), float(flagged), totals[:, layout.MEMBERS])

    def _discrete(self, runs: Runs) -> Discrete | None:
        if self.rows.answers is None or runs.tables is None:
            return None
        return self.rows.answers.for_kernels(self.rows.size, runs.groups, runs.tables)

    def _sum(
        self,
        run: Floats,
        model: Records,
        reporting: bool,
        pool: ThreadPoolExecutor | None,
        discrete: Discrete | None,
    ) -> Floats:
        if isinstance(self.rows, RemoteRows) and self.rows.lockstep:
            self.worker.check()
            return self.rows.lockstep.ask(Request(run, model, reporting))
        # Each has sums of its own, which must not cost as much as its rows.
        most = min(_MOST_PARTITIONS, self.rows.count // _PARTITION_ROWS) * (run.nbytes < 1 << 21)
        count = max(min(int(self._work / _PARTITION_WORK), max(most, 4)) // 4 * 4, 1)
        vectors = self.rows.tiles.shape[1] // layout.ROW_MULTIPLE
        borders = np.arange(count + 1, dtype=np.int64) * vectors // count * layout.ROW_MULTIPLE
        sums = np.zeros((count, *run[layout.NEXT_HEAD :].shape))
        parts = [for_partition(discrete) for _ in range(count)] if discrete else []

        def add(first: int, last: int) -> None:
            self.worker.check()
            step = 1 if discrete else last - first  # each partition has tallies of its own
            for k in range(first, last, step):
                own = parts[k] if parts else None
                span, tiles = borders[k : k + step + 1], self.rows.tiles_for_passes
                sum_rows(tiles, span, run, model, reporting, sums[k : k + step], _NOWHERE, own)

        threads = min(self.worker.threads, count) if pool else 1
        mine, *others = pairwise(count * k // threads for k in range(threads + 1))
        pending = [pool.submit(add, *span) for span in others] if pool else []
        add(*mine)
        for future in pending:
            future.result()
        if discrete:
            discrete.sheet[layout.TALLIES] = sum(each.sheet[layout.TALLIES] for each in parts)
        return np.asarray(sums.sum(axis=0) if count > 1 else sums[0])

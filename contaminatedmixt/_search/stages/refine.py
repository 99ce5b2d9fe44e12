"""From the best runs found to converged fits on all rows, none below a model nested in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ..._core.arrays import Flags
from ..._core.fit import Candidate, nesting
from ..._kernels import layout
from ..._options.analysis import CRITERIA
from ..criteria import compute_criteria
from ..em.engine import Engine
from ..em.race import ROUGH, TIE, pooled
from ..em.runs import Runs
from ..em.target import Target
from ..parallel.workers import Tick, Worker, Workers
from ..plan import Plan
from ..rows import Rows
from .explore import Pools, twin_of
from .triage import BRIEF_ITERATIONS, Triage

# The default tolerances for each row: of every fit, and of those that may win.
LOOSE, TIGHT = 2e-6, 2e-9
_POLISHED = 2e-5  # that of a survey's best for each G
_CONTENDING = 20.0  # this close to the best by some criterion
_CLOSE, _FEW_ROWS = 25.0, 20_000
_LEVEL = 1e-9
# From so many rows on, a candidate gets so many iterations before it must show that it may win.
_ALLOWANCES = ((2_000_000, 1), (400_000, 3), (50_000, 6))
_SURVEY_ALLOWANCES = ((_FEW_ROWS, 1), (0, 12))
_MOST_IN_SURVEY = 3  # on many rows, where a start from a part of them is nearly the maximum
_STEPS_AHEAD = 50  # a run is thought to have at most this many of its last gains before it


class Refiner:
    """Keeps each target's best runs on one set of rows, converged."""

    def __init__(
        self,
        rows: Rows,
        targets: Mapping[Candidate, Target],
        plan: Plan,
        workers: Workers,
        triage: Triage,
    ) -> None:
        self.rows, self.targets, self.plan, self.workers = rows, targets, plan, workers
        workers.send(rows)
        self.pools: Pools = {}
        self.triage = triage
        usual = plan.pace.tolerance(rows.size) if plan.surveys else LOOSE * rows.size
        self._tolerance = dict.fromkeys(
            targets, usual if plan.tolerance is None else plan.tolerance
        )
        self._taken: dict[Candidate, float] = {}
        thrifty = plan.start == "search" and plan.effort != "thorough" and plan.tolerance is None
        allowances = _SURVEY_ALLOWANCES if plan.surveys else _ALLOWANCES
        allowed = [count for least, count in allowances if thrifty and rows.count > least]
        self._thrifty = bool(allowed)
        self._limit = dict.fromkeys(targets, min([plan.iteration_limit, *allowed]))
        self._shortfall = 0.0  # the most that one parameter loses by coming from fewer rows

    def tolerance(self, candidate: Candidate) -> float:
        """The stopping threshold that this candidate is held to."""
        return self._tolerance[candidate]

    def limit(self, candidate: Candidate) -> int:
        """The iterations that this candidate is worth: fewer than asked for if it cannot win."""
        limit = self._limit[candidate]
        return min(limit, BRIEF_ITERATIONS) if candidate in self.triage.spared else limit

    def take_up(self, pools: Pools, fewer: int) -> None:
        """Iterate here from each best run found on ``fewer`` rows, unless that has been done."""
        self._shortfall = 2.0 * self.rows.count / fewer
        jobs = {}
        for candidate, target in self.targets.items():
            pool = pools.get(candidate)
            if pool is not None and pool.merit[0] > self._taken.get(candidate, -np.inf) + ROUGH:
                self._taken[candidate] = pool.merit[0]
                # With more rows, a close runner-up may turn out the better.
                close = pool.merit >= pool.merit[0] - _CLOSE * (self.rows.count <= _FEW_ROWS)
                jobs[candidate] = pool.take(np.flatnonzero(close)).as_starts(target.fits_axes)
            elif pool is not None:
                self.pools.setdefault(candidate, pool.take([0]))
        self.challenge(jobs)

    def challenge(self, starts: Mapping[Candidate, Runs | None], tick: Tick = lambda: None) -> None:
        """Converge each candidate's starts, or without any its best run, and keep the best."""
        order = sorted(starts, key=lambda candidate: -self.targets[candidate].parameter_count)
        jobs = [
            (
                self.rows,
                self.targets[candidate],
                self.pools.get(candidate),
                starts[candidate],
                self.limit(candidate),
                self._tolerance[candidate],
            )
            for candidate in order
        ]
        self.pools.update(zip(order, self.workers.map(_converge, jobs, tick), strict=True))

    def converge(self, lift: bool = True) -> None:
        """Converge every best run, contenders most closely, and lift each above those it nests."""
        if self.plan.surveys:
            self._lift(lift)
            self._go_on(self.triage.review(self.pools, self.rows))
            return self._raise_limits(self._survey_leaders)
        self._go_on(self.targets)
        self._lift(lift)
        self._go_on(self.triage.review(self.pools, self.rows))
        self._raise_limits(self._hopefuls)
        if self.plan.tolerance is None:
            contenders = self._contenders(("BIC",) if self._thrifty else CRITERIA)
            self._tolerance.update(dict.fromkeys(contenders, TIGHT * self.rows.size))
            self._go_on(contenders)
            self._lift(lift)

    def _raise_limits(self, deserving: Callable[[], list[Candidate]]) -> None:
        most = self.plan.iteration_limit
        if self.plan.surveys and self.rows.count > _FEW_ROWS:
            most = min(most, _MOST_IN_SURVEY)
        while self._thrifty and (raised := [c for c in deserving() if self._limit[c] < most]):
            self._limit.update({key: min(3 * self._limit[key], most) for key in raised})
            self._go_on(raised)

    def _survey_leaders(self) -> list[Candidate]:
        """The best of each G; but of many rows, those that may yet win."""
        few = self.rows.count <= _FEW_ROWS
        leaders = self._leaders() if few else self._contenders(("BIC",), hopeful=True)
        self._tolerance.update(dict.fromkeys(leaders, _POLISHED * self.rows.size))
        return leaders

    def _go_on(self, candidates: Iterable[Candidate]) -> None:
        self.challenge(dict.fromkeys(filter(self._unfinished, candidates)))

    def _unfinished(self, candidate: Candidate) -> bool:
        score = self.pools[candidate].scores[0]
        done = score["state"] == layout.CONVERGED and score["outlook"] < self._tolerance[candidate]
        stopped = score["state"] > layout.CONVERGED
        return not (done or stopped or score["iterations"] >= self.limit(candidate))

    def _contenders(self, criteria: Sequence[str], hopeful: bool = False) -> list[Candidate]:
        """The candidates near the best by one of these; if ``hopeful``, with all they may gain."""
        valid = [candidate for candidate in self.targets if self.pools[candidate].bar > -np.inf]
        if not valid:
            return list(self.targets)
        table = np.array([[*map(self._criteria(key).get, criteria)] for key in valid])
        gains = np.array([[2 * self._potential(key) if hopeful else 0.0] for key in valid])
        near = table + gains > table.max(axis=0) - _CONTENDING
        return [valid[k] for k in np.flatnonzero(near.any(axis=1))]

    def _hopefuls(self) -> list[Candidate]:
        """Those that may yet win by some criterion, and the best by BIC for each G."""
        return list(dict.fromkeys([*self._contenders(CRITERIA, hopeful=True), *self._leaders()]))

    def _leaders(self) -> list[Candidate]:
        order = sorted(self.targets, key=lambda key: self._criteria(key)["BIC"])
        return list({key.groups: key for key in order}.values())

    def _criteria(self, candidate: Candidate) -> dict[str, float]:
        count, loglik = self.targets[candidate].parameter_count, self.pools[candidate].bar
        return compute_criteria(loglik, count, self.rows.size, 0.0)

    def _potential(self, candidate: Candidate) -> float:
        """A generous guess at the log-likelihood that further iterations would add."""
        score = self.pools[candidate].scores[0]
        if score["iterations"] > 1:
            return float(_STEPS_AHEAD * max(score["gain"], 0.0))
        return self._shortfall * self.targets[candidate].parameter_count

    def _lift(self, wanted: bool) -> None:
        """Restart each candidate from the best fit nested in it, for as long as that is higher."""
        candidates, tried = list(self.targets), np.full(self._nesting.shape, np.nan)
        least = np.array([target.limits["least_size"].max() for target in self.targets.values()])
        searched = [candidate not in self.triage.spared for candidate in candidates]
        while wanted:
            pools = [self.pools[candidate] for candidate in candidates]
            bars = np.array([pool.bar for pool in pools])
            smallest = np.array([pool.good_mass[0].min() for pool in pools])
            offers = np.where(self._nesting & (smallest >= least[:, None] - 1), bars, -np.inf)
            starts = {}
            offers[tried == bars] = -np.inf  # the next best, if the best led to a degenerate fit
            # To vote, a fit need only be valid. A spared one has had its start from the best fits.
            needy = (np.isinf(bars) & searched) | (not self.plan.surveys)
            for k in np.flatnonzero(needy & (offers.max(axis=1) > bars + _LEVEL)):
                inner = int(offers[k].argmax())
                tried[k, inner] = bars[inner]
                axes = all(self.targets[candidates[each]].fits_axes for each in (k, inner))
                starts[candidates[k]] = pools[inner].take([0]).as_starts(axes)
            if not starts:
                return
            self.challenge(starts)
            wanted = not self.plan.surveys

    @cached_property
    def _nesting(self) -> Flags:
        """[k, j]: whether candidate k may restart from candidate j."""
        keys = list(self.targets)
        if self.plan.start == "search":
            return nesting(keys)
        # A single start was asked for: only the Gaussian twin, from that start too, may help.
        twins = [twin_of(key) for key in keys]
        wanted = self.plan.tolerance != 0
        return np.array([[wanted and key == twin for key in keys] for twin in twins])


def _converge(
    worker: Worker,
    rows: Rows,
    target: Target,
    pool: Runs | None,
    starts: Runs | None,
    until: int,
    tolerance: float,
) -> Runs:
    engine = Engine(rows, target, worker)
    if starts is not None:
        # A copy, since other candidates may start from the same arrays.
        starts = starts.take(range(len(starts))).with_lines(target.lines, rows.columns)
        if len(starts) > 1:
            engine.advance(starts, min(until, 3), tolerance)
            starts = starts.take([int(starts.merit.argmax())])
        engine.advance(starts, until, tolerance, -np.inf if pool is None else pool.bar - TIE)
        pool = pooled(starts, pool, rows)
    assert pool is not None
    # Convergence may reveal that the best run is degenerate, and so put another in its place.
    for _ in range(len(pool)):
        pool = pool.take(range(len(pool)))
        engine.advance(pool, until, tolerance, chosen=np.zeros(1, dtype=np.int64))
        if pool.merit.argmax() == 0:
            break
        pool = pooled(pool, None, rows)
    return pool

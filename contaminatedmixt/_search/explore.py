"""Rounds of seeds and races, in which the candidates learn from each other.

A round's seeds come from the fits of the round before, so the order of its jobs does not matter.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from .._core.fit import Candidate
from .._kernels import layout
from . import moves
from .engine import Engine
from .plan import Move, Plan, Round
from .race import ANY_TAIL, SAME_TAIL, novel, race
from .rows import Rows
from .runs import Runs
from .starts import Starter
from .target import Target
from .workers import Worker, Workers

ROUGH = 0.05  # the tolerance that is enough to tell maxima apart
_ROUGH_PER_ROW = 2e-5
_EXPLORING_ITERATIONS = 100
_FRESH_VARIETY = 3  # each candidate tries this fraction of its G's fresh seeds
_REWEIGHTINGS = 24
_SAME_SHARE = {"swap_tails": SAME_TAIL, "permute": 0.0}  # these moves keep the groups
_SEED_MEMORY = 1 << 26

Pools = dict[Candidate, Runs]


@dataclass(frozen=True, eq=False)
class _Supplies:
    """What one candidate's seeds are made from in one round."""

    fresh: Runs | None
    shared: Runs | None
    smaller: Runs | None  # a fit with one group fewer
    larger: Runs | None
    reweightings: list[int]  # which reweightings of the rows to use


class Explorer:
    """Keeps the best few runs of each target on one set of rows, and looks for better ones."""

    def __init__(
        self, rows: Rows, targets: Mapping[Candidate, Target], plan: Plan, workers: Workers
    ) -> None:
        self.rows, self.targets, self.plan, self.workers = rows, targets, plan, workers
        workers.send(rows)
        self.pools: Pools = {}
        self._named = {candidate.plainest: candidate for candidate in targets}
        self._starter = Starter(rows)
        self._rng = np.random.default_rng([plan.seed, rows.count])
        self._offered: dict[int, Runs] = {}

    def play(
        self, round_: Round, tick: Callable[[], None], only: Iterable[Candidate] | None = None
    ) -> None:
        """Give every target, or ``only`` some, the round's seeds, and keep what beats its pool."""
        players = list(self.targets if only is None else only)
        counts = sorted({candidate.groups for candidate in players})
        fresh = {groups: self._fresh(groups, round_.get("fresh", 0)) for groups in counts}
        shared = {groups: self._news(groups) if "share" in round_ else None for groups in counts}
        jobs = []
        for candidate in players:
            groups, pool = candidate.groups, self.pools.get(candidate)
            picks = self._rng.permutation(_REWEIGHTINGS)[: round_.get("perturb", 0)]
            supplies = _Supplies(
                fresh[groups],
                shared[groups],
                self._neighbour(candidate, -1) if {"split", "add"} & round_.keys() else None,
                self._neighbour(candidate, +1) if "merge" in round_ else None,
                [self.plan.seed * _REWEIGHTINGS + int(k) for k in picks],
            )
            until = min(self.plan.iteration_limit, _EXPLORING_ITERATIONS)
            seed = int(self._rng.integers(1 << 62))
            jobs.append((self.rows, self.targets[candidate], pool, round_, supplies, until, seed))
        jobs.sort(key=lambda job: -job[1].parameter_count)  # the long ones first
        for job, pool in zip(jobs, self.workers.map(_play, jobs, tick), strict=True):
            if pool is not None:
                self.pools[job[1].candidate] = pool

    def _fresh(self, groups: int, count: int) -> Runs | None:
        if not count:
            return None
        count = _affordable(_FRESH_VARIETY * count, groups, self.rows.columns)
        return self._starter.draw(groups, count, self._rng)

    def standings(self, groups: int) -> list[Candidate]:
        """The candidates with this many groups that have a sound fit, best by BIC first."""
        penalty = math.log(self.rows.size) / 2
        demerits = {
            candidate: penalty * self.targets[candidate].parameter_count - pool.bar
            for candidate, pool in self.pools.items()
            if candidate.groups == groups and pool.bar > -np.inf
        }
        return sorted(demerits, key=demerits.__getitem__)

    def _news(self, groups: int) -> Runs | None:
        """The distinct champions with this many groups that have not been on offer, best first."""
        if not (standings := self.standings(groups)):
            return None
        news = Runs.join([self.pools[candidate].take([0]) for candidate in standings])
        offered = self._offered.get(groups)
        news = novel(news, offered, self.rows)
        self._offered[groups] = news if offered is None else Runs.join([news, offered])
        return news

    def _neighbour(self, candidate: Candidate, step: int) -> Runs | None:
        """The pool of the same model with ``step`` more groups."""
        other = replace(candidate, groups=candidate.groups + step)
        pool = self.pools.get(self._named.get(other.plainest, other))
        return pool if pool is not None and pool.usable else None


def _affordable(count: int, groups: int, columns: int) -> int:
    run_bytes = 8 * layout.PLANES * groups * layout.padded(columns) ** 2
    return min(count, max(_SEED_MEMORY // run_bytes, 2))


def _play(
    worker: Worker,
    rows: Rows,
    target: Target,
    pool: Runs | None,
    round_: Round,
    supplies: _Supplies,
    until: int,
    seed: int,
) -> Runs | None:
    engine, rng = Engine(rows, target, worker), np.random.default_rng(seed)
    rough = max(ROUGH, _ROUGH_PER_ROW * rows.size)
    for move, count in round_.items():
        count = _affordable(count, target.candidate.groups, rows.columns)
        with np.errstate(all="ignore"):  # a seed that overflows just fails in its first step
            seeds = _make_seeds(move, count, engine, pool, supplies, rng)
        if seeds is not None:
            if move not in ("swap_tails", "perturb"):
                moves.give_tails(seeds, target)
            # A group takes long to adapt to new limits, so no order is dropped early.
            finalists = count if move == "permute" else 1 + count // 10
            pool = race(
                engine, seeds, pool, finalists, until, rough, _SAME_SHARE.get(move, ANY_TAIL)
            )
    return pool


def _make_seeds(
    move: Move, count: int, engine: Engine, pool: Runs | None, have: _Supplies, rng: Generator
) -> Runs | None:
    rows, target = engine.rows, engine.target
    champion = pool if pool is not None and pool.usable else None
    if move == "swap_tails" and champion and len(target.tails) > 1:
        return moves.swap_tails(champion, count, target, rng)
    if target.candidate.groups == 1 and champion:
        return None
    if move == "permute" and champion and (target.limits != target.limits[0]).any():
        return moves.permute(champion, count, target, rows.pinned, rng)
    smaller = have.smaller
    if move in ("split", "add") and champion and not smaller and champion.groups > rows.pinned:
        smaller = moves.merge_closest(champion, rows)
    if move == "fresh" and have.fresh:
        return have.fresh.take(rng.permutation(len(have.fresh))[:count])
    if move == "share" and have.shared:
        # The best by BIC for everyone, and a random few of the rest.
        picks = np.argsort(np.arange(len(have.shared)) * rng.random(len(have.shared)))
        return have.shared.take(picks[:count]).as_seeds()
    if move == "split" and smaller:
        return moves.split(smaller, count, rows.columns, rng)
    if move == "add" and smaller:
        return moves.add_group(smaller, count, rows, rng)
    if move == "merge" and have.larger:
        return moves.merge(have.larger, count, rows, rng)
    if move == "perturb" and champion:
        engines = [
            Engine(rows.thinned(k), target, engine.worker) for k in have.reweightings[:count]
        ]
        return moves.perturb(champion, engines)
    return None

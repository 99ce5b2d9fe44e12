"""Rounds of starts and races, in which the candidates learn from each other.

A round's starts come from the fits of the round before, so the order of its jobs does not matter.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from ..._core.fit import Candidate
from ..._kernels import layout
from ..em.engine import Engine, thrift_of, work_of
from ..em.race import ANY_TAIL, SAME_TAIL, Pace, novel, race
from ..em.runs import Runs
from ..em.target import Batch, Target
from ..parallel.workers import Progress, Worker, Workers
from ..plan import Move, Plan, Round
from ..rows import Rows
from ..starts import moves
from ..starts.fresh import Starter

_FRESH_VARIETY = 3  # each candidate tries this fraction of its G's fresh starts
_SAME_SHARE = {"swap_tails": SAME_TAIL, "permute": 0.0}  # these moves keep the groups
_START_MEMORY = 1 << 26
# In one iteration of every target of a batch. Larger batches save calls; more share out better.
_BATCH_WORK, _LEAST_BATCHES = (3e5, 2e6), 4

Pools = dict[Candidate, Runs]


@dataclass(frozen=True, eq=False)
class _Supplies:
    """What one batch's starts are made from in one round."""

    pools: Sequence[Runs | None]
    fresh: Runs | None
    hints: Runs | None
    shared: Runs | None
    twins: Sequence[Runs | None]  # the pools of the same models without tails
    smaller: Sequence[Runs | None]  # the pools of the same models with one group fewer
    larger: Sequence[Runs | None]


class Explorer:
    """Keeps the best few runs of each target on one set of rows, and looks for better ones."""

    def __init__(
        self, rows: Rows, targets: Mapping[Candidate, Target], plan: Plan, workers: Workers
    ) -> None:
        self.rows, self.targets, self.plan, self.workers = rows, targets, plan, workers
        workers.send(rows)
        self.pools: Pools = {}
        self.hints: Mapping[int, Runs] = {}
        named = {candidate.plainest: candidate for candidate in targets}
        self._neighbours = {
            step: {
                key: named.get(replace(key, groups=key.groups + step).plainest) for key in targets
            }
            for step in (-1, 1)
        }
        self._starter = Starter(rows)
        self._rng = np.random.default_rng([plan.seed, rows.count])
        self._offered: dict[int, Runs] = {}
        self._batches: dict[tuple[Candidate, ...], list[Batch]] = {}

    def play(
        self,
        round_: Round,
        tick: Progress = lambda share: None,
        only: Iterable[Candidate] | None = None,
        until: int | None = None,
    ) -> None:
        """Give every target, or ``only`` some, the round's starts, and keep what beats its pool."""
        players = tuple(self.targets if only is None else only)
        if not {"fresh", "twin", "swap_tails"} & round_.keys():  # all that can help one group
            players = tuple(key for key in players if key.groups > 1)
        if not players:
            return tick(1.0)
        batches, jobs = self._deal(players), []
        lines = {each.groups: each.lines for each in sorted(batches, key=lambda each: each.lines)}
        fresh = self._fresh(round_["fresh"], lines, players) if "fresh" in round_ else {}
        scores = self.scores() if {"share", "follow"} & round_.keys() else {}
        shared = {g: self._shared(standings(g, scores), round_, lines[g]) for g in lines}
        pace = self.plan.pace
        pace = pace._replace(until=min(pace.until, until or pace.until, self.plan.iteration_limit))
        for batch in batches:
            keys = [target.candidate for target in batch.targets]
            supplies = _Supplies(
                [self.pools.get(key) for key in keys],
                fresh.get(batch.groups),
                self.hints.get(batch.groups),
                shared[batch.groups],
                [self.pools.get(twin_of(key)) for key in keys] if "twin" in round_ else (),
                self._beside(keys, -1) if {"split", "add"} & round_.keys() else (),
                self._beside(keys, +1) if "merge" in round_ else (),
            )
            seed = int(self._rng.integers(1 << 62))
            jobs.append((self.rows, batch, round_, supplies, pace, seed))
        found = self.workers.map(_play, jobs, partial(tick, 1 / len(jobs)))
        for batch, pools in zip(batches, found, strict=True):
            for target, pool in zip(batch.targets, pools, strict=True):
                if pool is not None:
                    self.pools[target.candidate] = pool

    def scores(self) -> dict[Candidate, float]:
        """The BIC of each candidate that has a valid fit."""
        penalty = math.log(self.rows.size)
        return {
            candidate: 2 * bar - penalty * self.targets[candidate].parameter_count
            for candidate, pool in self.pools.items()
            if (bar := pool.bar) > -math.inf
        }

    def _deal(self, players: tuple[Candidate, ...]) -> list[Batch]:
        """Batches of about equal work, the longest first. They do not depend on the workers."""
        if players not in self._batches:
            alike: dict[tuple[int, int, bool], list[Target]] = {}
            for target in map(self.targets.__getitem__, players):
                shape = target.candidate.groups, target.lines, target.by_axes
                alike.setdefault(shape, []).append(target)
            total = sum(work_of(self.targets[key], self.rows) for key in players)
            works, share = {}, min(max(total / _LEAST_BATCHES, _BATCH_WORK[0]), _BATCH_WORK[1])
            for targets in alike.values():
                work = sum(work_of(target, self.rows) for target in targets)
                count = min(math.ceil(work / share), len(targets))
                for some in np.array_split(np.arange(len(targets)), count):
                    batch = Batch([targets[k] for k in some])
                    works[batch] = work / len(targets) * (len(some) + 2 * batch.fits_axes.sum())
            self._batches[players] = sorted(works, key=works.__getitem__, reverse=True)
        return self._batches[players]

    def _fresh(
        self, count: int, lines: Mapping[int, int], players: Sequence[Candidate]
    ) -> dict[int, Runs]:
        """For each number of groups, the starts from which each player draws ``count``."""
        jobs, p = [], self.rows.columns
        for groups in sorted(lines, reverse=True):
            variety = min(sum(key.groups == groups for key in players), _FRESH_VARIETY)
            wanted = _affordable(variety * count, groups, lines[groups], p)
            seed = int(self._rng.integers(1 << 62))
            jobs.append((self._starter, groups, wanted, seed, lines[groups] < p))
        return {starts.groups: starts for starts in self.workers.map(_draw, jobs)}

    def _shared(self, ranked: Sequence[Candidate], round_: Round, lines: int) -> Runs | None:
        """The distinct best runs of these candidates, which have one G, in their order.

        For "share", only those that have not been on offer before.
        """
        if not ranked:
            return None
        pools, groups, p = [self.pools[key] for key in ranked], ranked[0].groups, self.rows.columns
        offered = [self._offered[groups]] if "share" in round_ and groups in self._offered else []
        known = sum(map(len, offered))
        heads = np.zeros((len(pools), layout.PLANES, groups, layout.HEAD_LINES, layout.padded(p)))
        for head, pool in zip(heads, pools, strict=True):
            head[layout.NEXT_HEAD] = pool.arrays[0, layout.NEXT_HEAD, :, : layout.HEAD_LINES]
        tables = [pool.tables[0] for pool in pools if pool.tables is not None]
        stack = Runs.join([*offered, Runs.starts(heads, 0, np.array(tables) if tables else None)])
        new = novel(stack, known, self.rows)
        if "share" in round_:
            self._offered[groups] = stack.take([*range(known), *new])
        new = new[: round_.get("follow", _affordable(len(new), groups, lines, p))]
        news = [pools[k - known].take([0]).with_lines(lines, p) for k in new]
        return Runs.join(news).as_starts() if news else None

    def _beside(self, keys: Sequence[Candidate], step: int) -> list[Runs | None]:
        """The pools of the same models with ``step`` more groups."""
        return [self.pools.get(self._neighbours[step][key]) for key in keys]  # type: ignore[arg-type]


def twin_of(candidate: Candidate) -> Candidate:
    """The same model without tails."""
    return replace(candidate, contaminated=False)


def standings(groups: int, scores: Mapping[Candidate, float]) -> list[Candidate]:
    """The candidates with this many groups, the best first."""
    return sorted((key for key in scores if key.groups == groups), key=lambda key: -scores[key])


def _affordable(count: int, groups: int, lines: int, columns: int) -> int:
    run_bytes = 8 * layout.PLANES * groups * lines * layout.padded(columns)
    return min(count, max(_START_MEMORY // run_bytes, 2))


def _draw(worker: Worker, starter: Starter, groups: int, count: int, seed: int, flat: bool) -> Runs:
    return starter.draw(groups, count, np.random.default_rng(seed), flat)


def _play(
    worker: Worker,
    rows: Rows,
    batch: Batch,
    round_: Round,
    supplies: _Supplies,
    pace: Pace,
    seed: int,
) -> list[Runs | None]:
    engine, rng = Engine(rows, batch, worker), np.random.default_rng(seed)
    pool, thrift = Runs.gather(supplies.pools), thrift_of(engine.target, rows)
    pace = pace._replace(patience=min(pace.patience, 1 / (1 - thrift))) if thrift < 1 else pace
    for move, count in round_.items():
        count = _affordable(math.ceil(count * thrift), batch.groups, batch.lines, rows.columns)
        with np.errstate(all="ignore"):  # a start that overflows just fails in its first step
            starts = _make_starts(move, count, engine, pool, supplies, rng)
        if starts:
            if move not in ("swap_tails", "perturb"):
                moves.give_tails(starts, batch)
            # A group takes long to adapt to new limits, so no order is dropped early.
            finalists = count if move == "permute" else 1 + count // 10
            same_share = _SAME_SHARE.get(move, ANY_TAIL)
            pool = race(engine, starts, pool, finalists, pace, same_share)
    size = len(batch.targets)
    return pool.scatter(size) if pool else [None] * size


def _make_starts(
    move: Move, count: int, engine: Engine, pool: Runs | None, have: _Supplies, rng: Generator
) -> Runs | None:
    rows, batch = engine.rows, engine.batch
    if move in ("fresh", "hint", "share", "follow"):
        stack = {"fresh": have.fresh, "hint": have.hints}.get(move, have.shared)
        if not stack:
            return None
        keys = rng.random((len(batch.targets), len(stack)))
        # Of the shared ones, the best by BIC go to everyone, and a random few of the rest.
        picks = (keys if move == "fresh" else keys * np.arange(len(stack))).argsort()[:, :count]
        some = stack.with_lines(batch.lines, rows.columns).take(picks.ravel())
        return Runs.starts(some.arrays, np.arange(len(picks)).repeat(picks.shape[1]), some.tables)
    if move == "twin":
        twins = _best_runs(Runs.gather(have.twins), [True] * len(batch.targets))
        return twins.as_starts(batch.fits_axes[twins.owner]) if twins else None
    if move == "merge":
        larger = _best_runs(Runs.gather(have.larger), [batch.groups > 1] * len(batch.targets))
        return moves.merge(larger, count, rows, rng) if larger else None
    if move in ("split", "add"):
        if not (smaller := _smaller(Runs.gather(have.smaller), pool, rows)):
            return None
        if move == "split":
            return moves.split(smaller, count, rows, rng)
        return moves.add_group(smaller, count, rows, rng)
    if move == "swap_tails":
        tailed = _best_runs(pool, [len(target.tails) > 1 for target in batch.targets])
        return moves.swap_tails(tailed, count, batch, rng) if tailed else None
    if move == "permute":
        uneven = _best_runs(pool, batch.uneven)
        return moves.permute(uneven, count, batch, rows.pinned, rng) if uneven else None
    best = _best_runs(pool, [batch.groups > 1] * len(batch.targets))
    return moves.perturb(best, count, engine, rng) if best else None


def _best_runs(pool: Runs | None, wanted: Sequence[bool]) -> Runs | None:
    """Those of the owners that are wanted."""
    if not (pool and any(wanted)):
        return None
    return pool.take(np.array(wanted)[pool.owner].nonzero()[0]).best_runs()


def _smaller(pools: Runs | None, own: Runs | None, rows: Rows) -> Runs | None:
    """For each owner a fit with one group fewer: its neighbour's, or else its own, merged."""
    found = [pools.best_runs()] if pools else []
    if own and own.groups > max(rows.pinned, 1):
        lacking = set(own.owner.tolist()).difference(*(each.owner.tolist() for each in found))
        if rest := _best_runs(own, [k in lacking for k in range(own.owner[-1] + 1)]):
            found.append(moves.merge_closest(rest, rows))
    return Runs.join(found) if found else None

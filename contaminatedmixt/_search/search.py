"""The whole search: explore on few rows, carry the best to more, and converge on all."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from .._core.fit import Candidate
from .._core.structure import Structure
from .engine import work_per_iteration
from .explore import Explorer
from .parts import nested_parts
from .plan import EFFORTS, Level, Plan, Round
from .rows import Rows
from .settle import Settler
from .single import run_single_starts
from .target import Target
from .workers import Workers

Progress = Callable[[float], None]  # receives the share of the work that is done

_FEW = 8  # fewer candidates than this for one G have too little to learn from each other
_MOST_TO_EXPLORE = 60_000
_SCOUT_WORK = 2e7


def search(
    rows: Rows,
    targets: Mapping[Candidate, Target],
    make_scout: Callable[[Candidate], Target | None],
    plan: Plan,
    workers: Workers,
    progress: Progress,
) -> Settler:
    """Find the best runs of each target on all rows.

    ``make_scout`` gives the target for a model that was not asked for but may supply seeds, or
    None if it cannot be fitted.
    """
    if plan.start == "search" and plan.tolerance == 0:
        plan = replace(plan, tolerance=None)  # the fixed number of iterations comes afterwards
    final = Settler(rows, targets, plan, workers)
    if plan.start != "search":
        run_single_starts(final, _ticker(progress, len(targets)))
        final.settle()
        return final
    first, *later = nested_parts(rows, max(candidate.groups for candidate in targets), plan.seed)
    scouts = {scout: make_scout(scout) for scout in _scouts(list(targets), first)}
    explored = {**targets, **{key: scout for key, scout in scouts.items() if scout}}
    explorer = Explorer(first, explored, plan, workers)
    rough = replace(plan, tolerance=None)
    ladder = [Settler(part, targets, rough, workers) for part in later[:-1]]
    if later:
        ladder.append(final)
    else:
        final.pools = explorer.pools
    levels = _with_extra_starts(EFFORTS[plan.effort], plan.extra_starts)
    steps = sum(len(level.rounds) * len(explored) + len(ladder) * len(targets) for level in levels)
    tick = _ticker(progress, steps)
    for number, level in enumerate(levels):
        for round_ in level.rounds:
            explorer.play(round_, tick)
        pools, fewer = explorer.pools, first.count
        for settler in ladder:
            settler.take_up(pools, fewer, tick)
            if number == 0:
                _start_again(settler)
            if settler is ladder[0] or settler.rows.count <= _MOST_TO_EXPLORE:
                _look_closer(settler, level.second if settler is ladder[0] else level.later, number)
            pools, fewer = settler.pools, settler.rows.count
        final.settle()
    return final


def _start_again(settler: Settler) -> None:
    """Give fresh seeds to the candidates that failed on fewer rows, which may have been too few."""
    if failed := [key for key in settler.targets if not settler.pools[key].usable]:
        explorer = Explorer(settler.rows, settler.targets, settler.plan, settler.workers)
        explorer.pools = settler.pools
        explorer.play({"fresh": 1}, lambda: None, failed)


def _look_closer(settler: Settler, rounds: list[Round], level: int) -> None:
    """Explore a larger part of the rows, first for groups too rare to have shown in fewer."""
    plan = replace(settler.plan, seed=settler.plan.seed + level)
    explorer = Explorer(settler.rows, settler.targets, plan, settler.workers)
    explorer.pools = settler.pools
    for groups in sorted({candidate.groups for candidate in settler.targets} - {1}):
        explorer.play({"add": 6, "split": 2}, lambda: None, explorer.standings(groups)[:1])
    for round_ in rounds:
        explorer.play(round_, lambda: None)


def _with_extra_starts(levels: list[Level], extra: int) -> list[Level]:
    batches: list[Round] = [{"fresh": min(extra - done, 24)} for done in range(0, extra, 24)]
    return [*levels, Level([*batches, {"share": 6}], [], [])] if extra else levels


def _ticker(progress: Progress, steps: int) -> Callable[[], None]:
    counter = itertools.count(1)
    return lambda: progress(min(next(counter) / steps, 1.0))


def _scouts(asked: Sequence[Candidate], rows: Rows) -> list[Candidate]:
    """Models to explore beside a narrow choice: other structures, and a group more or fewer."""
    counts = {candidate.groups for candidate in asked}
    codes = ["V"] if rows.columns == 1 else ["VII", "EEE", "VVV"]
    scouts = []
    for groups in sorted(counts - {1}):
        alike = [candidate for candidate in asked if candidate.groups == groups]
        if len(alike) < _FEW:
            scouts += [Candidate(Structure(code), groups, False) for code in codes]
            scouts += [
                replace(candidate, contaminated=False)
                for candidate in alike
                if candidate.family == "normal"
            ]
        if not {groups - 1, groups + 1} & counts:
            scouts += [replace(c, groups=groups + step) for c in alike for step in (-1, 1)]
    return [
        scout
        for scout in dict.fromkeys(scouts)
        if scout.plainest not in {candidate.plainest for candidate in asked}
        and work_per_iteration(rows.count, rows.columns, scout.groups, scout.structure.diagonal)
        < _SCOUT_WORK
    ]

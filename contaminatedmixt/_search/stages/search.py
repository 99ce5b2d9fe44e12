"""The whole search: explore on few rows, carry the best to more, and converge on all."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..._core.fit import Candidate
from ..._core.structure import Structure
from ..em.engine import work_per_iteration
from ..em.race import TIE
from ..em.runs import Runs
from ..em.target import Target
from ..parallel.workers import Progress, Workers, ticker
from ..plan import PURSUIT, Level, Plan, Round
from ..rows import Rows
from .explore import Explorer, standings, twin_of
from .refine import Refiner
from .single import run_single_starts
from .subsets import MOST_TO_EXPLORE, nested_parts
from .triage import BRIEF_ITERATIONS, Triage

_FEW = 8  # fewer candidates than this for one G have too little to learn from each other
_AUXILIARY_WORK = 2e7
_LEADERS = 2


def search(
    rows: Rows,
    targets: Mapping[Candidate, Target],
    make_auxiliary: Callable[[Candidate], Target | None],
    plan: Plan,
    workers: Workers,
    progress: Progress,
    make_hints: Callable[[], Mapping[int, Runs]],
) -> Refiner:
    """Find the best runs of each target on all rows.

    ``make_auxiliary`` gives the target for a model that was not asked for but may supply starts, or
    None if it cannot be fitted.
    """
    triage = Triage(targets, rows)
    if plan.start != "search":
        triage.end()
        final = Refiner(rows, targets, plan, workers, triage)
        run_single_starts(final, ticker(progress, len(targets)))
        final.converge()
        return final
    first, *later = nested_parts(rows, max(candidate.groups for candidate in targets), plan.seed)
    levels, pace = plan.course(first)
    # With a tolerance of 0, the fixed number of iterations comes afterwards.
    plan = replace(plan, pace=pace, tolerance=plan.tolerance or None)
    final = Refiner(rows, targets, plan, workers, triage)
    auxiliaries = {key: make_auxiliary(key) for key in _auxiliaries(list(targets), first, plan)}
    explored = {**targets, **{key: each for key, each in auxiliaries.items() if each}}
    explorer = Explorer(first, explored, plan, workers)
    if any("hint" in round_ for level in levels for round_ in level.rounds):
        explorer.hints = make_hints()
    rough = replace(plan, tolerance=None)
    ladder = [Refiner(part, targets, rough, workers, triage) for part in later[:-1]]
    if later:
        ladder.append(final)
    else:
        final.pools = explorer.pools
    levels = _with_extra_starts(levels, plan.extra_starts)
    steps = sum(len(level.rounds) + len(ladder) for level in levels)
    tick = ticker(progress, steps)
    for number, level in enumerate(levels):
        _play_level(explorer, level, triage, tick)
        pools, fewer = explorer.pools, first.count
        for refiner in ladder:
            refiner.take_up(pools, fewer)
            tick()
            if number == 0:
                _start_again(refiner)
            if refiner is ladder[0] or refiner.rows.count <= MOST_TO_EXPLORE:
                _look_closer(refiner, level.second if refiner is ladder[0] else level.later, number)
            pools, fewer = refiner.pools, refiner.rows.count
        final.converge()
    return final


def _play_level(explorer: Explorer, level: Level, triage: Triage, tick: Progress) -> None:
    if not level.reviews:
        triage.end()
    paired = any("twin" in round_ for round_ in level.rounds)
    tailed = {key for key in explorer.targets if paired and key.contaminated}
    tailed = {key for key in tailed if twin_of(key) in explorer.targets}
    for done, round_ in enumerate(level.rounds, 1):
        if done == len(level.rounds):
            _pursue(explorer, level.pursuits)
        players = triage.searched(
            k for k in explorer.targets if (k in tailed) == ("twin" in round_)
        )
        explorer.play(round_, tick, players)
        if unstarted := [key for key in players if key not in explorer.pools]:
            explorer.play({"fresh": 3}, only=unstarted)
        if done in level.reviews:
            _catch_up(explorer, triage)


def _pursue(explorer: Explorer, most: int) -> None:
    """Search on for the leaders while their best BIC rises, which shows that it has many maxima."""
    before = -math.inf
    for _ in range(most):
        scores = explorer.scores()
        leaders = sorted(scores, key=scores.__getitem__, reverse=True)[:_LEADERS]
        if not leaders or scores[leaders[0]] < before + 2 * TIE:
            return
        before = scores[leaders[0]]
        for round_ in PURSUIT:
            explorer.play(round_, only=leaders)


def _catch_up(explorer: Explorer, triage: Triage) -> None:
    """Start the spared candidates from the best fits so far, and see who has a chance now."""
    explorer.play({"follow": 1}, only=triage.spared, until=BRIEF_ITERATIONS)
    if unfitted := [key for key in triage.spared if key not in explorer.pools]:
        explorer.play({"fresh": 1}, only=unfitted, until=BRIEF_ITERATIONS)
    if promoted := triage.review(explorer.pools, explorer.rows):
        explorer.play({"fresh": 6, "follow": 4}, only=promoted)


def _start_again(refiner: Refiner) -> None:
    """Give fresh starts to candidates that failed on fewer rows, which may have been too few."""
    if failed := [key for key in refiner.targets if not refiner.pools[key].usable]:
        explorer = Explorer(refiner.rows, refiner.targets, refiner.plan, refiner.workers)
        explorer.pools = refiner.pools
        explorer.play({"fresh": 1}, only=failed)


def _look_closer(refiner: Refiner, rounds: list[Round], level: int) -> None:
    """Explore a larger part of the rows, first for groups too rare to have shown in fewer."""
    plan = replace(refiner.plan, seed=refiner.plan.seed + level)
    explorer = Explorer(refiner.rows, refiner.targets, plan, refiner.workers)
    explorer.pools = refiner.pools
    for groups in sorted({candidate.groups for candidate in refiner.targets} - {1}):
        explorer.play({"add": 6, "split": 2}, only=standings(groups, explorer.scores())[:1])
    for round_ in rounds:
        explorer.play(round_, only=refiner.triage.searched(refiner.targets))


def _with_extra_starts(levels: list[Level], extra: int) -> list[Level]:
    batches: list[Round] = [{"fresh": min(extra - done, 24)} for done in range(0, extra, 24)]
    return [*levels, Level([*batches, {"share": 6}], [], [])] if extra else levels


def _auxiliaries(asked: Sequence[Candidate], rows: Rows, plan: Plan) -> list[Candidate]:
    """Models to explore beside a narrow choice: other structures, and a group more or fewer."""
    counts = {candidate.groups for candidate in asked}
    codes = ["V"] * rows.columns if rows.columns < 2 else ["VII", "EEE", "VVV"]
    auxiliaries, gaussian = [], asked[0].method.gaussian
    steps = (-1,) if plan.surveys else (-1, 1)  # a survey merges no groups
    for groups in sorted(counts - {1}):
        alike = [candidate for candidate in asked if candidate.groups == groups]
        if len(alike) < _FEW:
            auxiliaries += [Candidate(Structure(code), groups, False, gaussian) for code in codes]
            auxiliaries += [twin_of(each) for each in alike if each.contaminated]
        if not {groups - 1, groups + 1} & counts:
            auxiliaries += [replace(c, groups=groups + step) for c in alike for step in steps]
    return [
        model
        for model in dict.fromkeys(auxiliaries)
        if model.plainest not in {candidate.plainest for candidate in asked}
        and work_per_iteration(rows.count, rows.columns, model.groups, model.structure.diagonal)
        < _AUXILIARY_WORK
    ]

"""A search for what one more group gains, cheap enough to repeat on hundreds of samples.

It must find about as high a maximum as the full search does, or a test would reject too often.
"""

from __future__ import annotations

import math

from numpy.random import Generator

from ..._core.mixture import Mixture
from ..em.engine import Engine
from ..em.race import SAME_TAIL, Pace, race
from ..em.target import Target
from ..parallel.workers import Worker
from ..rows import Rows
from ..starts import moves
from ..starts.fresh import Starter
from .single import start_from_fit

_SPLITS_PER_GROUP, _LEAST_SPLITS, _ADDED, _FRESH, _MOVED = 4, 8, 30, 9, 6  # starts
_FINALISTS, _PACE = 2, Pace(until=200, per_row=0.0, finest=0.02)


def gain_of_one_more(
    worker: Worker, rows: Rows, start: Mixture, fewer: Target, more: Target, rng: Generator
) -> float:
    """Twice the rise in log-likelihood from the maximum near ``start``; NaN if that has no fit.

    The larger model starts from that maximum, with one group cut in two or a small one added, and
    from fresh starts. The best of those is then shaken.
    """
    run = start_from_fit(start, rows).with_lines(fewer.lines, rows.columns)
    moves.give_tails(run, fewer.alone)
    Engine(rows, fewer, worker).advance(run, _PACE.until, _PACE.finest)
    if not run.usable:
        return math.nan
    splits = max(_SPLITS_PER_GROUP * run.groups, _LEAST_SPLITS)
    engine, best = Engine(rows, more, worker), None
    for starts in (
        moves.split(run, splits, rows, rng),
        moves.add_group(run, _ADDED, rows, rng),
        Starter(rows).draw(run.groups + 1, _FRESH, rng, run.flat),
    ):
        moves.give_tails(starts, more.alone)
        best = race(engine, starts, best, _FINALISTS, _PACE)
    if best and (leader := best.best_runs()):
        shaken = moves.perturb(leader, _MOVED, engine, rng)
        best = race(engine, shaken, best, _FINALISTS, _PACE)
    if best and len(more.tails) > 1 and (leader := best.best_runs()):
        swapped = moves.swap_tails(leader, _MOVED, more.alone, rng)
        best = race(engine, swapped, best, _FINALISTS, _PACE, SAME_TAIL)
    if not best:
        return 0.0
    return max(2 * float(best.bar - best.smoothing[0] - run.loglik[0] + run.smoothing[0]), 0.0)

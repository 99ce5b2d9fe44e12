"""A brief search for what one more group gains, cheap enough to repeat on hundreds of samples."""

from __future__ import annotations

import math

from numpy.random import Generator

from ..._core.mixture import Mixture
from ..em.engine import Engine
from ..em.race import race
from ..em.runs import Runs
from ..em.target import Target
from ..parallel.workers import Worker
from ..rows import Rows
from ..starts import moves
from .single import start_from_fit

_SPLITS_PER_GROUP, _LEAST_SPLITS, _ADDED = 3, 6, 2  # starts
_FINALISTS, _ITERATIONS, _TOLERANCE = 2, 200, 0.02


def gain_of_one_more(
    worker: Worker, rows: Rows, start: Mixture, fewer: Target, more: Target, rng: Generator
) -> float:
    """Twice the rise in log-likelihood from the maximum near ``start``; NaN if that has no fit.

    The larger model starts from that maximum, with one group cut in two or a small one added.
    """
    run = start_from_fit(start, rows).with_lines(fewer.lines, rows.columns)
    moves.give_tails(run, fewer.alone)
    Engine(rows, fewer, worker).advance(run, _ITERATIONS, _TOLERANCE)
    if not run.usable:
        return math.nan
    splits = max(_SPLITS_PER_GROUP * run.groups, _LEAST_SPLITS)
    parts = moves.split(run, splits, rows, rng), moves.add_group(run, _ADDED, rows, rng)
    starts = Runs.join(parts)
    moves.give_tails(starts, more.alone)
    best = race(Engine(rows, more, worker), starts, None, _FINALISTS, _ITERATIONS, _TOLERANCE)
    if not best:
        return 0.0
    return max(2 * float(best.bar - best.smoothing[0] - run.loglik[0] + run.smoothing[0]), 0.0)

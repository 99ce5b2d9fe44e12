"""Racing: many seeds get a few iterations, and only the leaders get more."""

from __future__ import annotations

import math

import numpy as np

from .._kernels.ranking import shortlist
from .engine import Engine
from .rows import Rows
from .runs import Runs

TIE = 1.0  # maxima this close in log-likelihood are equally well supported
SAME_TAIL, ANY_TAIL = 0.15, 2.0
_HEATS = (3, 8, 20)  # iterations after which the field is cut
_SURVIVING = 0.4
_POOL = 3


def race(
    engine: Engine,
    seeds: Runs,
    pool: Runs | None,
    finalists: int,
    until: int,
    tolerance: float,
    same_share: float = ANY_TAIL,
) -> Runs:
    """The best few distinct runs, best first, of the pool so far and what the seeds become.

    A seed that is heading for one of the pool's maxima is dropped, as it would only crowd out the
    others. Runs with the same groups still differ if their good shares do by ``same_share``.
    """
    record = -np.inf if pool is None else pool.bar
    known = seeds.arrays[:0] if pool is None else pool.arrays
    chosen = np.arange(len(seeds), dtype=np.int64)
    for heat in _HEATS:
        engine.advance(seeds, min(heat, until), tolerance, record - TIE, chosen)
        most = finalists if heat == _HEATS[-1] else math.ceil(_SURVIVING * len(chosen))
        field = seeds.arrays, seeds.scores, chosen, known, engine.rows.spread
        chosen = chosen[: shortlist(*field, same_share, True, max(most, finalists), record)]
        if len(chosen) <= finalists:
            break
    if pool is not None and not len(chosen):
        return pool
    engine.advance(seeds, until, tolerance, record - TIE, chosen)
    return pooled(seeds.take(chosen), pool, engine.rows)


def pooled(runs: Runs, pool: Runs | None, rows: Rows) -> Runs:
    """The best few distinct runs of both stacks, best first. A tie goes to the pool."""
    runs = runs if pool is None else Runs.join([pool, runs])
    order = np.arange(len(runs), dtype=np.int64)
    field = runs.arrays, runs.scores, order, runs.arrays[:0], rows.spread
    return runs.take(order[: shortlist(*field, SAME_TAIL, True, _POOL, np.inf)])


def novel(runs: Runs, known: Runs | None, rows: Rows) -> Runs:
    """The runs, in order, whose groups are those of no known run and of none before them."""
    order = np.arange(len(runs), dtype=np.int64)
    field = runs.arrays, runs.scores, order, runs.arrays[:0] if known is None else known.arrays
    return runs.take(order[: shortlist(*field, rows.spread, ANY_TAIL, False, len(runs), np.inf)])

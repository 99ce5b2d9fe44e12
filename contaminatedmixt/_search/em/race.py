"""Racing: many starts get a few iterations, and only the leaders get more."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Integers
from ..._kernels.ranking import shortlist
from ..rows import Rows
from .engine import Engine
from .runs import Runs

TIE = 1.0  # maxima this close in log-likelihood are equally well supported
ROUGH = 0.05  # the tolerance that is enough to tell maxima apart
SAME_TAIL, ANY_TAIL = 0.15, 2.0
_HEATS = (3, 8, 20)  # iterations after which the field is cut
_SURVIVING = 0.4
_POOL = 3


class Pace(NamedTuple):
    """How far the starts of a race are taken."""

    until: int
    per_row: float  # the tolerance, where the rows are many
    patience: float = math.inf  # a start may trail the pool by so many times its last heat's gain
    finest: float = ROUGH  # the tolerance, where they are few

    def tolerance(self, size: float) -> float:
        """For so many rows."""
        return max(self.finest, self.per_row * size)


def race(
    engine: Engine,
    starts: Runs,
    pool: Runs | None,
    finalists: int,
    pace: Pace,
    same_share: float = ANY_TAIL,
) -> Runs:
    """Each owner's best few distinct runs, best first, of its pool and what its starts become.

    A start that is heading for one of the pool's maxima is dropped, as it would only crowd out the
    others. Runs with the same groups still differ if their good shares do by ``same_share``.
    """
    runs, known = (starts, 0) if pool is None else (Runs.join([pool, starts]), len(pool))
    bars = np.full(len(engine.batch.targets), -np.inf)
    np.maximum.at(bars, runs.owner[:known], runs.merit[:known] - TIE)
    chosen, spread = np.arange(known, len(runs), dtype=np.int64), engine.rows.spread
    until, tolerance, patience = pace.until, pace.tolerance(engine.rows.size), pace.patience
    for heat in _HEATS:
        before = runs.loglik[chosen]
        engine.advance(runs, min(heat, until), tolerance, bars, chosen)
        if known and heat > _HEATS[0] and patience < math.inf:
            now = runs.loglik[chosen]
            with np.errstate(invalid="ignore"):  # a failed start has no likelihood
                chosen = chosen[~(bars[runs.owner[chosen]] - now > patience * (now - before))]
        cut = same_share, finalists, _SURVIVING * (heat < _HEATS[-1])
        chosen = chosen[: _shortlist(runs, chosen, known, spread, *cut)]
        if not len(chosen):
            break
    else:
        engine.advance(runs, until, tolerance, bars, chosen)
    return _best(runs, np.concatenate([np.arange(known, dtype=np.int64), chosen]), engine.rows)


def pooled(runs: Runs, pool: Runs | None, rows: Rows) -> Runs:
    """The best few distinct runs of both stacks, best first. A tie goes to the pool."""
    runs = runs if pool is None else Runs.join([pool, runs])
    return _best(runs, np.arange(len(runs), dtype=np.int64), rows)


def novel(runs: Runs, known: int, rows: Rows) -> Integers:
    """Positions of the runs after the ``known`` ones whose groups are those of none before them."""
    chosen = np.arange(known, len(runs), dtype=np.int64)
    return chosen[: _shortlist(runs.as_starts(), chosen, known, rows.spread, ANY_TAIL, 0, 1.0)]


def _best(runs: Runs, chosen: Integers, rows: Rows) -> Runs:
    count = _shortlist(runs, chosen, 0, rows.spread, SAME_TAIL, _POOL, 0.0)
    return runs.take(chosen[:count])


def _shortlist(runs: Runs, *arguments: Any) -> int:
    return shortlist(runs.arrays, runs.tables, runs.scores, *arguments)

"""Leave-one-out refits of a Gaussian mixture, each from the downdated sums of the full fit."""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np

from ..._kernels.compiler import entry
from ..._kernels.covariance import WORK_EXTRAS
from ..._kernels.iterate import PLAIN, copy_planes, take_turn
from ..._kernels.lanes import (
    release,
    zeros,
)
from ..._kernels.layout import (
    CONVERGED,
    LIMITS,
    NEXT_HEAD,
    PLANES,
    ROW_WEIGHT,
    Array1,
    Array2,
    Array5,
    Form,
    Models,
    Positions,
    Scores,
)
from ..._kernels.rows import add_rows
from ..._kernels.scratch import make_scratch


@entry
def refit_without(
    tiles: Array2,
    lone: Array2,
    space: Array5,
    scores: Scores,
    chosen: Positions,
    models: Models,
    limits: Annotated[Any, Form(LIMITS)],
    rounding: Array1,
    until: int,
    tolerance: float,
    base: float,
    slack: float,
    logliks: Array1,
) -> None:
    """Refit without each ``chosen`` row in turn. A refit that fails leaves its entry alone.

    ``space`` is (4, 7, G, q, q) of zeros, but for the full fit's mixture in the first five planes
    of ``space[0]``. ``lone`` holds the tiles of one row of weight -1. ``scores`` are untried, one
    for each chosen row. The weights in ``tiles`` change during the call, so it needs its own.
    A refit also ends when a step gains less than ``slack`` times what it lacks to reach the next
    whole number above the log-likelihood ``base``.
    """
    groups, side, model = space.shape[2], space.shape[3], models[0]
    p, count = model.columns, tiles.shape[1]
    full, run, trial, history = space[0], space[1], space[2], space[3]
    sums, bar = space[2, NEXT_HEAD:], -math.inf
    work = zeros((groups + WORK_EXTRAS, side, side))
    memory = make_scratch(groups, side, False)
    add_rows(tiles, 0, count, full, model, False, memory, space[0, NEXT_HEAD:], tiles, None)
    for k in range(len(chosen)):
        row, score = chosen[k], scores[k]
        for j in range(p):
            lone[j, 0] = tiles[j, row]
        copy_planes(trial, 0, full, 0, PLANES)
        add_rows(lone, 0, lone.shape[1], trial, model, False, memory, sums, tiles, None)
        tiles[p + ROW_WEIGHT, row] = 0.0
        step = PLAIN
        while take_turn(
            run,
            trial,
            history,
            work,
            score,
            model,
            limits,
            rounding,
            False,
            until,
            tolerance,
            bar,
            None,
        ):
            room = np.ceil(score.loglik - base) - (score.loglik - base)
            if step == PLAIN and score.gain < max(tolerance, slack * room):
                break
            step = score.step
            add_rows(tiles, 0, count, trial, model, False, memory, sums, tiles, None)
        tiles[p + ROW_WEIGHT, row] = 1.0
        if score.state <= CONVERGED:
            logliks[k] = score.loglik
    release((work, *memory))

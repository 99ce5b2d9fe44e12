"""The covariance update for every structure: volume, shape and orientation, each in its turn.

On entry a run's covariances are each group's weighted scatter divided by its size. Its volumes,
spreads and axes are those of the step before, and no update makes the likelihood worse than that.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .layout import (
    AXES,
    COVARIANCE,
    EQUAL,
    HEAD,
    IDENTITY,
    LOG_DETERMINANT,
    PRIOR,
    SHARES,
    SIZES,
    SPREADS,
    VARYING,
    VOLUME,
    WHITENER,
    Array,
)
from .matrices import blend, copy, fill, multiply, transform, turn_axes, whiten
from .spreads import fit_spreads

WORK_EXTRAS = 3  # the work array has a matrix per group and this many more
COLLAPSE = 1e-6  # a variance this far below the rounding of the data counts as 0
_SETTLED = 0.03  # sweeps stop once no axis turns by more than this many radians


@inner
def _fit_by_axes(run: Array, model: Any, fresh: bool, sweeps: int, work: Array) -> bool:
    """The update for structures that constrain the variances along fitted axes."""
    groups, p, head = run.shape[1], model.columns, run[HEAD]
    spare, weights = work[groups], run[WHITENER]  # the whitener is made afresh afterwards
    shared = model.orientation == EQUAL
    for g in range(groups):
        transform(run[AXES, 0 if shared else g], run[COVARIANCE, g], work[g], spare, p)
    # Shared axes start as the eigenvectors of the pooled scatter; only then do shapes steer them.
    by_shape = shared and model.shape == VARYING
    for phase in range(1 - (fresh and by_shape), 2):
        for _ in range(sweeps):
            for g in range(groups):
                for h in range(p):
                    steer = h / head[g, SIZES, VOLUME]
                    if by_shape and phase == 1:
                        steer = 1.0 / head[g, SPREADS, h]
                    weights[g, 0, h] = head[g, SHARES, PRIOR] * steer
            largest = 0.0
            for g in range(1 if shared else groups):
                last = groups if shared else g + 1
                turn = turn_axes(work, g, last, weights, run[AXES, g], p)
                largest = max(largest, turn)
            if not fit_spreads(run, work, model):
                return False
            if largest < _SETTLED:
                break
    for g in range(groups):
        if shared:
            copy(run[AXES, g], run[AXES, 0], p)
        for j in range(p):
            for h in range(p):
                spare[j, h] = run[AXES, g, h, j] * head[g, SPREADS, h]
        multiply(spare, run[AXES, g], run[COVARIANCE, g], p)
    return True


@inner
def _fit_pooled(run: Array, model: Any, rounding: Array, sweeps: int, work: Array) -> bool:
    """The update for groups that share one matrix, up to their volumes. It needs no axes."""
    groups, p, head = run.shape[1], model.columns, run[HEAD]
    spare, pooled, whitener = work[groups], work[groups + 1], work[groups + 2]
    for _ in range(sweeps if model.volume == VARYING else 1):
        fill(pooled, 0.0, p)
        for g in range(groups):
            if model.volume == EQUAL:
                head[g, SIZES, VOLUME] = 1.0
            share = head[g, SHARES, PRIOR] / head[g, SIZES, VOLUME]
            blend(pooled, 1.0, run[COVARIANCE, g], share, p)
        if model.volume == VARYING:
            if math.isnan(whiten(pooled, rounding, 0.0, whitener, spare, p)):
                return False
            for g in range(groups):
                multiply(whitener, run[COVARIANCE, g], spare, p)
                trace = 0.0
                for j in range(p):
                    for k in range(j + 1):
                        trace += spare[j, k] * whitener[j, k]
                head[g, SIZES, VOLUME] = trace / p
    for g in range(groups):
        blend(run[COVARIANCE, g], 0.0, pooled, head[g, SIZES, VOLUME], p)
    return True


@inner
def fit_covariances(
    run: Array, model: Any, rounding: Array, fresh: bool, sweeps: int, work: Array
) -> bool:
    """Constrain the run's covariances to the structure, and factorise them. False if singular."""
    groups, p, head = run.shape[1], model.columns, run[HEAD]
    whole = model.shape == model.orientation and model.floor == 0.0
    if model.orientation == IDENTITY:
        for _ in range(sweeps):
            if not fit_spreads(run, run[COVARIANCE], model):
                return False
        for g in range(groups):
            fill(run[COVARIANCE, g], 0.0, p)
            fill(run[WHITENER, g], 0.0, p)
            head[g, SIZES, LOG_DETERMINANT] = 0.0
            for h in range(p):
                spread = head[g, SPREADS, h]
                if not COLLAPSE * rounding[h] < spread < math.inf:
                    return False
                run[COVARIANCE, g, h, h] = spread
                run[WHITENER, g, h, h] = 1.0 / math.sqrt(spread)
                head[g, SIZES, LOG_DETERMINANT] += math.log(spread)
            head[g, SIZES, VOLUME] = math.exp(head[g, SIZES, LOG_DETERMINANT] / p)
        return True
    if not whole:
        if not _fit_by_axes(run, model, fresh, sweeps, work):
            return False
    elif model.shape == EQUAL and not _fit_pooled(run, model, rounding, sweeps, work):
        return False
    pooled = 0.0
    for g in range(groups):
        logs = whiten(run[COVARIANCE, g], rounding, 0.0, run[WHITENER, g], work[groups], p)
        if math.isnan(logs):
            return False
        head[g, SIZES, LOG_DETERMINANT] = logs
        head[g, SIZES, VOLUME] = math.exp(logs / p)
        pooled += head[g, SHARES, PRIOR] * head[g, SIZES, VOLUME]
    for g in range(groups):
        if whole and model.shape == VARYING and model.volume == EQUAL:
            factor = pooled / head[g, SIZES, VOLUME]
            blend(run[COVARIANCE, g], 0.0, run[COVARIANCE, g], factor, p)
            blend(run[WHITENER, g], 0.0, run[WHITENER, g], 1.0 / math.sqrt(factor), p)
            head[g, SIZES, LOG_DETERMINANT] = p * math.log(pooled)
            head[g, SIZES, VOLUME] = pooled
        for h in range(p):
            if COLLAPSE * rounding[h] * run[WHITENER, g, h, h] * run[WHITENER, g, h, h] > 1.0:
                return False
    return True

"""The covariance update for every structure: volume, shape and orientation, each in its turn.

On entry a run's covariances are each group's weighted scatter divided by its size. Its volumes,
spreads and axes are those of the step before, and no update makes the likelihood worse than that.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .lanes import quad, quad_of, store, total
from .layout import (
    AXES,
    COVARIANCE,
    EQUAL,
    HEAD,
    HEAD_LINES,
    IDENTITY,
    LOG_DETERMINANT,
    PRIOR,
    QUAD,
    SHARES,
    SIZES,
    SPREADS,
    VARYING,
    VOLUME,
    WHITENER,
    Array,
)
from .matrices import blend, copy, fill, half_angle, multiply, sum_logs, whiten
from .spreads import VARIANCES, WEIGHTS, fit_spreads

WORK_EXTRAS = 3  # the work array has a matrix per group and this many more
COLLAPSE = 1e-6  # a variance this far below the rounding of the data counts as 0
_SETTLED = 0.03  # sweeps stop once no axis turns by more than this many radians
# Many shared axes and their shapes hold each other back, so their turns go further than the best
# for the present shapes. Any factor under 2 still raises the likelihood.
_OVERSHOOT, _MANY_AXES = 1.75, 16
_NEGLIGIBLE = 1e-9  # a turn this small gains less than a log-likelihood's rounding error
_COVARIANCES, _TURNS = 2, 3  # more lines of notes, for the pairs of axes that are being turned


@inner
def _sweep(run: Array, products: Array, first: int, last: int, p: int, overshoot: float) -> float:
    """Turn each pair of a group's axes, to lower the weighted sum of the variances along them.

    Groups ``first:last`` share the axes of the first. ``products[g]`` is those axes times the
    group's scatter. Only lines of it turn, and no columns, so every loop is vector code. For one
    group and rising weights this is Jacobi's eigenvalue method. Returns the largest sine.
    """
    axes, notes, largest = run[AXES, first], run[WHITENER], 0.0
    # Neighbouring turns share no axis, so that the processor overlaps their roots and divisions.
    for both in range(1, 2 * p - 2):
        for a in range(max(both - p + 1, 0), (both + 1) // 2):
            b, along, across = both - a, 0.0, 0.0
            for g in range(first, last):
                dot = quad_of(0.0)
                for k in range(0, p, QUAD):
                    dot += quad(products, (g, a, k)) * quad(axes, (b, k))
                notes[g, _COVARIANCES, a] = total(dot)
                contrast = notes[g, WEIGHTS, b] - notes[g, WEIGHTS, a]
                along += 0.5 * contrast * (notes[g, VARIANCES, a] - notes[g, VARIANCES, b])
                across += contrast * notes[g, _COVARIANCES, a]
            notes[first, _TURNS, a], notes[first, _TURNS, b] = along, across * overshoot
        for a in range(max(both - p + 1, 0), (both + 1) // 2):
            turn = half_angle(notes[first, _TURNS, a], notes[first, _TURNS, both - a])
            notes[first, _TURNS, a], notes[first, _TURNS, both - a] = turn
        for a in range(max(both - p + 1, 0), (both + 1) // 2):
            b = both - a
            cos, sin = notes[first, _TURNS, a], notes[first, _TURNS, b]
            largest = max(largest, abs(sin))
            if abs(sin) < _NEGLIGIBLE:
                continue
            for g in range(first, last):
                aa, ab, bb = (
                    notes[g, VARIANCES, a],
                    notes[g, _COVARIANCES, a],
                    notes[g, VARIANCES, b],
                )
                notes[g, VARIANCES, a] = cos * cos * aa + 2.0 * cos * sin * ab + sin * sin * bb
                notes[g, VARIANCES, b] = sin * sin * aa - 2.0 * cos * sin * ab + cos * cos * bb
                for k in range(0, p, QUAD):
                    u, v = quad(products, (g, a, k)), quad(products, (g, b, k))
                    store(products, (g, a, k), cos * u + sin * v)
                    store(products, (g, b, k), cos * v - sin * u)
            for k in range(0, p, QUAD):
                u, v = quad(axes, (a, k)), quad(axes, (b, k))
                store(axes, (a, k), cos * u + sin * v)
                store(axes, (b, k), cos * v - sin * u)
    return largest


@inner
def _fit_by_axes(run: Array, model: Any, fresh: bool, sweeps: int, work: Array) -> bool:
    """The update for structures that constrain the variances along fitted axes."""
    groups, p, head = run.shape[1], model.columns, run[HEAD]
    spare, notes = work[groups], run[WHITENER]
    shared = model.orientation == EQUAL
    for g in range(groups):
        axes = run[AXES, 0 if shared else g]
        multiply(axes, run[COVARIANCE, g], work[g], p)
        for h in range(p):
            dot = quad_of(0.0)
            for k in range(0, p, QUAD):
                dot += quad(work, (g, h, k)) * quad(axes, (h, k))
            notes[g, VARIANCES, h] = total(dot)
    # Shared axes start as the eigenvectors of the pooled scatter; only then do shapes steer them.
    by_shape = shared and model.shape == VARYING
    for phase in range(1 - (fresh and by_shape), 2):
        steered = by_shape and phase == 1
        overshoot = _OVERSHOOT if steered and p >= _MANY_AXES else 1.0
        for _ in range(sweeps):
            for g in range(groups):
                for h in range(p):
                    steer = h / head[g, SIZES, VOLUME]
                    if steered:
                        steer = 1.0 / head[g, SPREADS, h]
                    notes[g, WEIGHTS, h] = head[g, SHARES, PRIOR] * steer
            largest = 0.0
            for g in range(1 if shared else groups):
                last = groups if shared else g + 1
                largest = max(largest, _sweep(run, work, g, last, p, overshoot))
            if not fit_spreads(run, model):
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
        slant = run.shape[2] // run.shape[3]
        for g in range(groups):
            for h in range(p):
                run[WHITENER, g, VARIANCES, h] = run[COVARIANCE, g, h * slant, h]
        # Only shapes that are equal and volumes that vary depend on each other.
        for _ in range(sweeps if model.shape == EQUAL and model.volume == VARYING else 1):
            if not fit_spreads(run, model):
                return False
        for g in range(groups):
            fill(run[COVARIANCE, g], 0.0, p)
            fill(run[WHITENER, g], 0.0, max(p, HEAD_LINES))
            for h in range(p):
                spread = head[g, SPREADS, h]
                if not COLLAPSE * rounding[h] < spread < math.inf:
                    return False
                run[COVARIANCE, g, h * slant, h] = spread
                run[WHITENER, g, h * slant, h] = 1.0 / math.sqrt(spread)
            head[g, SIZES, LOG_DETERMINANT] = sum_logs(head[g, SPREADS], p)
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

"""Volumes and shapes, fitted to the variances along given axes."""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .layout import (
    EQUAL,
    HEAD,
    IDENTITY,
    PRIOR,
    SHARES,
    SIZES,
    SPREADS,
    VARYING,
    VOLUME,
    WHITENER,
    Array,
)
from .matrices import sum_logs

# Until the whitener is made afresh, its plane holds these notes on each axis.
WEIGHTS, VARIANCES = range(2)


@inner
def _fill_to_volume(head: Array, notes: Array, g: int, p: int, floor: float, level: float) -> float:
    """Set a group's spreads to max(floor, c * variance), with mean log ``level``. Returns c."""
    factor = math.inf
    for _ in range(p):  # each pass finds more spreads that rest on the floor
        free, logs = 0, 0.0
        for h in range(p):
            above = factor * notes[g, VARIANCES, h] > floor
            free += above
            logs += math.log(notes[g, VARIANCES, h] if above else floor)
        before, factor = factor, math.exp((p * level - logs) / free) if free else factor
        if factor == before:
            break
    for h in range(p):
        head[g, SPREADS, h] = max(floor, factor * notes[g, VARIANCES, h])
    return factor


@inner
def _fit_floored_shapes(head: Array, notes: Array, p: int, floor: float) -> None:
    """Varying shapes of equal volume above a floor, by bisection on the log of the volume."""
    low = high = math.log(floor)
    for g in range(len(head)):
        for h in range(p):
            notes[g, VARIANCES, h] = max(notes[g, VARIANCES, h], 1e-30 * floor)
            high = max(high, math.log(notes[g, VARIANCES, h]))
    for _ in range(50):
        level, slope = (low + high) / 2, 1.0
        for g in range(len(head)):
            slope -= head[g, SHARES, PRIOR] / _fill_to_volume(head, notes, g, p, floor, level)
            head[g, SIZES, VOLUME] = math.exp(level)
        low, high = (low, level) if slope > 0.0 else (level, high)


@inner
def fit_spreads(run: Array, model: Any) -> bool:
    """Fit shapes and volumes to the variances along the axes."""
    groups, p, head, notes = run.shape[1], model.columns, run[HEAD], run[WHITENER]
    rescaled = model.shape == VARYING and model.volume == EQUAL
    if rescaled and model.floor > 0.0:
        _fit_floored_shapes(head, notes, p, model.floor)
        return True
    smallest = math.inf
    for g in range(groups):
        smallest = min(smallest, head[g, SIZES, VOLUME])
    for h in range(p):
        pooled = 0.0
        for g in range(groups):
            pooled += head[g, SHARES, PRIOR] * notes[g, VARIANCES, h] / head[g, SIZES, VOLUME]
        for g in range(groups):
            shape = max(pooled, model.floor / smallest)
            if model.shape == VARYING:
                shape = max(notes[g, VARIANCES, h], model.floor)
            head[g, SPREADS, h] = 1.0 if model.shape == IDENTITY else shape
            if not head[g, SPREADS, h] > 0.0:
                return False
    pooled = least = 0.0
    for g in range(groups):
        size = 1.0
        if rescaled:
            size = math.exp(sum_logs(head[g, SPREADS], p) / p)
        volume = needed = 0.0
        for h in range(p):
            head[g, SPREADS, h] /= size
            volume += notes[g, VARIANCES, h] / head[g, SPREADS, h] / p
            needed = max(needed, model.floor / head[g, SPREADS, h])
        head[g, SIZES, VOLUME] = max(volume, needed)
        pooled, least = pooled + head[g, SHARES, PRIOR] * volume, max(least, needed)
    for g in range(groups):
        if model.volume == EQUAL:
            head[g, SIZES, VOLUME] = max(pooled, least)
        for h in range(p):
            head[g, SPREADS, h] *= head[g, SIZES, VOLUME]
    return True

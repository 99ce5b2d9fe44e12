"""Leaps ahead of the plain iteration, which are kept only if they raise the likelihood.

The main one is squared extrapolation (SQUAREM; Varadhan and Roland, 2008) of three steps.
It works on moments and not on parameters, so that the ordinary update makes the result obey its
structure. Lengths are measured by the complete-data information, so units do not matter.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .layout import (
    COVARIANCE,
    GOOD_SHARE,
    HEAD,
    IDENTITY,
    INFLATION,
    MASS,
    MEAN,
    NO_TAIL,
    PRIOR,
    SHARES,
    STUDENT,
    Array,
)
from .matrices import blend

_SLIGHT_INFLATION = 1.8
_FEW_BAD_ROWS = 0.2


@inner
def _unbounded(value: float, which: int) -> float:
    return math.log(value / (1.0 - value) if which == GOOD_SHARE else value)


@inner
def extrapolate(
    history: Array, trial: Array, model: Any, reach: float, speed: float, bend: float
) -> float:
    """Move the moments in the trial's first planes on, along the path that led to them.

    ``history`` holds the two moments before, in planes 0 to 1 and 2 to 3. ``speed`` and ``bend``
    are those of any other moments. Returns the length of the leap in plain steps, from 1 (no move)
    to ``reach``.
    """
    p, shares = model.columns, 1 if model.tail == NO_TAIL else 3
    slant = trial.shape[2] // trial.shape[3]
    length = 1.0
    # The first visit measures the path, and the second moves along it.
    for moving in range(2):
        for g in range(trial.shape[1]):
            prior, good = trial[HEAD, g, SHARES, PRIOR], trial[HEAD, g, SHARES, GOOD_SHARE]
            for which in range(0, shares, 2 if model.tail == STUDENT else 1):
                start = _unbounded(history[HEAD, g, SHARES, which], which)
                first = _unbounded(history[2 + HEAD, g, SHARES, which], which) - start
                second = _unbounded(trial[HEAD, g, SHARES, which], which) - start - 2.0 * first
                if moving:
                    value = math.exp(start + length * (2.0 * first + length * second))
                    if which == GOOD_SHARE:
                        value = 1.0 - 1.0 / (1.0 + value)
                    trial[HEAD, g, SHARES, which] = value
                else:
                    weight = prior
                    if which != PRIOR and model.tail == STUDENT:
                        weight *= p / (trial[HEAD, g, SHARES, INFLATION] + p)
                    elif which != PRIOR:
                        weight *= (1.0 - good) * (0.5 * p if which == INFLATION else good)
                    speed += weight * first * first
                    bend += weight * second * second
            if not moving:  # the whitener's plane is free until the covariances are fitted
                for j in range(p):
                    trial[2, g, 0, j] = 1.0 / trial[COVARIANCE, g, j * slant, j]
            for j in range(-1, p):  # -1 stands for the mean
                plane, line = (HEAD, MEAN) if j < 0 else (COVARIANCE, j * slant)
                weight = prior if j < 0 else 0.5 * prior * trial[2, g, 0, j]
                narrow = j >= 0 and model.orientation == IDENTITY
                for k in range(j if narrow else 0, j + 1 if narrow else p):
                    start = history[plane, g, line, k]
                    first = history[2 + plane, g, line, k] - start
                    second = trial[plane, g, line, k] - start - 2.0 * first
                    if moving:
                        trial[plane, g, line, k] = start + length * (2.0 * first + length * second)
                    else:
                        speed += weight * trial[2, g, 0, k] * first * first
                        bend += weight * trial[2, g, 0, k] * second * second
        if not moving:
            if not speed > bend:
                return 1.0
            length = min(math.sqrt(speed / bend), reach)
    return length


@inner
def drop_fading_tail(history: Array, trial: Array, limits: Any, turn: int, p: int) -> bool:
    """Take away the tail of one group that is losing it, which plain steps never quite do.

    ``turn`` decides among several such groups. Returns whether there was one.
    """
    groups = trial.shape[1]
    for k in range(groups):
        g = (k + turn) % groups
        share, inflation = trial[HEAD, g, SHARES, GOOD_SHARE], trial[HEAD, g, SHARES, INFLATION]
        most, least = limits[g].most_share, limits[g].least_inflation
        narrowing = inflation < min(history[HEAD, g, SHARES, INFLATION], _SLIGHT_INFLATION)
        emptying = share >= history[HEAD, g, SHARES, GOOD_SHARE] and (
            trial[HEAD, g, SHARES, MASS] * (1.0 - share) < _FEW_BAD_ROWS
        )
        if (narrowing or emptying or inflation == least) and (share < most or inflation > least):
            trial[HEAD, g, SHARES, GOOD_SHARE], trial[HEAD, g, SHARES, INFLATION] = most, least
            factor = (share + (1.0 - share) * inflation) / (most + (1.0 - most) * least)
            if narrowing:
                blend(trial[COVARIANCE, g], 0.0, trial[COVARIANCE, g], factor, p)
            return True
    return False

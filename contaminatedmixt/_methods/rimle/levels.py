"""The log densities of the noise that are tried, and the choice among them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from ..._core.arrays import Floats, Integers
from ..._errors import FitError
from ..._search.parallel.workers import Worker
from .trial import OVER_CAP, Limits, Start, Trial, run_trial

R_GRID = (
    -math.inf,
    *range(-700, -99, 50),
    *range(-95, -54, 5),
    *np.arange(-50, -9, 2.5).tolist(),
    *range(-9, 1),
)
_DEPTHS = np.concatenate(
    [np.geomspace(700, 20, 16), np.arange(18, 10, -1), np.linspace(10, -2, 25)]
)
_TIE = 1e-6  # criteria that are closer than this differ by where their iterations stopped


def grid_in_own_units(tiles: Floats, start: Start, limits: Limits) -> list[float]:
    """No noise, and 49 depths below the log density of a typical row of the first groups."""
    first = run_trial(Worker(), tiles, start, -math.inf, replace(limits, iterations=1))
    if first.mixture is None:
        raise FitError(first.reason)
    p = start.means.shape[1]
    logs = first.mixture.prior @ np.linalg.slogdet(first.mixture.covariance)[1]
    typical = -(p * math.log(2 * math.pi * math.e) + logs) / 2
    spread = math.sqrt(max(p / 2, 1))  # of the log density within a Gaussian group
    return [-math.inf, *(typical - spread * _DEPTHS).tolist()]


def usual_level(values: Floats, weights: Floats, labels: Integers) -> float:
    """The least log density that the first groups would give to the farthest of n rows."""
    p, logs = values.shape[1], []
    for group in range(1, labels.max() + 1):
        rows, counts = values[labels == group], weights[labels == group]
        centred = rows - np.average(rows, axis=0, weights=counts)
        sign, log = np.linalg.slogdet((centred.T * counts) @ centred / max(counts.sum() - 1, 1))
        if sign > 0 and len(rows) > p:
            logs.append(log)
    if not logs:
        raise FitError("the groups of its start are too flat to suggest a logicd; give one")
    farthest = chdtri(p, -math.expm1(math.log(0.95) / weights.sum()))
    return float(-(p * math.log(2 * math.pi) + max(logs) + farthest) / 2)


def choose(trials: Sequence[Trial], penalty: float, keep_capped: bool) -> Trial:
    """The first with the least criterion, among the least objectionable."""

    def objection(trial: Trial) -> tuple[bool, ...]:
        capped = trial.on_cap and not keep_capped
        return trial.mixture is None, capped, OVER_CAP in trial.flags, trial.emptied

    mildest = min(map(objection, trials))
    eligible = [trial for trial in trials if objection(trial) == mildest]
    least = min(trial.criterion(penalty) for trial in eligible)
    return next(trial for trial in eligible if not trial.criterion(penalty) > least + _TIE)

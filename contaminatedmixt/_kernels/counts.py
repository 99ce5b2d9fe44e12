"""The zero-inflated negative binomials that suit the groups' tallies of a column of counts.

Given the dispersion, the best mean and share of extra zeros follow from the number of zeros and the
sum. So only the dispersion is climbed. Each lane is a group.
"""

from __future__ import annotations

from typing import Any

from .compiler import inner
from .lanes import exp, if_above, log, narrow, narrow_of, store, total
from .layout import (
    CHANCES,
    DISPERSION,
    EXTRA_ZEROS,
    LOG_FACTORIAL,
    LOGS,
    MOMENTS,
    RATE,
    VALUE,
    Array,
)

_LEAST = 1e-10  # of a dispersion or a mean
_PROBE = 1e-3  # the step of the differences that give the slope and the curvature
_MOST_STEPS, _SHORT_STEP = 12, 0.05
_MOST_FACTORS = 16  # that are multiplied out; Stirling's series is exact enough from there


@inner
def _log1p(x: Any) -> Any:
    whole = 1.0 + x
    return if_above(whole, 1.0, log(whole) * x / (whole - 1.0), x)


@inner
def _stirling(count: float, dispersion: Any) -> Any:
    """The sum of log(1 + j * dispersion) over j below the count, but for a constant."""
    size = 1.0 / dispersion + count
    square = 1.0 / (size * size)
    series = (1.0 / 12.0 - square * (1.0 / 360.0 - square / 1260.0)) / size
    return (size - 0.5) * _log1p(count * dispersion) - count + series


@inner
def _install(slots: Array, sheet: Array, first: int, last: int, g: int, sums: Any, at: Any) -> Any:
    """Put the best laws with this dispersion on trial, and return their log-likelihoods.

    ``at`` is the log of the variance over that of a Poisson, were the mean greater by 1.
    """
    rows, positive, whole = sums
    dispersion = _LEAST + (exp(at) - 1.0) * rows / (rows + whole)
    plain, target = _LEAST + whole / rows, whole / positive
    excess = 1.0 - positive / rows - exp(0.0 - _log1p(plain * dispersion) / dispersion)
    rate = if_above(excess, 1e-9, target, plain)
    for _ in range(40):  # with too many zeros, match the mean of the positive counts
        none = exp(0.0 - _log1p(rate * dispersion) / dispersion)
        step = (rate - target * (1.0 - none)) / (1.0 - target * none / (1.0 + rate * dispersion))
        step = if_above(excess, 1e-9, step, 0.0)
        rate -= step
        if not total(step / rate) > 1e-7:
            break
    extra = if_above(rate, plain, 1.0 - plain / rate, 0.0)
    store(sheet, (CHANCES, last + RATE, g), rate)
    store(sheet, (CHANCES, last + DISPERSION, g), dispersion)
    store(sheet, (CHANCES, last + EXTRA_ZEROS, g), extra)
    widening, loglik, rising, reached = _log1p(rate * dispersion), narrow_of(0.0), narrow_of(0.0), 0
    level, slope = log(1.0 - extra) - widening / dispersion, log(rate) - widening
    for slot in range(first, last):
        count, product = slots[VALUE, slot], narrow_of(1.0)
        multiplied = min(int(count), reached + _MOST_FACTORS)
        for j in range(reached, multiplied):
            product *= 1.0 + float(j) * dispersion
        rising, reached = rising + log(product), int(count)
        if multiplied < count:
            rising += _stirling(count, dispersion) - _stirling(float(multiplied), dispersion)
        logs = level + rising + count * slope - slots[LOG_FACTORIAL, slot]
        if count == 0.0:
            logs = if_above(extra, 0.0, log(extra + exp(level)), level)
        store(sheet, (LOGS, slot, g), logs)
        loglik += narrow(sheet, (MOMENTS, slot, g)) * logs
    return loglik


@inner
def fit_counts(slots: Array, sheet: Array, first: int, last: int, g: int) -> None:
    """Climb from the last dispersions by Newton's steps, none of which may lose."""
    rows, positive, whole = narrow_of(1e-100), narrow_of(1e-110), narrow_of(1e-110)
    for slot in range(first, last):
        seen = narrow(sheet, (MOMENTS, slot, g))
        rows += seen
        positive += seen * min(slots[VALUE, slot], 1.0)
        whole += seen * slots[VALUE, slot]
    sums, before = (rows, positive, whole), narrow(sheet, (CHANCES, last + DISPERSION, g))
    at = log(1.0 + if_above(before, _LEAST, before - _LEAST, 0.0) * (rows + whole) / rows)
    here = _install(slots, sheet, first, last, g, sums, at)
    for _ in range(_MOST_STEPS):
        near = _install(slots, sheet, first, last, g, sums, at + _PROBE)
        far = _install(slots, sheet, first, last, g, sums, at + 2.0 * _PROBE)
        slope, bend = _PROBE * (2.0 * near - 1.5 * here - 0.5 * far), 2.0 * near - here - far
        size = if_above(slope, 0.0, slope, 0.0 - slope) + 1e-300
        step = if_above(rows, 1e-20, slope / if_above(bend, size, bend, size), 0.0)
        step = if_above(at + step, 0.0, step, 0.0 - at)
        for attempt in range(4):
            there = _install(slots, sheet, first, last, g, sums, at + step)
            loss = if_above(step * step, 1e-12, here - there, 0.0)
            if not total(if_above(loss, 0.0, 1.0, 0.0)):
                break
            step = if_above(loss, 0.0, step * (0.3 if attempt < 2 else 0.0), step)
        at, here = at + step, there
        if not total(step * step) > _SHORT_STEP**2:
            return

"""From the tallies of the discrete columns to their probabilities in each group.

A group's moments are its shares of each slot. As a structure constrains a scatter matrix, a
column's kind constrains those: not at all, by the order of its levels, or to a law of counts.
"""

from __future__ import annotations

from typing import Any

from .compiler import inner
from .counts import fit_counts
from .lanes import exp, if_above, log, narrow, narrow_of, store, total
from .layout import (
    BAD_MASS,
    CHANCES,
    COUNT,
    GOOD_MASS,
    HEAD,
    KEPT,
    LOGS,
    MASSES,
    MOMENTS,
    NARROW,
    NEXT_HEAD,
    NOMINAL,
    ORDINAL,
    PAST,
    PRIOR,
    PSEUDO_ROWS,
    SHARES,
    SIZES,
    SMOOTHING,
    TALLIES,
    Array,
)

_TINY = 1e-30
_MOST_SWEEPS, _SETTLED = 20, 0.02  # sweeps end once one gains this share of what the first did


@inner
def exchange(tables: Array, sheet: Array, loading: bool) -> None:
    """Copy a run's tables to the kept planes of the sheet, or back."""
    for plane in range(2):
        for g in range(tables.shape[1]):
            for slot in range(tables.shape[2]):
                if loading:
                    sheet[KEPT + plane, slot, g] = tables[plane, g, slot]
                else:
                    tables[plane, g, slot] = sheet[KEPT + plane, slot, g]


@inner
def copy_sheet(sheet: Array, to: int, start: int, count: int) -> None:
    """``sheet[to : to + count] = sheet[start : start + count]``."""
    for k in range(0, count * sheet.shape[1] * sheet.shape[2], NARROW):
        store(sheet, (to, 0, k), narrow(sheet, (start, 0, k)))


@inner
def keep_answers(sheet: Array, trial: Array) -> None:
    """Keep the probabilities on trial, with the moments that follow from its sums."""
    copy_sheet(sheet, KEPT, CHANCES, 1)
    for g in range(trial.shape[1]):
        mass = trial[NEXT_HEAD, g, MASSES, GOOD_MASS] + trial[NEXT_HEAD, g, MASSES, BAD_MASS]
        scale = 1.0 / max(mass, _TINY)
        for slot in range(sheet.shape[1]):
            sheet[KEPT + 1, slot, g] = sheet[TALLIES, slot, g] * scale


@inner
def measure_path(sheet: Array, trial: Array) -> tuple[float, float]:
    """The moments' part in the speed and the bend of the last three steps."""
    speed = bend = 0.0
    for g in range(trial.shape[1]):
        for slot in range(sheet.shape[1] - 1):
            start, now = sheet[PAST, slot, g], sheet[MOMENTS, slot, g]
            first = sheet[PAST + 1, slot, g] - start
            second = now - start - 2.0 * first
            weight = trial[HEAD, g, SHARES, PRIOR] / (now + start + 1e-6)
            speed += weight * first * first
            bend += weight * second * second
    return 2.0 * speed, 2.0 * bend


@inner
def move_along(sheet: Array, length: float) -> None:
    """Leap along that path. A share may fall far, but stays positive."""
    for k in range(0, sheet.shape[1] * sheet.shape[2], NARROW):
        start, now = narrow(sheet, (PAST, 0, k)), narrow(sheet, (MOMENTS, 0, k))
        first = narrow(sheet, (PAST + 1, 0, k)) - start
        moved = start + length * (2.0 * first + length * (now - start - 2.0 * first))
        store(sheet, (MOMENTS, 0, k), if_above(moved, 0.05 * now, moved, 0.05 * now))


@inner
def _normalise(sheet: Array, source: int, first: int, last: int, g: int) -> None:
    whole = narrow_of(0.0)
    for slot in range(first, last):
        whole += narrow(sheet, (source, slot, g))
    scale = 1.0 / whole
    for slot in range(first, last):
        store(sheet, (CHANCES, slot, g), narrow(sheet, (source, slot, g)) * scale + _TINY**5)


@inner
def _shift(sheet: Array, first: int, last: int, g: int) -> float:
    """Move the groups' mean ranks towards those seen. Returns about twice the gain.

    Newton's step is damped so far that it always raises the likelihood.
    """
    mass, centre = narrow(sheet, (TALLIES, first, g)), narrow(sheet, (TALLIES, first + 1, g))
    gap, square, reach = narrow_of(0.0), narrow_of(0.0), float(last - first - 1)
    for slot in range(first, last):
        offset = centre - float(slot - first)
        gap += narrow(sheet, (CHANCES, slot, g)) * offset
        square += narrow(sheet, (CHANCES, slot, g)) * offset * offset
    newton = gap / (square - gap * gap + 1e-12)
    sign = if_above(newton, 0.0, 1.0, -1.0)
    step = sign * log(1.0 + reach * sign * newton) / reach
    factor, ratio = narrow_of(1.0), exp(step)
    for slot in range(first, last):
        store(sheet, (CHANCES, slot, g), narrow(sheet, (CHANCES, slot, g)) * factor)
        factor *= ratio
    _normalise(sheet, CHANCES, first, last, g)
    return float(total(mass * gap * step))


@inner
def _fit_ordinal(sheet: Array, first: int, last: int) -> None:
    """Adjacent-category logits: each level has a weight, and each group a slope along them.

    Every step multiplies the last probabilities by a change of that form, so they keep it.
    """
    lanes, opening = sheet.shape[2], 0.0
    for g in range(0, lanes, NARROW):  # the tallies are free, and take each mass and mean
        mass, moment = narrow_of(0.0), narrow_of(0.0)
        for slot in range(first, last):
            mass += narrow(sheet, (MOMENTS, slot, g))
            moment += narrow(sheet, (MOMENTS, slot, g)) * float(slot - first)
        store(sheet, (TALLIES, first, g), mass)
        store(sheet, (TALLIES, first + 1, g), moment / mass)
    for sweep in range(_MOST_SWEEPS):
        gain = 0.0
        for slot in range(first, last):
            seen = expected = 0.0
            for g in range(0, lanes, NARROW):
                seen += total(narrow(sheet, (MOMENTS, slot, g)))
                mass = narrow(sheet, (TALLIES, first, g))
                expected += total(narrow(sheet, (CHANCES, slot, g)) * mass)
            for g in range(0, lanes, NARROW):
                chance = narrow(sheet, (CHANCES, slot, g))
                store(sheet, (CHANCES, slot, g), chance * (seen / expected))
            gain += (seen - expected) ** 2 / expected
        for g in range(0, lanes, NARROW):
            _normalise(sheet, CHANCES, first, last, g)
            gain += _shift(sheet, first, last, g)
        opening = gain if sweep == 0 else opening
        if not gain > _SETTLED * opening + 1e-12:
            return


@inner
def fit_answers(items: Any, slots: Array, size: float, sheet: Array, trial: Array) -> None:
    """Turn the moments on trial into probabilities and their logs, and clear the tallies.

    All groups share the pseudo-rows evenly. Their log-likelihood goes into the trial's head.
    """
    groups, lanes, spare = trial.shape[1], sheet.shape[2], sheet.shape[1] - 1
    for g in range(lanes):  # the lanes beyond the groups get numbers that sway nothing
        sheet[MOMENTS, spare, g] = trial[HEAD, g, SHARES, PRIOR] * size if g < groups else 0.0
        sheet[CHANCES, spare, g] = 1.0 / groups if g < groups else _TINY
    for g in range(0, lanes, NARROW):
        mass, share = narrow(sheet, (MOMENTS, spare, g)), narrow(sheet, (CHANCES, spare, g))
        for slot in range(spare):
            seen = narrow(sheet, (MOMENTS, slot, g)) * mass
            store(sheet, (MOMENTS, slot, g), seen + share * slots[PSEUDO_ROWS, slot])
    smoothing = narrow_of(0.0)
    for item in items:
        first, last = item.first, item.first + item.levels
        if item.kind == ORDINAL:
            _fit_ordinal(sheet, first, last)
        for g in range(0, lanes, NARROW):
            if item.kind == NOMINAL:
                _normalise(sheet, MOMENTS, first, last, g)
            elif item.kind == COUNT:
                fit_counts(slots, sheet, first, last, g)
            for slot in range(first, last):
                if item.kind != COUNT:
                    store(sheet, (LOGS, slot, g), log(narrow(sheet, (CHANCES, slot, g))))
                rows = narrow(sheet, (CHANCES, spare, g)) * slots[PSEUDO_ROWS, slot]
                smoothing += rows * narrow(sheet, (LOGS, slot, g))
    for k in range(0, sheet.shape[1] * lanes, NARROW):
        store(sheet, (TALLIES, 0, k), narrow_of(0.0))
    trial[HEAD, 0, SIZES, SMOOTHING] = total(smoothing)

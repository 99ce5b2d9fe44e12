"""The E step for one block of rows: from distances to posteriors, and the log-likelihood."""

from __future__ import annotations

from .compiler import inner
from .lanes import any_above, exp, if_above, log, narrow, store, total, wide, wide_of
from .layout import (
    CONTAMINATED,
    NARROW,
    ROW_EXTRAS,
    ROW_LABEL,
    ROW_WEIGHT,
    STUDENT,
    UNIFORM,
    WIDE,
    Array,
)
from .scratch import BAD, CONSTANTS, DISTANCE, GAPS, GOOD, LOG_DENSITY, OFFSET, SCALE

_NEVER = -1e300  # a log density that no row reaches
# Logs of posteriors that are taken for 0: in a report, and where they would only be summed.
_VANISHING, _NEGLIGIBLE = -200.0, -30.0


@inner
def _heed_labels(tiles: Array, start: int, count: int, gaps: bool, scratch: Array) -> bool:
    """Rule out the other groups for each labelled row, by its OFFSET. False if there is none."""
    line, common = tiles.shape[0] - ROW_EXTRAS + ROW_LABEL, scratch.shape[0] - 1
    labels = wide_of(0.0)
    for i in range(start, start + count, WIDE):
        labels += wide(tiles, (line, i)) + 1.0
    if not any_above(labels, 0.0):
        return False
    for g in range(common):
        for i in range(0, count, WIDE):
            label = wide(tiles, (line, start + i))
            elsewhere = (label - float(g)) * (label - float(g)) * (label + 1.0)
            offset = wide(scratch, (g, OFFSET, i)) if gaps else wide_of(0.0)
            store(scratch, (g, OFFSET, i), if_above(elsewhere, 0.0, _NEVER, offset))
            if not gaps:
                store(scratch, (common, GAPS, i), wide_of(0.0))
    return True


@inner
def _log_densities(count: int, g: int, tail: int, shifted: bool, scratch: Array) -> None:
    """Those of a group's good and bad parts. LOG_DENSITY keeps each row's largest."""
    common, line = scratch.shape[0] - 1, scratch[g, CONSTANTS]
    peak, first, second, third = line[0], line[1], line[2], line[3]
    for i in range(0, count if tail == STUDENT else 0, WIDE):
        logs = log(1.0 + wide(scratch, (g, DISTANCE, i)) * second)
        power = first - (wide(scratch, (common, GAPS, i)) if shifted else wide_of(0.0))
        store(scratch, (g, BAD, i), logs)
        store(scratch, (g, GOOD, i), power * logs)
    source, tailed = GOOD if tail == STUDENT else DISTANCE, tail in (CONTAMINATED, UNIFORM)
    for i in range(0, count, NARROW):
        distance, top = narrow(scratch, (g, source, i)), narrow(scratch, (common, LOG_DENSITY, i))
        good = peak - 0.5 * distance
        if shifted:
            good += narrow(scratch, (g, OFFSET, i))
        store(scratch, (g, GOOD, i), good)
        top = if_above(good, top, good, top)
        if tailed:
            bad = first - second * distance
            if shifted:
                bad += narrow(scratch, (g, OFFSET, i)) + narrow(scratch, (common, GAPS, i)) * third
            store(scratch, (g, BAD, i), bad)
            top = if_above(bad, top, bad, top)
        store(scratch, (common, LOG_DENSITY, i), top)


@inner
def _exponentiate(count: int, g: int, line: int, faint: float, scratch: Array) -> None:
    """Relative to each row's largest, and add that to SCALE. A faint vector is taken for 0."""
    common = scratch.shape[0] - 1
    for i in range(0, count, WIDE):
        term = wide(scratch, (g, line, i)) - wide(scratch, (common, LOG_DENSITY, i))
        if any_above(term, faint):
            term = exp(term)
            store(scratch, (g, line, i), term)
            store(scratch, (common, SCALE, i), wide(scratch, (common, SCALE, i)) + term)
        else:
            store(scratch, (g, line, i), wide_of(0.0))


@inner
def weigh(
    tiles: Array, start: int, count: int, tail: int, gaps: bool, by_row: bool, scratch: Array
) -> float:
    """Turn distances into each group's good and bad density, relative to the row's largest.

    Times the line SCALE they are the posteriors. Returns the block's log-likelihood. Only if they
    are wanted ``by_row``, tiny posteriors are kept, and LOG_DENSITY holds what it says.
    """
    weights, common = tiles.shape[0] - ROW_EXTRAS + ROW_WEIGHT, scratch.shape[0] - 1
    shifted, uneven = _heed_labels(tiles, start, count, gaps, scratch) or gaps, wide_of(0.0)
    for i in range(0, count, WIDE):
        store(scratch, (common, LOG_DENSITY, i), wide_of(_NEVER))
        store(scratch, (common, SCALE, i), wide_of(0.0))
        weight = wide(tiles, (weights, start + i))
        uneven += (weight * weight - weight) * (weight * weight - weight)
    # Each step is a short loop of its own, whose values fit in the registers.
    for g in range(common):
        _log_densities(count, g, tail, shifted, scratch)
    for g in range(common):
        for line in range(GOOD, BAD + (tail in (CONTAMINATED, UNIFORM))):
            _exponentiate(count, g, line, _VANISHING if by_row else _NEGLIGIBLE, scratch)
    loglik, product = wide_of(0.0), wide_of(1.0)
    if by_row or any_above(uneven, 0.0):
        for i in range(0, count, WIDE):
            density = wide(scratch, (common, SCALE, i))
            log_density = wide(scratch, (common, LOG_DENSITY, i)) + log(density)
            store(scratch, (common, SCALE, i), 1.0 / density)
            store(scratch, (common, LOG_DENSITY, i), log_density)
            loglik += wide(tiles, (weights, start + i)) * log_density
        return float(total(loglik))
    for i in range(0, count, WIDE):  # with weights of 0 or 1, one logarithm will do
        weight, density = wide(tiles, (weights, start + i)), wide(scratch, (common, SCALE, i))
        store(scratch, (common, SCALE, i), 1.0 / density)
        product *= if_above(weight, 0.0, density, 1.0)
        loglik += weight * wide(scratch, (common, LOG_DENSITY, i))
    return float(total(loglik + log(product)))

"""The pass over rows: the E step and the sums for the M step, from one reading of the data.

Rows go through in blocks that stay in the processor's cache, and every loop runs across rows.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import entry, inner
from .gaps import add_uncertainty, fill_gaps, find_precisions, has_gaps
from .lanes import NARROW, WIDE, exp, if_above, log, narrow, narrow_of, store, total, wide, wide_of
from .layout import (
    BAD_DISTANCE,
    BAD_MASS,
    CERTAINTY,
    FIRST_MOMENT,
    FLAGGED,
    GOOD_MASS,
    GOOD_SHARE,
    HEAD,
    IDENTITY,
    INFLATION,
    LOG_DETERMINANT,
    LOGLIK,
    MASSES,
    MEAN,
    MEMBERS,
    PRIOR,
    ROW_EXTRAS,
    ROW_LABEL,
    ROW_WEIGHT,
    SHARES,
    SIZES,
    TOTALS,
    WHITENER,
    Array,
)
from .scratch import (
    BAD,
    BLOCK,
    CELLS,
    CONSTANTS,
    DISTANCE,
    GAPS,
    GOOD,
    LOG_DENSITY,
    OFFSET,
    PULL,
    SCALE,
    make_scratch,
)

_NEVER = -1e300  # a log density that no row reaches


@inner
def _measure(
    cells: Array, start: int, count: int, p: int, run: Array, g: int, diagonal: bool, scratch: Array
) -> None:
    """Centre a block of rows on a group, and find their squared Mahalanobis distances."""
    for i in range(0, count, WIDE):
        distance = wide_of(0.0)
        for j in range(p):
            cell = wide(cells, (j, start + i)) - run[HEAD, g, MEAN, j]
            store(scratch, (g, CELLS + j, i), cell)
            if diagonal:
                cell *= run[WHITENER, g, j, j]
                distance += cell * cell
        if not diagonal:
            # Two lines of the triangular product at a time, so that each load is used twice.
            for j in range(0, p, 2):
                upper, lower = wide_of(0.0), wide_of(0.0)
                for k in range(min(j + 2, p)):
                    cell = wide(scratch, (g, CELLS + k, i))
                    upper += cell * run[WHITENER, g, j, k]
                    lower += cell * run[WHITENER, g, j + 1, k]
                distance += upper * upper
                distance += lower * lower
        store(scratch, (g, DISTANCE, i), distance)


@inner
def _weigh(
    tiles: Array, start: int, count: int, contaminated: bool, gaps: bool, scratch: Array
) -> float:
    """Turn distances into each group's good and bad density, relative to the row's largest.

    Times the line SCALE they are the posteriors. Returns the block's log-likelihood.
    """
    p, common = tiles.shape[0] - ROW_EXTRAS, scratch.shape[0] - 1
    loglik = wide_of(0.0)
    for i in range(0, count, WIDE):
        label = wide(tiles, (p + ROW_LABEL, start + i))
        top = wide_of(_NEVER)
        for g in range(common):
            distance = wide(scratch, (g, DISTANCE, i))
            # Positive only for a label of another group: not for g, and not for -1.
            elsewhere = (label - float(g)) * (label - float(g)) * (label + 1.0)
            offset = wide(scratch, (g, OFFSET, i)) if gaps else wide_of(0.0)
            good = scratch[g, CONSTANTS, 0] - 0.5 * distance + offset
            good = if_above(elsewhere, 0.0, _NEVER, good)
            store(scratch, (g, GOOD, i), good)
            top = if_above(good, top, good, top)
            if contaminated:
                bad = scratch[g, CONSTANTS, 1] - scratch[g, CONSTANTS, 2] * distance
                if gaps:
                    bad += offset + wide(scratch, (common, GAPS, i)) * scratch[g, CONSTANTS, 3]
                bad = if_above(elsewhere, 0.0, _NEVER, bad)
                store(scratch, (g, BAD, i), bad)
                top = if_above(bad, top, bad, top)
        density = wide_of(0.0)
        for g in range(common):
            for line in range(GOOD, BAD + contaminated):
                term = exp(wide(scratch, (g, line, i)) - top)
                store(scratch, (g, line, i), term)
                density += term
        store(scratch, (common, SCALE, i), density)
        store(scratch, (common, LOG_DENSITY, i), top)
    # A loop of its own, so that the long chains of several divisions and logs overlap.
    for i in range(0, count, WIDE):
        density = wide(scratch, (common, SCALE, i))
        log_density = wide(scratch, (common, LOG_DENSITY, i)) + log(density)
        store(scratch, (common, SCALE, i), 1.0 / density)
        store(scratch, (common, LOG_DENSITY, i), log_density)
        loglik += wide(tiles, (p + ROW_WEIGHT, start + i)) * log_density
    return float(total(loglik))


@inner
def _add_masses(
    tiles: Array, start: int, count: int, g: int, contaminated: bool, scratch: Array, sums: Array
) -> None:
    """Add up a group's good and bad mass, and find each row's pull on its mean and scatter."""
    p, common = tiles.shape[0] - ROW_EXTRAS, scratch.shape[0] - 1
    good_mass, bad_mass, bad_distance = narrow_of(0.0), narrow_of(0.0), narrow_of(0.0)
    for i in range(0, count, NARROW):
        scale = narrow(scratch, (common, SCALE, i)) * narrow(tiles, (p + ROW_WEIGHT, start + i))
        pull = narrow(scratch, (g, GOOD, i)) * scale
        good_mass += pull
        if contaminated:
            bad = narrow(scratch, (g, BAD, i)) * scale
            bad_mass += bad
            bad_distance += bad * narrow(scratch, (g, DISTANCE, i))
            pull += bad * (2.0 * scratch[g, CONSTANTS, 2])
        store(scratch, (common, PULL, i), pull)
    sums[0, g, MASSES, GOOD_MASS] += total(good_mass)
    sums[0, g, MASSES, BAD_MASS] += total(bad_mass)
    sums[0, g, MASSES, BAD_DISTANCE] += total(bad_distance)


@inner
def _add_moments(p: int, count: int, g: int, diagonal: bool, scratch: Array, sums: Array) -> None:
    """Add up a group's first moments and the lower triangle, or the diagonal, of its second."""
    common = scratch.shape[0] - 1
    for j in range(p):
        first, second = wide_of(0.0), wide_of(0.0)
        for i in range(0, count, WIDE):
            cell = wide(scratch, (g, CELLS + j, i))
            pulled = cell * wide(scratch, (common, PULL, i))
            store(scratch, (common, CELLS + j, i), pulled)
            first += pulled
            second += pulled * cell
        sums[0, g, FIRST_MOMENT, j] += total(first)
        sums[1, g, j, j] += total(second)
    if diagonal:
        return
    # Tiles of 2 x 2 below the diagonal. An odd line out is done twice, and added once.
    for j in range(1, p, 2):
        below = min(j + 1, p - 1)
        for k in range(0, j, 2):
            a, b, c, d = narrow_of(0.0), narrow_of(0.0), narrow_of(0.0), narrow_of(0.0)
            for i in range(0, count, NARROW):
                upper = narrow(scratch, (common, CELLS + j, i))
                lower = narrow(scratch, (common, CELLS + below, i))
                left = narrow(scratch, (g, CELLS + k, i))
                right = narrow(scratch, (g, CELLS + k + 1, i))
                a += upper * left
                b += upper * right
                c += lower * left
                d += lower * right
            sums[1, g, j, k] += total(a)
            if k + 1 < j:
                sums[1, g, j, k + 1] += total(b)
            if below > j:
                sums[1, g, below, k] += total(c)
                sums[1, g, below, k + 1] += total(d)


@inner
def _report(
    tiles: Array,
    start: int,
    count: int,
    contaminated: bool,
    scratch: Array,
    sums: Array,
    out: Array,
) -> None:
    """Add up the certainty and the flags of a block, and copy out its rows if there is room."""
    p, groups = tiles.shape[0] - ROW_EXTRAS, scratch.shape[0] - 1
    certainty, flagged = wide_of(0.0), wide_of(0.0)
    for i in range(0, count, WIDE):
        largest, flag, group = wide_of(0.0), wide_of(0.0), wide_of(0.0)
        for g in range(groups):
            good = wide(scratch, (g, GOOD, i))
            bad = wide(scratch, (g, BAD, i)) if contaminated else wide_of(0.0)
            posterior = (good + bad) * wide(scratch, (groups, SCALE, i))
            flag = if_above(posterior, largest, if_above(good, bad, 0.0, 1.0), flag)
            group = if_above(posterior, largest, float(g), group)
            largest = if_above(posterior, largest, posterior, largest)
            if out.shape[1]:
                store(out, (g, start + i), posterior)
                store(out, (groups + g, start + i), wide(scratch, (g, DISTANCE, i)))
        if out.shape[1]:
            store(out, (2 * groups, start + i), wide(scratch, (groups, LOG_DENSITY, i)))
        weight = wide(tiles, (p + ROW_WEIGHT, start + i))
        certainty += weight * log(largest)
        flagged += weight * flag
        for g in range(groups):
            gap = group - float(g)
            sums[0, g, TOTALS, MEMBERS] += total(if_above(gap * gap, 0.0, 0.0, weight))
    sums[0, 0, TOTALS, CERTAINTY] += total(certainty)
    sums[0, 0, TOTALS, FLAGGED] += total(flagged)


@inner
def add_rows(
    tiles: Array,
    first: int,
    last: int,
    run: Array,
    model: Any,
    reporting: bool,
    memory: tuple[Array, Array],
    sums: Array,
    out: Array,
) -> None:
    """Add the sums of rows ``first:last`` under the run's mixture to ``sums``, (2, G, q, q).

    A ``reporting`` pass finds the certainty and the flags instead of the moments.
    """
    p, groups = tiles.shape[0] - ROW_EXTRAS, run.shape[1]
    scratch, algebra = memory
    diagonal, contaminated = model.orientation == IDENTITY, model.contaminated != 0
    for g in range(groups):
        share, inflation = run[HEAD, g, SHARES, GOOD_SHARE], run[HEAD, g, SHARES, INFLATION]
        peak = -0.5 * (p * math.log(2 * math.pi) + run[HEAD, g, SIZES, LOG_DETERMINANT])
        peak += math.log(run[HEAD, g, SHARES, PRIOR])
        scratch[g, CONSTANTS, 0] = peak
        if contaminated:
            scratch[g, CONSTANTS, 0] += math.log(share)
            scratch[g, CONSTANTS, 1] = peak + math.log(1 - share) - 0.5 * p * math.log(inflation)
            scratch[g, CONSTANTS, 2] = 0.5 / inflation
            scratch[g, CONSTANTS, 3] = 0.5 * math.log(inflation)
    prepared = False
    for start in range(first, last, BLOCK):
        count = min(BLOCK, last - start)
        gaps = has_gaps(tiles, start, count)
        if gaps and not prepared:
            find_precisions(run, p, algebra)
            prepared = True
        for g in range(groups):
            if gaps:
                fill_gaps(tiles, start, count, run, g, scratch, algebra)
                _measure(scratch[groups, CELLS:], 0, count, p, run, g, diagonal, scratch)
            else:
                _measure(tiles, start, count, p, run, g, diagonal, scratch)
        sums[0, 0, TOTALS, LOGLIK] += _weigh(tiles, start, count, contaminated, gaps, scratch)
        if reporting:
            _report(tiles, start, count, contaminated, scratch, sums, out)
            continue
        for g in range(groups):
            _add_masses(tiles, start, count, g, contaminated, scratch, sums)
            _add_moments(p, count, g, diagonal, scratch, sums)
            if gaps:
                add_uncertainty(tiles, start, count, run, g, contaminated, scratch, algebra, sums)


@entry
def sum_rows(
    tiles: Array, borders: Any, run: Array, models: Any, reporting: bool, sums: Array, out: Array
) -> None:
    """One pass over partitions of the rows. ``sums[k]`` receives those of ``borders[k:k + 2]``.

    A reporting pass fills ``out``, (2G + 1, n), with the posteriors, the distances and the log
    density, unless it is empty.
    """
    memory, model = make_scratch(run.shape[1], run.shape[2]), models[0]
    for k in range(len(borders) - 1):
        add_rows(tiles, borders[k], borders[k + 1], run, model, reporting, memory, sums[k], out)

"""The steps of a pass over one block of rows. Every loop runs across rows."""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .lanes import (
    exp,
    if_above,
    log,
    narrow,
    narrow_of,
    store,
    total,
    wide,
    wide_of,
)
from .layout import (
    BAD_DISTANCE,
    BAD_MASS,
    CONTAMINATED,
    FIRST_MOMENT,
    GOOD_MASS,
    GOOD_SHARE,
    HEAD,
    INFLATION,
    LOG_DETERMINANT,
    MASSES,
    MEAN,
    NARROW,
    PRIOR,
    PULL_MASS,
    ROW_EXTRAS,
    ROW_LABEL,
    ROW_WEIGHT,
    SHARES,
    SIZES,
    STUDENT,
    UNIFORM,
    WHITENER,
    WIDE,
    Array,
)
from .scratch import BAD, CELLS, CONSTANTS, DISTANCE, GAPS, GOOD, LOG_DENSITY, OFFSET, PULL, SCALE
from .student import log_peak

_NEVER = -1e300  # a log density that no row reaches


@inner
def measure(
    cells: Array, start: int, count: int, p: int, run: Array, g: int, diagonal: bool, scratch: Array
) -> None:
    """Centre a block of rows on a group, and find their squared Mahalanobis distances."""
    slant = run.shape[2] // run.shape[3]
    for i in range(0, count, WIDE):
        distance = wide_of(0.0)
        for j in range(p):
            cell = wide(cells, (j, start + i)) - run[HEAD, g, MEAN, j]
            store(scratch, (g, CELLS + j, i), cell)
            if diagonal:
                cell *= run[WHITENER, g, j * slant, j]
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
def weigh(tiles: Array, start: int, count: int, tail: int, gaps: bool, scratch: Array) -> float:
    """Turn distances into each group's good and bad density, relative to the row's largest.

    Times the line SCALE they are the posteriors. Returns the block's log-likelihood.
    """
    p, common = tiles.shape[0] - ROW_EXTRAS, scratch.shape[0] - 1
    loglik, contaminated = wide_of(0.0), tail in (CONTAMINATED, UNIFORM)
    for i in range(0, count, WIDE):
        label = wide(tiles, (p + ROW_LABEL, start + i))
        top, labelled = wide_of(_NEVER), total(label) > -WIDE
        for g in range(common):
            distance = wide(scratch, (g, DISTANCE, i))
            offset = wide(scratch, (g, OFFSET, i)) if gaps else wide_of(0.0)
            if tail == STUDENT:
                power = scratch[g, CONSTANTS, 1] - (
                    wide(scratch, (common, GAPS, i)) if gaps else offset
                )
                logs = log(1.0 + distance * scratch[g, CONSTANTS, 2])
                store(scratch, (g, BAD, i), logs)
                distance = power * logs
            good = scratch[g, CONSTANTS, 0] - 0.5 * distance + offset
            if labelled:  # the product is positive only for a label of another group than g
                elsewhere = (label - float(g)) * (label - float(g)) * (label + 1.0)
                good = if_above(elsewhere, 0.0, _NEVER, good)
            store(scratch, (g, GOOD, i), good)
            top = if_above(good, top, good, top)
            if contaminated:
                bad = scratch[g, CONSTANTS, 1] - scratch[g, CONSTANTS, 2] * distance
                if gaps:
                    bad += offset + wide(scratch, (common, GAPS, i)) * scratch[g, CONSTANTS, 3]
                if labelled:
                    bad = if_above(good, _NEVER, bad, _NEVER)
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
def add_masses(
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
def add_student_masses(
    tiles: Array, start: int, count: int, g: int, gaps: bool, scratch: Array, sums: Array
) -> None:
    """The same for Student's t. BAD_DISTANCE receives the load that its degrees of freedom need."""
    p, common = tiles.shape[0] - ROW_EXTRAS, scratch.shape[0] - 1
    mass, load, pulls = narrow_of(0.0), narrow_of(0.0), narrow_of(0.0)
    for i in range(0, count, NARROW):
        scale = narrow(scratch, (common, SCALE, i)) * narrow(tiles, (p + ROW_WEIGHT, start + i))
        share = narrow(scratch, (g, GOOD, i)) * scale
        power = scratch[g, CONSTANTS, 1] - (
            narrow(scratch, (common, GAPS, i)) if gaps else narrow_of(0.0)
        )
        pull = share * power / (scratch[g, CONSTANTS, 3] + narrow(scratch, (g, DISTANCE, i)))
        store(scratch, (common, PULL, i), pull)
        mass += share
        pulls += pull
        load += share * narrow(scratch, (g, BAD, i)) + pull
    sums[0, g, MASSES, GOOD_MASS] += total(mass)
    sums[0, g, MASSES, PULL_MASS] += total(pulls)
    sums[0, g, MASSES, BAD_DISTANCE] += total(load)


@inner
def set_constants(run: Array, p: int, model: Any, scratch: Array) -> None:
    """Each group's log density at its centre, and three numbers that describe its tail."""
    for g in range(run.shape[1]):
        share, inflation = run[HEAD, g, SHARES, GOOD_SHARE], run[HEAD, g, SHARES, INFLATION]
        prior, line = math.log(run[HEAD, g, SHARES, PRIOR]), scratch[g, CONSTANTS]
        line[0] = prior - 0.5 * (p * math.log(2 * math.pi) + run[HEAD, g, SIZES, LOG_DETERMINANT])
        if model.tail == STUDENT:
            line[0] += log_peak(inflation, float(p))
            line[1], line[2], line[3] = inflation + p, 1.0 / inflation, inflation
        elif model.tail in (CONTAMINATED, UNIFORM):
            line[1], line[2], line[3] = prior + model.level, 0.0, 0.5 * math.log(inflation)
            if model.tail == CONTAMINATED:
                line[1], line[2] = line[0] - p * line[3], 0.5 / inflation
            line[0] += math.log(share)
            line[1] += math.log(1 - share)


@inner
def add_moments(p: int, count: int, g: int, diagonal: bool, scratch: Array, sums: Array) -> None:
    """Add up a group's first moments and the lower triangle, or the diagonal, of its second."""
    common, slant = scratch.shape[0] - 1, sums.shape[2] // sums.shape[3]
    for j in range(p):
        first, second = wide_of(0.0), wide_of(0.0)
        for i in range(0, count, WIDE):
            cell = wide(scratch, (g, CELLS + j, i))
            pulled = cell * wide(scratch, (common, PULL, i))
            store(scratch, (common, CELLS + j, i), pulled)
            first += pulled
            second += pulled * cell
        sums[0, g, FIRST_MOMENT, j] += total(first)
        sums[1, g, j * slant, j] += total(second)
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

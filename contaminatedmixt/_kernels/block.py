"""The steps of a pass over one block of rows. Every loop runs across rows."""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .lanes import any_above, if_above, narrow, narrow_of, store, total, wide, wide_of
from .layout import (
    BAD_DISTANCE,
    BAD_MASS,
    BLOCK,
    CONTAMINATED,
    EQUAL,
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
    ROW_WEIGHT,
    SHARES,
    SIZES,
    STUDENT,
    UNIFORM,
    WHITENER,
    WIDE,
    Array,
)
from .scratch import BAD, CELLS, CONSTANTS, DISTANCE, GAPS, GOOD, PLACES, PULL, SCALE
from .student import log_peak

_PLACE, _FEWEST_ALIKE = 4, 6  # of a whitened mean among the constants; columns for that to pay
_MOST_APART = 1e4  # standard deviations between groups that are measured from one origin


@inner
def measure_diagonal(
    tiles: Array, start: int, count: int, p: int, run: Array, g: int, gaps: bool, scratch: Array
) -> None:
    """`centre` and `measure` in one, without correlations. A missing cell is then at the mean."""
    mean, whitener, slant = run[HEAD, g, MEAN], run[WHITENER, g], run.shape[2] // run.shape[3]
    for i in range(0, count, WIDE):
        distance = wide_of(0.0)
        for j in range(p):
            cell = (wide(tiles, (j, start + i)) - mean[j]) * whitener[j * slant, j]
            if gaps:
                cell = if_above(cell, -math.inf, cell, 0.0)
            distance += cell * cell
        store(scratch, (g, DISTANCE, i), distance)


@inner
def centre(
    tiles: Array, start: int, count: int, p: int, run: Array, g: int, scratch: Array
) -> None:
    """Put a block of rows, less a group's mean, in that group's cells."""
    for j in range(p):
        mean = run[HEAD, g, MEAN, j]
        for i in range(0, count, WIDE):
            store(scratch, (g, CELLS + j, i), wide(tiles, (j, start + i)) - mean)


@inner
def measure(count: int, p: int, run: Array, g: int, keep: bool, scratch: Array) -> None:
    """Whiten a group's centred rows, for their squared distances or to ``keep`` as common cells."""
    common, whitener = len(scratch) - 1, run[WHITENER, g]
    # Two lines of the triangular product at a time, so that each load is used twice.
    for j in range(0, p, 2):
        for i in range(0, count, WIDE):
            upper, lower = wide_of(0.0), wide_of(0.0)
            for k in range(min(j + 2, p)):
                cell = wide(scratch, (g, CELLS + k, i))
                upper += cell * whitener[j, k]
                lower += cell * whitener[j + 1, k]
            if keep:
                store(scratch, (common, CELLS + j, i), upper)
                store(scratch, (common, CELLS + j + 1, i), lower)
            else:
                distance = wide(scratch, (g, DISTANCE, i)) if j else wide_of(0.0)
                store(scratch, (g, DISTANCE, i), distance + upper * upper + lower * lower)


@inner
def measure_alike(count: int, p: int, run: Array, scratch: Array) -> None:
    """The distances of all groups, from one triangular product. It needs `place_alike` first."""
    common, whitener = len(scratch) - 1, run[WHITENER, 0]
    measure(count, p, run, 0, True, scratch)
    for g in range(common):
        ratio = run[WHITENER, g, 0, 0] / whitener[0, 0]
        for i in range(0, count, WIDE):
            distance = wide_of(0.0)
            for j in range(p):
                gap = wide(scratch, (common, CELLS + j, i)) - scratch[g, CONSTANTS, _PLACE + j]
                distance += gap * gap
            store(scratch, (g, DISTANCE, i), distance * (ratio * ratio))


@inner
def place_alike(run: Array, p: int, model: Any, scratch: Array) -> bool:
    """Whiten the means, if the covariances differ in volume alone and no digits would be lost."""
    alike = model.shape == EQUAL and model.orientation == EQUAL and model.floor == 0.0
    if not (alike and run.shape[1] > 1 and _FEWEST_ALIKE <= p <= BLOCK - _PLACE):
        return False
    for g in range(run.shape[1]):
        ratio = max(run[WHITENER, g, 0, 0] / run[WHITENER, 0, 0, 0], 1.0)
        for j in range(p):
            place = 0.0
            for k in range(j + 1):
                place += run[WHITENER, 0, j, k] * (run[HEAD, g, MEAN, k] - run[HEAD, 0, MEAN, k])
            if not abs(place) * ratio < _MOST_APART:
                return False
            scratch[g, CONSTANTS, _PLACE + j] = place
    return True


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
def close_ranks(lines: int, count: int, g: int, scratch: Array) -> int:
    """Move the vectors of rows that pull on a group to the front, with so many lines of cells.

    PLACES says where each one was. Returns how many rows that is.
    """
    common, hole = len(scratch) - 1, 0
    while hole < count:
        pull, place = wide(scratch, (common, PULL, hole)), hole
        while count > hole and not any_above(pull * pull, 0.0):  # a weight may be negative
            place = count = count - WIDE
            pull = wide(scratch, (common, PULL, place))
        store(scratch, (common, PULL, hole), pull)
        for j in range(CELLS, CELLS + (lines if place > hole else 0)):
            store(scratch, (g, j, hole), wide(scratch, (g, j, place)))
        scratch[common, PLACES, hole] = place
        hole += WIDE
    return count


@inner
def add_variances(
    tiles: Array,
    start: int,
    count: int,
    run: Array,
    g: int,
    gaps: bool,
    scratch: Array,
    sums: Array,
) -> None:
    """`add_moments` without correlations. To centre the rows again is quicker than to keep them."""
    p, common, slant = len(tiles) - ROW_EXTRAS, len(scratch) - 1, sums.shape[2] // sums.shape[3]
    for j in range(p):
        mean, first, second = run[HEAD, g, MEAN, j], wide_of(0.0), wide_of(0.0)
        for i in range(0, count, WIDE):
            cell = wide(tiles, (j, start + int(scratch[common, PLACES, i]))) - mean
            if gaps:
                cell = if_above(cell, -math.inf, cell, 0.0)
            pulled = cell * wide(scratch, (common, PULL, i))
            first += pulled
            second += pulled * cell
        sums[0, g, FIRST_MOMENT, j] += total(first)
        sums[1, g, j * slant, j] += total(second)


@inner
def add_moments(p: int, count: int, g: int, scratch: Array, sums: Array) -> None:
    """Add up a group's first moments and the lower triangle of its second."""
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

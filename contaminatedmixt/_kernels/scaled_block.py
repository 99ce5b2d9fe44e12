"""The steps of a pass that are particular to multiple scaled mixtures.

Each group has a tail along each of its axes. Its cells are the row's standardised coordinates on
those axes, and p more lines follow them: the probability of being bad, or for t log(1 + u / df).
The sums have a pair of planes for each axis, after the usual pair.
"""

from __future__ import annotations

import math

from .block import add_moments
from .compiler import inner
from .lanes import exp, log, narrow, narrow_of, store, total, wide, wide_of
from .layout import (
    BAD_DISTANCE,
    BAD_MASS,
    DIRECTION_INFLATION,
    DIRECTION_SHARE,
    DIRECTIONS,
    HEAD,
    MASSES,
    MEAN,
    NARROW,
    PULL_MASS,
    WHITENER,
    WIDE,
    Array,
)
from .scratch import CELLS, DISTANCE, OFFSET, PULL
from .student import log_peak


@inner
def measure_by_axes(
    tiles: Array, start: int, count: int, p: int, run: Array, g: int, student: bool, scratch: Array
) -> None:
    """Find a block's coordinates, and the distance that would give a normal the same density."""
    common = len(scratch) - 1
    for j in range(p):
        for i in range(0, count, WIDE):
            centred = wide(tiles, (j, start + i)) - run[HEAD, g, MEAN, j]
            store(scratch, (common, CELLS + j, i), centred)
    for h in range(0, p, 2):  # an odd line out goes where the tails will be
        for i in range(0, count, WIDE):
            upper, lower = wide_of(0.0), wide_of(0.0)
            for j in range(p):
                centred = wide(scratch, (common, CELLS + j, i))
                upper += centred * run[WHITENER, g, h, j]
                lower += centred * run[WHITENER, g, h + 1, j]
            store(scratch, (g, CELLS + h, i), upper)
            store(scratch, (g, CELLS + h + 1, i), lower)
    for h in range(p):
        share, inflation = (
            run[DIRECTIONS, g, DIRECTION_SHARE, h],
            run[DIRECTIONS, g, DIRECTION_INFLATION, h],
        )
        level = log_peak(inflation, 1.0) if student else (1.0 - share) / math.sqrt(inflation)
        inverse = 1.0 / inflation
        for i in range(0, count, WIDE):
            cell = wide(scratch, (g, CELLS + h, i))
            if student:
                tail = log(1.0 + cell * cell * inverse)
                distance = (inflation + 1.0) * tail - 2.0 * level
            else:
                density = level + share * exp(cell * cell * (0.5 * inverse - 0.5))
                tail, distance = level / density, cell * cell * inverse - 2.0 * log(density)
            store(scratch, (g, CELLS + p + h, i), tail)
            if h:
                distance += wide(scratch, (g, DISTANCE, i))
            store(scratch, (g, DISTANCE, i), distance)


@inner
def add_moments_by_axes(
    p: int, count: int, run: Array, g: int, student: bool, scratch: Array, sums: Array
) -> None:
    """Add up the group's moments once for each axis, under that axis's weights."""
    common = len(scratch) - 1
    for i in range(0, count, NARROW):
        store(scratch, (g, OFFSET, i), narrow(scratch, (common, PULL, i)))  # the memberships
    for h in range(p):
        inflation, own = run[DIRECTIONS, g, DIRECTION_INFLATION, h], sums[2 + 2 * h :]
        pulls, bad_mass, load = narrow_of(0.0), narrow_of(0.0), narrow_of(0.0)
        for i in range(0, count, NARROW):
            mass, cell = narrow(scratch, (g, OFFSET, i)), narrow(scratch, (g, CELLS + h, i))
            tail = mass * narrow(scratch, (g, CELLS + p + h, i))
            if student:
                pull = mass * (inflation + 1.0) / (inflation + cell * cell)
                load += tail + pull
            else:
                pull = mass - tail * (1.0 - 1.0 / inflation)
                load += tail * cell * cell
            store(scratch, (common, PULL, i), pull)
            pulls += pull
            bad_mass += tail
        own[0, g, MASSES, PULL_MASS] += total(pulls)
        own[0, g, MASSES, BAD_MASS] += total(bad_mass)
        own[0, g, MASSES, BAD_DISTANCE] += total(load)
        add_moments(p, count, g, scratch, own)

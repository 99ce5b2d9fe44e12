"""Trimmed k-means, which makes partitions to start from, and puts like rows together."""

from __future__ import annotations

import math

import numpy as np

from .compiler import entry
from .lanes import if_above, store, total, wide, wide_of
from .layout import (
    ROW_EXTRAS,
    ROW_WEIGHT,
    WIDE,
    Array2,
    Positions,
)

_ROWS_PER_CENTRE, _MOST_CENTRES = 24, 24


@entry
def refine_centres(tiles: Array2, centres: Array2, steps: int, reach: float, out: Array2) -> None:
    """Take Lloyd steps from ``centres``, (G, p), in place.

    A row is trimmed if its squared distance is above ``reach`` times the mean of those kept in the
    step before. The lines of ``out``, (3, n), receive each row's nearest centre, its squared
    distance, and its weight, which is 0 if it is trimmed. Missing cells are passed over.
    """
    groups, p, count = centres.shape[0], tiles.shape[0] - ROW_EXTRAS, tiles.shape[1]
    for step in range(steps + 1):
        for i in range(0, count, WIDE):
            least, nearest = wide_of(math.inf), wide_of(0.0)
            for g in range(groups):
                distance = wide_of(0.0)
                for j in range(p):
                    gap = wide(tiles, (j, i)) - centres[g, j]
                    distance += if_above(gap * gap, 0.0, gap * gap, 0.0)  # not for NaN
                nearest = if_above(least, distance, float(g), nearest)
                least = if_above(least, distance, distance, least)
            store(out, (0, i), nearest)
            store(out, (1, i), least)
        # Each round drops the rows far beyond the mean of the rest, however far the farthest is.
        limit = math.inf
        for _ in range(4):
            mass, spread = wide_of(0.0), wide_of(0.0)
            for i in range(0, count, WIDE):
                distance = wide(out, (1, i))
                weight = if_above(distance, limit, 0.0, wide(tiles, (p + ROW_WEIGHT, i)))
                store(out, (2, i), weight)
                mass += weight
                spread += weight * distance
            limit = reach * total(spread) / total(mass)
        for g in range(groups if step < steps else 0):
            for j in range(p):
                mass, moment = wide_of(0.0), wide_of(0.0)
                for i in range(0, count, WIDE):
                    gap = wide(out, (0, i)) - float(g)
                    weight = if_above(gap * gap, 0.0, 0.0, wide(out, (2, i)))
                    cell = wide(tiles, (j, i))
                    mass += if_above(cell, -math.inf, weight, 0.0)
                    moment += if_above(cell, -math.inf, weight * cell, 0.0)
                if total(mass) > 0.0:
                    centres[g, j] = total(moment) / total(mass)


def order_by_likeness(tiles: Array2, count: int) -> Positions:
    """Of the first rows by their nearest centre, along a tour of the centres; then the padding."""
    groups, out = min(count // _ROWS_PER_CENTRE, _MOST_CENTRES), np.empty((3, tiles.shape[1]))
    centres = np.ascontiguousarray(tiles[:-ROW_EXTRAS, np.arange(groups) * count // groups].T)
    refine_centres(tiles, centres, 0, math.inf, out)
    with np.errstate(over="ignore", invalid="ignore"):  # any order is right
        gaps = np.nan_to_num(((centres[:, None] - centres) ** 2).sum(axis=2)).tolist()
    place, left, last = np.zeros(groups, dtype=np.uint8), set(range(1, groups)), 0
    for step in range(1, groups):
        left.remove(last := min(left, key=gaps[last].__getitem__))
        place[last] = step
    keys = place[out[0].astype(np.intp)]
    keys[count:] = groups
    return np.asarray(keys.argsort(kind="stable"), dtype=np.int64)

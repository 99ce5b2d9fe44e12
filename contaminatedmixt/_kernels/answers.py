"""The discrete columns in a pass over rows: look up their log probabilities, and tally them.

A line of the sheet holds one slot for all groups, so these loops run across groups, not rows. A
block's values change between the two layouts in ``by_row``, (BLOCK, 8), some groups at a time.
"""

from __future__ import annotations

from .compiler import inner
from .lanes import narrow, narrow_of, store
from .layout import (
    LOGS,
    NARROW,
    ROW_EXTRAS,
    ROW_WEIGHT,
    TALLIES,
    Array,
    Discrete,
)
from .scratch import BAD, GAPS, GOOD, OFFSET, PULL, SCALE


@inner
def look_up(discrete: Discrete, start: int, count: int, gaps: bool, scratch: Array) -> None:
    """Add the log probability of each row's answers to every group's OFFSET."""
    common, codes, sheet, by_row = len(scratch) - 1, discrete.codes, discrete.sheet, discrete.by_row
    for i in range(0, 0 if gaps else count, NARROW):  # only gaps would have set these lines
        store(scratch, (common, GAPS, i), narrow_of(0.0))
        for g in range(common):
            store(scratch, (g, OFFSET, i), narrow_of(0.0))
    for first in range(0, common, NARROW):
        for i in range(0, count, 4):  # four sums at once, so that none waits for its last term
            a, b, c, d = narrow_of(0.0), narrow_of(0.0), narrow_of(0.0), narrow_of(0.0)
            for j in range(codes.shape[1]):
                a += narrow(sheet, (LOGS, codes[start + i, j], first))
                b += narrow(sheet, (LOGS, codes[start + i + 1, j], first))
                c += narrow(sheet, (LOGS, codes[start + i + 2, j], first))
                d += narrow(sheet, (LOGS, codes[start + i + 3, j], first))
            store(by_row, (i, 0), a)
            store(by_row, (i + 1, 0), b)
            store(by_row, (i + 2, 0), c)
            store(by_row, (i + 3, 0), d)
        for g in range(min(NARROW, common - first)):
            line = scratch[first + g, OFFSET]
            for i in range(count):
                line[i] += by_row[i, g]


@inner
def tally(
    tiles: Array, discrete: Discrete, start: int, count: int, tailed: bool, scratch: Array
) -> None:
    """Add each row's weight in each group to the slots of its answers."""
    common, codes, sheet, by_row = len(scratch) - 1, discrete.codes, discrete.sheet, discrete.by_row
    weights, line = len(tiles) - ROW_EXTRAS + ROW_WEIGHT, scratch[common, PULL]
    for first in range(0, common, NARROW):
        for i in range(count):
            store(by_row, (i, 0), narrow_of(0.0))
        for g in range(min(NARROW, common - first)):
            for i in range(0, count, NARROW):  # that line is free until the masses are added
                bad = narrow(scratch, (first + g, BAD, i)) if tailed else narrow_of(0.0)
                scale = narrow(scratch, (common, SCALE, i)) * narrow(tiles, (weights, start + i))
                store(line, (i,), (narrow(scratch, (first + g, GOOD, i)) + bad) * scale)
            for i in range(count):
                by_row[i, g] = line[i]
        for i in range(0, count, 2):
            upper, lower = narrow(by_row, (i, 0)), narrow(by_row, (i + 1, 0))
            for j in range(codes.shape[1]):
                at, below = codes[start + i, j], codes[start + i + 1, j]
                store(sheet, (TALLIES, at, first), narrow(sheet, (TALLIES, at, first)) + upper)
                store(
                    sheet, (TALLIES, below, first), narrow(sheet, (TALLIES, below, first)) + lower
                )

"""Missing cells in a block of rows.

Given a group, they are filled with their conditional means. The filled row then has the distance of
its observed cells, and the rest of the pass treats it as complete. Neighbouring rows with one
pattern of gaps share the algebra, which works on the precision matrix: its cost follows the number
of cells that are missing, not of those that are there.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .lanes import if_above, narrow, narrow_of, quad, quad_of, store, total, wide, wide_of
from .layout import (
    BAD_DISTANCE,
    CONTAMINATED,
    HEAD,
    IDENTITY,
    INFLATION,
    MASSES,
    NARROW,
    QUAD,
    ROW_EXTRAS,
    ROW_PATTERN,
    ROW_WEIGHT,
    SHARES,
    STUDENT,
    WHITENER,
    WIDE,
    Array,
)
from .scratch import BAD, CELLS, GAPS, GOOD, OFFSET, POSITION, SCALE
from .student import digamma, log_peak

_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@inner
def find_precisions(run: Array, p: int, algebra: Array) -> None:
    """Put the inverse of each group's covariance in ``algebra[g]``."""
    for g in range(run.shape[1]):
        for j in range(p):
            for k in range(0, p, QUAD):
                line = quad_of(0.0)
                for h in range(j, p):
                    line += quad(run, (WHITENER, g, h, k)) * run[WHITENER, g, h, j]
                store(algebra, (g, j, k), line)


@inner
def has_gaps(tiles: Array, start: int, count: int) -> bool:
    """Whether any row of the block lacks a cell."""
    patterns = narrow_of(0.0)
    for i in range(start, start + count, NARROW):
        patterns += narrow(tiles, (tiles.shape[0] - ROW_EXTRAS + ROW_PATTERN, i))
    return bool(total(patterns) > 0.0)


@inner
def _solve(
    tiles: Array, row: int, run: Array, g: int, diagonal: bool, algebra: Array
) -> tuple[int, float]:
    """Sweep the precision on a row's missing columns, which are listed first in ``algebra[-1, 0]``.

    Line a of ``algebra[-2]`` then holds the conditional covariances of the a-th missing cell, and
    under the observed columns minus its regression slopes. Returns the number missing, and the
    change in the log density at the centre.
    """
    p, swept, listing = tiles.shape[0] - ROW_EXTRAS, len(algebra) - 2, len(algebra) - 1
    missing = 0
    for j in range(p):
        if math.isnan(tiles[j, row]):
            algebra[listing, 0, missing] = j
            for k in range(0, 0 if diagonal else p, QUAD):
                store(algebra, (swept, missing, k), quad(algebra, (g, j, k)))
            if diagonal:
                root = run[WHITENER, g, j * (run.shape[2] // run.shape[3]), j]
                algebra[swept, missing, j] = root * root
            missing += 1
        else:
            algebra[listing, 0, p - 1 - j + missing] = j
    logs, product = 0.0, 1.0
    for a in range(missing):
        j = int(algebra[listing, 0, a])
        inverse = 1.0 / algebra[swept, a, j]
        product *= inverse
        if not 1e-100 < product < 1e100:
            logs, product = logs + math.log(product), 1.0
        for k in range(0, 0 if diagonal else p, QUAD):
            store(algebra, (swept, a, k), quad(algebra, (swept, a, k)) * inverse)
        for b in range(0 if diagonal else missing):
            if b != a:
                factor = algebra[swept, b, j]
                for k in range(0, p, QUAD):
                    line = quad(algebra, (swept, b, k)) - factor * quad(algebra, (swept, a, k))
                    store(algebra, (swept, b, k), line)
                algebra[swept, b, j] = -factor * inverse
        algebra[swept, a, j] = inverse
    return missing, missing * math.log(_ROOT_TWO_PI) + 0.5 * (logs + math.log(product))


@inner
def _end_of_pattern(tiles: Array, start: int, first: int, count: int) -> int:
    line, last = tiles.shape[0] - ROW_EXTRAS + ROW_PATTERN, first + 1
    if tiles[line, start + first] == tiles[line, start + count - 1] > 0.0:
        return count
    while last < count and tiles[line, start + last] == tiles[line, start + first]:
        last += 1
    return last


@inner
def fill_gaps(
    tiles: Array,
    start: int,
    count: int,
    run: Array,
    g: int,
    model: Any,
    scratch: Array,
    algebra: Array,
) -> None:
    """Fill the gaps in a group's centred cells, and set OFFSET and GAPS."""
    p, common = tiles.shape[0] - ROW_EXTRAS, len(scratch) - 1
    tail, diagonal = model.tail, model.orientation == IDENTITY
    swept, listing = len(algebra) - 2, len(algebra) - 1
    first = 0
    while first < count:
        last = _end_of_pattern(tiles, start, first, count)
        missing, offset = _solve(tiles, start + first, run, g, diagonal, algebra)
        if tail == STUDENT and missing:
            degrees = run[HEAD, g, SHARES, INFLATION]
            offset += log_peak(degrees, float(p - missing)) - log_peak(degrees, float(p))
        for i in range(first, last, WIDE):
            # These two may spill into the next pattern, which is done later. The cells may not.
            store(scratch, (g, OFFSET, i), wide_of(offset))
            store(scratch, (common, GAPS, i), wide_of(float(missing)))
            position = wide(scratch, (common, POSITION, i))
            for a in range(0 if diagonal else missing):
                j, cell = int(algebra[listing, 0, a]), wide_of(0.0)
                for b in range(missing, p):
                    k = int(algebra[listing, 0, b])
                    cell -= wide(scratch, (g, CELLS + k, i)) * algebra[swept, a, k]
                kept = wide(scratch, (g, CELLS + j, i))
                store(scratch, (g, CELLS + j, i), if_above(position, last - 0.5, kept, cell))
        first = last


@inner
def add_uncertainty(
    tiles: Array,
    start: int,
    count: int,
    run: Array,
    g: int,
    model: Any,
    scratch: Array,
    algebra: Array,
    sums: Array,
) -> None:
    """Add what the filled cells' own variance brings to a group's scatter and bad distances."""
    p, common = tiles.shape[0] - ROW_EXTRAS, len(scratch) - 1
    tail, diagonal = model.tail, model.orientation == IDENTITY
    swept, listing = len(algebra) - 2, len(algebra) - 1
    first = 0
    while first < count:
        last = _end_of_pattern(tiles, start, first, count)
        mass = bad = 0.0
        for i in range(first, last if scratch[common, GAPS, first] else first):
            scale = scratch[common, SCALE, i] * tiles[p + ROW_WEIGHT, start + i]
            mass += scale * scratch[g, GOOD, i]
            bad += scale * scratch[g, BAD, i] if tail == CONTAMINATED else 0.0
        if mass + bad > 1e-30:
            missing, _ = _solve(tiles, start + first, run, g, diagonal, algebra)
            inflation = run[HEAD, g, SHARES, INFLATION]
            sums[0, g, MASSES, BAD_DISTANCE] += bad * missing * inflation
            if tail == STUDENT:
                fewer = digamma((inflation + p) / 2) - digamma((inflation + p - missing) / 2)
                sums[0, g, MASSES, BAD_DISTANCE] += mass * fewer
            for a in range(missing):
                for b in range(a if diagonal else 0, a + 1):
                    j, k = int(algebra[listing, 0, a]), int(algebra[listing, 0, b])
                    sums[1, g, j * (sums.shape[2] // sums.shape[3]), k] += (mass + bad) * algebra[
                        swept, a, k
                    ]
        first = last

"""The pass over rows: the E step and the sums for the M step, from one reading of the data.

Rows go through in blocks that stay in the processor's cache.
"""

from __future__ import annotations

from typing import Any

from .answers import look_up, tally
from .block import (
    add_masses,
    add_moments,
    add_student_masses,
    add_variances,
    centre,
    close_ranks,
    measure,
    measure_alike,
    measure_diagonal,
    place_alike,
    set_constants,
)
from .compiler import entry, inner
from .gaps import add_uncertainty, fill_gaps, find_precisions, has_gaps
from .lanes import if_above, log, prefetch, release, store, total, wide, wide_of
from .layout import (
    BLOCK,
    CERTAINTY,
    CONTAMINATED,
    FLAGGED,
    IDENTITY,
    LOGLIK,
    MEMBERS,
    NARROW,
    ROW_EXTRAS,
    ROW_WEIGHT,
    SCALED_CONTAMINATED,
    SCALED_STUDENT,
    STUDENT,
    TOTALS,
    UNIFORM,
    WIDE,
    Array,
    Array2,
    Array4,
    Array5,
    Discrete,
    Models,
    Positions,
)
from .scaled_block import add_moments_by_axes, measure_by_axes
from .scratch import BAD, DISTANCE, GOOD, LOG_DENSITY, SCALE, make_scratch
from .weighing import weigh

_CACHED_CELLS = 1 << 16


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
def _look_ahead(tiles: Array, start: int, last: int, g: int, groups: int) -> None:
    """Fetch a group's share of the next block's lines. The processor cannot foresee so many."""
    for j in range(g, len(tiles), groups):
        for i in range(start + BLOCK, min(start + 2 * BLOCK, last), NARROW):
            prefetch(tiles, (j, i))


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
    discrete: Discrete | None,
) -> None:
    """Add the sums of rows ``first:last`` under the run's mixture to ``sums``, (2, G, q, q).

    A ``reporting`` pass finds the certainty and the flags instead of the moments.
    """
    p, groups = tiles.shape[0] - ROW_EXTRAS, run.shape[1]
    scratch, algebra = memory
    diagonal, tail = model.orientation == IDENTITY or not p, model.tail
    contaminated = tail in (CONTAMINATED, UNIFORM)
    scaled, student = tail >= SCALED_CONTAMINATED, tail == SCALED_STUDENT
    set_constants(run, p, model, scratch)
    prepared, alike = diagonal, not scaled and place_alike(run, p, model, scratch)
    for start in range(first, last, BLOCK):
        count = min(BLOCK, last - start)
        gaps = has_gaps(tiles, start, count)
        if gaps and not prepared:
            find_precisions(run, p, algebra)
            prepared = True
        for g in range(groups):
            if scaled:
                measure_by_axes(tiles, start, count, p, run, g, student, scratch)
                continue
            if diagonal:
                measure_diagonal(tiles, start, count, p, run, g, gaps, scratch)
            else:
                centre(tiles, start, count, p, run, g, scratch)
            if gaps:
                fill_gaps(tiles, start, count, run, g, model, scratch, algebra)
            if not diagonal and (gaps or not alike):
                measure(count, p, run, g, False, scratch)
        if alike and not gaps:
            measure_alike(count, p, run, scratch)
        if discrete is not None:
            look_up(discrete, start, count, gaps, scratch)
        shifted = gaps or discrete is not None
        sums[0, 0, TOTALS, LOGLIK] += weigh(tiles, start, count, tail, shifted, reporting, scratch)
        if reporting:
            _report(tiles, start, count, contaminated, scratch, sums, out)
            continue
        if discrete is not None:
            tally(tiles, discrete, start, count, contaminated, scratch)
        for g in range(groups):
            if tiles.size > _CACHED_CELLS:
                _look_ahead(tiles, start, last, g, groups)
            if tail == STUDENT:
                add_student_masses(tiles, start, count, g, gaps, scratch, sums)
            else:
                add_masses(tiles, start, count, g, contaminated, scratch, sums)
            pulling = close_ranks(2 * p if scaled else 0 if diagonal else p, count, g, scratch)
            if scaled:
                add_moments_by_axes(p, pulling, run, g, student, scratch, sums)
            elif pulling and diagonal:
                add_variances(tiles, start, pulling, run, g, gaps, scratch, sums)
            elif pulling:
                add_moments(p, pulling, g, scratch, sums)
            if gaps:
                add_uncertainty(tiles, start, count, run, g, model, scratch, algebra, sums)


@entry
def sum_rows(
    tiles: Array2,
    borders: Positions,
    run: Array4,
    models: Models,
    reporting: bool,
    sums: Array5,
    out: Array2,
    discrete: Discrete | None,
) -> None:
    """One pass over partitions of the rows. ``sums[k]`` receives those of ``borders[k:k + 2]``.

    A reporting pass fills ``out``, (2G + 1, n), with the posteriors, the distances and the log
    density, unless it is empty. The tallies of all partitions are added to the one sheet.
    """
    model = models[0]
    memory = make_scratch(run.shape[1], run.shape[3], model.tail >= SCALED_CONTAMINATED)
    for k in range(len(borders) - 1):
        add_rows(
            tiles, borders[k], borders[k + 1], run, model, reporting, memory, sums[k], out, discrete
        )
    release(memory)

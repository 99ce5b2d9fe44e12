"""TCLUST's concentration steps: bound the covariances, trim the least likely rows, and refit.

A run's NEXT_COVARIANCE holds the groups' own covariances, and COVARIANCE the bounded ones.
"""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np

from ..._kernels.block import add_moments, centre, measure
from ..._kernels.compiler import entry, inner
from ..._kernels.lanes import (
    empty,
    exp,
    if_above,
    log,
    release,
    store,
    total,
    wide,
    wide_of,
    zeros,
)
from ..._kernels.layout import (
    AXES,
    BLOCK,
    CONVERGED,
    COVARIANCE,
    FIRST_MOMENT,
    HEAD,
    LOG_DETERMINANT,
    MASS,
    NEXT_COVARIANCE,
    PRIOR,
    ROW_EXTRAS,
    ROW_WEIGHT,
    RUNNING,
    SHARES,
    SINGULAR,
    SIZES,
    WHITENER,
    WIDE,
    Array,
    Array2,
    Array5,
    Form,
)
from ..._kernels.matrices import whiten
from ..._kernels.ratio import bound_ratio, compose, decompose, take_moments
from ..._kernels.scratch import CONSTANTS, DISTANCE, PULL, make_scratch

RULE = np.dtype(
    [(name, "f8") for name in ("kept", "ratio", "shape_ratio", "tolerance")]
    + [(name, "?") for name in ("by_determinant", "hard", "equal_priors")],
    align=True,
)
MARK = np.dtype([("objective", "f8"), ("iterations", "i8"), ("state", "i8")])
_NEVER = -1e300
_NO_MASS = 1e-8
# Lines of the notes on rows. From _SHARES on, there is one for each group.
_SCORE, _KEPT, _POOL, _POOL_WEIGHT, _SHARES = range(5)
_VALUES, _VOLUMES, _SHAPE = range(3)  # planes of the spectra


@inner
def _bound_volumes(spectra: Array, masses: Array, p: int, rule: Any) -> None:
    """Bound each group's own ratio of eigenvalues, and then the ratio of the determinants."""
    values, volumes, shape = spectra[_VALUES], spectra[_VOLUMES], spectra[_SHAPE]
    for g in range(len(masses)):
        for j in range(p):
            shape[0, j] = values[g, j]
        bound_ratio(shape, masses[g : g + 1], p, rule.shape_ratio)
        logs = volume = 0.0
        for j in range(p):
            if not 0.0 < shape[0, j] < math.inf:
                shape[0, j] = 1.0
            logs += math.log(shape[0, j])
        for j in range(p):
            side = shape[0, j] / math.exp(logs / p)
            volume += values[g, j] / side
            values[g, j] = side
        volumes[g, 0] = volume / p
    bound_ratio(volumes, masses, 1, math.exp(math.log(rule.ratio) / p))
    for g in range(len(masses)):
        for j in range(p):
            values[g, j] *= volumes[g, 0]


@inner
def _constrain(run: Array, p: int, rule: Any, spectra: Array, masses: Array, work: Array) -> bool:
    """Find the bounded covariances and their whiteners. Returns whether they are regular."""
    values = spectra[_VALUES]
    for g in range(len(masses)):
        decompose(run[NEXT_COVARIANCE, g], run[AXES, g], values[g], work, p)
        masses[g] = run[HEAD, g, SHARES, MASS]
    if rule.by_determinant:
        _bound_volumes(spectra, masses, p, rule)
    else:
        bound_ratio(values, masses, p, rule.ratio)
    for g in range(len(masses)):
        compose(run, g, values[g], p)
        logs = whiten(run[COVARIANCE, g], values[g], 0.0, run[WHITENER, g], work[0], p)
        if math.isnan(logs):
            return False
        run[HEAD, g, SIZES, LOG_DETERMINANT] = logs
    return True


@inner
def _score_rows(tiles: Array, run: Array, hard: bool, scratch: Array, notes: Array) -> None:
    """Note each row's score, and its share in each group."""
    p, groups = tiles.shape[0] - ROW_EXTRAS, run.shape[1]
    for g in range(groups):
        logs = p * math.log(2 * math.pi) + run[HEAD, g, SIZES, LOG_DETERMINANT]
        scratch[g, CONSTANTS, 0] = max(math.log(run[HEAD, g, SHARES, PRIOR]) - logs / 2, _NEVER)
    for start in range(0, tiles.shape[1], BLOCK):
        count = min(BLOCK, tiles.shape[1] - start)
        for g in range(groups):
            centre(tiles, start, count, p, run, g, scratch)
            measure(count, p, run, g, False, scratch)
        for i in range(0, count, WIDE):
            top, density = wide_of(_NEVER), wide_of(0.0)
            for g in range(groups):
                term = scratch[g, CONSTANTS, 0] - 0.5 * wide(scratch, (g, DISTANCE, i))
                store(scratch, (g, DISTANCE, i), term)
                top = if_above(term, top, term, top)
            for g in range(groups):
                term = wide(scratch, (g, DISTANCE, i))
                # In the hard form, a tie goes to the first group.
                share = if_above(top, term, 0.0, 1.0 - density) if hard else exp(term - top)
                store(notes, (_SHARES + g, start + i), share)
                density += share
            if not hard:
                top += log(density)
                for g in range(_SHARES, _SHARES + groups):
                    store(notes, (g, start + i), wide(notes, (g, start + i)) / density)
            store(notes, (_SCORE, start + i), top)


@inner
def _find_cut(tiles: Array, wanted: float, notes: Array) -> tuple[float, float]:
    """The score at which the best rows weigh ``wanted``, and the share kept of the rows on it."""
    line, count = tiles.shape[0] - ROW_EXTRAS + ROW_WEIGHT, tiles.shape[1]
    for i in range(0, count, WIDE):
        store(notes, (_POOL, i), wide(notes, (_SCORE, i)))
        store(notes, (_POOL_WEIGHT, i), wide(tiles, (line, i)))
    pivot, dice = 0.0, 1
    while count:
        dice = dice * 48271 % 2147483647  # sorted rows would defeat a pivot at a fixed place
        pivot = notes[_POOL, dice % count]
        aboves, ties = wide_of(0.0), wide_of(0.0)
        for i in range(0, count, WIDE):
            score, weight = wide(notes, (_POOL, i)), wide(notes, (_POOL_WEIGHT, i))
            aboves += if_above(score, pivot, weight, 0.0)
            ties += if_above(score, pivot, 0.0, if_above(wide_of(pivot), score, 0.0, weight))
        above, tied, side = total(aboves), total(ties), 1.0
        if above < wanted:
            if above + tied >= wanted:
                return pivot, (wanted - above) / tied
            wanted, side = wanted - above - tied, -1.0
        left = 0
        for i in range(count):
            value = notes[_POOL, i]
            notes[_POOL, left], notes[_POOL_WEIGHT, left] = value, notes[_POOL_WEIGHT, i]
            left += side * (value - pivot) > 0.0
        count = left
        store(notes, (_POOL_WEIGHT, count), wide_of(0.0))
    return pivot, 1.0


@inner
def _trim(tiles: Array, wanted: float, notes: Array) -> float:
    """Note the weight that is kept of each row. Returns the objective."""
    cut, share = _find_cut(tiles, wanted, notes)
    line, objective = tiles.shape[0] - ROW_EXTRAS + ROW_WEIGHT, wide_of(0.0)
    for i in range(0, tiles.shape[1], WIDE):
        score = wide(notes, (_SCORE, i))
        part = if_above(score, cut, 1.0, if_above(wide_of(cut), score, 0.0, share))
        kept = part * wide(tiles, (line, i))
        store(notes, (_KEPT, i), kept)
        objective += kept * score
    return float(total(objective))


@inner
def _refit(tiles: Array, run: Array, rule: Any, scratch: Array, notes: Array, sums: Array) -> None:
    """Each group's prior, mean and own covariance, from the rows that are kept."""
    p, groups = tiles.shape[0] - ROW_EXTRAS, run.shape[1]
    for g in range(groups):
        for j in range(p):
            sums[0, g, FIRST_MOMENT, j] = 0.0
            for k in range(p):
                sums[1, g, j, k] = 0.0
        pulls = wide_of(0.0)
        for start in range(0, tiles.shape[1], BLOCK):
            count = min(BLOCK, tiles.shape[1] - start)
            centre(tiles, start, count, p, run, g, scratch)
            for i in range(0, count, WIDE):
                pull = wide(notes, (_SHARES + g, start + i)) * wide(notes, (_KEPT, start + i))
                store(scratch, (groups, PULL, i), pull)
                pulls += pull
            add_moments(p, count, g, scratch, sums)
        mass = total(pulls) if total(pulls) > _NO_MASS else 0.0
        run[HEAD, g, SHARES, MASS] = mass
        if not rule.equal_priors:
            run[HEAD, g, SHARES, PRIOR] = mass / rule.kept
        if mass > 0.0:
            take_moments(run, g, sums, mass, NEXT_COVARIANCE, p)


@entry
def concentrate(
    tiles: Array2,
    runs: Array5,
    marks: Annotated[Any, Form(MARK)],
    rules: Annotated[Any, Form(RULE)],
    steps: int,
) -> None:
    """Take up to ``steps`` more steps on each run. Its mark then describes its parameters."""
    p, groups, side, rule = tiles.shape[0] - ROW_EXTRAS, runs.shape[2], runs.shape[3], rules[0]
    scratch, algebra = make_scratch(groups, side, False)
    notes = empty((_SHARES + groups, tiles.shape[1] + WIDE))
    sums, spectra = empty((2, groups, side, side)), empty((3, groups, side))
    work, masses = zeros((2, side, side)), empty((groups,))
    for r in range(len(runs)):
        run, mark, before = runs[r], marks[r], -math.inf
        for step in range(steps + 1 if mark.state == RUNNING else 0):
            if step:
                _refit(tiles, run, rule, scratch, notes, sums)
                mark.iterations += 1
            if not _constrain(run, p, rule, spectra, masses, work):
                mark.objective, mark.state = -math.inf, SINGULAR
                break
            _score_rows(tiles, run, rule.hard, scratch, notes)
            mark.objective = _trim(tiles, rule.kept, notes)
            if abs(mark.objective - before) <= rule.tolerance:
                mark.state = CONVERGED
                break
            before = mark.objective
    release((scratch, algebra, notes, sums, spectra, work, masses))

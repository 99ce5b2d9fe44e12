"""RIMLE's iteration: EM with a constant density for noise, and bounds on its share and on the
ratio of the eigenvalues.

The cap on the noise couples all rows, so an iteration keeps their densities in ``rows``,
(2G + 3, n): the posteriors of a row that is no noise, the squared distances, and three more lines.
"""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np

from ..._kernels.block import add_moments, centre, measure, set_constants
from ..._kernels.compiler import entry, inner
from ..._kernels.lanes import (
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
    EMPTY,
    GOOD_MASS,
    HEAD,
    LOG_DETERMINANT,
    MASSES,
    NEXT_HEAD,
    NO_TAIL,
    PRIOR,
    ROW_EXTRAS,
    ROW_WEIGHT,
    SHARES,
    SINGULAR,
    SIZES,
    WHITENER,
    WIDE,
    Array,
    Array2,
    Array4,
    Form,
    Models,
)
from ..._kernels.matrices import fill, whiten
from ..._kernels.ratio import bound_ratio, compose, decompose, take_moments
from ..._kernels.scratch import DISTANCE, GOOD, LOG_DENSITY, PULL, SCALE, make_scratch
from ..._kernels.weighing import weigh

GROUPS_DENSITY, NOISE, NOT_NOISE = range(3)  # lines of ``rows``, counted from 2G
PROGRESS = np.dtype(
    [
        ("most_noise", "f8"),  # in rows
        ("ratio", "f8"),
        ("tolerance", "f8"),
        ("loglik", "f8"),
        ("noise_mass", "f8"),
        ("odds", "f8"),  # the log odds of the noise's share
        ("iterations", "i8"),
        ("state", "i8"),
        ("capped", "i8"),  # in the last iteration
        ("ever_capped", "i8"),
        ("ever_bound", "i8"),
    ]
)
_NEVER = -1e300
_MOST_CAP_STEPS = 200


@inner
def _add_sums(tiles: Array, rows: Array, run: Array, scratch: Array) -> None:
    """The groups' masses and moments, about their present means."""
    p, groups, sums = tiles.shape[0] - ROW_EXTRAS, run.shape[1], run[NEXT_HEAD:]
    for g in range(groups):
        fill(sums[0, g], 0.0, run.shape[2])
        fill(sums[1, g], 0.0, run.shape[2])
    for start in range(0, tiles.shape[1], BLOCK):
        count = min(BLOCK, tiles.shape[1] - start)
        for g in range(groups):
            centre(tiles, start, count, p, run, g, scratch)
            mass = wide_of(0.0)
            for i in range(0, count, WIDE):
                pull = wide(rows, (g, start + i)) * wide(rows, (2 * groups + NOT_NOISE, start + i))
                pull *= wide(tiles, (p + ROW_WEIGHT, start + i))
                store(scratch, (groups, PULL, i), pull)
                mass += pull
            sums[0, g, MASSES, GOOD_MASS] += total(mass)
            add_moments(p, count, g, scratch, sums)


@inner
def _update(run: Array, p: int, now: Any, values: Array, masses: Array, spare: Array) -> None:
    """The parameters from the sums."""
    groups, sums, whole = run.shape[1], run[NEXT_HEAD:], 0.0
    for g in range(groups):
        masses[g] = sums[0, g, MASSES, GOOD_MASS]
        whole += masses[g]
    now.odds = math.log(now.noise_mass / whole) if now.noise_mass > 0.0 else _NEVER
    for g in range(groups):
        if not masses[g] > 1e-60 * whole:
            now.state = EMPTY
            return
        run[HEAD, g, SHARES, PRIOR] = masses[g] / whole
        take_moments(run, g, sums, masses[g], COVARIANCE, p)
        decompose(run[COVARIANCE, g], run[AXES, g], values[g], spare, p)
    bound = bound_ratio(values, masses, p, now.ratio)
    now.ever_bound |= bound
    for g in range(groups):
        if bound:
            compose(run, g, values[g], p)
        logs = whiten(run[COVARIANCE, g], values[g], 0.0, run[WHITENER, g], spare[0], p)
        run[HEAD, g, SIZES, LOG_DETERMINANT] = logs
        if math.isnan(logs):
            now.state = SINGULAR


@inner
def _assess(tiles: Array, rows: Array, run: Array, model: Any, scratch: Array) -> None:
    """Each row's posteriors, distances and log density under the groups alone."""
    p, groups = tiles.shape[0] - ROW_EXTRAS, run.shape[1]
    set_constants(run, p, model, scratch)
    for start in range(0, tiles.shape[1], BLOCK):
        count = min(BLOCK, tiles.shape[1] - start)
        for g in range(groups):
            centre(tiles, start, count, p, run, g, scratch)
            measure(count, p, run, g, False, scratch)
        weigh(tiles, start, count, NO_TAIL, False, True, scratch)
        for i in range(0, count, WIDE):
            for g in range(groups):
                posterior = wide(scratch, (g, GOOD, i)) * wide(scratch, (groups, SCALE, i))
                store(rows, (g, start + i), posterior)
                store(rows, (groups + g, start + i), wide(scratch, (g, DISTANCE, i)))
            density = wide(scratch, (groups, LOG_DENSITY, i))
            store(rows, (2 * groups + GROUPS_DENSITY, start + i), density)


@inner
def _split(weights: Array, lines: Array, threshold: float) -> tuple[float, float]:
    """Share each row between noise and groups, which tie at a log density of ``threshold``.

    Returns the mass of the noise, and its derivative.
    """
    mass, slope = wide_of(0.0), wide_of(0.0)
    for i in range(0, len(weights), WIDE):
        lead = threshold - wide(lines, (GROUPS_DENSITY, i))
        odds = exp(if_above(lead, 0.0, 0.0 - lead, lead))
        major = 1.0 / (1.0 + odds)
        noise = if_above(lead, 0.0, major, odds * major)
        rest = if_above(lead, 0.0, odds * major, major)
        store(lines, (NOISE, i), noise)
        store(lines, (NOT_NOISE, i), rest)
        mass += wide(weights, (i,)) * noise
        slope += wide(weights, (i,)) * noise * rest
    return total(mass), total(slope)


@inner
def _weigh_noise(weights: Array, lines: Array, level: float, now: Any) -> float:
    """Split the rows, with the noise's share lowered to meet the cap. Returns the likelihood."""
    threshold = max(now.odds + level, _NEVER)
    mass, slope = _split(weights, lines, threshold)
    now.capped = mass > now.most_noise
    now.ever_capped |= now.capped
    low, high, stride = -math.inf, threshold, 2.0
    for _ in range(_MOST_CAP_STEPS if now.capped else 0):
        excess = mass - now.most_noise
        if abs(excess) < 1e-12 * now.most_noise:
            break
        low, high = (low, threshold) if excess > 0.0 else (threshold, high)
        threshold -= excess / slope  # Newton's step, kept within what is known
        if not max(low, high - stride) < threshold < high:
            threshold, stride = max(0.5 * (low + high), high - stride), 2.0 * stride
        mass, slope = _split(weights, lines, threshold)
        now.odds = threshold - level
    now.noise_mass = mass
    others, loglik = -math.log(1.0 + math.exp(now.odds)), wide_of(0.0)
    for i in range(0, len(weights), WIDE):
        density = wide(lines, (GROUPS_DENSITY, i))
        major = if_above(density, threshold, wide(lines, (NOT_NOISE, i)), wide(lines, (NOISE, i)))
        top = if_above(density, threshold, density, threshold)
        loglik += wide(weights, (i,)) * (top - log(major) + others)
    return float(total(loglik))


@entry
def advance(
    tiles: Array2,
    rows: Array2,
    run: Array4,
    models: Models,
    progress: Annotated[Any, Form(PROGRESS)],
    until: int,
) -> None:
    """Iterate from the memberships in ``rows``, which end as those of the run's parameters."""
    p, groups, side = tiles.shape[0] - ROW_EXTRAS, run.shape[1], run.shape[2]
    (scratch, algebra), now = make_scratch(groups, side, False), progress[0]
    values, masses, spare = zeros((groups, side)), zeros((groups,)), zeros((2, side, side))
    while now.iterations < until and not now.state:
        _add_sums(tiles, rows, run, scratch)
        _update(run, p, now, values, masses, spare)
        if now.state:
            break
        _assess(tiles, rows, run, models[0], scratch)
        loglik = _weigh_noise(tiles[p + ROW_WEIGHT], rows[2 * groups :], models[0].level, now)
        if not math.isfinite(loglik):
            now.state = SINGULAR
        elif abs(loglik - now.loglik) < now.tolerance:
            now.state = CONVERGED
        now.loglik = loglik
        now.iterations += 1
    release((scratch, algebra, values, masses, spare))

"""The update of multiple scaled mixtures.

A run's AXES are those of its *next* step, like its moments. The present ones are in the whitener.
"""

from __future__ import annotations

import math
from typing import Any

from .compiler import inner
from .covariance import COLLAPSE, WORK_EXTRAS
from .layout import (
    AXES,
    BAD_DISTANCE,
    BAD_MASS,
    COVARIANCE,
    DIRECTION_INFLATION,
    DIRECTION_SHARE,
    DIRECTIONS,
    FIRST_MOMENT,
    GOOD_MASS,
    GOOD_SHARE,
    HEAD,
    INFLATION,
    LOG_DETERMINANT,
    MASS,
    MASSES,
    MEAN,
    NEXT_COVARIANCE,
    NEXT_HEAD,
    NEXT_INFLATION,
    NEXT_SHARE,
    PLANES,
    PRIOR,
    PULL_MASS,
    SCALED_STUDENT,
    SHARES,
    SIZES,
    SPREADS,
    VOLUME,
    WHITENER,
    Array,
)
from .matrices import fill, transform, turn_axes
from .student import next_degrees


@inner
def _compose(axes: Array, spreads: Array, out: Array, p: int) -> None:
    for j in range(p):
        for k in range(p):
            out[j, k] = 0.0
            for h in range(p):
                out[j, k] += axes[h, j] * spreads[h] * axes[h, k]


@inner
def find_scaled_moments(run: Array, model: Any, limits: Any, work: Array) -> None:
    """From the sums to the next centres, axes, spreads and tails, in that order."""
    groups, p, head, after = run.shape[1], model.columns, run[HEAD], run[NEXT_HEAD]
    turned, weights, shift = (
        work[groups + WORK_EXTRAS :],
        work[groups + WORK_EXTRAS + p :],
        work[0, 0],
    )
    size = 0.0
    for g in range(groups):
        size += after[g, MASSES, GOOD_MASS]
    for g in range(groups):
        mass, spreads, tails = after[g, MASSES, GOOD_MASS], head[g, SPREADS], run[DIRECTIONS, g]
        for j in range(p):
            after[g, MEAN, j] = head[g, MEAN, j]
        for h in range(p):
            own = run[PLANES + 2 * h, g]
            shift[h] = own[FIRST_MOMENT, h] / own[MASSES, PULL_MASS]
            for j in range(p):
                after[g, MEAN, j] += shift[h] * math.sqrt(spreads[h]) * run[AXES, g, h, j]
        for h in range(p):
            own, second = run[PLANES + 2 * h, g], run[PLANES + 2 * h + 1, g]
            for j in range(p):
                weights[h, 0, j] = 1.0 / spreads[h] if j == h else 0.0
                for k in range(j + 1):
                    value = second[j, k] + own[MASSES, PULL_MASS] * shift[j] * shift[k]
                    value -= own[FIRST_MOMENT, j] * shift[k] + own[FIRST_MOMENT, k] * shift[j]
                    turned[h, j, k] = turned[h, k, j] = value * math.sqrt(spreads[j] * spreads[k])
        turn_axes(turned, 0, p, weights, run[AXES, g], p)
        for h in range(p):
            own, spread = run[PLANES + 2 * h, g, MASSES], turned[h, h, h] / mass
            after[g, SPREADS, h], inflation = spread, tails[DIRECTION_INFLATION, h]
            if model.tail == SCALED_STUDENT:  # which keeps its safe update in place of a share
                inflation, share = next_degrees(inflation, 1, own[BAD_DISTANCE] / mass)
            else:
                share = min(
                    max(1.0 - own[BAD_MASS] / mass, limits[g].least_share), limits[g].most_share
                )
                if own[BAD_MASS] > 0.0:
                    inflation = own[BAD_DISTANCE] * spreads[h] / (spread * own[BAD_MASS])
            inflation = min(max(inflation, limits[g].least_inflation), limits[g].most_inflation)
            tails[NEXT_SHARE, h], tails[NEXT_INFLATION, h] = share, inflation
        _compose(run[AXES, g], after[g, SPREADS], run[NEXT_COVARIANCE, g], p)
        after[g, SHARES, PRIOR], after[g, SHARES, MASS] = mass / size, mass
        after[g, SHARES, GOOD_SHARE] = after[g, SHARES, INFLATION] = after[g, SIZES, VOLUME] = 1.0


@inner
def install_scaled(
    run: Array, model: Any, limits: Any, rounding: Array, fresh: bool, safe: bool, work: Array
) -> bool:
    """Make the next axes and tails the present ones. False if a spread has collapsed.

    A ``fresh`` run takes its axes from its covariances, and its group's tail for each of them.
    """
    p, head = model.columns, run[HEAD]
    for g in range(run.shape[1]):
        axes, tails, limit = run[AXES, g], run[DIRECTIONS, g], limits[g]
        if fresh:
            fill(axes, 1.0, p)
            transform(axes, run[COVARIANCE, g], work[0], work[1], p)
            for h in range(p):
                work[2, 0, h] = h
            for _ in range(12):
                turn_axes(work, 0, 1, work[2:], axes, p)
        head[g, SIZES, LOG_DETERMINANT] = 0.0
        for h in range(p):
            share, inflation = tails[NEXT_SHARE, h], tails[NEXT_INFLATION, h]
            if fresh:
                head[g, SPREADS, h] = work[0, h, h]
                share, inflation = head[g, SHARES, GOOD_SHARE], head[g, SHARES, INFLATION]
            elif safe:
                inflation = share if model.tail == SCALED_STUDENT else tails[DIRECTION_INFLATION, h]
            tails[DIRECTION_SHARE, h] = min(max(share, limit.least_share), limit.most_share)
            tails[DIRECTION_INFLATION, h] = min(
                max(inflation, limit.least_inflation), limit.most_inflation
            )
            for k in range(h + 1):  # Gram and Schmidt, since a leap bends the axes
                overlap = 0.0
                for j in range(p):
                    overlap += axes[h, j] * axes[k, j]
                for j in range(p):
                    axes[h, j] = (
                        axes[h, j] - overlap * axes[k, j]
                        if k < h
                        else axes[h, j] / math.sqrt(overlap)
                    )
            spread, noise = head[g, SPREADS, h], 0.0
            for j in range(p):
                noise += axes[h, j] * axes[h, j] * rounding[j]
                run[WHITENER, g, h, j] = axes[h, j] / math.sqrt(spread)
            if not COLLAPSE * noise < spread < math.inf:
                return False
            head[g, SIZES, LOG_DETERMINANT] += math.log(spread)
        _compose(axes, head[g, SPREADS], run[COVARIANCE, g], p)
    return True


@inner
def extrapolate_scaled(history: Array, trial: Array, model: Any, reach: float) -> float:
    """Squared extrapolation of a multiple scaled mixture. See ``leap.extrapolate``.

    ``history`` holds the planes from AXES to NEXT_COVARIANCE of the two steps before.
    """
    p, speed, bend, length = model.columns, 0.0, 0.0, 1.0
    for moving in range(2):
        for g in range(trial.shape[1]):
            weight = trial[HEAD, g, SHARES, PRIOR]
            for item in range(p + 5):  # the axes, then means, prior, spreads, inflations, shares
                plane, line, logged = AXES, item, item > p
                if item >= p + 3:
                    plane, line = DIRECTIONS, NEXT_INFLATION if item == p + 3 else NEXT_SHARE
                elif item >= p:
                    plane, line = HEAD, MEAN if item == p else SHARES if item == p + 1 else SPREADS
                old = (NEXT_HEAD if plane == HEAD else plane) - AXES
                for k in range(1 if item == p + 1 else p):
                    a, b, c = (
                        history[old, g, line, k],
                        history[4 + old, g, line, k],
                        trial[plane, g, line, k],
                    )
                    flipped = item == p + 4  # a share moves on the scale of its complement
                    if flipped and model.tail == SCALED_STUDENT:
                        continue
                    if flipped:
                        a, b, c = 1.0 - a, 1.0 - b, 1.0 - c
                    if logged:
                        a, b, c = math.log(a), math.log(b), math.log(c)
                    first, second = b - a, c - 2.0 * b + a
                    if moving:
                        c = a + length * (2.0 * first + length * second)
                        c = math.exp(c) if logged else c
                        trial[plane, g, line, k] = 1.0 - c if flipped else c
                    else:
                        scale = weight / trial[COVARIANCE, g, k, k] if item == p else weight
                        scale *= 0.1 if item >= p + 3 else 1.0
                        speed, bend = speed + scale * first * first, bend + scale * second * second
        if not moving:
            if not speed > bend:
                return 1.0
            length = min(math.sqrt(speed / bend), reach)
    return length

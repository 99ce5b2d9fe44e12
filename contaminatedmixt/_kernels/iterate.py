"""The iteration loop, as a machine that alternates with passes over the rows.

A turn judges the mixture on trial by its sums, and puts up the next one. ``advance`` makes the sums
itself for rows that fit one call, and asks Python for those of rows in partitions. A step that
would lower the likelihood is never kept.
"""

from __future__ import annotations

import math
from typing import Annotated, Any

from .answer_update import copy_sheet, exchange, fit_answers, keep_answers, measure_path, move_along
from .compiler import entry, inner
from .covariance import WORK_EXTRAS, fit_covariances
from .lanes import narrow, release, store, zeros
from .layout import (
    AXES,
    CHANCES,
    CONTAMINATED,
    CONVERGED,
    COVARIANCE,
    DIRECTIONS,
    EMPTY,
    HEAD,
    IDENTITY,
    INFLATION,
    KEPT,
    LIMITS,
    LOGLIK,
    MASS,
    NARROW,
    NEXT_HEAD,
    PAST,
    PLANES,
    RUNNING,
    SAFE_INFLATION,
    SCALED_CONTAMINATED,
    SHARES,
    SINGULAR,
    SIZES,
    SMALL,
    SMOOTHING,
    SPREADS,
    THIN,
    TOTALS,
    VALID,
    Array,
    Array1,
    Array2,
    Array5,
    Discrete,
    Form,
    Models,
    Positions,
    Scores,
)
from .leap import drop_fading_tail, extrapolate
from .matrices import fill, whiten
from .rows import add_rows
from .scaled_update import extrapolate_scaled, find_scaled_moments, install_scaled
from .scratch import make_scratch
from .update import find_moments, limit_shares

# A plain step moves the inflations and the covariances at once, which saves a second pass over the
# rows. In the rare case that this overshoots, a safe step holds them, or moves them less.
PLAIN, SAFE, LEAP, DROP = range(4)
_ROUNDING = 1e-12  # relative error of a log-likelihood
_PATIENCE = 30.0  # a run is given up if this many times its outlook leaves it short of the bar


@inner
def copy_planes(target: Array, to: int, source: Array, start: int, count: int) -> None:
    """``target[to : to + count] = source[start : start + count]``."""
    for k in range(0, count * target.shape[1] * target.shape[2] * target.shape[3], NARROW):
        store(target, (to, 0, 0, k), narrow(source, (start, 0, 0, k)))


@inner
def _judge(
    run: Array,
    trial: Array,
    history: Array,
    score: Any,
    model: Any,
    limits: Any,
    tolerance: float,
    work: Array,
    discrete: Discrete | None,
) -> None:
    """Keep or drop the trial, choose the next kind of step, and apply Aitken's stopping rule."""
    loglik = trial[NEXT_HEAD, 0, TOTALS, LOGLIK]
    if discrete is not None:
        loglik += trial[HEAD, 0, SIZES, SMOOTHING]
    gain, noise = loglik - score.loglik, _ROUNDING * abs(loglik)
    score.iterations += 1
    if not gain >= (0.0 if score.step == LEAP else -noise):
        if score.step == DROP:
            score.drops_wait *= 2
        elif score.step == LEAP:
            score.reach, score.leap_gain = max(score.reach / 4.0, 2.0), 0.0
        elif not math.isfinite(loglik):
            score.state = SINGULAR
        elif score.step == SAFE and tolerance > 0.0:
            score.state, score.outlook = CONVERGED, 0.0
        score.step, score.plain_steps = SAFE if score.step == PLAIN else PLAIN, 0
        return
    scaled = model.tail >= SCALED_CONTAMINATED
    if score.step == PLAIN and math.isfinite(gain):
        kept = 4 if scaled else 2  # the last planes, which hold the next step
        copy_planes(history, kept * score.plain_steps, run, PLANES - kept, kept)
        if discrete is not None:
            copy_sheet(discrete.sheet, PAST + score.plain_steps, KEPT + 1, 1)
        score.plain_steps += 1
    if discrete is not None:
        keep_answers(discrete.sheet, trial)
    if scaled:
        find_scaled_moments(trial, model, limits, work)
    else:
        find_moments(trial, model, limits)
    copy_planes(run, HEAD, trial, HEAD, DIRECTIONS + scaled)
    copy_planes(run, NEXT_HEAD, trial, NEXT_HEAD, 2)
    score.loglik, score.fresh_axes = loglik, 0
    if score.step == LEAP:
        score.leap_gain = gain
    score.step = PLAIN
    if score.plain_steps == 2:
        rate = gain / score.gain
        remaining = gain / (1.0 - rate) if 0.0 <= rate < 1.0 else math.inf
        # Just after a leap the quick directions mask the slow ones, so the leap must agree.
        score.outlook = max(remaining, score.leap_gain) if gain > 0.01 * noise else 0.0
        score.plain_steps = 0
        if score.outlook < tolerance:
            score.state = CONVERGED
        elif tolerance > 0.0:
            score.step = LEAP
    score.gain = gain


@inner
def _propose(
    run: Array,
    trial: Array,
    history: Array,
    score: Any,
    model: Any,
    limits: Any,
    rounding: Array,
    work: Array,
    discrete: Discrete | None,
) -> None:
    """Put the next mixture on trial, with its sums cleared; or end the run if there is none."""
    groups, p, scaled = run.shape[1], model.columns, model.tail >= SCALED_CONTAMINATED
    while True:
        copy_planes(trial, HEAD, run, NEXT_HEAD, 2)
        copy_planes(trial, AXES, run, AXES, 1 + scaled)
        speed = bend = 0.0
        if discrete is not None:
            copy_sheet(discrete.sheet, CHANCES, KEPT, 2)
        due = (
            score.step == LEAP
            and model.tail == CONTAMINATED
            and score.iterations >= score.next_drop
        )
        if due and drop_fading_tail(history, trial, limits, score.drops, p):
            score.step, score.drops = DROP, score.drops + 1
            score.next_drop = score.iterations + score.drops_wait
        if score.step == LEAP:
            if discrete is not None:
                speed, bend = measure_path(discrete.sheet, trial)
            if scaled:
                length = extrapolate_scaled(history, trial, model, score.reach)
            else:
                length = extrapolate(history, trial, model, score.reach, speed, bend)
            if discrete is not None:
                move_along(discrete.sheet, length)
            if length >= score.reach:
                score.reach *= 4.0
        elif score.step == SAFE:
            for g in range(groups):
                trial[HEAD, g, SHARES, INFLATION] = run[NEXT_HEAD, g, SIZES, SAFE_INFLATION]
        fresh = score.fresh_axes != 0
        sweeps = 6 if fresh or score.step == SAFE else 2 if score.step == LEAP else 1
        filled = limit_shares(trial, model, limits)
        if scaled:
            regular = install_scaled(
                trial, model, limits, rounding, fresh, score.step == SAFE, work
            )
        else:
            regular = filled and (
                not p or fit_covariances(trial, model, rounding, fresh, sweeps, work)
            )
        if filled and regular:
            break
        if score.step < LEAP:
            score.state = SINGULAR if filled else EMPTY
            return
        score.step, score.reach, score.leap_gain = PLAIN, max(score.reach / 16.0, 2.0), 0.0
    if discrete is not None:
        fit_answers(discrete.items, discrete.slots, discrete.size, discrete.sheet, trial)
    for plane in range(NEXT_HEAD, len(trial)):
        for g in range(groups):
            fill(trial[plane, g], 0.0, max(p, 4))


@inner
def _find_flaw(
    run: Array, score: Any, model: Any, limits: Any, rounding: Array, work: Array
) -> None:
    """Apply the two rules of degeneracy: too few good rows, or thinner than the rounding."""
    score.flaw = VALID
    for g in range(run.shape[1]):
        if run[NEXT_HEAD, g, SHARES, MASS] < limits[g].least_size - 0.5:
            score.flaw, score.flawed_group = SMALL, g
            return
        thin = False
        if model.orientation == IDENTITY:
            for h in range(model.columns):
                thin |= not run[HEAD, g, SPREADS, h] > rounding[h]
        else:
            logs = whiten(run[COVARIANCE, g], rounding, 1.0, work[0], work[1], model.columns)
            thin = math.isnan(logs)
        if thin:
            score.flaw, score.flawed_group = THIN, g


@inner
def take_turn(
    run: Array,
    trial: Array,
    history: Array,
    work: Array,
    score: Any,
    model: Any,
    limits: Any,
    rounding: Array,
    opening: bool,
    until: int,
    tolerance: float,
    bar: float,
    discrete: Discrete | None,
) -> bool:
    """Judge the trial unless ``opening``, and say whether another now awaits its sums."""
    if opening:
        score.step, score.plain_steps = PLAIN, 0
        if score.state == CONVERGED and not score.outlook < tolerance:
            score.state = RUNNING
    else:
        _judge(run, trial, history, score, model, limits, tolerance, work, discrete)
    hopeless = score.loglik + _PATIENCE * score.outlook < bar
    if score.state == RUNNING and score.iterations < until and not hopeless:
        _propose(run, trial, history, score, model, limits, rounding, work, discrete)
        if score.state == RUNNING:
            return True
    if score.state <= CONVERGED:
        _find_flaw(run, score, model, limits, rounding, work)
    return False


@entry
def advance(
    tiles: Array2,
    runs: Array5,
    scores: Scores,
    chosen: Positions,
    models: Models,
    limits: Annotated[Any, Form(LIMITS, 2)],
    rounding: Array1,
    space: Array5,
    opening: bool,
    until: int,
    tolerance: float,
    bars: Array1,
    discrete: Discrete | None,
) -> bool:
    """Iterate the ``chosen`` runs until they have had ``until`` iterations, converge or fail.

    ``models``, ``limits`` and ``bars`` have an entry for each owner of runs. A run also stops once
    it has no hope of reaching the log-likelihood of its bar. With a ``tolerance`` of 0 there is
    neither a stopping rule nor acceleration. ``space`` has the shape of two runs, with 2p more
    planes for a multiple scaled model, and starts as zeros.

    Empty ``tiles`` make this take a single turn of one run. It returns True if it wants the sums
    under the mixture ``space[0]`` added to ``space[0, 5:]``, with any tallies added to the sheet,
    and to be called again, not ``opening``.
    """
    groups, lines, side = runs.shape[2:]
    trial, history, sums = space[0], space[1], space[0, NEXT_HEAD:]
    work = zeros((groups + WORK_EXTRAS + len(trial) - PLANES, lines, side))
    memory = make_scratch(groups, side, models[0].tail >= SCALED_CONTAMINATED)
    for k in chosen:
        run, score, first = runs[k], scores[k], opening
        model, limit, bar = models[score.owner], limits[score.owner], bars[score.owner]
        if discrete is not None and opening:
            exchange(discrete.tables[k], discrete.sheet, True)
        while take_turn(
            run,
            trial,
            history,
            work,
            score,
            model,
            limit,
            rounding,
            first,
            until,
            tolerance,
            bar,
            discrete,
        ):
            if tiles.shape[1] == 0:
                release((work, *memory))
                return True
            first = False
            add_rows(tiles, 0, tiles.shape[1], trial, model, False, memory, sums, tiles, discrete)
        if discrete is not None:
            exchange(discrete.tables[k], discrete.sheet, False)
    release((work, *memory))
    return False

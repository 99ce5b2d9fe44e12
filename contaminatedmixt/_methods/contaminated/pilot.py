"""A first, quick search, which finds the outliers and the powers for the search proper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..._analysis.choice.ensemble import ensemble_of, join
from ..._analysis.groups.order import against_order
from ..._analysis.outliers.rule import CLEAR
from ..._analysis.powers import Remedy, choose_powers
from ..._columns.encoding import CodeAnswers
from ..._core.arrays import Flags
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.structure import Structure, structures_for
from ..._errors import FitError
from ..._input.candidates import list_candidates
from ..._input.data import transformed
from ..._search.criteria import is_near, ranked
from ..._search.fitting import fit_candidates
from ..._search.plan import LATER_PILOT, PILOT, WIDE_TABLE, Plan
from ..call import Call, require_one
from . import CN
from .family import USUAL

SPARE_GROUPS = 2  # beyond those that are needed, which are always searched
_ROUNDS, _CLEAR_GAIN, _GAIN_PER_ROW = 2, 20.0, 0.1  # in BIC
_BARELY = 1.2 * CLEAR  # such a row may be the end of a tail that the curve was not fitted to
_COUNTS = (1, 2, 3, 4, 6, 9)
_CHEAP, _DEAR = ("E", "V", "EII", "VII", "EEI", "VVI", "EEE"), ("VEE", "VVV")
_BESIDE_ANSWERS = ("LC", "E", "V", "EEI", "VVI", "EEE"), ("VVV",)
_ENOUGH_FOR_ORDER = 4  # groups
_Call = TypeVar("_Call", bound=Call[Any])


def pilot_structures(sample: Sample) -> list[Structure]:
    """A few that differ much, and are quick to fit."""
    columns = len(sample.measured.columns)
    cheap, dear = _BESIDE_ANSWERS if sample.codings else (_CHEAP, _DEAR)
    codes = cheap + dear * (columns < WIDE_TABLE)
    return [each for each in structures_for(columns) if each.code in codes]


def pilot_search(
    sample: Sample,
    counts: Sequence[int],
    plan: Plan,
    most: int | None = None,
    earlier: Sequence[Fit] = (),
) -> list[Fit]:
    """Contaminated fits of a few structures, with as many groups as the rows may need."""
    structures = pilot_structures(sample)
    if not sample.classes:
        most = min(max(counts), most or max(counts))
        counts = sorted({*(g for g in _COUNTS if g <= 4 or g < most), most})
    quick = Plan(seed=plan.seed, n_jobs=plan.n_jobs, survey=LATER_PILOT if earlier else PILOT)
    # A contaminated group can shrink onto a row that is very common, where a plain one cannot.
    for contaminated in (True, False) if sample.measured.columns else (False,):
        candidates = list_candidates(CN, counts, structures, [contaminated])
        if ranked(fits := fit_candidates(sample, candidates, USUAL, quick, earlier=earlier)):
            break
    return join(require_one(fits))


def straighten(
    sample: Sample, counts: Sequence[int], plan: Plan
) -> tuple[list[list[Fit]], Remedy, Flags]:
    """The pilots, the transformation that the last of them calls for, and its usual rows.

    The long tail of a skewed column looks like outliers, and its bulk like groups. Both hide some
    of the skew, so the search is repeated on the new scale for as long as that changes much.
    """
    pilots, usual = [pilot := pilot_search(sample, counts, plan)], sample.counted
    for round_ in range(_ROUNDS + 1):
        before, usual = usual, usual_rows(pilot, _BARELY if round_ else CLEAR)
        remedy, doubtful = choose_powers(pilot, usual), (usual & ~usual_rows(pilot) & ~before).any()
        gains = remedy.gain > (max(_CLEAR_GAIN, _GAIN_PER_ROW * sample.size) if round_ else 0)
        if round_ == _ROUNDS or not (gains or doubtful):
            break
        bent = transformed(sample, remedy.curves, usual, snug=True, imposed=False)
        if bent is pilot[0].sample:
            break
        try:
            pilot = pilot_search(bent, counts, plan, needed_groups(pilot) + SPARE_GROUPS, pilot)
        except FitError:
            break
        pilots.append(pilot)
    return pilots, remedy, usual


def with_true_orders(call: _Call, rows: Sample) -> _Call:
    """Whole numbers may be codes as well as ratings. A pilot on these rows tells which."""
    *before, step = call.steps
    if not isinstance(step, CodeAnswers) or not step.guessed or max(call.counts) == 1:
        return call
    free = replace(rows, codings=step.without_order(step.guessed).codings)
    pilot = ranked(pilot_search(free, call.counts, call.plan(), most=_ENOUGH_FOR_ORDER))[0]
    codes = against_order(free, pilot.rows().posterior, step.guessed)
    step = step.without_order(codes)
    return replace(call, sample=replace(call.sample, codings=step.codings), steps=(*before, step))


def usual_rows(pilot: Sequence[Fit], limit: float = CLEAR) -> Flags:
    """Those that count and score at most the limit, unless a column would then be empty."""
    sample = pilot[0].sample
    usual = sample.counted & (ensemble_of(pilot[0]).own_scores <= limit)
    return sample.counted if np.isnan(sample.original[usual]).all(axis=0).any() else usual


def needed_groups(fits: Sequence[Fit]) -> int:
    """The least G whose BIC is near the best. 0 if all failed."""
    if not (order := ranked(fits)):
        return 0
    near = (fit for fit in order if is_near(fit, order[0]) and fit.valid == order[0].valid)
    return min(fit.candidate.groups for fit in near)

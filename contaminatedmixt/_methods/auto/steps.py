"""The work of the automatic analysis: screen the rows, transform, and search both ways."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._analysis.outliers.calibration import make_rule
from ..._analysis.outliers.rule import OutlierRule
from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._input.data import make_sample, transformed
from ..._search.criteria import ranked
from ..._search.plan import Plan
from ..contaminated.pilot import pilot_search, with_best_powers

_FIRST_STAGE = 4  # groups
_SPARE = 2  # groups beyond those that are needed, which are always searched


class Screening(NamedTuple):
    """What the pilot searches found."""

    rule: OutlierRule
    outliers: Integers
    power: Floats  # (p,)
    groups: int  # that are needed


class Search(NamedTuple):
    """The fits of one call of the search."""

    counts: Sequence[int]
    fits: list[Fit]


def screen(sample: Sample, counts: Sequence[int], plan: Plan, power: Floats | None) -> Screening:
    """Find the outliers, and the powers if they are not given.

    The long tail of a skewed column looks like outliers, so they are judged after transformation.
    """
    pilot = pilot_search(sample, counts, plan)
    if (sample := with_best_powers(pilot, power, snug=True)).powers:
        pilot = pilot_search(sample, counts, plan, most=needed_groups(pilot) + _SPARE)
    rule = make_rule(pilot)
    outliers = np.flatnonzero(rule.is_clear(sample.original))
    power = sample.powers.power if sample.powers else np.ones(len(sample.columns))
    return Screening(rule, outliers, power, needed_groups(pilot))


def needed_groups(fits: Sequence[Fit]) -> int:
    """The least G whose BIC is within the price of one more mean of the best. 0 if all failed."""
    if not (order := ranked(fits)):
        return 0
    best = order[0]
    price = (len(best.sample.columns) + 1) * math.log(max(best.criteria_size, 2))
    near = [fit for fit in order if fit.criteria["BIC"] >= best.criteria["BIC"] - price]
    return min(fit.candidate.groups for fit in near if fit.valid == best.valid)


def versions(sample: Sample, screening: Screening, both: bool) -> list[Sample]:
    """The sample without its outliers: transformed, and if ``both`` also as it is."""
    weights = sample.leaving_out(screening.outliers).weights
    plain = make_sample(replace(sample, weights=None), sample.standardized, weights)
    warped = transformed(plain, screening.power)
    return [plain, warped] if both and warped is not plain else [warped]


def search_in_stages(
    samples: Sequence[Sample],
    counts: Sequence[int],
    likely: int,
    search: Callable[[Sample, Sequence[int]], list[Fit]],
) -> list[Search]:
    """Search the smaller G first, and go on only while the last groups raise BIC clearly."""
    searches, left = list[Search](), list(counts)
    reach = max(_FIRST_STAGE, likely + _SPARE, left[0])
    while stage := [groups for groups in left if groups <= reach]:
        searches += [Search(stage, search(sample, stage)) for sample in samples]
        left = left[len(stage) :]
        needed = needed_groups([fit for each in searches for fit in each.fits]) or stage[-1]
        if left and needed > stage[-1] - _SPARE:
            reach = left[0] + _SPARE
    return searches

"""The work of the automatic analysis: screen the rows, transform, and search both ways."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.outliers.rule import OutlierRule
from ..._core.arrays import Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.scaling import Curves
from ..._input.data import make_sample, transformed
from ..._search.criteria import ranked
from ..._search.plan import Plan
from ..contaminated.pilot import SPARE_GROUPS, needed_groups, pilot_search, straighten, usual_rows

_FIRST_STAGE = 4  # groups


class Screening(NamedTuple):
    """What the pilot searches found."""

    rule: OutlierRule
    outliers: Integers
    curves: Curves
    plain: Curves  # the same from the data's own origin, where that seems to fit as well
    groups: int  # that are needed


def screen(sample: Sample, counts: Sequence[int], plan: Plan, given: Curves | None) -> Screening:
    """Find the outliers, and the curves if they are not given.

    The long tail of a skewed column looks like outliers, so they are judged after transformation.
    """
    if given is None:
        pilots, (curves, plain, *_), _ = straighten(sample, counts, plan)
    else:
        pilots, curves, plain = [first := pilot_search(sample, counts, plan)], given, given
        if given.bend:
            bent = transformed(sample, given, usual_rows(first), snug=True)
            pilots.append(pilot_search(bent, counts, plan, needed_groups(first) + SPARE_GROUPS))
    rule = ensemble_of(pilots[-1][0]).rule
    if len(pilots) > 1 and (before := ensemble_of(pilots[0][0])).clear.total:
        # The verdict on the data's own scale stands, unless skew explains most of its outliers.
        both = replace(rule, unbent=before.rule)
        rule = both if both.is_clear(before.clear.values).mean() > 0.5 else rule
    outliers = np.flatnonzero(rule.is_clear(sample.original))
    return Screening(rule, outliers, curves, plain, needed_groups(pilots[-1]))


def without_outliers(sample: Sample, screening: Screening) -> Sample:
    """With no weight on them, and standardised anew."""
    weights = sample.leaving_out(screening.outliers).weights
    return make_sample(replace(sample, weights=None), sample.standardized, weights)


def search_in_stages(
    samples: Sequence[Sample],
    counts: Sequence[int],
    likely: int,
    search: Callable[[Sample, Sequence[int]], list[Fit]],
) -> list[Fit]:
    """Search the smaller G first, and go on while the last groups lead or raise BIC clearly."""
    fits, left = list[Fit](), list(counts)
    reach = max(_FIRST_STAGE, likely + SPARE_GROUPS, left[0])
    while stage := [groups for groups in left if groups <= reach]:
        fits += [fit for sample in samples for fit in search(sample, stage)]
        left = left[len(stage) :]
        needed = needed_groups(fits) or stage[-1]
        if left and needed > stage[-1] - SPARE_GROUPS:
            reach = left[0] + SPARE_GROUPS
        elif left and ranked(fits)[0].candidate.groups == stage[-1]:
            reach = left[0]
    return fits

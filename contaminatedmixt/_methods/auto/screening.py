"""The first look of the automatic analysis, which finds the outliers and the transformation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.outliers.calibration import with_plain_limits
from ..._analysis.outliers.rule import CLEAR, OutlierRule
from ..._core.arrays import Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.scaling import Curves
from ..._core.steps import Rule
from ..._input.data import make_sample, transformed
from ..._search.criteria import ranked
from ..._search.plan import Plan
from ..contaminated.pilot import SPARE_GROUPS, needed_groups, pilot_search, straighten, usual_rows

_MOST_MISSED = 0.3  # of the errors that one would make in guessing without the groups


class Pilot(NamedTuple):
    """The outcome of a quick search."""

    groups: int  # that are needed
    best: Fit  # with so many
    gain: float  # of that over one group, in BIC
    fits: Sequence[Fit]

    @classmethod
    def of(cls, fits: Sequence[Fit]) -> Pilot:
        """From fits that have not all failed."""
        groups, order = needed_groups(fits), ranked(fits)
        best, one = (
            next((f for f in order if f.candidate.groups == g), order[0]) for g in (groups, 1)
        )
        return cls(groups, best, best.criteria["BIC"] - one.criteria["BIC"], fits)

    def explains(self, other: Pilot) -> bool:
        """Whether each of the other's groups is, near enough, one or several of these."""
        own, theirs = (each.best.rows().group[self.best.sample.counted] for each in (self, other))
        table = np.zeros((own.max() + 1, theirs.max() + 1))
        np.add.at(table, (own, theirs), 1)
        missed, blind = len(own) - table.max(axis=1).sum(), len(own) - table.sum(axis=0).max()
        return bool(missed <= _MOST_MISSED * blind)


class Screening(NamedTuple):
    """What the pilot searches found."""

    rule: Rule
    outliers: Integers
    curves: Curves
    plain: Curves  # the same from the data's own origin, where that seems to fit as well
    pilot: Pilot

    @property
    def plain_rule(self) -> OutlierRule:
        """The rule, which is of this kind if only measurements were screened."""
        assert isinstance(self.rule, OutlierRule)
        return self.rule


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
            pilots.append(
                pilot_search(bent, counts, plan, needed_groups(first) + SPARE_GROUPS, first)
            )
    rule = ensemble_of(pilots[-1][0]).own_rule
    if (
        len(pilots) > 1
        and (clear := (before := ensemble_of(pilots[0][0])).own_scores > CLEAR).any()
    ):
        # The verdict on the data's own scale stands, unless skew explains most of its outliers.
        both = replace(rule, unbent=before.own_rule)
        rule = both if both.is_clear(sample.original[clear]).mean() > 0.5 else rule
    rule = with_plain_limits(rule, sample)
    outliers = np.flatnonzero(rule.is_clear(sample.original))
    return Screening(rule, outliers, curves, plain, Pilot.of(pilots[-1]))


def without_outliers(sample: Sample, outliers: Integers) -> Sample:
    """With no weight on them, and standardised anew."""
    weights = sample.leaving_out(outliers).weights
    return make_sample(replace(sample, weights=None), sample.standardized, weights)


def flat_without(outliers: Integers, sample: Sample) -> list[str]:
    """The columns that vary in these rows alone, which would stop all but the spherical models."""
    rest = sample.leaving_out(outliers).without_idle_rows().original
    flat = ~(np.fmax.reduce(rest, initial=-np.inf) > np.fmin.reduce(rest, initial=np.inf))
    flat[list(sample.discrete)] = False
    return [] if flat.all() else [sample.columns[j] for j in np.flatnonzero(flat)]

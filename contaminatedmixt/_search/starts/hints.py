"""Starts made from the groups of earlier fits, which may be to other forms of the same rows."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..._core.fit import Fit
from ..._core.sample import Sample
from ..criteria import ranked
from ..em.race import novel
from ..em.runs import Runs
from ..rows import Rows
from .fresh import obey_labels, start_from_memberships

_MOST_ROWS = 2000
_FROM_EACH_FORM = 2


def hints_from(
    earlier: Sequence[Fit], counts: Collection[int], sample: Sample, rows: Rows
) -> dict[int, Runs]:
    """For each number of groups, those of the best fits. The rows are the sample's that count."""
    chosen: dict[int, dict[Sample, list[Fit]]] = {}
    for fit in ranked(earlier):
        if fit.valid and fit.candidate.groups > 1 and fit.candidate.groups in counts:
            chosen.setdefault(fit.candidate.groups, {}).setdefault(fit.sample, []).append(fit)
    if not chosen:
        return {}
    some = np.sort(np.random.default_rng(0).permutation(rows.count)[:_MOST_ROWS])
    part = rows.part(some, rows.weights[some])
    places = np.flatnonzero(sample.counted)[some if part.origin is None else part.origin]
    hints = {}
    for groups, forms in chosen.items():
        fits = [fit for each in forms.values() for fit in each[:_FROM_EACH_FORM]]
        shares = (fit.parameters().assess(fit.sample.values[places]).posterior.T for fit in fits)
        memberships = np.array([obey_labels(part, np.nan_to_num(each)) for each in shares])
        starts = start_from_memberships(part, memberships, shrink=1.0)
        hints[groups] = starts.take(novel(starts, 0, rows))
    return hints

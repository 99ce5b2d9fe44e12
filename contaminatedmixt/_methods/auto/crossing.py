"""A second grouping that cuts across the first, as sex does across species.

Nearly all fits follow the stronger of the two, so the other is sought in what that leaves.
"""

from __future__ import annotations

from dataclasses import replace

from ..._analysis.choice.consensus import rand_indices
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.structure import Structure
from ..._input.candidates import list_candidates
from ..._search.criteria import ranked
from ..._search.fitting import fit_candidates
from ..contaminated import CN
from ..contaminated.family import USUAL
from .sites import Site

_STRUCTURES = (Structure("EEI"), Structure("EEE"))
_CLEAR_GAIN = 10.0  # in BIC, over one group
_KEPT = 0.8  # the adjusted Rand index with the residuals' groups
_MOST_ROWS = 2000


def crossing(site: Site, agreed: Fit) -> list[Fit]:
    """A fit to the agreed one's sample, if its residuals hold groups of their own."""
    sample, call = agreed.sample, site.call
    structures = [each for each in _STRUCTURES if each in site.structures]
    able = structures and len(sample.columns) > 1 and not (sample.codings or sample.classes)
    if not able or agreed.candidate.groups == 1 or not agreed.valid or call.initial:
        return []
    groups, plan = min(each for each in call.counts if each > 1), call.plan(sample)
    residuals = sample.values - agreed.parameters().mean[agreed.rows().group]
    left = Sample(residuals, sample.columns, sample.index, weights=sample.weights)
    compared = sample.some_rows(_MOST_ROWS)
    some = left if sample.size <= _MOST_ROWS else replace(left.part(compared), weights=None)
    fits = fit_candidates(some, list_candidates(CN, (1, groups), structures, (False,)), USUAL, plan)
    best = {fit.candidate.groups: fit for fit in reversed(ranked(fits)) if fit.valid}
    if len(best) < 2 or best[groups].criteria["BIC"] < best[1].criteria["BIC"] + _CLEAR_GAIN:
        return []
    rows = best[groups].parameters().assess(residuals)
    plan = replace(plan, start="given", memberships={groups: rows.posterior.T.copy()})
    models = list_candidates(CN, (groups,), structures, call.kinds[:1])
    kept = (
        replace(fit, start="crossing", ensemble=agreed.ensemble)
        for fit in ranked(fit_candidates(sample, models, USUAL, plan))
        if rand_indices([fit.rows().group[compared], rows.group[compared]])[0, 1] > _KEPT
    )
    return [fit for fit in kept if fit.valid][:1]

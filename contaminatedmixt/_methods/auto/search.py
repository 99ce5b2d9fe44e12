"""The search proper of the automatic analysis: fit, take the consensus, and describe it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..._analysis.choice.account import describe_choice
from ..._analysis.choice.ensemble import join
from ..._core.choice import Choice
from ..._core.fit import Fit
from ..._core.structure import suited
from ..._input.candidates import list_candidates
from ..._options.analysis import CONSENSUS
from ..._search.criteria import ranked
from ..._search.fitting import fit_candidates
from ..call import require_one
from ..contaminated import CN
from ..contaminated.family import USUAL
from ..contaminated.pilot import SPARE_GROUPS, needed_groups
from .account import describe_description, describe_search
from .description import Describer
from .sites import Site

_FIRST_STAGE = 4  # groups


class Answer(NamedTuple):
    """What the search and the consensus found. The fits are to the site's samples."""

    fit: Fit
    agreed: Fit  # whose groups it has
    peers: list[Fit]  # the other valid fits of its G
    choice: Choice
    told: list[str]  # a sentence on each step


def search(site: Site) -> Answer:
    """Search all the site's samples."""
    call, samples = site.call, site.samples
    fits = join(require_one(_in_stages(site)), site.rule)
    agreed = ranked(fits, CONSENSUS)[0]
    alone = [] if 1 in call.counts or call.sample.classes else _fit(site, [1])
    choice = describe_choice(fits, CONSENSUS, alone)
    assert choice is not None
    groups, valid = agreed.candidate.groups, [fit for fit in ranked([*fits, *alone]) if fit.valid]
    peers = [fit for fit in valid if fit.candidate.groups == groups]
    # Of one group and several, the best of the kind that was not chosen.
    rival = [fit for fit in valid if (fit.candidate.groups == 1) != (groups == 1)][:1]
    with call.progress("Describing the groups"):
        describer = Describer(agreed, call.plan(samples[0]), choice.one_group_bic)
        alike = [each for each in samples if each.columns == agreed.sample.columns]
        fit = best = describer.best(peers, alike)
        if plainer := site.plainer:
            fit = describer.plainer(best, plainer, rival)
    told = [describe_search(fits, call.counts, site.noun), describe_description(agreed, best, fit)]
    others = [each for each in peers if each.identity != fit.identity]
    return Answer(fit, agreed, others, choice, [*site.describe(fit), *told])


def _in_stages(site: Site) -> list[Fit]:
    """Search the smaller G first, and go on while the last groups lead or raise BIC clearly."""
    fits, left = list[Fit](), list(site.call.counts)
    reach = max(_FIRST_STAGE, site.screening.pilot.groups + SPARE_GROUPS, left[0])
    while stage := [groups for groups in left if groups <= reach]:
        fits += _fit(site, stage)
        left = left[len(stage) :]
        needed = needed_groups(fits) or stage[-1]
        if left and needed > stage[-1] - SPARE_GROUPS:
            reach = left[0] + SPARE_GROUPS
        elif left and ranked(fits)[0].candidate.groups == stage[-1]:
            reach = left[0]
    return fits


def _fit(site: Site, counts: Sequence[int]) -> list[Fit]:
    call, fits = site.call, []
    for sample in site.samples:
        structures, plan = suited(site.structures, len(sample.measured.columns)), call.plan(sample)
        candidates = list_candidates(CN, counts, structures, call.kinds)
        plan = plan if counts[0] in call.counts else replace(plan, start="search", memberships={})
        with call.progress(f"Fitting {len(candidates)} candidates") as progress:
            fits += fit_candidates(sample, candidates, USUAL, plan, progress)
    return fits + site.further_fits(candidates, plan)

"""The search proper of the automatic analysis: fit, take the consensus, and describe it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..._analysis.choice.account import describe_choice
from ..._analysis.choice.consensus import Standing
from ..._analysis.choice.ensemble import ensemble_of, join
from ..._core.choice import Choice, Leader
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.structure import suited
from ..._input.candidates import list_candidates
from ..._options.analysis import CONSENSUS
from ..._search.criteria import ranked
from ..._search.fitting import fit_candidates
from ..._search.plan import LATER_VOTERS, VOTERS
from ..call import require_one
from ..contaminated import CN
from ..contaminated.family import USUAL
from ..contaminated.pilot import SPARE_GROUPS, needed_groups
from .account import describe_description, describe_search
from .description import Describer
from .sites import Site

_FIRST_STAGE = 4  # groups


class Answer(NamedTuple):
    """One grouping, and the model that describes it. The fits are to the site's samples."""

    fit: Fit
    agreed: Fit  # whose groups it has
    peers: list[Fit]  # the other valid fits of its G
    choice: Choice
    told: list[str]  # a sentence on each step


@dataclass(frozen=True, eq=False)
class Search:
    """The fits to all of a site's samples."""

    site: Site
    fits: Sequence[Fit]
    alone: Sequence[Fit]  # single groups that were no candidates, to compare with

    @classmethod
    def of(cls, site: Site) -> Search:
        """Run it."""
        fits, call = join(require_one(_in_stages(site)), site.rule), site.call
        return cls(site, fits, [] if 1 in call.counts or call.sample.classes else _fit(site, [1]))

    def answer(self) -> Answer:
        """The consensus."""
        site, agreed = self.site, ranked(self.fits, CONSENSUS)[0]
        one = agreed.candidate.groups == 1
        # Of one group and several, the best of the kind that was not chosen.
        rival = [fit for fit in self._valid if (fit.candidate.groups == 1) != one][:1]
        with site.call.progress("Describing the groups"):
            describer = self._describer(agreed)
            fit = best = describer.best(self._peers(agreed), self._samples(agreed))
            if plainer := site.plainer:
                fit = describer.plainer(best, plainer, rival)
        which = "best parted" if fit.sample.codings else "most agreed"
        return self._told(fit, agreed, self._choice, describe_description(agreed, best, fit, which))

    def other_answer(self, offered: Fit) -> Answer:
        """The groups of another fit to its samples."""
        own = [fit for fit in self.fits if fit.identity == offered.identity]
        agreed, groups = (*own, offered)[0], offered.candidate.groups
        peers = list(dict.fromkeys([agreed, *self._peers(agreed)]))
        fit = self._describer(agreed).quick(peers, self._samples(agreed))
        consensus = ensemble_of(agreed).consensus
        standing = consensus.standing(agreed) if own else Standing()
        told = standing.agreement, agreed.criteria["BIC"], standing.silhouette
        leaders = [Leader(groups, agreed.candidate.title, *told)]
        choice = self._choice._replace(groups=groups, leaders=leaders, hindrance="")
        return self._told(fit, agreed, choice, describe_description(agreed, fit, fit, "offered"))

    @cached_property
    def _choice(self) -> Choice:
        choice = describe_choice(self.fits, CONSENSUS, self.alone)
        assert choice is not None
        return choice

    @cached_property
    def _valid(self) -> list[Fit]:
        return [fit for fit in ranked([*self.fits, *self.alone]) if fit.valid]

    def _peers(self, agreed: Fit) -> list[Fit]:
        return [fit for fit in self._valid if fit.candidate.groups == agreed.candidate.groups]

    def _samples(self, agreed: Fit) -> list[Sample]:
        return [each for each in self.site.samples if each.columns == agreed.sample.columns]

    def _describer(self, agreed: Fit) -> Describer:
        plan = self.site.call.plan(self.site.samples[0])
        return Describer(agreed, plan, self._choice.one_group_bic)

    def _told(self, fit: Fit, agreed: Fit, choice: Choice, described: str) -> Answer:
        searched = describe_search(self.fits, self.site.call.counts, self.site.noun)
        others = [each for each in self._peers(agreed) if each.identity != fit.identity]
        return Answer(fit, agreed, others, choice, [*self.site.describe(fit), searched, described])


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
    call, fits = site.call, list[Fit]()
    for sample in reversed(site.samples):
        structures, plan = suited(site.structures, len(sample.measured.columns)), call.plan(sample)
        candidates = list_candidates(CN, counts, structures, call.kinds)
        plan = plan if counts[0] in call.counts else replace(plan, start="search", memberships={})
        rounds = LATER_VOTERS if fits else VOTERS
        survey = replace(plan, survey=rounds if plan.effort == "quick" else None)
        earlier = [*site.screening.pilot.fits, *fits]
        with call.progress(f"Fitting {len(candidates)} candidates") as progress:
            fits[:0] = fit_candidates(sample, candidates, USUAL, survey, progress, earlier)
    return fits + site.further_fits(candidates, plan)

"""Doubts about the search: how the winner's fit ended, and how it stands to the others."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from ..._core.choice import DIFFERENT, NARROW, NEARLY, POOR, Choice
from ..._core.doubt import Doubt, doubt
from ..._core.fit import Fit
from ..._messages import arg, marked
from ..._options.analysis import CONSENSUS
from ..._search.criteria import ranked
from ..._words import first_few, with_and
from ..choice.ensemble import ensemble_of
from ..choice.leads import CLOSE_CALL, evidence, lead_text
from ..findings import Findings
from .checks import check, distorted


def degeneracy(fit: Fit) -> Doubt:
    """Why a degenerate fit should not be trusted."""
    return doubt(
        "degenerate",
        f"The chosen fit ({fit.candidate}) is degenerate: {marked(fit.reason)}.",
        "Its likelihood may be spurious; try fewer groups or a simpler model.",
    )


@check(10)
def _own_trouble(found: Findings) -> Iterator[Doubt]:
    winner = found.winner
    if winner.status == "degenerate":
        yield degeneracy(winner)
    elif winner.stopped_early:
        finding = f"The chosen fit has not converged: {marked(winner.reason)}."
        yield doubt("not_converged", finding, unsaid=f"Give {arg('effort', 'thorough')}.")
    elif winner.status == "iteration limit":
        yield doubt(
            "not_converged",
            f"The chosen fit had not converged by iteration {winner.iterations}, so its estimates "
            "may still move.",
            f"Raise {arg('iter_max', said='the iteration limit')}.",
        )
    if not math.isfinite(winner.value(found.scale)):
        yield doubt(
            "undefined_criterion",
            f"{found.scale} is undefined with so few rows for {winner.parameter_count} parameters.",
            "Use another criterion.",
        )
    yield from winner.caveats


@check(315)
def _maximum(found: Findings) -> Iterator[Doubt]:
    if not (tried := found.replication):
        return
    remedy = f"Give {arg('effort', 'thorough')}, or compare the answers with another {arg('seed')}."
    if not tried.again:
        finding = "This maximum of the likelihood was reached only once, so there may be a higher."
        yield doubt("maximum_once", finding, remedy)
    # A consensus passes over higher maxima on purpose, and a part of the rows has its own.
    elif tried.gain and not (found.choice or tried.rows):
        finding = f"Another start of this model reaches a log-likelihood {tried.gain:.1f} higher."
        yield doubt("higher_maximum", finding, remedy)


@check(300)
def _consensus(found: Findings) -> Iterator[Doubt]:
    if found.choice:
        yield from choice_doubts(found.choice)


@check(290)
def _below_one_group(found: Findings) -> Iterator[Doubt]:
    winner, choice = found.winner, found.choice
    if not choice or winner.candidate.groups == 1:
        return
    if (deficit := choice.one_group_bic - winner.criteria["BIC"]) > 0:
        yield doubt(
            "below_one_group",
            f"A single group describes the rows better than this model, by {deficit:.1f} in BIC. "
            "These groups may be cuts through one cloud.",
            "Do not rely on the posteriors, densities or random draws.",
        )


def choice_doubts(choice: Choice) -> Iterator[Doubt]:
    """What limits a choice by consensus."""
    if choice.hindrance:
        remedy = "So there may be more groups. Try fewer columns or more rows."
        yield doubt("more_groups_invalid", choice.hindrance, remedy)
    if choice.hardly_any:
        yield doubt(
            "hardly_any_groups",
            f"One group and {choice.several} groups fit almost equally well: BIC differs by only "
            f"{abs(choice.lead):.1f}.",
            _see_other(choice.several if choice.groups == 1 else 1),
        )
    if not math.isnan(choice.silhouette):
        yield from _silhouette_doubts(choice)
        return
    if choice.agreement < POOR:
        yield doubt(
            "poor_agreement",
            f"The fits with {choice.groups} groups agree poorly ({choice.agreement:.2f}), so these "
            "groups depend on the model.",
            unsaid="Check how often they return, with stability.",
        )
    if rival := choice.rival:
        ahead = rival.agreement > choice.agreement + NEARLY
        how, than = ("more", "than") if ahead else ("about as much", "as")
        yield doubt(
            "rival_g",
            f"The fits agree {how} on {rival.groups} groups "
            f"({rival.agreement:.2f}) {than} on {choice.groups} ({choice.agreement:.2f}).",
            _see_other(rival.groups),
        )


def _silhouette_doubts(choice: Choice) -> Iterator[Doubt]:
    if choice.silhouette < NARROW:
        yield doubt(
            "poor_separation",
            f"The groups lie close together (silhouette {choice.silhouette:.2f}).",
            unsaid="Report them as kinds only if the verdict is distinct.",
        )
    if rival := choice.rival:
        yield doubt(
            "rival_g",
            f"The rows part about as well into {rival.groups} groups (silhouette "
            f"{rival.silhouette:.2f}) as into {choice.groups} ({choice.silhouette:.2f}).",
            _see_other(rival.groups),
        )


@check(310)
def _differing_consensus(found: Findings) -> Iterator[Doubt]:
    """Where the data are distorted, as by skew, the other fits are misled too: none is named."""
    winner = found.winner
    able = winner.candidate.method.has_twins and winner.sample.has_rows and winner.ensemble
    if found.choice or not able:
        return
    chosen = ranked(found.fits, CONSENSUS)[0]
    if chosen is winner or not (winner.sample.codings or math.isfinite(chosen.value(CONSENSUS))):
        return
    if (index := ensemble_of(winner).consensus.between(winner, chosen)) < DIFFERENT:
        which = f": those of {chosen.candidate} (adjusted Rand index {index:.2f} with this fit)"
        lead = "The fits agree most on other groups than these"
        lead = "Other groups than these lie farther apart" if winner.sample.codings else lead
        yield doubt(
            "consensus_differs",
            f"{lead}{'' if distorted(found) else which}.",
            f"Try {arg('method', 'auto')}.",
        )


@check(320)
def _edge_of_range(found: Findings) -> Iterator[Doubt]:
    tried, groups = {fit.candidate.groups for fit in found.fits}, found.winner.candidate.groups
    if groups == 1 or (len(tried) == 1 and not found.winner.origin) or distorted(found):
        return
    if groups == found.most_groups:
        finding = f"The best G, {groups}, is the largest tried. More groups may fit better."
        yield doubt("largest_g", finding, unsaid="Try larger values of G.")
    elif groups == min(tried) and len(tried) > 1:
        finding = f"The best G, {groups}, is the smallest tried. Fewer groups may fit better."
        yield doubt("smallest_g", finding, unsaid="Try smaller values of G.")


@check(330)
def _close_call(found: Findings) -> Iterator[Doubt]:
    winner, criterion = found.winner, found.criterion
    if found.choice or not found.rivals or (rival := found.rivals[0]).valid != winner.valid:
        return
    if (lead := evidence(winner, rival, criterion)) <= CLOSE_CALL:
        gap = "level" if lead < 0.005 else f"only {lead_text(winner, rival, criterion)} behind"
        finding = f"The choice is close: {rival.candidate} is {gap}."
        yield doubt("close_call", finding, unsaid="Check that your conclusions hold for both fits.")


@check(340)
def _trouble_elsewhere(found: Findings) -> Iterator[Doubt]:
    winner, criterion = found.winner, found.criterion
    others = [fit for fit in found.fits if fit is not winner]
    counts = Counter("early" if fit.stopped_early else fit.status for fit in others)
    outcomes = {
        "failed": "failed",
        "degenerate": "was degenerate" if counts["degenerate"] == 1 else "were degenerate",
        "iteration limit": "did not converge",
        "early": "stopped early, too far behind to win",
    }
    if not (parts := [f"{counts[key]} {words}" for key, words in outcomes.items() if counts[key]]):
        return
    text = f"Of the other candidates, {with_and(parts)}."
    if failed := [fit for fit in others if fit.status == "failed"]:
        reason, count = Counter(fit.reason for fit in failed).most_common(1)[0]
        example = next(str(fit.candidate) for fit in failed if fit.reason == reason)
        text += f" For {first_few([example], 1, total=count)}, {marked(reason)}."
    degenerate = [fit for fit in others if fit.status == "degenerate"]
    if degenerate and winner.valid and not found.choice:
        top = ranked(degenerate, criterion)[0]
        if top.value(criterion) > winner.value(criterion):
            text += f" A degenerate fit ({top.candidate}) would have won: {marked(top.reason)}."
        else:
            text += " No degenerate fit would have won."
    yield doubt("other_candidates", text, unsaid="See each candidate's status and reason.")


def _see_other(groups: int) -> str:
    return f"To see the other, fit with {arg(f'G={groups}')}."

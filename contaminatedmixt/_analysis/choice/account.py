"""Work out the account of a choice by consensus."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._core.choice import Choice, Leader
from ..._core.fit import Fit
from ..._messages import Message, marked
from ..._options.analysis import CONSENSUS
from ..._search.criteria import ranked
from .ensemble import ensemble_of


def describe_choice(
    fits: Sequence[Fit], criterion: str, alone: Sequence[Fit] = ()
) -> Choice | None:
    """The choice by consensus among these fits, or the one that the only fit came from.

    Single groups that were no candidates may be given ``alone``, to compare with.
    """
    if fits[0].origin or criterion != CONSENSUS:
        return fits[0].origin.choice if fits[0].origin else None
    chosen, by_bic = (ranked(fits, name)[0] for name in (CONSENSUS, "BIC"))
    mixed = len({not fit.sample.powers for fit in fits}) > 1
    sizes = len({fit.dimensions for fit in fits}) > 1
    consensus = ensemble_of(chosen).consensus
    leaders = [
        Leader(
            fit.candidate.groups,
            fit.candidate.title
            + ", transformed" * (mixed and bool(fit.sample.powers))
            + f", {fit.dimensions} dimensions" * sizes,
            fit.value(CONSENSUS),
            fit.criteria["BIC"],
            consensus.standing(fit).silhouette,
        )
        for fit in consensus.leaders(fits)
    ]
    counts = {fit.candidate.groups for fit in fits}
    most = max(counts) if len(counts) > 1 else 0
    groups = chosen.candidate.groups, by_bic.candidate.groups, most
    ones = [fit for fit in (*fits, *alone) if fit.valid and fit.candidate.groups == 1]
    best = by_bic.criteria["BIC"], max((fit.criteria["BIC"] for fit in ones), default=math.nan)
    return Choice(
        len(fits), leaders, *groups, *_lead_over_one(fits), *best, _hindrance(chosen, fits)
    )


def _hindrance(chosen: Fit, fits: Sequence[Fit]) -> str:
    """What kept more groups from winning, if it was not their BIC."""
    groups = chosen.candidate.groups
    if not (more := [fit for fit in fits if fit.candidate.groups > groups]) or not chosen.valid:
        return ""
    # Where many valid fits agree, a spurious maximum of some degenerate one says nothing.
    standing = ensemble_of(chosen).consensus.standing(chosen)
    unsupported = math.isnan(standing.agreement) and math.isnan(standing.silhouette)
    flawed = ranked([fit for fit in more if fit.status == "degenerate"])
    if flawed and unsupported and (lead := flawed[0].criteria["BIC"] - chosen.criteria["BIC"]) > 0:
        return Message(
            f"A fit with more groups ({flawed[0].candidate}) leads by {lead:.1f} in BIC, but is "
            f"degenerate: {marked(flawed[0].reason)}."
        )
    if any(fit.valid for fit in more):
        return ""
    return Message(
        f"Every fit with more groups failed or was degenerate. For {more[0].candidate}, "
        f"{marked(more[0].reason)}."
    )


def _lead_over_one(fits: Sequence[Fit]) -> tuple[int, float]:
    valid = [fit for fit in ranked(fits) if fit.valid]
    one = next((fit for fit in valid if fit.candidate.groups == 1), None)
    more = next((fit for fit in valid if fit.candidate.groups > 1), None)
    if one is None or more is None:
        return 0, 0.0
    return more.candidate.groups, more.criteria["BIC"] - one.criteria["BIC"]

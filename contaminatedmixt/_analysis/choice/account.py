"""Work out the account of a choice by consensus."""

from __future__ import annotations

from collections.abc import Sequence

from ..._core.choice import Choice, Leader
from ..._core.fit import Fit
from ..._options.analysis import CONSENSUS
from ..._search.criteria import ranked
from .ensemble import ensemble_of


def describe_choice(fits: Sequence[Fit], criterion: str) -> Choice | None:
    """The choice by consensus among these fits, or the one that the only fit came from."""
    if fits[0].origin or criterion != CONSENSUS:
        return fits[0].origin.choice if fits[0].origin else None
    chosen, by_bic = (ranked(fits, name)[0] for name in (CONSENSUS, "BIC"))
    mixed = len({not fit.sample.powers for fit in fits}) > 1
    leaders = [
        Leader(
            fit.candidate.groups,
            fit.candidate.title + ", transformed" * (mixed and bool(fit.sample.powers)),
            fit.value(CONSENSUS),
            fit.criteria["BIC"],
        )
        for fit in ensemble_of(chosen).consensus.leaders(fits)
    ]
    counts = {fit.candidate.groups for fit in fits}
    most = max(counts) if len(counts) > 1 else 0
    groups = chosen.candidate.groups, by_bic.candidate.groups, most
    return Choice(len(fits), leaders, *groups, *_lead_over_one(fits))


def _lead_over_one(fits: Sequence[Fit]) -> tuple[int, float]:
    valid = [fit for fit in ranked(fits) if fit.valid]
    one = next((fit for fit in valid if fit.candidate.groups == 1), None)
    more = next((fit for fit in valid if fit.candidate.groups > 1), None)
    if one is None or more is None:
        return 0, 0.0
    return more.candidate.groups, more.criteria["BIC"] - one.criteria["BIC"]

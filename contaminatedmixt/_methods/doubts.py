"""Reasons to doubt the winner of a search, as sentences for its reader."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from .._core.fit import Fit
from .._search.criteria import rank

# On the scale of twice a log-likelihood, a smaller lead is customarily taken as no evidence.
CLOSE_CALL = 2.0


def find_doubts(fits: Sequence[Fit], criterion: str) -> list[str]:
    """Doubts about the best of ``fits``, the gravest first. At least one must not have failed."""
    winner, *rivals = (fits[position] for position in rank(fits, criterion))
    return [
        *_own_trouble(winner, criterion),
        *winner.caveats,
        *_weak_flags(winner),
        *_edge_of_range(winner, fits),
        *_close_call(winner, rivals, criterion),
        *_trouble_elsewhere(winner, fits, criterion),
    ]


def describe_degeneracy(fit: Fit) -> str:
    """Say why a degenerate fit should not be trusted, and what to try."""
    return (
        f"The chosen fit ({fit.candidate}) is degenerate: {fit.reason}. Its likelihood may be "
        "spurious; try fewer groups or a simpler model."
    )


def _own_trouble(winner: Fit, criterion: str) -> Iterator[str]:
    if winner.status == "degenerate":
        yield describe_degeneracy(winner)
    elif winner.status == "iteration limit":
        yield (
            f"The chosen fit had not converged by iteration {winner.iterations}, so its estimates "
            "may still move. Raise the iteration limit."
        )
    if not math.isfinite(winner.criteria[criterion]):
        yield (
            f"{criterion} is undefined with so few rows for {winner.parameter_count} parameters. "
            "Use another criterion."
        )


def _weak_flags(winner: Fit) -> Iterator[str]:
    if winner.weak_groups:
        noun = "group" if len(winner.weak_groups) == 1 else "groups"
        names = _listed([winner.group_names[group] for group in winner.weak_groups])
        yield (
            f"The flags in {noun} {names} are weak evidence: with alpha at its lower bound or "
            "a small eta, bad points differ little from good ones."
        )


def _edge_of_range(winner: Fit, fits: Sequence[Fit]) -> Iterator[str]:
    tried = {fit.candidate.groups for fit in fits}
    groups = winner.candidate.groups
    if len(tried) == 1 or groups == 1:
        return
    if groups == max(tried):
        yield f"The best G, {groups}, is the largest tried. More groups may fit better."
    elif groups == min(tried):
        yield f"The best G, {groups}, is the smallest tried. Fewer groups may fit better."


def _close_call(winner: Fit, rivals: Sequence[Fit], criterion: str) -> Iterator[str]:
    if not rivals or rivals[0].sound != winner.sound:
        return
    lead = float(winner.criteria[criterion]) - float(rivals[0].criteria[criterion])
    if lead <= CLOSE_CALL:
        gap = "level" if lead < 0.005 else f"only {lead:.2f} behind"
        yield f"The choice is close: {rivals[0].candidate} is {gap}."


def _trouble_elsewhere(winner: Fit, fits: Sequence[Fit], criterion: str) -> Iterator[str]:
    others = [fit for fit in fits if fit is not winner]
    counts = Counter(fit.status for fit in others)
    outcomes = (
        (counts["failed"], "failed"),
        (
            counts["degenerate"],
            "was degenerate" if counts["degenerate"] == 1 else "were degenerate",
        ),
        (counts["iteration limit"], "did not converge"),
    )
    parts = [f"{count} {outcome}" for count, outcome in outcomes if count]
    if not parts:
        return
    doubt = f"Of the other candidates, {_listed(parts)}."
    degenerate = [fit for fit in others if fit.status == "degenerate"]
    if degenerate and winner.sound:
        top = degenerate[rank(degenerate, criterion)[0]]
        if top.criteria[criterion] > winner.criteria[criterion]:
            doubt += f" A degenerate fit ({top.candidate}) would have won: {top.reason}."
        else:
            doubt += " No degenerate fit would have won."
    yield doubt


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))

"""The part of the report that says which candidate won, and how clearly."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._analysis.choice.account import Choice, by_consensus, describe_consensus
from ..._analysis.choice.leads import CLOSE_CALL, describe_validation, evidence, lead_text
from ..._core.fit import CONSENSUS, Fit
from ..._search.criteria import rank
from ..._words import counted
from ..consensus import why_chosen
from ..winners import name_with_status, outcome
from .pages import Cell, Table, number

# Kass and Raftery's (1995) steps, on the scale of twice a log-likelihood.
_VERDICTS = ((10.0, "very clear"), (6.0, "clear"), (CLOSE_CALL, "fairly clear"))


def describe_choice(fits: Sequence[Fit], criterion: str) -> tuple[str, list[str]]:
    """How clear the choice was, in a word or two and in sentences."""
    winner, *rivals = (fits[position] for position in rank(fits, criterion))
    if not winner.valid:
        return "unreliable", ["The chosen fit is degenerate, so do not rely on it."]
    if by_consensus(winner, criterion):
        choice = describe_consensus(fits)
        return choice.verdict, [why_chosen(choice)]
    if winner.account:
        return "by BIC", [winner.account]
    peers = [fit for fit in rivals if fit.valid and math.isfinite(fit.value(criterion))]
    if not peers:
        cause = "Only one model was fitted" if len(fits) == 1 else "No other candidate was usable"
        return "not compared", [
            f"{cause}, so there was no choice to make.",
            *describe_validation(winner),
        ]

    def lead(rival: Fit) -> float:
        return evidence(winner, rival, criterion)

    def behind(rival: Fit) -> str:
        return f"{lead_text(winner, rival, criterion, 1)} behind"

    verdict = _verdict(lead(peers[0]))
    sentences = [
        f"Among {len(fits)} candidates the choice was {verdict}: the runner-up "
        f"({peers[0].candidate}) is {behind(peers[0])} in {criterion}.",
        *describe_validation(winner),
    ]
    other = next((f for f in peers if f.candidate.groups != winner.candidate.groups), None)
    if other is None:
        sentences.append("No other number of groups was compared.")
    elif other is not peers[0]:
        sentences.append(
            f"The number of groups is {_verdict(lead(other))}: the best fit with another number "
            f"({counted(other.candidate.groups, 'group')}) is {behind(other)}."
        )
    return verdict, sentences


def winners_table(fits: Sequence[Fit], criteria: Sequence[str], criterion: str) -> Table:
    """Each winner once, with the criteria that chose it."""
    won: dict[Fit, list[str]] = {}
    for name in dict.fromkeys([criterion, *criteria]):
        fit = fits[rank(fits, name)[0]]
        if name == criterion or math.isfinite(fit.value(name)):
            won.setdefault(fit, []).append(name)
    rows = [[name_with_status(fit), ", ".join(names)] for fit, names in won.items()]
    return Table(["Candidate", "Best by"], rows, marked=0)


def candidates_table(fits: Sequence[Fit], criterion: str) -> Table:
    """Every candidate, the best first and the failed ones last."""
    ranked = [fits[position] for position in rank(fits, criterion)]
    winner, scores = ranked[0], [criterion, *["BIC"] * (criterion == CONSENSUS)]

    def row(fit: Fit) -> list[Cell | str]:
        values = [fit.value(name) for name in scores]
        behind = winner.value(criterion) - values[0] if fit.valid == winner.valid else math.nan
        return [
            *[fit.candidate.structure.code] * fit.candidate.method.has_structures,
            fit.candidate.kind,
            number(fit.candidate.groups, "d"),
            *[number(behind)] * (criterion != CONSENSUS),
            *map(number, values),
            number(fit.loglik),
            number(fit.parameter_count, "d"),
            Cell(outcome(fit), note=fit.reason),
        ]

    heads = ["Model"] * winner.candidate.method.has_structures
    heads += [
        "Kind",
        "G",
        *["Behind by"] * (criterion != CONSENSUS),
        *scores,
        "Log-lik.",
        "Parameters",
        "Outcome",
    ]
    failed = [fit for fit in fits if fit.status == "failed"]
    return Table(heads, [row(fit) for fit in ranked + failed], marked=0)


def leaders_table(choice: Choice) -> Table:
    """The leading fit of each G in a choice by consensus."""
    rows: list[list[Cell | str]] = [
        [each.title, number(each.groups, "d"), number(each.agreement), number(each.bic)]
        for each in choice.leaders
    ]
    chosen = sum(each.groups < choice.groups for each in choice.leaders)
    return Table(["Most agreed fit", "G", "Agreement", "BIC"], rows, marked=chosen)


def _verdict(lead: float) -> str:
    return next((words for least, words in _VERDICTS if lead > least), "a close call")

"""A choice by consensus in words, and the steps of an automatic analysis."""

from __future__ import annotations

import math

from .._analysis.choice.account import Choice
from .._core.fit import Fit
from .._words import counted, printable
from .blocks import Bullets, Code, Grid, Paragraph, Section

AGREEMENT = "Agreement is a fit's mean adjusted Rand index with the others of its G."
SAME_FIT = "The same fit, in Python:"
_MOST_LEADERS = 4


def leaders_section(choice: Choice) -> Section:
    """The chosen G beside those that come nearest to it."""
    rated = [each for each in choice.leaders if not math.isnan(each.agreement)]
    rated.sort(key=lambda each: (each.groups != choice.groups, -each.agreement))
    if choice.groups == 1 or not rated:
        return [Paragraph(why_chosen(choice))] if choice.candidates > 1 else []
    table = [["Most agreed fit for each G", "G", "Agreement", "BIC"]]
    table += [
        [printable(each.title), str(each.groups), f"{each.agreement:.2f}", f"{each.bic:.2f}"]
        for each in sorted(rated[:_MOST_LEADERS])
    ]
    return [Grid(table), Paragraph(f"{AGREEMENT}{_what_bic_says(choice)}")]


def why_chosen(choice: Choice) -> str:
    """A sentence or two."""
    if choice.groups == 1:
        return "No fit with more groups has a better BIC." if choice.most_groups else ""
    if math.isnan(choice.agreement):
        return "Too few fits are sound for a consensus, so BIC chose." * (choice.candidates > 1)
    return (
        f"Among {choice.candidates} candidates, the consensus chose it: its groups agree with "
        f"those of the other fits by {choice.agreement:.2f}, where 1 is perfect."
        f"{_what_bic_says(choice)}"
    )


def steps_of(fit: Fit) -> tuple[list[str], str]:
    """What an automatic analysis did, and the call for the same fit. Nothing for other fits."""
    steps, call = fit.details.get("steps"), fit.details.get("same_fit")
    if not (fit.screened and isinstance(steps, list) and isinstance(call, str)):
        return [], ""
    return [str(step) for step in steps], call


def steps_section(fit: Fit) -> Section:
    """The same, for the summary."""
    steps, call = steps_of(fit)
    if not call:
        return []
    return [Bullets("Steps", [*map(printable, steps), SAME_FIT]), Code(printable(call))]


def _what_bic_says(choice: Choice) -> str:
    if choice.groups != choice.groups_by_bic:
        return f" BIC alone would take {counted(choice.groups_by_bic, 'group')}."
    # Or else the table seems to contradict the choice.
    if any(round(each.agreement, 2) > round(choice.agreement, 2) for each in choice.leaders):
        return f" Fits with fewer groups agree more, but BIC favours {choice.groups}."
    return ""

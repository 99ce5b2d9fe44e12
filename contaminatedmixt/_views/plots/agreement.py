"""The agreement among the fits, against the number of groups."""

from __future__ import annotations

import math

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.choice import Choice
from ..._core.fit import Fit
from ..winners import rule_of_choice, why_chosen
from .style import finish, look, title


def has_agreement(choice: Choice) -> bool:
    """Whether there is anything to draw."""
    return any(not math.isnan(each.score) for each in choice.leaders)


def draw_agreement(ax: Axes, choice: Choice, winner: Fit) -> None:
    """One point for the leading fit of each G that could be chosen."""
    counts, scores = zip(*((e.groups, e.score) for e in choice.leaders), strict=True)
    keys = ax.plot(counts, scores, color=look(0)[0], marker="o", label="leading fit")
    notes, score = [choice.measure.meaning], dict(zip(counts, scores, strict=True))[choice.groups]
    if math.isnan(score):
        notes.append(why_chosen(choice))
    else:
        best = choice.groups, score
        keys += ax.plot(*best, "ko", markersize=14, markerfacecolor="none", label="chosen")
    ax.set(xlim=(min(counts) - 0.3, max(counts) + 0.3), ylim=(0, 1.06))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("number of groups, G")
    ax.set_ylabel(f"{choice.measure.name.lower()} (larger is better)")
    finish(ax, f"Best by {rule_of_choice(winner)}: {title(winner)}", list(keys), notes)

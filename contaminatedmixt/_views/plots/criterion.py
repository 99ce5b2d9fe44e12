"""A criterion against the number of groups, with a line for each model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..._analysis.choice.account import describe_choice
from ..._core.fit import Fit
from ..._core.structure import Structure, structures_for
from ..._errors import InputError
from ..._search.criteria import ranked
from ..._words import counted
from .agreement import draw_agreement, has_agreement
from .style import FOOTNOTE, finish, look, title

_REACH = 4.0  # how far the axis follows poor fits down, in spans of the leading ones
_LEAST_SPAN = 50.0
_AT_THE_FOOT: dict[str, Any] = FOOTNOTE | {
    "xycoords": ("data", "axes fraction"),
    "ha": "center",
    "va": "bottom",
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
}


def draw_criterion(ax: Axes, fits: Sequence[Fit], criterion: str) -> None:
    """Draw every fit that could have won. At least one of ``fits`` must not have failed."""
    best_first = ranked(fits, criterion)
    winner = best_first[0]
    if choice := describe_choice(fits, criterion):
        if has_agreement(choice):
            return draw_agreement(ax, choice, winner)
        criterion = "BIC"
    # A degenerate fit often has the largest value, and would look like the winner.
    drawn = [f for f in best_first if f.valid == winner.valid and math.isfinite(f.value(criterion))]
    if not drawn:
        raise InputError(f"{criterion} is undefined with so few rows. Plot another criterion.")
    counts = sorted({fit.candidate.groups for fit in fits})
    kinds = sorted({fit.candidate.kind for fit in drawn}, reverse=True)
    known = structures_for(winner.spanned)
    scores = {_key(fit): fit.value(criterion) for fit in drawn}
    if winner.candidate.method.nested_variants:  # for one group, they are one fit
        alone = {key[:2]: value for key, value in scores.items() if key[1] == 1}
        scores |= {(*key, kind): value for key, value in alone.items() for kind in kinds}

    keys: list[Artist] = []
    coded = winner.candidate.method.has_structures and winner.spanned
    for structure in sorted(_lines(drawn), key=known.index):
        colour, symbol = look(known.index(structure))
        for kind in kinds:
            dashes, filled = _dress(kind, kinds)
            stand_ins = [structure if count > 1 else structure.for_one_group() for count in counts]
            values = [scores.get((*at, kind), np.nan) for at in zip(stand_ins, counts, strict=True)]
            ax.plot(
                counts,
                values,
                color=colour,
                marker=symbol,
                markerfacecolor=colour if filled else "none",
                linestyle=dashes,
                linewidth=1,
                zorder=2.2 if structure == winner.candidate.structure else 2,
                label=f"{kind} {structure.code}",
            )
        name = structure.code if coded else winner.candidate.title
        keys.append(Line2D([], [], ls="none", color=colour, marker=symbol, label=name))
    for kind in kinds if coded else ():
        dashes, filled = _dress(kind, kinds)
        fill = "0.3" if filled else "none"
        keys.append(Line2D([], [], ls=dashes, lw=1, color="0.3", marker="o", mfc=fill, label=kind))
    best = winner.candidate.groups, winner.value(criterion)
    keys += ax.plot(*best, "ko", markersize=14, markerfacecolor="none", zorder=3, label="best")

    notes = _limit_depth(ax, drawn, criterion)
    if len(drawn) < len(fits):
        left_out = counted(len(fits) - len(drawn), "candidate")
        notes.append(f"Not drawn: {left_out} (failed, degenerate or with no {criterion}).")
    ax.set_xlim(counts[0] - 0.3, counts[-1] + 0.3)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("number of groups, G")
    ax.set_ylabel(f"{criterion} (larger is better)")
    finish(ax, f"Best by {criterion}: {title(winner)}", keys, notes)


def _dress(kind: str, kinds: Sequence[str]) -> tuple[str, bool]:
    """The dashes of a kind's lines, and whether its symbols are filled."""
    place = 1 if kind == "Gaussian" else kinds.index(kind)
    return ("-", "--", ":", "-.")[place % 4], place % 2 == 0


def _key(fit: Fit) -> tuple[Structure, int, str]:
    structure, groups = fit.candidate.structure, fit.candidate.groups
    return (
        structure if groups > 1 else structure.for_one_group(),
        groups,
        fit.candidate.kind,
    )


def _lines(fits: Sequence[Fit]) -> set[Structure]:
    """The structures that get a line. One fit with G = 1 starts the lines of all its equals."""
    several = {fit.candidate.structure for fit in fits if fit.candidate.groups > 1}
    started = {structure.for_one_group() for structure in several}
    alone = (fit.candidate.structure for fit in fits)
    return several | {structure for structure in alone if structure.for_one_group() not in started}


def _limit_depth(ax: Axes, best_first: Sequence[Fit], criterion: str) -> list[str]:
    """Cut off fits so poor that they would flatten the rest, as those with too few groups."""
    values = np.array([fit.value(criterion) for fit in best_first])
    counts, leaders = np.unique([fit.candidate.groups for fit in best_first], return_index=True)
    enough = counts >= best_first[0].candidate.groups  # too few groups can be any distance behind
    last_leader = max((len(values) - 1) // 3, int(leaders[enough].max()))
    span = max(values[0] - values[last_leader], _LEAST_SPAN)
    near = values[values >= values[0] - _REACH * span]
    if len(near) == len(values):
        return []
    margin = 0.05 * max(values[0] - near[-1], _LEAST_SPAN)
    ax.set_ylim(near[-1] - margin, values[0] + margin)
    for count, value in zip(counts, values[leaders], strict=True):
        if value < near[-1] - margin:  # or else nothing would show that this G was fitted
            ax.annotate(f"{value:.0f}\n↓".replace("-", "−"), (count, 0.01), **_AT_THE_FOOT)
    below = int((values < near[-1] - margin).sum())
    return [f"Below the axis: {counted(below, 'fit')}, down to {values[-1]:.0f}."] if below else []

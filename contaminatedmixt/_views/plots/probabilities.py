"""The probability of each answer in each group."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..._analysis.groups.answers import Chances, telling_chances
from ..._core.fit import Fit
from ..._errors import InputError
from ..._words import printable
from ..text import shortened
from .style import AS_TYPED, finish, title

_MOST_LINES, _MOST_LEVELS, _LONGEST_NAME = 48, 12, 24
_INCHES_PER_LINE, _MOST_LEVEL_GROUPS = 0.2, 7


def draw_probabilities(ax: Axes, fit: Fit) -> None:
    """A shaded cell for each answer and group. Of many columns, those that part the groups best."""
    if not fit.sample.codings:
        raise InputError('No fitted column is categorical. Use what="profile".')
    shown, room = [], _MOST_LINES
    for each in map(_brief, telling_chances(fit)):
        if (room := room - len(each.levels)) < 0:
            break
        shown.append(each)
    shown.sort(key=lambda each: fit.sample.places[each.name])
    table = np.hstack([each.probabilities for each in shown]).T
    figure = ax.figure.figure
    if len(figure.axes) == 1 and figure.get_layout_engine() is not None:
        figure.set_figheight(max(3.0, 1.7 + _INCHES_PER_LINE * len(table)))
    lines, groups = (np.arange(size + 1) - 0.5 for size in table.shape)
    ax.pcolormesh(groups, lines, table, cmap="Blues", vmin=0, vmax=1.15)
    for (line, g), chance in np.ndenumerate(table):
        colour = "white" if chance > 0.65 else "black"
        ax.text(g, line, f"{chance:.2f}", ha="center", va="center", size="small", color=colour)
    for border in np.cumsum([len(each.levels) for each in shown])[:-1]:
        ax.axhline(border - 0.5, color="0.45", linewidth=0.6)
    answers = [
        f"{shortened(each.name, _LONGEST_NAME)}: {shortened(str(level), _LONGEST_NAME)}"
        for each in shown
        for level in each.levels
    ]
    shares = zip(fit.group_names, fit.parameters().prior, strict=True)
    word = "group " * (len(groups) <= _MOST_LEVEL_GROUPS)
    names = [f"{word}{printable(name)}\n({share:.0%})" for name, share in shares]
    ax.set_yticks(range(len(answers)), answers, size="small", **AS_TYPED)
    ax.set_xticks(range(len(names)), names, **AS_TYPED)
    ax.set_ylim(lines[-1], lines[0])
    ax.tick_params(length=0)
    ax.set_xlabel("probability of the answer in each group")
    notes = ["Of two answers, only the second is shown."] * any(len(e.levels) == 1 for e in shown)
    if len(shown) < len(fit.sample.codings):
        notes.append("These are the columns that part the groups best.")
    if any(len(each.coding.levels) > _MOST_LEVELS for each in shown):
        notes.append(f"Of more than {_MOST_LEVELS} levels, the commonest are shown.")
    finish(ax, title(fit, len(shown)), [], notes)


def _brief(column: Chances) -> Chances:
    kept = np.sort(np.argsort(-column.probabilities.max(axis=0), kind="stable")[:_MOST_LEVELS])
    kept = kept[len(kept) == 2 :]
    levels = [column.levels[k] for k in kept]
    return column._replace(levels=levels, probabilities=column.probabilities[:, kept])

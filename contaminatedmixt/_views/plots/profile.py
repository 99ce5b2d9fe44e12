"""Each group's mean in each column, with its spread."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..._analysis.groups.projection import carrying_columns
from ..._core.fit import Fit
from ..._errors import InputError
from ..._words import printable
from ..text import shortened
from .style import AS_TYPED, finish, look, title

_MOST_COLUMNS, _MANY_COLUMNS, _LONGEST_NAME = 25, 16, 22
_LEVEL_ROOM = 56  # characters; longer names are turned


def draw_profile(ax: Axes, fit: Fit) -> None:
    """A line for each group, on a scale on which every column has mean 0 and variance 1."""
    mixture = fit.parameters()
    if not (shown := carrying_columns(fit, _MOST_COLUMNS, ("measurement", "count", "ordinal"))):
        raise InputError('Categories have no means to draw. Use what="probabilities".')
    centre, within, between = mixture.column_moments()
    unit = np.sqrt(within + between).clip(1e-300)
    means = ((mixture.mean - centre) / unit)[:, shown]
    spreads = (np.sqrt(mixture.variances) / unit)[:, shown]
    groups, many = len(means), len(shown) > _MANY_COLUMNS
    keys: list[Artist] = []
    for g, name in enumerate(fit.group_names):
        colour, symbol = look(g)
        x = np.arange(len(shown)) + (g - (groups - 1) / 2) * min(0.12, 0.6 / groups)
        low, high = means[g] - spreads[g], means[g] + spreads[g]
        ax.vlines(x, low, high, colour, linewidth=0.9 if many else 2, alpha=0.4)
        label = f"group {printable(name)} ({mixture.prior[g]:.0%})"
        keys += ax.plot(
            x, means[g], color=colour, marker=symbol, ms=3.5 if many else 6, lw=1.2, label=label
        )
    ax.axhline(0, color="0.75", linewidth=0.8, zorder=0)
    names = [shortened(fit.sample.columns[j], _LONGEST_NAME) for j in shown]
    turn = 90 if many else 40 * (len(names) * (max(map(len, names)) + 1) > _LEVEL_ROOM)
    placing: dict[str, Any] = {"ha": "right", "rotation_mode": "anchor"} if turn == 40 else {}
    size = "small" if many else "medium"
    ax.set_xticks(range(len(shown)), names, rotation=turn, size=size, **placing, **AS_TYPED)
    ax.set_xlim(-0.6, len(shown) - 0.4)
    ax.set_xlabel("column")
    ax.set_ylabel("standard deviations from the overall mean")
    finish(ax, title(fit, len(shown)), keys, _notes(fit, len(shown)))


def _notes(fit: Fit, shown: int) -> list[str]:
    normal = fit.parameters().matrix_name == "Covariance"
    spread = f"one standard deviation of its {'good ' * fit.flags}points" if normal else "its scale"
    notes = [f"A symbol is a group's fitted mean, and a bar reaches {spread} each way."]
    if fit.sample.powers:
        notes.append("Transformed columns are shown as they were fitted.")
    if fit.sample.codings:
        notes.append("A rating counts by its place on the scale. Categories have no mean.")
    if shown == _MOST_COLUMNS < len(fit.sample.columns) or (
        fit.subspace and shown < len(fit.sample.columns)
    ):
        notes.append("These are the columns that part the groups best.")
    return notes

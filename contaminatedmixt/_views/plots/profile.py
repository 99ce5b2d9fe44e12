"""Each group's mean in each column, with its spread."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..._analysis.groups.projection import carrying_columns
from ..._analysis.profiles import Moments, shares_of
from ..._columns.variables import variables_of
from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._core.schema import Kind
from ..._errors import InputError
from ..._words import printable
from ..plot_request import Request
from ..text import shortened
from .style import AS_TYPED, finish, look, title

_MOST_COLUMNS, _MANY_COLUMNS, _LONGEST_NAME = 25, 16, 22
_WITH_MEANS: tuple[Kind, ...] = ("measurement", "count", "ordinal")
_BEST = "These are the columns that part the groups best."
_USUAL, _Z = Request("profile"), 1.96
_LEVEL_ROOM = 56  # characters; longer names are turned


def draw_profile(ax: Axes, fit: Fit, request: Request = _USUAL) -> None:
    """A line for each group. Unless raw, every column has mean 0 and variance 1."""
    mixture, shown = (
        fit.parameters(),
        list(request.columns) or carrying_columns(fit, _MOST_COLUMNS, _WITH_MEANS),
    )
    if not shown or any(fit.sample.kind_of(fit.sample.columns[j]) == "nominal" for j in shown):
        raise InputError('Categories have no means to draw. Use what="probabilities".')
    means, spreads = _heights(fit, shown, request)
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
    if not request.raw:
        ax.axhline(0, color="0.75", linewidth=0.8, zorder=0)
    names = [shortened(fit.sample.columns[j], _LONGEST_NAME) for j in shown]
    turn = 90 if many else 40 * (len(names) * (max(map(len, names)) + 1) > _LEVEL_ROOM)
    placing: dict[str, Any] = {"ha": "right", "rotation_mode": "anchor"} if turn == 40 else {}
    size = "small" if many else "medium"
    ax.set_xticks(range(len(shown)), names, rotation=turn, size=size, **placing, **AS_TYPED)
    ax.set_xlim(-0.6, len(shown) - 0.4)
    ax.set_xlabel("column")
    ax.set_ylabel("mean" if request.raw else "standard deviations from the overall mean")
    able = sum(fit.sample.kind_of(name) in _WITH_MEANS for name in fit.sample.columns)
    notes = _notes(fit, request) + [_BEST] * (not request.columns and len(shown) < able)
    finish(ax, title(fit, len(shown)), keys, notes)


def _heights(fit: Fit, shown: list[int], request: Request) -> tuple[Floats, Floats]:
    """The groups' means in these columns, and how far their bars reach. Both are (G, k)."""
    if not (request.raw or request.intervals):
        mixture = fit.parameters()
        centre, within, between = mixture.column_moments()
        unit = np.sqrt(within + between).clip(1e-300)
        spreads = np.sqrt(mixture.variances) / unit
        return ((mixture.mean - centre) / unit)[:, shown], spreads[:, shown]
    variables = variables_of(fit.sample, [fit.sample.columns[j] for j in shown])
    cells = np.column_stack([each.cells + each.ordered for each in variables])
    found = Moments.of(shares_of(fit, fit.on_part().rows()), cells)
    centre, _, whole = found.split()
    centre, unit = centre * (not request.raw), np.where(request.raw, 1.0, whole.clip(1e-300) ** 0.5)
    reach = _Z / np.sqrt(found.sizes.clip(1)) if request.intervals else 1.0
    return (found.means - centre) / unit, np.sqrt(found.variances) * reach / unit


def _notes(fit: Fit, request: Request) -> list[str]:
    normal = fit.parameters().matrix_name == "Covariance"
    spread = f"one standard deviation of its {'good ' * fit.flags}points" if normal else "its scale"
    notes = [f"A symbol is a group's fitted mean, and a bar reaches {spread} each way."]
    if request.intervals:
        notes = ["A symbol is a group's mean, with a 95% interval that takes the groups as known."]
    elif request.raw:
        notes = ["A symbol is a group's mean, and a bar reaches one standard deviation each way."]
    elif fit.sample.powers:
        notes.append("Transformed columns are shown as they were fitted.")
    if fit.sample.codings:
        notes.append("A rating counts by its place on the scale. Categories have no mean.")
    return notes

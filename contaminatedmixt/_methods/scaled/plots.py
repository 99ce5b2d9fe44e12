"""The bad cells of a multiple scaled mixture, by row and principal direction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.arrays import Flags, Integers
from ..._core.fit import Fit
from ..._views.plots.scene import Layer
from ..._views.plots.style import finish, look, title
from ..._words import counted, printable
from .mixture import ScaledMixture

_MOST_TICKS, _MOST_CELLS = 20, 200


def draw_cells(ax: Axes, fit: Fit) -> None:
    """One band for each direction, in which each group has a line for its bad cells."""
    mixture, group = fit.parameters(), fit.rows().group
    assert isinstance(mixture, ScaledMixture)
    bad = mixture.bad_cells(fit.sample.values, group)
    count, groups = len(bad), fit.candidate.groups
    row, direction = np.nonzero(bad)
    if len(row) > _MOST_CELLS:
        return _draw_shares(ax, fit, bad, group)
    points = np.column_stack([row, direction + 1 + _offset(group[row], groups)])
    keys = []
    for g, name in enumerate(fit.group_names):
        layer = Layer(f"group {printable(name)}", np.flatnonzero(group[row] == g), *look(g))
        layer.draw(ax, points[layer.rows], 22)
        keys.append(layer.key())
    ax.set_xlim(-0.02 * count, 1.02 * count)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("row, in the order of the data")
    _frame(ax, fit, bad, keys)


def _draw_shares(ax: Axes, fit: Fit, bad: Flags, group: Integers) -> None:
    """Where single cells would run together: the share of each group that is bad."""
    places, groups = np.arange(bad.shape[1]) + 1, fit.candidate.groups
    keys: list[Artist] = []
    for g, name in enumerate(fit.group_names):
        shares = 100 * bad[group == g].sum(axis=0) / max((group == g).sum(), 1)
        (colour, symbol), y = look(g), places + _offset(g, groups)
        ax.hlines(y, 0, shares, colour, linewidth=1.2)
        label = f"group {printable(name)}"
        size = 6 if len(places) <= _MOST_TICKS else 3
        keys += ax.plot(shares, y, ls="none", color=colour, marker=symbol, ms=size, label=label)
    ax.set_xlim(left=0)
    ax.set_xlabel("rows that are bad along the direction, % of their group")
    _frame(ax, fit, bad, keys)


def _offset(group: Any, groups: int) -> Any:
    return (group - (groups - 1) / 2) * min(0.2, 0.8 / groups)


def _frame(ax: Axes, fit: Fit, bad: Flags, keys: Sequence[Artist]) -> None:
    directions = bad.shape[1]
    for band in range(1, directions + 1, 2):
        ax.axhspan(band - 0.5, band + 0.5, color="0.95", linewidth=0, zorder=0)
    ax.set_ylim(directions + 0.5, 0.5)
    ax.set_yticks(range(1, directions + 1, 1 + (directions - 1) // _MOST_TICKS))
    ax.set_ylabel("principal direction of the row's group")
    notes = [
        f"{counted(int(bad.sum()), 'bad cell')} in {counted(int(bad.any(axis=1).sum()), 'row')}.",
        "Directions are numbered from the widest. They differ between groups, and are not columns.",
    ]
    finish(ax, title(fit), keys, notes)

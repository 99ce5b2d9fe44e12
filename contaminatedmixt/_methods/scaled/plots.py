"""The bad cells of a multiple scaled mixture, by row and principal direction."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.fit import Fit
from ..._views.plots.scene import Layer
from ..._views.plots.style import finish, look, title
from ..._views.text import counted, printable
from .mixture import ScaledMixture

_MOST_TICKS = 20


def draw_cells(ax: Axes, fit: Fit) -> None:
    """One band for each direction, in which each group has a line for its bad cells."""
    mixture, group = fit.parameters(), fit.rows().group
    assert isinstance(mixture, ScaledMixture)
    bad = mixture.bad_cells(fit.sample.values, group)
    (count, directions), groups = bad.shape, fit.candidate.groups
    row, direction = np.nonzero(bad)
    offset = (group[row] - (groups - 1) / 2) * min(0.2, 0.8 / groups)
    points = np.column_stack([row, direction + 1 + offset])
    keys = []
    for g, name in enumerate(fit.group_names):
        layer = Layer(f"group {printable(name)}", np.flatnonzero(group[row] == g), *look(g))
        layer.draw(ax, points[layer.rows], 22 if len(row) <= 1500 else 7)
        keys.append(layer.key())
    for band in range(1, directions + 1, 2):
        ax.axhspan(band - 0.5, band + 0.5, color="0.95", linewidth=0, zorder=0)
    ax.set(xlim=(-0.02 * count, 1.02 * count), ylim=(directions + 0.5, 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_yticks(range(1, directions + 1, 1 + (directions - 1) // _MOST_TICKS))
    ax.set_xlabel("row, in the order of the data")
    ax.set_ylabel("principal direction of the row's group")
    notes = [
        f"{counted(len(row), 'bad cell')} in {counted(int(bad.any(axis=1).sum()), 'row')}.",
        "Directions are numbered from the widest. They differ between groups, and are not columns.",
    ]
    finish(ax, title(fit), keys, notes)

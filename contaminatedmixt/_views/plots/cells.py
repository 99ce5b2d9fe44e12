"""A map of the odd rows by columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..._core.arrays import Flags, Floats
from ..text import shortened
from .style import AS_TYPED, finish

_MOST_COLUMNS, _LONGEST_NAME, _INCHES_PER_LINE, _REACH = 24, 24, 0.2, 8.0


def draw_cells(
    ax: Axes, offsets: Floats, spoiled: Flags, rows: Sequence[str], columns: Sequence[str]
) -> None:
    """Shade (m, p) cells by their offsets in standard deviations, and frame the spoiled ones."""
    weight = np.nan_to_num(np.abs(offsets)).clip(0, _REACH).sum(axis=0) + 1e6 * spoiled.any(axis=0)
    shown = np.sort(np.argsort(-weight, kind="stable")[:_MOST_COLUMNS])
    ax.figure.figure.set_figheight(2.4 + _INCHES_PER_LINE * len(rows))
    edges = (np.arange(size + 1) - 0.5 for size in (len(shown), len(rows)))
    shades = np.ma.masked_invalid(offsets[:, shown].clip(-_REACH, _REACH))
    mesh = ax.pcolormesh(*edges, shades, cmap="RdBu_r", vmin=-_REACH, vmax=_REACH)
    mesh.set(edgecolor="white", linewidth=0.5)
    for row, column in zip(*spoiled[:, shown].nonzero(), strict=True):
        ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, linewidth=2))
    ax.set_facecolor("0.7")
    names = [shortened(columns[j], _LONGEST_NAME) for j in shown]
    slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor", **AS_TYPED}
    ax.set_xticks(range(len(shown)), names, size="small", **slanted)
    ax.set_yticks(range(len(rows)), rows, size="small", **AS_TYPED)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(f"{len(shown)} of {len(columns):,} columns" if len(shown) < len(columns) else " ")
    ax.tick_params(length=0)
    ax.figure.colorbar(mesh, ax=ax, extend="both", label="standard deviations")
    finish(ax, "Odd rows by columns", [], [])

"""Every pair of some columns, as a lower triangle of panels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from ..._core.fit import Fit
from .request import Request
from .scene import MOST_GOOD_POINTS, Scene
from .style import AS_TYPED, FOOTNOTE, add_legend, footnote, single_panel, title
from .views import draw_columns

_MOST_COLUMNS = 15  # unless the user names more
_POINTS_IN_ALL_PANELS = 50_000
_LEAST_POINTS = 500
_NAME_SIZE = 10
_SLANT = 35  # degrees, for names too long to sit under their panel
_TICK_ROOM = 0.65  # inches


def draw_pairs(figure: Figure, fit: Fit, shown: Sequence[int] | None = None) -> None:
    """Fill an empty figure, and set its size, for the columns at these positions."""
    if shown is None:
        shown = range(min(len(fit.sample.columns), _MOST_COLUMNS))
    side = len(shown) - 1
    if side < 2:
        draw_columns(single_panel(figure), fit, Request("classification", tuple(shown)))
        return

    most = _POINTS_IN_ALL_PANELS // math.comb(len(shown), 2)
    scene = Scene(fit, shown, min(max(most, _LEAST_POINTS), MOST_GOOD_POINTS))
    panel = max(min(2.6, 4.5 / side + 0.55), 0.9)
    longest = max(map(_inches, scene.names))
    turned = longest > 0.95 * panel
    note = footnote(scene.notes(), side * panel)

    # Margins are worked out here, since a layout engine takes seconds over so many panels.
    left = _TICK_ROOM + 0.15 + (longest if turned else 0.15)
    bottom = 0.7 + 0.18 * len(note.splitlines())
    bottom += longest * math.sin(math.radians(_SLANT)) if turned else 0
    width, height = left + side * panel + 0.25, bottom + side * panel + 0.55
    figure.set_layout_engine("none")
    figure.set_size_inches(width, height)
    right, top = 1 - 0.25 / width, 1 - 0.55 / height
    margins = {"left": left / width, "bottom": bottom / height, "right": right, "top": top}
    cells = figure.add_gridspec(side, side, wspace=0.07, hspace=0.07, **margins)

    for across, up in combinations(range(len(shown)), 2):
        ax = figure.add_subplot(cells[up - 1, across])
        ax.set(xlim=scene.limits[:, across], ylim=scene.limits[:, up])
        scene.draw(ax, scene.values[:, across], scene.values[:, up], 7 * panel, 5 + 3 * panel)
        x_name = scene.names[across] if up == side else None
        _name_axes(ax, x_name, scene.names[up] if across == 0 else None, panel, turned)
    add_legend(figure, scene.keys(), loc="upper right", bbox_to_anchor=(right, top), frameon=False)
    figure.suptitle(title(fit, len(shown)), y=1 - 0.15 / height, **AS_TYPED)
    if note:
        figure.text(left / width, 0.1 / height, note, verticalalignment="bottom", **FOOTNOTE)


def _name_axes(ax: Axes, x: str | None, y: str | None, panel: float, turned: bool) -> None:
    """Put names and ticks on the sides that have a name, and nothing on the others."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        if name is None:
            axis.set_visible(False)
            continue
        axis.set_label_text(name, fontsize=_NAME_SIZE, **AS_TYPED)
        axis.set_major_locator(MaxNLocator(3 if panel < 1.6 else 4, steps=[1, 2, 5, 10]))
        axis.set_tick_params(labelsize=8, length=2.5, pad=2)
        # An offset or a power of ten in the corner would lie under the next panel.
        axis.set_major_formatter(lambda value, _: f"{value + 0.0:.10g}".replace("-", "−"))
    ax.yaxis.set_label_coords(-_TICK_ROOM / panel, 0.5)
    if turned:
        ax.xaxis.label.set(rotation=_SLANT, horizontalalignment="right", rotation_mode="anchor")
        ax.yaxis.label.set(rotation=0, horizontalalignment="right", verticalalignment="center")


def _inches(name: str) -> float:
    font = FontProperties(size=_NAME_SIZE)
    return text_to_path.get_text_width_height_descent(name, font, ismath=False)[0] / 72

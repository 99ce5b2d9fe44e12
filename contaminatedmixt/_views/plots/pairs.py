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

from ..._analysis.groups.projection import columns_to_plot
from ..._core.fit import Fit
from ..plot_request import Request
from .ellipses import describe_outlines, outline_columns
from .projection import draw_projection
from .scene import MOST_GOOD_POINTS, Scene
from .style import AS_TYPED, FOOTNOTE, add_legend, footnote, single_panel, title
from .views import draw_columns

_MOST_COLUMNS = 15  # unless the user names more
_MOST_OF_MANY = 5
_POINTS_IN_ALL_PANELS = 50_000
_LEAST_POINTS = 500
_NAME_SIZE, _TICK_SIZE = 10, 8
_SLANT = 35  # degrees, for names too long to sit under their panel


def draw_pairs(
    figure: Figure, fit: Fit, shown: Sequence[int] | None = None, ellipses: bool = False
) -> None:
    """Fill an empty figure, and set its size, for the columns at these positions."""
    if shown is None and fit.subspace:
        shown = columns_to_plot(fit, _MOST_OF_MANY)
    elif shown is None:
        shown = [fit.sample.places[name] for name in fit.sample.measured.columns[:_MOST_COLUMNS]]
    if not shown:
        return draw_projection(single_panel(figure), fit, Request("projection", ellipses=ellipses))
    side = len(shown) - 1
    if side < 2:
        draw_columns(
            single_panel(figure), fit, Request("classification", tuple(shown), ellipses=ellipses)
        )
        return

    most = _POINTS_IN_ALL_PANELS // math.comb(len(shown), 2)
    scene = Scene(fit, shown, min(max(most, _LEAST_POINTS), MOST_GOOD_POINTS))
    panel = max(min(2.6, 4.5 / side + 0.55), 0.9)  # inches, as are all lengths here
    rim = _Rim(scene, panel)
    note = footnote([describe_outlines(fit)] * ellipses + scene.notes(), side * panel)

    # Margins are worked out here, since a layout engine takes seconds over so many panels.
    left, bottom = rim.left, rim.bottom + 0.18 * len(note.splitlines())
    width, height = left + side * panel + 0.25, bottom + side * panel + 0.55
    figure.set_layout_engine("none")
    figure.set_size_inches(width, height)
    right, top = 1 - 0.25 / width, 1 - 0.55 / height
    cells = figure.add_gridspec(
        side,
        side,
        left=left / width,
        bottom=bottom / height,
        right=right,
        top=top,
        wspace=0.07,
        hspace=0.07,
    )
    for across, up in combinations(range(len(shown)), 2):
        ax = figure.add_subplot(cells[up - 1, across])
        if ellipses:
            outline_columns(ax, fit, [shown[across], shown[up]])
        ax.set(xlim=scene.limits[:, across], ylim=scene.limits[:, up])
        scene.draw(ax, scene.values[:, across], scene.values[:, up], 7 * panel, 5 + 3 * panel)
        rim.label(ax, across, up)
    add_legend(figure, scene.keys(), loc="upper right", bbox_to_anchor=(right, top), frameon=False)
    figure.suptitle(title(fit, len(shown)), y=1 - 0.15 / height, **AS_TYPED)
    if note:
        figure.text(left / width, 0.1 / height, note, verticalalignment="bottom", **FOOTNOTE)


class _Rim:
    """The ticks and names along the left and bottom of the triangle, and the room they need."""

    def __init__(self, scene: Scene, panel: float) -> None:
        self._names, self._panel = scene.names, panel
        self._ticks = [_ticks(low, high, panel) for low, high in scene.limits.T]
        widths = [max(_inches(text, _TICK_SIZE) for text in each.values()) for each in self._ticks]
        longest = max(_inches(name, _NAME_SIZE) for name in self._names)
        self._turn_names = longest > 0.95 * panel
        needed = [width * len(ticks) for width, ticks in zip(widths, self._ticks, strict=True)]
        self._turn_ticks = max(needed[:-1]) > 0.85 * panel
        self._beside = max(widths[1:]) + 0.2
        self._below = 0.15 + (max(widths[:-1]) if self._turn_ticks else 0.12)
        drop = longest * math.sin(math.radians(_SLANT)) if self._turn_names else 0.0
        self.left = self._beside + 0.15 + (longest if self._turn_names else 0.15)
        self.bottom = self._below + drop + 0.35

    def label(self, ax: Axes, across: int, up: int) -> None:
        """Label the sides of a panel that lie on the rim, and clear the others."""
        sides = (ax.xaxis, across, up == len(self._names) - 1), (ax.yaxis, up, across == 0)
        for axis, column, on_rim in sides:
            axis.set_visible(on_rim)
            if on_rim:
                axis.set_label_text(self._names[column], fontsize=_NAME_SIZE, **AS_TYPED)
                axis.set_ticks(list(self._ticks[column]), list(self._ticks[column].values()))
                axis.set_tick_params(labelsize=_TICK_SIZE, length=2.5, pad=2)
        ax.xaxis.set_label_coords(0.5, -self._below / self._panel)
        ax.yaxis.set_label_coords(-self._beside / self._panel, 0.5)
        if self._turn_ticks:
            ax.xaxis.set_tick_params(labelrotation=90)
        if self._turn_names:
            ax.xaxis.label.set(rotation=_SLANT, horizontalalignment="right", rotation_mode="anchor")
            ax.yaxis.label.set(rotation=0, horizontalalignment="right", verticalalignment="center")


def _ticks(low: float, high: float, panel: float) -> dict[float, str]:
    """Ticks written in full: an offset or a power of ten would lie under the next panel."""
    locator = MaxNLocator(3 if panel < 1.6 else 5, steps=[1, 2, 5, 10])
    inside = [tick for tick in locator.tick_values(low, high) if low <= tick <= high] or [low]
    return {tick: f"{tick + 0.0:.12g}".replace("-", "−") for tick in inside}


def _inches(text: str, size: float) -> float:
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72

"""The views of two columns: classification, uncertainty and density."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._core.arrays import Floats
from ..plot_request import Request
from .contours import draw_contours
from .ellipses import describe_outlines, make_room, outline_columns
from .scene import Scene
from .style import finish, title

_UNCERTAINTIES_IN_LEGEND = (0.0, 0.1, 0.5)


def draw_classification(ax: Axes, scene: Scene, request: Request) -> None:
    """Each row with the symbol of its group, or as a bad point."""
    notes, _ = _backdrop(ax, scene, request)
    x, y = scene.values.T
    scene.draw(ax, x, y)
    finish(ax, title(scene.fit, 2), scene.keys(), notes)


def draw_uncertainty(ax: Axes, scene: Scene, request: Request) -> None:
    """The classification, with larger symbols for rows whose group is less sure."""
    notes, _ = _backdrop(ax, scene, request)
    x, y = scene.values.T
    scene.draw(ax, x, y, _area(scene.uncertainty))
    sizes = np.sqrt(_area(np.array(_UNCERTAINTIES_IN_LEGEND)))
    scale = [
        Line2D([], [], ls="none", marker="o", ms=size, mfc="none", color="0.4", label=label)
        for size, label in zip(
            sizes, (f"uncertainty {each:g}" for each in _UNCERTAINTIES_IN_LEGEND), strict=True
        )
    ]
    finish(ax, title(scene.fit, 2), [*scene.keys(), *scale], [*scene.uncertainty_notes(), *notes])


def draw_density(ax: Axes, scene: Scene, request: Request) -> None:
    """The fitted density in shades, with the rows as specks."""
    notes, shades = _backdrop(ax, scene, request, shaded=True)
    x, y = scene.values.T
    scene.draw(ax, x, y, 10)
    finish(ax, title(scene.fit, 2), [*scene.keys(), *shades], notes)


def _backdrop(
    ax: Axes, scene: Scene, request: Request, *, shaded: bool = False
) -> tuple[list[str], list[Artist]]:
    """Draw the axes and any curves. Return the footnote's sentences and keys to the shades."""
    notes, shades = scene.notes(), list[Artist]()
    if request.contours or shaded:
        note, shades = draw_contours(ax, scene, request.resolution, request.levels, shaded=shaded)
        notes.insert(0, note)
    scene.frame(ax)
    if request.ellipses:
        outline_columns(ax, scene.fit, scene.shown)
        make_room(ax)
        notes.insert(0, describe_outlines(scene.fit))
    return notes, shades


def _area(uncertainty: Floats) -> Floats:
    return 5 + 300 * uncertainty

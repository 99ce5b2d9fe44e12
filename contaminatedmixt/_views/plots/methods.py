"""The groups of several methods, side by side in one plane."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

from ..._analysis.groups.projection import find_projection
from ..._core.arrays import Integers
from ..._core.fit import Fit
from ..._words import counted, printable
from .projection import answers_plane, projected
from .scene import Plane, Scene
from .style import AS_TYPED, look

_ACROSS, _MOST_POINTS = 3, 1000


def draw_methods(figure: Figure, fits: Mapping[str, Fit], reference: str) -> None:
    """A panel for each. The plane and the colours are those of the ``reference``'s groups."""
    plane, usual = _plane(fits[reference]), fits[reference].rows().group
    limits = Scene(fits[reference], (), plane=plane).limits
    across = min(len(fits), _ACROSS)
    down = math.ceil(len(fits) / across)
    figure.set_size_inches(8.4, 0.7 + down * min(7.2 / across, 4.0))
    figure.set_layout_engine("constrained")
    for place, (name, fit) in enumerate(fits.items(), 1):
        ax, scene = figure.add_subplot(down, across, place), Scene(fit, (), _MOST_POINTS, plane)
        for layer, number in zip(scene.groups, _matched(scene, usual), strict=True):
            colour, symbol = look(number)
            scene.layers[scene.layers.index(layer)] = replace(layer, colour=colour, symbol=symbol)
        ax.set(xlim=limits[:, 0], ylim=limits[:, 1], xticks=[], yticks=[])
        x, y = plane.values.T
        scene.draw(ax, x, y, 12, 9)
        found = f"{counted(fit.candidate.groups, 'group')}, {int(scene.rows.bad.sum()):,} bad"
        ax.set_title(f"{name}: {found}", size="medium", **AS_TYPED)
    for label, name in zip((figure.supxlabel, figure.supylabel), plane.names, strict=True):
        label(name.replace("\n", ": "), size="medium", **AS_TYPED)


def _plane(fit: Fit) -> Plane:
    if fit.sample.codings:
        return answers_plane(fit)[0]
    if len(fit.sample.columns) > 1:
        return projected(fit, find_projection(fit.parameters()))
    scene = Scene(fit, [0])
    values = np.column_stack([scene.values, np.arange(len(scene.values))])
    return Plane(values, [printable(fit.sample.columns[0]), "row"], scene.gaps)


def _matched(scene: Scene, usual: Integers) -> Integers:
    """For each of its groups, the usual one that it overlaps most, or a further number."""
    side = max(len(scene.groups), int(usual.max()) + 1)
    table = np.bincount(scene.rows.group * side + usual, minlength=side**2).reshape(side, side)
    return np.asarray(linear_sum_assignment(table, maximize=True)[1][: len(scene.groups)])

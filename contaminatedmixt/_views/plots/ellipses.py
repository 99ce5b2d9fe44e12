"""The outline of each group in a plane."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from ..._core.arrays import Floats
from ..._core.embedded import column_basis
from ..._core.fit import Fit
from .style import look

_SHARE = 0.95
_ROOM = 0.25  # of the width of the axes
_TURN = np.linspace(0, 2 * math.pi, 181)
_CIRCLE = math.sqrt(-2 * math.log(1 - _SHARE)) * np.column_stack([np.cos(_TURN), np.sin(_TURN)])


def draw_ellipses(ax: Axes, fit: Fit, basis: Floats, place: Callable[[Floats], Floats]) -> None:
    """Outline the fitted units times a (p, 2) ``basis``, and ``place`` the points on the axes."""
    parts, groups = fit.parameters().components()
    parts = parts.along(basis)
    for mean, plane, group in zip(parts.mean, parts.covariance, groups, strict=True):
        spread = np.sqrt(plane.diagonal())
        variances, axes = np.linalg.eigh(plane / np.outer(spread, spread))
        outline = mean + _CIRCLE * np.sqrt(variances.clip(0)) @ axes.T * spread
        ax.plot(*place(outline).T, color=look(group)[0], linewidth=1.3, zorder=2.5, gid="ellipse")


def make_room(ax: Axes) -> None:
    """Widen the limits to hold the outlines, but not for one that is far larger than the rows."""
    points = np.vstack([line.get_xydata() for line in ax.lines if line.get_gid() == "ellipse"])
    low, high = np.array([ax.get_xlim(), ax.get_ylim()]).T
    width = high - low
    low = np.clip(points.min(axis=0) - 0.02 * width, low - _ROOM * width, low)
    high = np.clip(points.max(axis=0) + 0.02 * width, high, high + _ROOM * width)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def describe_outlines(fit: Fit) -> str:
    """A sentence for the footnote."""
    if fit.parameters().matrix_name != "Covariance":
        return f"An outline holds {_SHARE:.0%} of a normal with its group's centre and scale."
    return f"Under the fit, an outline holds {_SHARE:.0%} of its {'good ' * fit.flags}points."


def outline_columns(ax: Axes, fit: Fit, shown: list[int]) -> None:
    """Outline two columns in the data's own units, where a transformation bends the ellipses."""
    basis, scaling = column_basis(len(fit.sample.columns), shown), fit.sample.scaling

    def in_own_units(points: Floats) -> Floats:
        return points if scaling is None else scaling.take(shown).undo(points)

    draw_ellipses(ax, fit, basis, in_own_units)

"""Axis limits that far outliers cannot stretch, and arrows to the rows that they leave out."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ..._core.arrays import Flags, Floats
from ..._core.mixture import Assessment

_REACH = 3.0  # how far the axes follow rows beyond the bulk, in widths of the bulk
_MARGIN = 0.05
_LEAST_GROUP = 3  # fewer rows than this are outliers, even if the fit calls them a group
_ARROW = Path(
    [(1, 0), (0, 0.6), (0, 0.17), (-1, 0.17), (-1, -0.17), (0, -0.17), (0, -0.6), (1, 0)],
    closed=True,
)


def find_limits(values: Floats, rows: Assessment) -> Floats:
    """The lower and upper limit, (2, k), for each column of (n, k) values."""
    low, high = _bulk(values, rows)
    reach = np.where(high > low, _REACH * (high - low), np.inf)
    near = (values >= low - reach) & (values <= high + reach)
    low = values.min(axis=0, where=near, initial=np.inf)
    high = values.max(axis=0, where=near, initial=-np.inf)
    margin = _MARGIN * np.where(high > low, high - low, np.maximum(np.abs(high), 1.0))
    return np.array([low - margin, high + margin])


def beyond(values: Floats, limits: Floats) -> Flags:
    """Whether each of (n, k) rows lies outside the limits in any column."""
    return np.asarray(((values < limits[0]) | (values > limits[1])).any(axis=1))


def point_beyond(ax: Axes, points: Floats, colour: str, size: float) -> None:
    """Put an arrow at the edge for each of (n, 2) points that lies outside the axes' limits."""
    low, high = np.array([ax.get_xlim(), ax.get_ylim()]).T
    place = (points - low) / (high - low)
    heading = (place > 1).astype(int) - (place < 0)
    for across, up in np.unique(heading[heading.any(axis=1)], axis=0):
        x, y = place[(heading == (across, up)).all(axis=1)].clip(0, 1).T
        ax.plot(
            x,
            y,
            marker=_ARROW.transformed(Affine2D().rotate(np.arctan2(up, across))),
            markersize=size,
            markeredgewidth=0,
            linestyle="none",
            color=colour,
            transform=ax.transAxes,
            clip_on=False,
            zorder=4,
        )


def _bulk(values: Floats, rows: Assessment) -> tuple[Floats, Floats]:
    """The range that holds the middle 90% of every group's good points."""
    members = (values[(rows.group == group) & ~rows.bad] for group in np.unique(rows.group))
    groups = [group for group in members if len(group) >= _LEAST_GROUP] or [values]
    lows = [np.quantile(group, 0.05, axis=0, method="higher") for group in groups]
    highs = [np.quantile(group, 0.95, axis=0, method="lower") for group in groups]
    return np.min(lows, axis=0), np.max(highs, axis=0)

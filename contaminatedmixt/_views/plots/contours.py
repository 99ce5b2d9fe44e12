"""The fitted density of the columns shown, on a grid and as contours."""

from __future__ import annotations

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..._core.arrays import Floats
from ..._errors import InputError
from .scene import Scene

_PERCENT_INSIDE = (95, 90, 75, 50, 25)
_MOST_KEYS = 7
_POINTS_AT_ONCE = 100_000


def grid(scene: Scene, axis: int, resolution: int) -> Floats:
    """Evenly spaced points along an axis, and more in any group that could fall between them."""
    low, high = scene.limits[:, axis]
    spread = np.sqrt(scene.mixture.covariance[:, axis, axis])
    narrow = spread < 3 * (high - low) / resolution
    steps = np.linspace(-4, 4, max(resolution // 8, 3))[:, np.newaxis]
    extra = scene.mixture.mean[narrow, axis] + steps * spread[narrow]
    return np.union1d(np.linspace(low, high, resolution), extra.clip(low, high))


def draw_contours(
    ax: Axes, scene: Scene, resolution: int, levels: Floats | None, *, shaded: bool = False
) -> tuple[str, list[Artist]]:
    """Draw lines of equal density. Return a sentence on them, and legend entries for any shades."""
    x, y = np.meshgrid(grid(scene, 0, resolution), grid(scene, 1, resolution))
    # Logarithms interpolate more smoothly, and do not underflow in the tails.
    height = _log_density(scene, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    if levels is None:
        outside = [100 - percent for percent in _PERCENT_INSIDE]
        cuts = np.unique(_percentiles(_log_density(scene, scene.values), scene.weights, outside))
        *inner, outer = map(str, reversed(_PERCENT_INSIDE))
        whose = "the groups' rows" if scene.aside else "the rows"
        note = f"Contours of the fitted density enclose {', '.join(inner)} and {outer}% of {whose}."
    else:
        cuts = np.log(levels)
        cuts = cuts[(cuts > height.min()) & (cuts < height.max())]
        if not len(cuts):
            raise InputError(
                "No contour lies at those levels: the density in this plot runs from "
                f"{np.exp(height.min()):.3g} to {np.exp(height.max()):.3g}. "
                "Give densities in that range, or leave levels out."
            )
        ends = dict.fromkeys(f"{level:.3g}" for level in np.exp(cuts[[0, -1]]))
        note = f"Contours are at a fitted density of {' to '.join(ends)}."
    keys: list[Artist] = []
    if shaded:
        shades = colormaps["Greys"](np.linspace(0.1, 0.45, len(cuts)))
        top = max(height.max(), cuts[-1]) + 1
        ax.contourf(x, y, height, levels=[*cuts, top], colors=shades)
        for band in reversed(range(0, len(cuts), math.ceil(len(cuts) / _MOST_KEYS))):
            label = f"density ≥ {np.exp(cuts[band]):.2g}"
            keys.append(Patch(facecolor=shades[band], edgecolor="0.25", linewidth=0.7, label=label))
    ax.contour(
        x, y, height, levels=cuts, colors="0.25", linewidths=0.7, linestyles="solid", zorder=3.5
    )
    return note, keys


def _percentiles(values: Floats, weights: Floats, percents: list[int]) -> Floats:
    """Those of the values repeated by their weights; of all values, if none has any."""
    if not weights.any() or (weights == 1).all():
        return np.asarray(np.percentile(values, percents))
    order = np.argsort(values)
    shares = 100 * np.cumsum(weights[order]) / weights.sum()
    return np.asarray(values[order][np.searchsorted(shares, percents)])


def _log_density(scene: Scene, points: Floats) -> Floats:
    parts = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
    return np.concatenate([scene.mixture.assess(part).log_density.copy() for part in parts])

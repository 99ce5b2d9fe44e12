"""The views of one column: a histogram with densities, and the uncertainty along it."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.arrays import Floats
from ..plot_request import Request
from .contours import grid
from .scene import Scene
from .style import finish, title

_MOST_BINS = 80


def draw_histogram(ax: Axes, scene: Scene, request: Request) -> None:
    """A histogram with each group's share of the density, over a strip of points for each."""
    x, edges = scene.values[:, 0], _bin_edges(scene)
    # Rows beyond the axes count in the total, or the bars would stand above the fitted curve.
    heights = np.histogram(x, edges, weights=scene.weights)[0] / np.diff(edges)
    heights /= scene.weights.sum() or 1.0
    ax.bar(edges[:-1], heights, np.diff(edges), align="edge", color="0.85", ec="white", lw=0.5)

    along = grid(scene, 0, request.resolution)
    fitted = scene.mixture.assess(along[:, np.newaxis])
    density = np.exp(fitted.log_density)
    for layer, share in zip(scene.groups, fitted.posterior.T, strict=True):
        curve = share * density
        peak = [int(curve.argmax())]
        ax.plot(along, curve, color=layer.colour, marker=layer.symbol, markevery=peak, mfc="white")
    keys: list[Artist] = scene.keys()
    if request.contours or request.view == "density":
        keys += ax.plot(along, density, "k--", linewidth=1.1, label="all groups")

    top = 1.06 * max(heights.max(), density.max())
    step = top * min(0.05, 0.5 / len(scene.layers))
    strip = np.where(scene.rows.bad, len(scene.groups), scene.rows.group) + 1
    scene.frame(ax)
    ax.set_yticks([tick for tick in MaxNLocator(6).tick_values(0, top) if 0 <= tick <= top])
    ax.set_ylim(-(len(scene.layers) + 1) * step, top)
    ax.set_ylabel("density")
    scene.draw(ax, x, -step * strip)
    bars = ["The bars count observed values only."] if scene.gaps.any() else []
    if scene.aside:
        bars.append(f"The bars and curves leave out the {scene.aside} rows.")
    finish(ax, title(scene.fit, 1), keys, [*scene.notes(), *bars])


def draw_uncertainty(ax: Axes, scene: Scene, request: Request) -> None:
    """How unsure each row's group is, against its value."""
    uncertainty = scene.uncertainty
    top = max(float(uncertainty.max()), 0.5)
    scene.frame(ax)
    ax.set_ylim(-0.05 * top, 1.05 * top)
    ax.set_ylabel("uncertainty")
    scene.draw(ax, scene.values[:, 0], uncertainty)
    finish(ax, title(scene.fit, 1), scene.keys(), [*scene.uncertainty_notes(), *scene.notes()])


def _bin_edges(scene: Scene) -> Floats:
    low, high = scene.limits[:, 0]
    x = scene.values[:, 0]
    inside = (x >= low) & (x <= high)
    observed = inside & ~scene.gaps  # imputed values lie off the grid of rounding
    x = x[observed if observed.any() else inside]
    width = (high - low) / min(math.ceil(2 * math.sqrt(len(x))), _MOST_BINS)
    # Bins that held now two and now three of the values that rounding allows would look jagged.
    unit = scene.fit.sample.least_gaps[scene.shown[0]]
    if unit > width / 100:
        width = unit * max(round(width / unit), 1)
    start = x.min() - unit / 2
    return np.asarray(start + width * np.arange((x.max() - start) // width + 2), dtype=np.float64)

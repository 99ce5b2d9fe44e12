"""Pictures of a fit's groups and bad points. Importing this module imports matplotlib."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._core.arrays import Flags, Floats
from .._core.errors import InputError
from .._core.fit import Fit
from .._core.mixture import Mixture
from .text import printable

# Okabe and Ito's colours, less yellow (faint on white) and black (the bad points). Six colours
# and seven open symbols give 42 different pairs.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_SYMBOLS = ("o", "^", "s", "+", "D", "x", "v")
_MOST_PAIRED_COLUMNS = 15
_MOST_VECTOR_POINTS = 5000  # beyond this a PDF or SVG gets its points as one image
_LEGEND_ROWS = 18
_SHARES_OUTSIDE_CONTOURS = (0.02, 0.05, 0.1, 0.25, 0.5, 0.75)
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}


@dataclass(frozen=True, eq=False)
class _Layer:
    """Rows that share a symbol and a line in the legend."""

    rows: Flags
    style: dict[str, Any]

    def draw(self, ax: Axes, x: Floats, y: Floats, area: float) -> None:
        crowded = len(x) > _MOST_VECTOR_POINTS
        ax.scatter(
            x[self.rows],
            y[self.rows],
            s=area / 4 if crowded else area,
            linewidths=0.9 if area > 10 and not crowded else 0.5,
            rasterized=crowded,
            **self.style,
        )


def draw_groups(fit: Fit, *, contours: bool, ax: Axes | None) -> Axes:
    """Draw the first two columns, or the only one."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    shown = range(min(len(fit.sample.columns), 2))
    return _draw_panel(fit, shown, contours, ax)


def draw_pairs(fit: Fit, shown: Sequence[int] | None) -> Figure:
    """Draw each pair of the columns at these positions, as a lower triangle of panels."""
    if shown is None:
        shown = range(min(len(fit.sample.columns), _MOST_PAIRED_COLUMNS))
    side = len(shown) - 1
    inches = min(4.5 + 0.7 * side, 14)
    figure = plt.figure(figsize=(inches + 1.5, inches), layout="constrained")
    if side < 2:
        _draw_panel(fit, shown, False, figure.add_subplot(), legend_outside=True)
        return figure

    layers, values = _layers(fit), fit.sample.original
    grid, dense = figure.add_gridspec(side, side), side > 4
    panels: dict[tuple[int, int], Axes] = {}
    for column, row in combinations(range(len(shown)), 2):
        ax = panels[column, row] = figure.add_subplot(
            grid[row - 1, column],
            sharex=panels.get((column, column + 1)),
            sharey=panels.get((0, row)),
        )
        for layer in layers:
            layer.draw(ax, values[:, shown[column]], values[:, shown[row]], 6 if dense else 14)
        _name_axes(ax, fit, [shown[column], shown[row]])
        if dense:
            _compact_labels(ax)
        ax.label_outer(remove_inner_ticks=True)
    figure.legend(
        *panels[0, 1].get_legend_handles_labels(),
        loc="upper right",
        bbox_to_anchor=(0.99, 0.95),
        markerscale=2.2 if dense else 1.4,
        **_legend_style(layers),
    )
    figure.suptitle(_title(fit, len(shown)))
    return figure


def _draw_panel(
    fit: Fit, shown: Sequence[int], contours: bool, ax: Axes | None, legend_outside: bool = False
) -> Axes:
    layers = _layers(fit)
    if ax is None:
        ax, legend_outside = plt.subplots(figsize=(7.5, 5), layout="constrained")[1], True
    values = fit.sample.original[:, list(shown)]
    mixture = fit.parameters().unscaled(fit.sample.scaling).marginal(shown)
    if len(shown) == 1:
        _draw_histogram(ax, values[:, 0], layers, mixture if contours else None)
    else:
        for layer in layers:
            layer.draw(ax, values[:, 0], values[:, 1], 22)
        if contours:
            _draw_contours(ax, values, mixture)
    _name_axes(ax, fit, shown)
    ax.set_title(_title(fit, len(shown)))
    if legend_outside:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), **_legend_style(layers))
    else:
        ax.legend(**_legend_style(layers))
    return ax


def _layers(fit: Fit) -> list[_Layer]:
    rows = fit.rows()
    layers = []
    for group in range(fit.candidate.groups):
        colour, symbol = _COLOURS[group % len(_COLOURS)], _SYMBOLS[group % len(_SYMBOLS)]
        ink = {"color": colour} if symbol in "+x" else {"edgecolors": colour, "facecolors": "none"}
        style = {"label": f"group {group + 1}", "marker": symbol, **ink}
        layers.append(_Layer((rows.group == group) & ~rows.bad, style))
    if rows.bad.any():
        layers.append(_Layer(rows.bad, {"label": "bad points", "marker": "o", "color": "black"}))
    return layers


def _draw_histogram(ax: Axes, x: Floats, layers: list[_Layer], mixture: Mixture | None) -> None:
    """A histogram, with a strip of points for each layer beneath it."""
    bins = min(math.ceil(1.5 * math.sqrt(len(x))), 80)
    ax.hist(x, bins=bins, density=True, color="0.85", edgecolor="white")
    if mixture is not None:
        grid = _grid(ax.get_xlim(), mixture, 0)
        density = np.exp(mixture.assess(grid[:, np.newaxis]).log_density)
        ax.plot(grid, density, color="0.2", linewidth=1.2, label="fitted density")
    top = ax.get_ylim()[1]
    ticks = [tick for tick in ax.get_yticks() if 0 <= tick <= top]
    step = top * min(0.05, 0.5 / len(layers))
    for number, layer in enumerate(layers, start=1):
        layer.draw(ax, x, np.full(len(x), -number * step), 22)
    ax.set_yticks(ticks)
    ax.set_ylim(-(len(layers) + 1) * step, top)
    ax.set_ylabel("density")


def _draw_contours(ax: Axes, values: Floats, mixture: Mixture) -> None:
    """Lines of equal density, at levels that leave set shares of the rows outside."""
    x, y = np.meshgrid(_grid(ax.get_xlim(), mixture, 0), _grid(ax.get_ylim(), mixture, 1))
    height = mixture.assess(np.column_stack([x.ravel(), y.ravel()])).log_density.reshape(x.shape)
    levels = np.unique(np.quantile(mixture.assess(values).log_density, _SHARES_OUTSIDE_CONTOURS))
    ax.contour(x, y, height, levels=levels, colors="0.35", linewidths=0.7, linestyles="solid")


def _grid(limits: tuple[float, float], mixture: Mixture, column: int) -> Floats:
    """Points along an axis, closer together in each group so that a narrow one is not missed."""
    low, high = sorted(limits)
    spread = np.sqrt(mixture.covariance[:, column, column])
    steps = np.linspace(-4, 4, max(240 // len(spread), 9))[:, np.newaxis]
    near_groups = (mixture.mean[:, column] + steps * spread).ravel()
    return np.unique(np.clip(np.append(np.linspace(low, high, 150), near_groups), low, high))


def _name_axes(ax: Axes, fit: Fit, shown: Sequence[int]) -> None:
    for set_label, column in zip((ax.set_xlabel, ax.set_ylabel), shown, strict=False):
        set_label(printable(fit.sample.columns[column]), **_AS_TYPED)


def _compact_labels(ax: Axes) -> None:
    """Turn the names so that long ones do not run into their neighbours."""
    ax.xaxis.label.set(rotation=30, horizontalalignment="right", rotation_mode="anchor", size=9)
    ax.yaxis.label.set(rotation=0, horizontalalignment="right", verticalalignment="center", size=9)
    ax.tick_params(labelsize=7)
    ax.xaxis.set_major_locator(MaxNLocator(3))
    ax.yaxis.set_major_locator(MaxNLocator(3))


def _legend_style(layers: Sequence[_Layer]) -> dict[str, Any]:
    return {"frameon": False, "ncols": math.ceil(len(layers) / _LEGEND_ROWS)}


def _title(fit: Fit, shown: int) -> str:
    name, columns = str(fit.candidate), len(fit.sample.columns)
    notes = [] if fit.status == "converged" else [fit.status]
    part = [f"{shown} of {columns} columns"] if shown < columns else []
    return name[0].upper() + name[1:] + "".join(f" ({note})" for note in [*notes, *part])

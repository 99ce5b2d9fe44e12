"""Each row's Mahalanobis distance from its group, against the border between good and bad."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ..._analysis.choice.ensemble import ways_of
from ..._analysis.outliers.away import Ways
from ..._analysis.outliers.rule import CLEAR
from ..._core.fit import Fit
from ..._words import counted, printable
from ..outliers import way_words
from .scene import Scene
from .style import AS_TYPED, finish, title

_LINEAR_REACH = 4.0  # in multiples of the good points' distances
_MOST_DECADE_TICKS = 6
_NEAREST, _FARTHEST = 0.01, 1e100  # that a logarithmic axis shows


def draw_distances(ax: Axes, fit: Fit) -> None:
    """One band for each group, with its rows in the order of the data."""
    scene = Scene(fit, [])
    if ways := ways_of(fit, scene.fit.sample.original):
        return _draw_ways(ax, scene, ways)
    rows, groups = scene.rows, fit.candidate.groups
    distance, border = np.sqrt(rows.own(rows.distance)), np.sqrt(fit.parameters().border())
    place = np.empty(len(distance))
    for group in range(groups):
        members = rows.group == group
        place[members] = group + np.linspace(-0.42, 0.42, members.sum() + 2)[1:-1]

    keys, notes = scene.keys(), scene.notes()
    highest = float(distance.max())
    if scene.aside:
        notes.append(f"The {scene.aside} rows are in no group, and stand beside the likeliest.")
    if fit.sets_aside:
        notes.append("Many fits decide on the clear outliers, so no one distance is the border.")
    elif fit.sample.codings:
        notes.append("Only the measurements can make a row bad, so there is no border.")
    elif fit.parameters().axes_and_tails():
        notes.append("Rows are flagged by direction, so no one distance is the border.")
    elif fit.flags and np.isinf(border).all() and not scene.aside:
        notes.append("Each component has its own border between good and bad, so none is drawn.")
    elif fit.parameters().flags:
        middle = np.arange(groups)
        ends = middle - 0.46, middle + 0.46
        keys.append(ax.hlines(border, *ends, color="0.2", ls="--", lw=1.1, label="good/bad border"))
        highest = max(highest, float(border[np.isfinite(border)].max(initial=0)))
    else:
        notes.append("A Gaussian fit flags no bad points, so it has no border.")
    if gaps := int(np.isnan(fit.sample.original).any(axis=1).sum()):
        notes.append(f"Measured on observed cells alone: {counted(gaps, 'row')} with gaps.")
        if np.isfinite(border).any():
            notes.append("The border is for complete rows; with fewer cells it lies lower.")
    good = distance if rows.bad.all() else distance[~rows.bad]
    notes += _scale_distances(ax, max(float(np.quantile(good, 0.95, method="lower")), 1.0), highest)

    ax.set_xlim(-0.5, groups - 0.5)
    ax.set_xticks(range(groups), [printable(name) for name in fit.group_names], **AS_TYPED)
    ax.set_xlabel("group, with its rows in the order of the data")
    what = "distance from the group's centre"
    ax.set_ylabel(f"{what} and likeliest answers" if fit.sample.codings else f"Mahalanobis {what}")
    scene.draw(ax, place, distance)
    finish(ax, title(fit), keys, notes)


def _draw_ways(ax: Axes, scene: Scene, ways: Ways) -> None:
    """The distance within a subspace against that from it (Hubert and others, 2005)."""
    x, y = (each.clip(_NEAREST, _FARTHEST) for each in ways)
    line: dict[str, Any] = {"color": "0.2", "ls": "--", "lw": 1.1}
    ax.axvline(CLEAR, **line)
    keys = [*scene.keys(), ax.axhline(CLEAR, label="limit for a clear outlier", **line)]
    ax.set(xscale="log", yscale="log")
    for axis, limit, values, words in zip(
        (ax.xaxis, ax.yaxis), ("xlim", "ylim"), (x, y), way_words(scene.fit), strict=True
    ):
        low, high = min(values.min(), 0.5) / 1.15, max(values.max(), 1.5) * 1.15
        ax.set(**{limit: (low, high)})
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
        axis.set_label_text(f"distance {words}, over its limit")
    scene.draw(ax, x, y)
    notes = ["A row beyond either line is a clear outlier. Both scales are logarithmic."]
    finish(ax, title(scene.fit), keys, [*notes, *scene.notes()])


def _scale_distances(ax: Axes, usual: float, highest: float) -> list[str]:
    """Keep half of the axis for the usual distances, however high the others go."""
    if highest <= _LINEAR_REACH * usual:
        ax.set_ylim(0, 1.06 * max(highest, usual))
        return []
    ticks = list(MaxNLocator(6, integer=True).tick_values(0, 1.5 * usual))
    bend = ticks[-1]
    decades = math.log10(highest / bend)
    powers = range(math.ceil(math.log10(bend) + decades / 12), math.floor(math.log10(highest)) + 1)
    if decades < 1.5:
        steps = [step * 10.0**power for power in range(powers.stop) for step in (1, 2, 5)]
        ticks += [step for step in steps if 1.35 * bend < step <= highest]
    else:
        stride = math.ceil(len(powers) / _MOST_DECADE_TICKS)
        ticks += [10.0**power for power in powers[::stride]]
    ax.set_yscale("symlog", linthresh=bend, linscale=decades)
    ax.set_yticks(ticks, [f"{tick:,.0f}" if tick < 1e7 else f"{tick:.0e}" for tick in ticks])
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(0, highest * 10 ** (0.1 * decades))
    return [f"The scale is logarithmic above {bend:g}."]

"""Pictures of the tables of a relation. Each takes one, the groups, the reference and the level."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..._words import printable
from ..text import shortened
from .style import AS_TYPED, FOOTNOTE, add_legend, finish, look

_MOST_PANELS, _MOST_LINES, _LONGEST_NAME = 12, 40, 28


def draw_outcomes(
    figure: Figure, table: pd.DataFrame, groups: Sequence[Any], _: Any, level: float
) -> None:
    """A panel for each outcome."""
    outcomes = list(table.groupby("variable", sort=False))
    shown = outcomes[:_MOST_PANELS]
    across = min(len(shown), 2)
    lines = [max(len(own) * 0.16 + 1.1, 2.0) for _, own in shown]
    heights = [min(max(lines[k : k + across]), 8.0) for k in range(0, len(shown), across)]
    figure.set_size_inches(max(4.4 * across, 6.5), sum(heights) + 0.9)
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(len(heights), across, height_ratios=heights)
    for k, (name, own) in enumerate(shown):
        ax, shares = figure.add_subplot(grid[k]), own["level"].notna().all()
        if shares:
            _forest(ax, own["level"].iloc[:: len(groups)], own, "estimate", range(len(groups)))
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0%}"))
        else:
            for g, line in enumerate(own.to_dict("records")):
                _mark(ax, g, g, line["estimate"], line["low"], line["high"])
            _name_lines(ax, [f"group {each}" for each in groups])
        ax.set_title(shortened(str(name), _LONGEST_NAME), **AS_TYPED)
        ax.set_xlabel("share" if shares else "mean")
    if table["level"].notna().any():
        place = {"loc": "outside upper center", "frameon": False}
        add_legend(figure, _keys(groups, range(len(groups))), **place).set_ncols(
            min(len(groups), 4)
        )
    some = f" These are the first {len(shown)} outcomes." * (len(shown) < len(outcomes))
    figure.supxlabel(f"Corrected for misassignment, with {level:.0%} intervals.{some}", **FOOTNOTE)


def draw_covariates(
    figure: Figure, table: pd.DataFrame, groups: Sequence[Any], reference: Any, level: float
) -> None:
    """The odds ratios, on a logarithmic axis."""
    others = [g for g, label in enumerate(groups) if label != reference]
    shown = table.iloc[: _MOST_LINES * len(others)]
    figure.set_size_inches(7.5, min(2.2 + 0.22 * len(shown), 12))
    figure.set_layout_engine("constrained")
    ax = figure.add_subplot(xscale="log")
    ax.axvline(1, color="0.6", linewidth=0.8)
    _forest(ax, shown["term"].iloc[:: len(others)], shown, "odds_ratio", others)
    low, high = ax.get_xlim()
    ax.set_xlim(min(low, 0.45), max(high, 2.2))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set_xlabel(f"odds ratio against group {printable(reference)}", **AS_TYPED)
    notes = [f"With {level:.0%} intervals. The ratio of a number is for one unit of it."]
    notes += ["A gap is a ratio that has no estimate."] * bool(shown["odds_ratio"].isna().any())
    notes += [f"These are the first {_MOST_LINES} terms."] * (len(shown) < len(table))
    finish(ax, "Who is in each group", _keys(groups, others), notes)


def draw_errors(figure: Figure, table: pd.DataFrame, groups: Sequence[Any], *_: Any) -> None:
    """A shaded cell for each true and assigned group."""
    side = min(2.6 + 0.5 * len(groups), 10)
    figure.set_size_inches(side + 1.5, side)
    figure.set_layout_engine("constrained")
    ax, edges = figure.add_subplot(), np.arange(len(groups) + 1) - 0.5
    ax.pcolormesh(edges, edges, table, cmap="Blues", vmin=0, vmax=1.15)
    for (true, assigned), chance in np.ndenumerate(table.to_numpy()):
        colour = "white" if chance > 0.65 else "black"
        ax.text(assigned, true, f"{chance:.2f}", ha="center", va="center", color=colour)
    _name_lines(ax, groups)
    ax.set_xticks(range(len(groups)), [shortened(str(each), 12) for each in groups], **AS_TYPED)
    ax.set(xlabel="assigned group", ylabel="true group", title="Chances of each assignment")


DRAWINGS: dict[str, Callable[..., None]] = {
    "outcomes": draw_outcomes,
    "covariates": draw_covariates,
    "errors": draw_errors,
}


def _forest(ax: Axes, names: Any, table: pd.DataFrame, value: str, groups: Sequence[int]) -> None:
    """The table has a line for each of the groups under each name."""
    for k, line in enumerate(table.to_dict("records")):
        place, own = divmod(k, len(groups))
        shift = (own - (len(groups) - 1) / 2) * min(0.22, 0.7 / len(groups))
        _mark(ax, groups[own], place + shift, line[value], line["low"], line["high"])
    _name_lines(ax, list(names))


def _mark(ax: Axes, group: int, place: float, value: float, low: float, high: float) -> None:
    if math.isfinite(high - low):
        colour, symbol = look(group)
        ax.plot([low, high], [place, place], color=colour, linewidth=1.6)
        ax.plot(value, place, color=colour, marker=symbol)


def _name_lines(ax: Axes, names: Sequence[Any]) -> None:
    ax.set_yticks(range(len(names)), [shortened(str(e), _LONGEST_NAME) for e in names], **AS_TYPED)
    ax.set_ylim(len(names) - 0.5, -0.5)


def _keys(groups: Sequence[Any], shown: Sequence[int]) -> list[Line2D]:
    return [
        Line2D([], [], color=look(g)[0], marker=look(g)[1], label=f"group {printable(groups[g])}")
        for g in shown
    ]

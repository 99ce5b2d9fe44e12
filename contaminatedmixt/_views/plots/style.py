"""The look that all plots share: colours, symbols, titles, legends and footnotes."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.path import Path

from ..._core.fit import Fit

Symbol: TypeAlias = str | Path

# Okabe and Ito's colours, less yellow (faint on white) and black (the bad points). There is a
# symbol for each of the 14 models, for grey print. Together they give 42 different pairs.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_SYMBOLS: tuple[Symbol, ...] = (
    *"o^sPDXv*<>pd",
    Path.unit_regular_star(4, 0.35),
    Path.unit_regular_star(6, 0.4),
)
_LEGEND_ROWS = 18
RED = "#C00020"  # of the clear outliers

AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
FOOTNOTE: dict[str, Any] = {"fontsize": "small", "color": "0.25", **AS_TYPED}
UNCERTAINTY = "Uncertainty is 1 minus the probability of the row's most probable group."


def look(number: int) -> tuple[str, Symbol]:
    """The colour and symbol of the group or model at this position."""
    return _COLOURS[number % len(_COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]


def single_panel(figure: Figure) -> Axes:
    """Lay out an empty figure for one plot, with its legend beside it."""
    figure.set_size_inches(7.5, 5.2)
    figure.set_layout_engine("constrained")
    return figure.add_subplot()


def title(fit: Fit, shown: int | None = None) -> str:
    """Name the fit, with any trouble, and say if only ``shown`` of its columns are drawn."""
    name, columns = fit.name, len(fit.sample.columns)
    remarks = [] if fit.status == "converged" else [str(fit.status)]
    if shown is not None and shown < columns:
        remarks.append(f"{shown} of {columns} columns")
    name = name if name[1] == " " else name[0].upper() + name[1:]  # a lone letter is a symbol
    return name + (f" ({'; '.join(remarks)})" if remarks else "")


def add_legend(owner: Axes | Figure, keys: Sequence[Artist], **placing: Any) -> Legend:
    """A legend whose labels appear as typed."""
    columns = math.ceil(len(keys) / _LEGEND_ROWS)
    legend = owner.legend(keys, [str(key.get_label()) for key in keys], ncols=columns, **placing)
    for text in legend.get_texts():
        text.set(**AS_TYPED)
    return legend


def finish(ax: Axes, heading: str, keys: Sequence[Artist], notes: Sequence[str]) -> None:
    """Give one plot its title, its legend and a footnote."""
    ax.set_title(heading, **AS_TYPED)
    # Only a figure with a layout engine makes room for a legend beside the axes.
    if keys and ax.figure.figure.get_layout_engine() is None:
        add_legend(ax, keys, loc="best", fontsize="small")
    elif keys:
        add_legend(ax, keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    if notes:
        ax.annotate(
            footnote(notes, ax.bbox.width / ax.figure.dpi),
            xy=(0, 0),
            xycoords=("axes fraction", ax.xaxis.label),
            xytext=(0, -5),
            textcoords="offset points",
            verticalalignment="top",
            annotation_clip=False,
            **FOOTNOTE,
        )


def footnote(notes: Sequence[str], inches: float) -> str:
    """Sentences as one paragraph of about this width."""
    return textwrap.fill(" ".join(notes), max(int(15 * inches), 30))

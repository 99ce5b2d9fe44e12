"""The curve from which OCLUST chooses how many rows to remove."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.fit import Fit
from .style import finish, look, title


def draw(ax: Axes, fit: Fit) -> None:
    """The KL divergence against the number of rows removed."""
    keys = draw_rounds(ax, fit, "KL", "KL divergence")
    finish(
        ax, title(fit), keys, ["The lower it is, the more the kept rows look like normal groups."]
    )


def draw_rounds(ax: Axes, fit: Fit, field: str, name: str) -> list[Artist]:
    """One of the fit's curves, with the round that was chosen. Returns the legend's keys."""
    values, chosen = np.array(fit.details[field], dtype=float), fit.details["numO"]
    removed = len(fit.details["grossOuts"]) + np.arange(len(values))
    (curve,) = ax.plot(removed, values, "o-", color=look(0)[0], markersize=4, label=name)
    mark = ax.axvline(chosen, color=look(5)[0], linestyle="--", label=f"Chosen: {chosen}")
    ax.set(xlabel="Rows removed", ylabel=name, ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return [curve, mark]

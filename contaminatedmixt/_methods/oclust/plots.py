"""The curves from which OCLUST chooses how many rows to remove."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._errors import InputError
from ..._views.plots.style import finish, look, title


def draw_divergence(ax: Axes, fit: Fit) -> None:
    """The KL divergence against the number of rows removed."""
    keys = _draw_rounds(ax, fit, "KL", "KL divergence")
    finish(
        ax, title(fit), keys, ["The lower it is, the more the kept rows look like normal groups."]
    )


def _draw_rounds(ax: Axes, fit: Fit, field: str, name: str) -> list[Artist]:
    """One of the fit's curves, with the round that was chosen. Returns the legend's keys."""
    values, chosen = np.array(fit.detail(field), dtype=float), fit.detail("numO")
    removed = len(fit.detail("grossOuts")) + np.arange(len(values))
    (curve,) = ax.plot(removed, values, "o-", color=look(0)[0], markersize=4, label=name)
    mark = ax.axvline(chosen, color=look(5)[0], linestyle="--", label=f"Chosen: {chosen}")
    ax.set(xlabel="Rows removed", ylabel=name, ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return [curve, mark]


def draw_kuiper(ax: Axes, fit: Fit) -> None:
    """Kuiper's p-value against the number of rows removed."""
    if (level := fit.detail("pval_level")) is None:
        raise InputError('This fit has no p-values. Fit with kuiper=True, or use what="KL".')
    keys = _draw_rounds(ax, fit, "pval", "Kuiper p-value")
    keys.append(ax.axhline(level, color="0.3", linestyle=":", label=f"Level {level:g}"))
    finish(ax, title(fit), keys, ["Trimming stops at the first p-value above the level."])


def draw_gross(ax: Axes, falling: Floats, count: int, limits: Sequence[float] | None) -> None:
    """Squared distances in falling order, of which the first ``count`` are gross."""
    ranks = np.arange(1, len(falling) + 1)
    keys = [
        *ax.plot(ranks[:count], falling[:count], "kx", label=f"Gross ({count})"),
        *ax.plot(ranks[count:], falling[count:], ".", color=look(0)[0], label="Others"),
    ]
    ax.set(xlabel="Rank", ylabel="Squared Mahalanobis distance", xlim=limits)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    finish(ax, "Distance to the nearest dense region", keys, [f"The elbow is at rank {count + 1}."])

"""The curve from which the number of gross outliers is chosen."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._core.arrays import Floats
from .style import finish, look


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

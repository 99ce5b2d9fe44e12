"""Each group's squared distances against the chi-squared distribution of a Gaussian group."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from scipy.special import chdtr, chdtri

from ..._core.fit import Fit
from ..._core.noise import NoiseMixture
from .style import finish, look, title


def draw(ax: Axes, fit: Fit) -> None:
    """Distribution functions, in which each row counts by its probability of the group."""
    fit.sample.require_rows()
    mixture, sample = fit.parameters(), fit.sample.without_idle_rows()
    assert isinstance(mixture, NoiseMixture)
    p, distances = len(sample.columns), mixture.assess(sample.values).distance
    weights = 1.0 if sample.weights is None else sample.weights[:, None]
    memberships = mixture.memberships(sample.values)[:, 1:] * weights
    edges = np.linspace(0, chdtri(p, 1e-4), 400)
    keys: list[Artist] = []
    for group, name in enumerate(fit.group_names):
        masses = np.histogram(distances[:, group], edges, weights=memberships[:, group])[0]
        shares = np.append(0, masses.cumsum()) / memberships[:, group].sum()
        colour, symbol = look(group)
        marks = (10 + 7 * group % 40, 40)
        keys += ax.plot(
            edges, shares, color=colour, marker=symbol, markevery=marks, ms=5, label=f"group {name}"
        )
    keys += ax.plot(edges, chdtr(p, edges), "k--", lw=1.1, label=f"chi-squared, {p} df")
    ax.set_xlim(0, edges[-1])
    ax.set_xlabel("squared Mahalanobis distance from the group's centre")
    ax.set_ylabel("share of the group within that distance")
    finish(ax, title(fit), keys, ["A Gaussian group follows the dashed curve."])

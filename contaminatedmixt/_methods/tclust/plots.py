"""Curves against the trimmed share."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..._core.fit import Fit
from ..._errors import InputError
from ..._views.plots.style import finish, look, title

_SHARE = "Trimmed share (alpha)"


def draw_likelihood_curves(
    ax: Axes, objectives: pd.DataFrame, ratios: pd.DataFrame, bound: float
) -> None:
    """One curve for each row of the tables, whose columns are the shares."""
    shares, keys = objectives.columns.to_numpy(dtype=float), []
    held = ratios.to_numpy() > bound * (1 + 1e-9)
    for number, (groups, values) in enumerate(
        zip(objectives.index, objectives.to_numpy(), strict=True)
    ):
        colour, symbol = look(number)
        keys += ax.plot(shares, values, color=colour, marker=symbol, label=f"k = {groups}")
        hollow = shares[held[number]], values[held[number]]
        ax.plot(*hollow, linestyle="", color=colour, marker=symbol, markerfacecolor="white")
    ax.set(xlabel=_SHARE, ylabel="Trimmed log-likelihood")
    notes = ["Choose the smallest k that the next hardly improves on."]
    if held.any():
        notes.append("At a hollow symbol, the bound shapes the covariances.")
    finish(ax, f"Trimmed likelihood curves, restr_fact = {bound:g}", keys[::-1], notes)


def draw_trimming(ax: Axes, fit: Fit) -> None:
    """The criterion that chose the share."""
    if "trimming" not in fit.details:
        raise InputError("This fit tried a single alpha, so it has no curve. Use ot_tclust.")
    curve, chosen = fit.detail("trimming"), fit.detail("alpha")
    colour, symbol = look(0)
    scores = np.array(curve["criterion"], dtype=float)
    keys = ax.plot(curve["alpha"], scores, color=colour, marker=symbol, label="Criterion")
    keys.append(ax.axvline(chosen, color="0.3", linestyle="--", label=f"Chosen: {chosen:g}"))
    ax.set(xlabel=_SHARE, ylabel="Criterion (smaller is better)")
    note = "The gap between the groups' squared distances and chi-squared, plus beta times alpha."
    finish(ax, title(fit), keys, [note])

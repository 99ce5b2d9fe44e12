"""OTRIMLE's criterion against the density of the noise."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..._core.fit import Fit
from ..._errors import InputError
from .style import finish, look, title

_FLAT = 0.005  # of the criterion's range


def draw(ax: Axes, fit: Fit) -> None:
    """One curve for each penalty, with its choice ringed."""
    table = fit.details["optimization"]
    levels, capped = np.array(table["logicd"], dtype=float), np.array(table["capped"], dtype=bool)
    if not np.isfinite(levels).any():
        raise InputError("Only logicd=-inf was tried, so there is no curve. Give a grid.")
    curves = {name: np.array(each, dtype=float) for name, each in fit.details["curves"].items()}
    chosen = {name: int(position) for name, position in fit.details["choices"].items()}

    # Far down the grid nothing changes any more, and those values would crowd out the rest.
    plain, lowest = curves["0"], int(np.isfinite(levels).argmax())
    moved = ~(np.abs(plain - plain[0]) <= _FLAT * (np.nanmax(plain) - np.nanmin(plain)))
    first = max(min([int(moved.argmax()) - 1, *(k for k in chosen.values() if k)]), lowest)
    shown = np.union1d(np.arange(first, len(levels)), [0] if lowest else []).astype(int)
    top = levels[-1] + 1
    ax.set_xscale(
        "function", functions=(lambda x: -np.arcsinh((top - x) / 5), lambda y: top + 5 * np.sinh(y))
    )
    left = levels[first] - 0.35 * (top + 4 - levels[first])
    places = np.where(np.isfinite(levels), levels, left)

    keys: list[Artist] = []
    for number, (name, curve) in enumerate(curves.items()):
        colour, symbol = look(number)
        style = {"color": colour, "marker": symbol, "ms": 4}
        keys += ax.plot(places[first:], curve[first:], label=f"beta = {name}", lw=1.2, **style)  # type: ignore[arg-type]
        ax.scatter(places[shown], curve[shown], 16, colour, marker=symbol)
        crosses = ax.scatter(places[capped], curve[capped], 45, "0.2", marker="x", lw=0.9, zorder=3)
        best = chosen[name]
        ring = ax.scatter(places[best], curve[best], 170, "none", edgecolors="black", zorder=4)
    ring.set_label("its choice")
    crosses.set_label("on the noise cap")
    keys += [ring, crosses] if capped.any() else [ring]

    reach = np.arcsinh((top - levels[[-1, first]]) / 5)
    ticks = np.unique(np.rint(top - 5 * np.sinh(np.linspace(reach[0], reach[1], 7)))).tolist()
    names = [f"{tick + 0.0:g}" for tick in ticks]
    ax.set_xticks([left, *ticks] if lowest else ticks, ["no noise", *names] if lowest else names)
    ax.set_xlabel("logicd, the log density of the noise")
    ax.set_ylabel("criterion (smaller is better)")
    notes = ["The axis is compressed towards the left."]
    if first > lowest:
        notes.append("Lower values of logicd barely change the criterion, and are left out.")
    finish(ax, title(fit), keys, notes)

"""OTRIMLE's criterion against the density of the noise, and the fit that it measures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from scipy.special import chdtr, chdtri

from ..._core.fit import Fit
from ..._core.noise import NoiseMixture
from ..._errors import InputError
from ..._views.plots.style import finish, look, title

_FLAT = 0.005  # of the criterion's range


def draw_tuning(ax: Axes, fit: Fit) -> None:
    """One curve for each penalty, with its choice ringed."""
    curves = {f"beta = {name}": each for name, each in fit.detail("curves").items()}
    chosen = {f"beta = {name}": place for name, place in fit.detail("choices").items()}
    _draw_against_level(ax, fit, curves, chosen, "criterion")
    ax.set_ylabel("criterion (smaller is better)")


def draw_likelihoods(ax: Axes, fit: Fit) -> None:
    """The improper log-likelihood, with the chosen fit ringed."""
    table, name = fit.detail("optimization"), "log-likelihood"
    place = int(np.nanargmin(np.abs(np.array(table["iloglik"], dtype=float) - fit.loglik)))
    _draw_against_level(ax, fit, {name: table["iloglik"]}, {name: place}, name)
    ax.set_ylabel("improper log-likelihood")


def _draw_against_level(
    ax: Axes, fit: Fit, lists: Mapping[str, Any], chosen: Mapping[str, int], quantity: str
) -> None:
    table = fit.detail("optimization")
    levels, capped = np.array(table["logicd"], dtype=float), np.array(table["capped"], dtype=bool)
    if not np.isfinite(levels).any():
        raise InputError("Only logicd=-inf was tried, so there is no curve. Give a grid.")
    curves = {name: np.array(each, dtype=float) for name, each in lists.items()}

    # Far down the grid nothing changes any more, and those values would crowd out the rest.
    plain, lowest = next(iter(curves.values())), int(np.isfinite(levels).argmax())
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
        keys += ax.plot(places[first:], curve[first:], label=name, lw=1.2, **style)  # type: ignore[arg-type]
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
    ax.set_xticks([left, *ticks] if lowest else ticks, ["−∞", *names] if lowest else names)
    ax.set_xlabel("logicd, the log density of the noise")
    notes = [
        "The axis is compressed towards the left." + " At −∞ there is no noise." * bool(lowest)
    ]
    if first > lowest:
        notes.append(f"Lower values of logicd barely change the {quantity}, and are left out.")
    finish(ax, title(fit), keys, notes)


def draw_fit(ax: Axes, fit: Fit) -> None:
    """Each group's squared distances against chi-squared. Rows count by their memberships."""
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

"""Each group's mean curve with a band, for columns that have an order, as wavelengths do."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..._analysis.choice.ensemble import ensemble_of
from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._errors import InputError
from ..._words import counted, printable
from .style import RED, finish, look, title

_FEWEST_COLUMNS, _MOST_ROWS, _MOST_POINTS = 20, 500, 2000
_SMOOTH = 0.25  # squared steps to the next column, against those to a far one
_MOST_OUTLIERS = 10
_WIDTH, _ROOM = 2.0, 0.75  # standard deviations each way; heights of all bands, for the outliers
_NUMBER = re.compile(r"\D*?(\d+(?:\.\d+)?)\D*")


def are_ordered(values: Floats) -> bool:
    """Whether (n, p) rows are curves: in most, a column is much like the next."""
    rows = values[:: 1 + len(values) // _MOST_ROWS]
    if not len(rows) or (columns := rows.shape[1]) < _FEWEST_COLUMNS:
        return False
    near, far = (np.nansum((rows - np.roll(rows, k, 1))[:, 1:] ** 2, 1) for k in (1, columns // 3))
    return bool(np.mean(near < _SMOOTH * far) > 0.5)


def draw_curves(ax: Axes, fit: Fit) -> None:
    """In the data's own units, with the curves of the oddest clear outliers over them."""
    sample, mixture = fit.sample, fit.parameters()
    if len(sample.columns) < 2:
        raise InputError('Curves need at least two columns. Use what="classification".')
    x, label = _positions(sample.columns)
    reach = _WIDTH * np.sqrt(mixture.variances)
    low, middle, high = (
        sample.scaling.undo(each) if sample.scaling else each
        for each in (mixture.mean - reach, mixture.mean, mixture.mean + reach)
    )
    keys: list[Artist] = []
    dense = len(x) > _MOST_POINTS
    for g, name in enumerate(fit.group_names):
        colour, symbol = look(g)
        ax.fill_between(x, low[g], high[g], color=colour, alpha=0.18, lw=0, rasterized=dense)
        marks = {"marker": symbol, "ms": 4, "markevery": (0.02 * g, 0.15)}
        group = f"group {printable(name)} ({mixture.prior[g]:.0%})"
        keys += ax.plot(x, middle[g], color=colour, lw=1.5, label=group, zorder=3, **marks)  # type: ignore[arg-type]
    notes = [
        f"A line is a group's centre. Its band reaches {_WIDTH:g} standard deviations each way."
    ]
    if sample.reachable and (clear := ensemble_of(fit).clear).total:
        odd = clear.values[:_MOST_OUTLIERS]
        style = {"color": RED, "lw": 0.7, "alpha": 0.8, "rasterized": dense}
        keys += ax.plot(x, odd.T, label="clear outliers", **style)[:1]  # type: ignore[arg-type]
        notes += _frame(ax, low.min(), high.max(), odd)
        if len(odd) < clear.total:
            notes.append(f"Drawn: the {len(odd)} oddest of {clear.total:,} clear outliers.")
    ax.set_xlim(x.min(), x.max())
    ax.set_xlabel(label)
    ax.set_ylabel("value, in the data's own units")
    finish(ax, title(fit), keys, notes)


def _positions(names: Sequence[str]) -> tuple[Floats, str]:
    """The numbers in the names, as in nm400, if they rise or fall throughout."""
    numbers = np.array([float(m[1]) if (m := _NUMBER.fullmatch(n)) else np.nan for n in names])
    steps = np.diff(numbers)
    if np.isfinite(numbers).all() and ((steps > 0).all() or (steps < 0).all()):
        return numbers, "column, by the number in its name"
    return np.arange(1.0, len(names) + 1), "column, counting from 1"


def _frame(ax: Axes, low: float, high: float, odd: Floats) -> list[str]:
    """A gross row must not flatten the groups."""
    bottom, top = low - _ROOM * (high - low), high + _ROOM * (high - low)
    if not (cut := int(((odd < bottom) | (odd > top)).any(axis=1).sum())):
        return []
    ax.set_ylim(max(bottom, ax.get_ylim()[0]), min(top, ax.get_ylim()[1]))
    return [f"Cut off at the edge: {counted(cut, 'curve')}."]

"""The rows along the line between each pair of neighbouring groups."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..._analysis.verdict.judging import verdict_of
from ..._core.fit import Fit
from ..._core.verdict import Border, Verdict
from ..._errors import InputError
from ..._words import printable
from ..text import shortened
from ..verdict import finding
from .style import AS_TYPED, finish, look, title

_MOST_PAIRS, _LONGEST_NAME, _HEIGHT = 8, 16, 0.85
_OTHERS = "0.75"
_NOTE = (
    "The line is fitted anew without each row that is placed on it, so that it does not flatter "
    "the groups."
)


def drawn_borders(verdict: Verdict | None) -> list[Border]:
    """All that were measured, or of many those with the least dip."""
    able = [each for each in verdict.borders if each.counts is not None] if verdict else []
    weakest = sorted(able, key=lambda each: (each.dips, -np.nan_to_num(each.depth, nan=1.0)))
    return sorted(weakest[:_MOST_PAIRS], key=lambda each: each[:2])


def draw_dips(ax: Axes, fit: Fit) -> None:
    """One histogram for each pair, stacked by group."""
    if not fit.sample.reachable:
        fit.sample.require_rows()
    verdict, names = verdict_of(fit), [shortened(name, _LONGEST_NAME) for name in fit.group_names]
    if not (shown := drawn_borders(verdict)) or verdict is None:
        raise InputError(
            "The dips plot needs two groups that each have some rows. Fit more groups, or choose "
            "another view."
        )
    for place, border in enumerate(shown):
        assert border.counts is not None
        edges, floor = np.linspace(*border.span, border.counts.shape[1] + 1), -place - _HEIGHT / 2
        tops = border.counts.cumsum(axis=0)
        tops = floor + _HEIGHT * np.vstack([0 * tops[0], tops]) / tops.max()
        colours = look(border.one)[0], look(border.other)[0], _OTHERS
        hatches = None, "///" if colours[0] == colours[1] else None, None
        for k, (colour, hatch) in enumerate(zip(colours, hatches, strict=True)):
            ax.stairs(
                tops[k + 1], edges, baseline=tops[k], fill=True, facecolor=colour, hatch=hatch
            )
        ax.axhline(floor, color="0.6", linewidth=0.5)
    labels = [f"{names[each.one]} to {names[each.other]}\n{finding(each)}" for each in shown]
    ax.set_yticks(-np.arange(len(shown)), labels, **AS_TYPED)
    ax.set_xticks([0, 1], ["first", "second"])
    ax.tick_params(axis="y", length=0)
    ax.set(
        ylim=(0.5 - len(shown), 0.55),
        xlabel="place on the line through the centres of the two groups",
    )
    keys = [
        Patch(color=look(g)[0], label=f"group {printable(names[g])}")
        for g in sorted({g for each in shown for g in each[:2]})
    ]
    if any(each.counts is not None and each.counts[2].any() for each in shown):
        keys.append(Patch(color=_OTHERS, label="other groups"))
    notes, pairs = [_NOTE], len(verdict.borders)
    notes += [f"These are the {len(shown)} least parted of {pairs} pairs."] * (len(shown) < pairs)
    finish(ax, f"{title(fit)}: {verdict.word}", keys, notes)

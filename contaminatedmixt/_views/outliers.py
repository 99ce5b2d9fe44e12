"""The clear outliers in words, for the summary and the report."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._analysis.choice.ensemble import ensemble_of, ways_of
from .._analysis.outliers.explain import explain_rows
from .._analysis.outliers.listing import home_groups
from .._core.arrays import Floats, Integers
from .._core.fit import Fit
from .._words import first_few
from .text import measurement, wrap

_MOST_REASONS = 3
_ENOUGH = 0.8  # of a row's squared distance; once it is explained, no more columns are named


class Reason(NamedTuple):
    """A cell that makes its row odd."""

    words: str
    share: float  # of the row's squared distance
    column: str
    spoiled: bool = False  # whether the row is ordinary without the cells that are marked so


def find_reasons(fit: Fit, values: Floats, groups: Integers) -> list[list[Reason]]:
    """The leading cells of each of (m, p) rows in the data's own units, in these groups."""
    why = explain_rows(fit, values, groups)
    expected = why.expected
    if fit.subspace and fit.subspace.reduces and (ways := ways_of(fit, values)):
        # The cells of a row in the subspace agree with each other, but not with the group.
        inside = ways.within > ways.away
        expected = np.where(inside[:, None], fit.in_own_units().mean[groups], expected)
    repairs = ensemble_of(fit).repairs(fit, values, why.parts)
    rows = zip(why.parts, why.observed, expected, why.spread, *repairs, strict=True)
    return [_leading(fit, *each) for each in rows]


def name_ways(fit: Fit, values: Floats) -> list[str]:
    """In which way each of these clear outliers is far. Empty, unless the fit has a subspace."""
    if not fit.subspace or not (ways := ways_of(fit, values)):
        return []
    within, away = way_words(fit)
    words = {"": "", "within": f"far {within}", "away": f"far {away}", "both": "far in both ways"}
    return [words[name] for name in ways.names]


def way_words(fit: Fit) -> tuple[str, str]:
    """What follows "far" or "distance", for the two ways."""
    if fit.subspace and fit.subspace.reduces:
        return "within the subspace", "from the subspace"
    return "in the selected columns", "in the other columns"


def explain_clear(fit: Fit, most: int) -> tuple[Integers, list[list[Reason]]]:
    """The nearest real group of each of the oddest clear outliers, and why each is odd."""
    clear = ensemble_of(fit).clear
    values = clear.values[:most]
    rows = fit.parameters().assess(fit.sample.in_fitted_units(values))
    groups = home_groups(fit, clear, rows.distance, rows.group)
    return groups, find_reasons(fit, values, groups)


def some_rows(lead: str, names: list[str], total: int, lines: int) -> str:
    """As many names as fit these lines, but at least one."""
    for shown in range(len(names), 0, -1):
        if len(wrap(text := f"{lead} {first_few(names, shown, total=total)}", "- ")) <= lines:
            break
    return text


def _leading(
    fit: Fit,
    parts: Floats,
    observed: Floats,
    expected: Floats,
    spread: Floats,
    suggested: Floats,
    swapped: bool,
) -> list[Reason]:
    """The spoiled cells, if it has any."""
    parts, spoiled = np.nan_to_num(parts, posinf=1e300, neginf=0.0), ~np.isnan(suggested)
    order, total = np.argsort(-parts, kind="stable"), parts.sum() or 1.0
    if spoiled.any():
        order, expected = order[spoiled[order]], suggested
    else:
        order = order[:_MOST_REASONS]
        order = order[(parts[order] > 0) & (parts[order].cumsum() - parts[order] < _ENOUGH * total)]
    reasons: list[Reason] = []
    for j in order:
        seen, usual = (measurement(values[j], spread[j]) for values in (observed, expected))
        if coding := fit.sample.discrete.get(j):
            seen, usual = (str(coding.level(values[j])) for values in (observed, expected))
        name, how = fit.sample.columns[j], ", as if swapped" * bool(swapped and reasons)
        words = f"{name} is {seen}, expected {usual}{how}"
        reasons.append(Reason(words, parts[j] / total, name, bool(spoiled[j])))
    return reasons

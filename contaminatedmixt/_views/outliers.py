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


def find_reasons(fit: Fit, values: Floats, groups: Integers) -> list[list[Reason]]:
    """The leading cells of each of (m, p) rows in the data's own units, in these groups."""
    why = explain_rows(fit, values, groups)
    expected = why.expected
    if fit.subspace and fit.subspace.reduces and (ways := ways_of(fit, values)):
        # The cells of a row in the subspace agree with each other, but not with the group.
        inside = ways.within > ways.away
        expected = np.where(inside[:, None], fit.in_own_units().mean[groups], expected)
    return [
        _leading(fit, *each)
        for each in zip(why.parts, why.observed, expected, why.spread, strict=True)
    ]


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
    fit: Fit, parts: Floats, observed: Floats, expected: Floats, spread: Floats
) -> list[Reason]:
    parts = np.nan_to_num(parts, posinf=1e300, neginf=0.0)
    reasons, explained, total = [], 0.0, parts.sum()
    for j in np.argsort(-parts, kind="stable")[:_MOST_REASONS]:
        if parts[j] <= 0 or explained >= _ENOUGH * total:
            break
        explained += parts[j]
        seen, usual = (measurement(values[j], spread[j]) for values in (observed, expected))
        if coding := fit.sample.discrete.get(j):
            seen, usual = (str(coding.level(values[j])) for values in (observed, expected))
        words = f"{fit.sample.columns[j]} is {seen}, expected {usual}"
        reasons.append(Reason(words, parts[j] / total, fit.sample.columns[j]))
    return reasons

"""The clear outliers in words, for the summary and the report."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.outliers.explain import explain_rows
from .._analysis.outliers.listing import home_groups
from .._core.arrays import Floats, Integers
from .._core.fit import Fit
from .._words import counted, printable
from .blocks import Bullets, Paragraph, Section
from .text import measurement, wrap

_MOST_REASONS = 3
_ENOUGH = 0.8  # of a row's squared distance; once it is explained, no more columns are named
_MOST_EXPLAINED, _MOST_NAMED = 3, 20


class Reason(NamedTuple):
    """A cell that makes its row odd."""

    words: str
    share: float  # of the row's squared distance


def find_reasons(fit: Fit, values: Floats, groups: Integers) -> list[list[Reason]]:
    """The leading cells of each of (m, p) rows in the data's own units, in these groups."""
    why = explain_rows(fit, values, groups)
    return [
        _leading(fit, *each)
        for each in zip(why.parts, why.observed, why.expected, why.spread, strict=True)
    ]


def explain_clear(fit: Fit, most: int) -> tuple[Integers, list[list[Reason]]]:
    """The nearest real group of each of the oddest clear outliers, and why each is odd."""
    clear = ensemble_of(fit).clear
    values = clear.values[:most]
    rows = fit.parameters().assess(fit.sample.in_fitted_units(values))
    groups = home_groups(fit, clear, rows.distance, rows.group)
    return groups, find_reasons(fit, values, groups)


def clear_section(fit: Fit, count_from: int) -> Section:
    """The summary's lines on the clear outliers: a few with reasons, and more by name."""
    clear, sample = ensemble_of(fit).clear, fit.sample
    if not clear.total:
        return [Paragraph("No row is a clear outlier.")]
    names = [printable(sample.name_row(row, count_from)) for row in clear.positions[:_MOST_NAMED]]
    lines = [
        f"Row {name}: {printable(reasons[0].words)}" if reasons else f"Row {name}"
        for name, reasons in zip(names, explain_clear(fit, _MOST_EXPLAINED)[1], strict=False)
    ]
    if rest := clear.total - len(lines):
        lines.append(some_rows("Rows" if rest > 1 else "Row", names[len(lines) :], rest, 1))
    order = ", the oddest first" * (clear.total > 1)
    naming = "by name" if sample.named else f"counting from {count_from}"
    return [Bullets(f"{counted(clear.total, 'clear outlier')}{order}, {naming}", lines)]


def some_rows(lead: str, names: list[str], total: int, lines: int) -> str:
    """As many names as fit these lines, but at least one."""
    for shown in range(len(names), 0, -1):
        rest = f" and {total - shown} more" if total > shown else ""
        if len(wrap(text := f"{lead} {', '.join(names[:shown])}{rest}", "- ")) <= lines:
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
        words = f"{fit.sample.columns[j]} is {seen}, expected {usual}"
        reasons.append(Reason(words, parts[j] / total))
    return reasons

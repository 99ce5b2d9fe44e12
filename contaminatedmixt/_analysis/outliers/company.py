"""What sets the rows of a suspect group apart, and any signs that they are a fault."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from .detector import Detector
from .faults import shifts
from .reference import Reference, usual_rows
from .rule import CLEAR
from .suspects import Fault, Suspect

_APART, _LEADING = 1.0, 0.4  # a column's shift: in standard deviations, and beside the largest
_MOST, _RARE = 0.8, 0.05  # shares: of its rows that show a sign, and of the others that may
_FEWEST = 4  # rows
_OUT_OF_ORDER = 0.05  # of the steps down a column that is sorted all the same


class Company(NamedTuple):
    """Rows that are odd alike. Positions are those of the rows at hand."""

    rows: Integers
    share: float  # of all rows
    clear: bool  # whether nearly all are clear outliers
    groups: list[int]  # of the fit, from 0, that it amounts to
    apart: dict[int, float]  # the columns that set it apart, the plainest first, with their shifts
    fault: Fault | None
    everywhere: bool  # whether that is in all the measurements
    repeated: tuple[int, float] | None  # a column, and the one value that it has there
    run: tuple[int, int] | None  # the first and last of its rows, if they are consecutive


def find_companies(fit: Fit, detector: Detector, scores: Floats) -> list[Company]:
    """One for each suspect group. The rows at hand have these scores under the rule."""
    sample, values = fit.sample, fit.sample.original
    if not detector.suspects or not len(values):
        return []
    owner = np.where(scores > CLEAR, -1, detector.suspect_of(values))
    usual = usual_rows(sample, np.where(owner >= 0, np.inf, scores))[1]
    for k, suspect in enumerate(detector.suspects):
        unclaimed = np.flatnonzero((scores > CLEAR) & (owner < 0))
        owner[unclaimed[suspect.encloses(values[unclaimed])]] = k
    group = fit.parameters().assess(sample.values).group
    return [
        _company(fit, suspect, members, scores > CLEAR, group, usual)
        for k, suspect in enumerate(detector.suspects)
        if (members := owner == k).any() and len(usual.values)
    ]


def _company(
    fit: Fit, suspect: Suspect, members: Flags, clear: Flags, group: Integers, usual: Reference
) -> Company:
    sample, rows = fit.sample, np.flatnonzero(members)
    # Rows that were set aside have no weight, but are rows of the table.
    weights = np.where(clear, np.maximum(sample.row_weights, 1.0), sample.row_weights)
    measured = np.array([sample.places[name] for name in sample.measured.columns])
    own = sample.original[rows][:, measured]
    others = Reference(usual.values[:, measured], usual.weights)
    moved, fault = shifts(own, others), suspect.fault
    order = np.argsort(-np.abs(moved), kind="stable")
    plain = order[np.abs(moved[order]) >= max(_APART, _LEADING * np.abs(moved).max())]
    everywhere = fault is not None and 1 < len(fault.columns) == len(suspect.lens.columns)
    if fault:
        fault = fault._replace(columns=tuple(suspect.lens.columns[list(fault.columns)].tolist()))
    repeated = _repeated(own, others, order)
    run = None if sample.is_part else _run(rows, len(members))
    if run and any(_is_sorted(sample.original[:, measured[j]]) for j in order[:2]):
        run = None
    return Company(
        rows,
        float(weights[rows].sum() / weights.sum()),
        bool(clear[rows].mean() >= _MOST),
        _groups(members[~clear], group[~clear]),
        {int(measured[j]): float(moved[j]) for j in (plain if len(plain) else order[:2])},
        fault,
        everywhere,
        repeated and (int(measured[repeated[0]]), repeated[1]),
        run,
    )


def _groups(members: Flags, group: Integers) -> list[int]:
    inside = [g for g in np.unique(group[members]).tolist() if members[group == g].mean() > 0.5]
    return inside if inside and np.isin(group[members], inside).mean() >= _MOST else []


def _repeated(own: Floats, others: Reference, order: Integers) -> tuple[int, float] | None:
    """In a column whose other cells vary, and are seldom that value."""
    for j in order if len(own) >= _FEWEST else ():
        value = np.sort(own[:, j])[len(own) // 2]
        cells = others.values[:, j]
        own_value = (own[:, j] == value).mean() >= _MOST and others.share(cells == value) < _RARE
        if own_value and len(np.unique(cells)) > 1 / _RARE:
            return int(j), float(value)
    return None


def _is_sorted(column: Floats) -> bool:
    """Then its highest or lowest rows are consecutive, with or without a fault."""
    steps = np.diff(column)
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    return bool(min(rises, falls) < _OUT_OF_ORDER * (rises + falls))


def _run(rows: Integers, count: int) -> tuple[int, int] | None:
    """The longest stretch that is nearly all theirs, if it holds nearly all of them."""
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 3) + 1)
    longest = max(stretches, key=len)
    dense = len(longest) >= _MOST * (longest[-1] - longest[0] + 1)
    enough = max(_MOST * len(rows), _FEWEST) <= len(longest) <= count / 3
    return (int(longest[0]), int(longest[-1])) if dense and enough else None

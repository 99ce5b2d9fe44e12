"""Doubts that name what in the data makes a mixture mislead, and a remedy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ..._columns.shapes import Shape, shape_of
from ..._core.fit import Fit
from ..._core.mixture import Assessment
from ..._words import columns_that
from ..choice.ensemble import ensemble_of
from ..outliers.rule import CLEAR
from ..powers import choose_powers
from .intent import weight_doubts

_CELLS_PER_PARAMETER, _ROWS_PER_GROUP, _FEW_ROWS = 4, 10, 30
_MOST_ROWS = 20_000
_CLEAR_GAIN = 10.0  # in BIC


def false_structure(winner: Fit, fits: Sequence[Fit]) -> list[str]:
    """Causes of groups that are not real. Where there is one, more groups are no remedy."""
    sample = winner.estimated_from().without_idle_rows()
    if not sample.has_rows:
        return list(_too_few_rows(winner, fits))
    shapes = {repr(name): shape_of(sample.original[:, j]) for j, name in enumerate(sample.columns)}
    causes = [*_codes(shapes), *_piles(shapes), *_few_values(shapes), *weight_doubts(winner.sample)]
    return [*(causes or _skew(winner, fits)), *_too_few_rows(winner, fits)]


def both_tails(winner: Fit, rows: Assessment | None) -> Iterator[str]:
    """A wide group that also takes the rows beyond the far side of a narrow one."""
    sample, names = winner.sample, winner.group_names
    if not sample.has_rows or sample.classes or len(names) == 1:
        return
    rows, mixture = rows or winner.rows(), winner.parameters()
    some = np.flatnonzero(sample.counted & ~rows.bad)[:: 1 + sample.count // _MOST_ROWS]
    values, group = sample.values[some], rows.group[some]
    spread = np.sqrt(mixture.prior @ mixture.covariance.diagonal(axis1=1, axis2=2))
    offsets = ((values - centre) / spread for centre in mixture.mean)
    distances = np.array([np.nansum(each**2, axis=1) for each in offsets])
    for wide, narrow in permutations(np.unique(group), 2):
        gaps = (mixture.mean[narrow] - mixture.mean[wide]) / spread
        j = int(np.abs(gaps).argmax())
        along = values[:, j] * np.sign(gaps[j])
        beyond = along > np.fmax.reduce(along[group == narrow])
        strays = (group == wide) & beyond & (2 * distances[narrow] < distances[wide])
        if (count := int(strays.sum())) > 1:
            yield (
                f"Group {names[wide]} takes both tails of {sample.columns[j]!r}: {count} of its "
                f"rows lie {'above' if gaps[j] > 0 else 'below'} all of group {names[narrow]}, "
                "which is narrower. Try a transformation, or a model with equal variances."
            )
            return


def _codes(shapes: dict[str, Shape]) -> Iterator[str]:
    codes: dict[float, list[str]] = {}
    for name, shape in shapes.items():
        if code := shape.code:
            codes.setdefault(code.value, []).append(name)
    for value, names in list(codes.items())[:2]:
        yield (
            f"{columns_that(names, 'has', 'have')} the value {value:.10g}, far from all others. If it "
            f"stands for a missing cell, read the table with na={value:.10g}."
        )


def _piles(shapes: dict[str, Shape]) -> Iterator[str]:
    piles = {
        name: pile for name, shape in shapes.items() if (pile := shape.pile) and not shape.code
    }
    if piles:
        name, (value, share) = max(piles.items(), key=lambda item: item[1].share)
        others = [other for other in piles if other != name]
        also = f" {columns_that(others, 'has', 'have')} such a pile too." if others else ""
        yield (
            f"In column {name}, {share:.0%} of the values are exactly {value:.10g}, as at a "
            f"detection limit.{also} A normal cannot describe that, and spends groups or bad "
            "points on it. Leave the column out, or fit those rows apart."
        )


def _few_values(shapes: dict[str, Shape]) -> Iterator[str]:
    if names := [name for name, shape in shapes.items() if shape.coarse]:
        most = max(len(shapes[name].levels) for name in names)
        remedy = f"Leave {'it' if len(names) == 1 else 'them'} out"
        if 2 * len(names) > len(shapes):
            remedy = "Fit sums of such items, or use a latent class model"
        yield (
            f"{columns_that(names, 'has only', 'have at most')} {most} distinct values, so groups and "
            f"bad points may merely follow those. {remedy}."
        )


def _skew(winner: Fit, fits: Sequence[Fit]) -> Iterator[str]:
    """Where a transformation would do better with fewer groups, or the groups have run out."""
    sample, groups = winner.sample, winner.candidate.groups
    counts = {fit.candidate.groups for fit in fits}
    able = winner.candidate.method.has_twins and not (sample.powers or sample.classes)
    if not able or winner.screened or sample.partitions or groups == min(counts):
        return
    remedy = choose_powers(fits, ensemble_of(winner).scores <= CLEAR)
    names = [repr(sample.columns[j]) for j in np.flatnonzero(remedy.power != 1)]
    if not names or remedy.bic < winner.criteria["BIC"] + _CLEAR_GAIN:
        return
    if remedy.groups < groups or groups == max(counts):
        yield (
            f"{columns_that(names, 'is', 'are')} skewed. A mixture adds groups to describe skew, and "
            'takes a long tail for outliers. Try transform="auto".'
        )


def _too_few_rows(winner: Fit, fits: Sequence[Fit]) -> Iterator[str]:
    sample = winner.sample
    size, groups, count = winner.criteria_size, winner.candidate.groups, winner.parameter_count
    crowded = size * len(sample.columns) < _CELLS_PER_PARAMETER * count
    small = size < max(_ROWS_PER_GROUP * groups, _FEW_ROWS)
    if groups > 1 and not sample.classes and (crowded or small):
        yield (
            f"The fit has {groups} groups and {count} parameters for only {size:.0f} rows. Even "
            "noise can show such groups, so try fewer groups or columns, or get more rows."
        )
    elif size < _FEW_ROWS and groups == 1 and any(fit.candidate.groups > 1 for fit in fits):
        yield (
            f"Only {size:.0f} rows cannot bear the parameters of several groups, so finding one "
            "is weak evidence that there are no more. Get more rows, or use fewer columns."
        )

"""Doubts that name what in the data makes a mixture mislead, and a remedy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._columns.shapes import Shape, shape_of
from ..._core.doubt import Doubt, doubt
from ..._core.sample import Sample
from ..._messages import arg
from ..._words import columns_that
from ..choice.ensemble import ensemble_of
from ..findings import Findings
from ..outliers.rule import CLEAR
from ..powers import choose_powers
from .checks import check, raised_by
from .columns import misleading_columns
from .intent import weight_doubts

_CELLS_PER_PARAMETER, _ROWS_PER_GROUP, _FEW_ROWS = 4, 10, 30
_PARAMETERS_PER_ROW = 1.5
_MOST_EXAMINED = 200  # columns
_CLEAR_GAIN = 10.0  # in BIC


@check(100, distorts=True)
def _misleading_values(found: Findings) -> Iterator[Doubt]:
    yield from code_doubts(_extreme_shapes(found.active) if found.winner.subspace else found.shapes)
    yield from _piles(found.shapes)
    yield from _few_values(found.shapes)
    yield from weight_doubts(found.sample)


def _extreme_shapes(sample: Sample) -> dict[str, Shape]:
    """Of the columns that have the widest gaps at an end, for their range."""
    if not len(values := sample.original):
        return {}
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    inside = np.where((values > least) & (values < most), values, np.nan)
    filled = (np.fmax.reduce(inside) - np.fmin.reduce(inside)) / (most - least).clip(1e-300)
    widest = np.sort(np.argsort(filled, kind="stable")[:_MOST_EXAMINED])
    return {sample.columns[j]: shape_of(values[:, j]) for j in widest if most[j] > least[j]}


def code_doubts(shapes: dict[str, Shape]) -> Iterator[Doubt]:
    """Values that may stand for a missing cell."""
    codes: dict[float, list[str]] = {}
    for name, shape in shapes.items():
        if code := shape.code:
            codes.setdefault(code.value, []).append(name)
    for value, names in list(codes.items())[:2]:
        alone = value < 0 <= min(shapes[name].levels[1] for name in names)
        how = "and no other below 0" if alone else "far from all others"
        yield doubt(
            "missing_code",
            f"{columns_that(names, 'has', 'have')} the value {value:.10g}, {how}.",
            f"If it stands for a missing cell, read the table with {arg(f'na={value:.10g}')}.",
            names,
        )


def _piles(shapes: dict[str, Shape]) -> Iterator[Doubt]:
    if piles := {name: each.pile for name, each in shapes.items() if each.pile and not each.code}:
        name, (value, share) = max(piles.items(), key=lambda item: item[1].share)
        others = [other for other in piles if other != name]
        also = f" {columns_that(others, 'has', 'have')} such a pile too." if others else ""
        yield doubt(
            "pile",
            f"In column {name!r}, {share:.0%} of the values are exactly {value:.10g}, as at a "
            f"detection limit.{also} A normal cannot describe that, and spends groups or bad "
            "points on it.",
            "Leave the column out, or fit those rows apart.",
            [name, *others],
        )


def _few_values(shapes: dict[str, Shape]) -> Iterator[Doubt]:
    if names := [name for name, shape in shapes.items() if shape.coarse]:
        most = max(len(shapes[name].levels) for name in names)
        remedy = f"Leave {'it' if len(names) == 1 else 'them'} out."
        if 2 * len(names) > len(shapes):
            remedy = f"Fit sums of such items, or latent classes with {arg('method', 'lca')}."
        finding = (
            f"{columns_that(names, 'has only', 'have at most')} {most} distinct values, so groups "
            "and bad points may merely follow those."
        )
        yield doubt("few_values", finding, remedy, names)


@check(110, distorts=True)
def _skew(found: Findings) -> Iterator[Doubt]:
    """Where a transformation would do better with fewer groups, or the groups have run out."""
    winner, sample, groups = found.winner, found.sample, found.winner.candidate.groups
    counts = {fit.candidate.groups for fit in found.fits}
    able = winner.candidate.method.has_twins and sample.has_rows and groups > min(counts)
    able = able and not (sample.powers or sample.classes or sample.codings)
    if not able or raised_by(_misleading_values, found):
        return
    if any(each.code == "redundant_column" for each in raised_by(misleading_columns, found)):
        return  # a power would only straighten the relation
    remedy = choose_powers(found.fits, ensemble_of(winner).scores <= CLEAR)
    names = [sample.columns[j] for j in np.flatnonzero(remedy.curves.power != 1)]
    if not names or remedy.bic < winner.criteria["BIC"] + _CLEAR_GAIN:
        return
    if remedy.groups < groups or groups == max(counts):
        finding = (
            f"{columns_that(names, 'is', 'are')} skewed. A mixture adds groups to describe skew, "
            "and takes a long tail for outliers."
        )
        yield doubt("skew", finding, f"Try {arg('transform', 'auto')}.", names)


@check(120, distorts=True)
def _too_few_rows(found: Findings) -> Iterator[Doubt]:
    winner = found.winner.within
    sample, within = winner.sample, " within its subspace" * (winner is not found.winner)
    size, groups, count = winner.criteria_size, winner.candidate.groups, winner.parameter_count
    crowded = size * len(sample.columns) < _CELLS_PER_PARAMETER * count
    crowded |= count > _PARAMETERS_PER_ROW * size
    small = size < max(_ROWS_PER_GROUP * groups, _FEW_ROWS)
    if groups > 1 and not sample.classes and (crowded or small):
        yield doubt(
            "few_rows",
            f"The fit has {groups} groups and {count} parameters{within} for only {size:.0f} rows.",
            "Even noise can show such groups, so try fewer groups or columns, or get more rows.",
        )
    elif size < _FEW_ROWS and groups == 1 and any(fit.candidate.groups > 1 for fit in found.fits):
        yield doubt(
            "few_rows",
            f"Only {size:.0f} rows cannot bear the parameters of several groups, so finding one "
            "is weak evidence that there are no more.",
            "Get more rows, or use fewer columns.",
        )
    elif groups == 1 and count > _PARAMETERS_PER_ROW * size:
        yield doubt(
            "few_rows",
            f"The fit has {count} parameters{within} for only {size:.0f} rows. Each further "
            "group needs more, so finding one is weak evidence that there are no others.",
            "Get more rows, or use fewer columns.",
        )

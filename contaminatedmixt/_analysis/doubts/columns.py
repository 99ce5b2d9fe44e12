"""Doubts about columns that mislead any fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._columns.redundancy import find_redundant
from ..._core.arrays import Floats
from ..._core.sample import Sample
from ..._search.validity.feasibility import Obstacles
from ..._words import columns_that

_UNEVEN = 1e4  # a ratio of spreads that comes from units; the wine data reach about 3,000
_FEW_CELLS = 10


def column_doubts(sample: Sample) -> Iterator[str]:
    """Sentences about columns that mislead any fit. A saved model has no rows to judge by."""
    if not sample.has_rows:
        return
    sample = sample.without_idle_rows()
    varying = sample.resolution > 0
    names = [repr(name) for name in sample.columns]
    if constant := [names[j] for j in np.flatnonzero(~varying)]:
        yield (
            f"{columns_that(constant, 'is', 'are')} constant. That distorts the fit, and stops all but the "
            f"spherical models. Leave {'it' if len(constant) == 1 else 'them'} out."
        )
    elif redundant := find_redundant(sample.original):
        first, more = redundant[0], [names[each.column] for each in redundant[1:]]
        also = f" {columns_that(more, 'is', 'are')} redundant too." if more else ""
        yield (
            f"Column {names[first.column]} is {first.describe(sample.columns)}, to within its "
            f"rounding.{also} That rules out the models with correlations, and the others make "
            f"up for it with groups. Leave {'them' if more else 'it'} out."
        )
    elif len(sample.values) > len(names) + 1 and (cause := Obstacles(sample).dependence):
        yield f"C{cause[1:]}. Models with correlations cannot be estimated from all of them."
    if not sample.standardized and varying.sum() > 1:
        yield from _uneven_units(sample, np.flatnonzero(varying).tolist())
    if np.isnan(sample.values.sum()):
        yield from _thin_cover(sample, names)


def _uneven_units(sample: Sample, columns: list[int]) -> Iterator[str]:
    spreads = {sample.columns[j]: _spread(sample.values[:, j]) for j in columns}
    narrow, *_, wide = sorted(spreads, key=spreads.__getitem__)
    if (ratio := spreads[wide] / spreads[narrow]) > _UNEVEN:
        times = f"{float(f'{ratio:.1g}'):,.0f}" if ratio < 1e10 else f"{ratio:.0e}"
        yield (
            f"Column {wide!r} has about {times} times the spread of {narrow!r}, and some models "
            "depend on the units. Consider standardize=True."
        )


def _spread(column: Floats) -> float:
    """A typical distance from the median, which far rows and many ties do not sway."""
    seen = column[~np.isnan(column)]
    distances = np.abs(seen - np.median(seen))
    return float(np.median(distances[distances > 0]))


def _thin_cover(sample: Sample, names: list[str]) -> Iterator[str]:
    """Columns that are seldom observed, and pairs of others that never are together."""
    seen = ~np.isnan(sample.values)
    cells = seen.sum(axis=0)
    rare = (cells < _FEW_CELLS) & (cells < len(seen) / 2)
    if rare.any():
        yield (
            f"{columns_that([names[j] for j in np.flatnonzero(rare)], 'is', 'are')} observed in fewer than "
            f"{_FEW_CELLS} rows, which is too few to estimate a mean and a spread in each group."
        )
    marks = seen.astype(np.float32)
    apart = np.argwhere(np.triu(marks.T @ marks == 0) & np.outer(~rare, ~rare))
    if len(apart):
        more = f" Such pairs number {len(apart)}." if len(apart) > 1 else ""
        yield (
            f"Columns {names[apart[0, 0]]} and {names[apart[0, 1]]} are never observed together, "
            f"so the data do not determine their correlation within a group.{more}"
        )

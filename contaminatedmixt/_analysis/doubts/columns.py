"""Doubts about columns that mislead any fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._columns.redundancy import find_redundant
from ..._core.arrays import Floats
from ..._core.doubt import Doubt, doubt
from ..._core.sample import Sample
from ..._messages import arg
from ..._search.validity.feasibility import Obstacles
from ..._words import columns_that
from ..findings import Findings
from .checks import check

_UNEVEN = 1e4  # a ratio of spreads that comes from units; the wine data reach about 3,000
_FEW_CELLS = 10


@check(50)
def _misleading_columns(found: Findings) -> Iterator[Doubt]:
    if not (sample := found.active).has_rows:
        return
    varying, names = sample.resolution > 0, sample.columns
    if constant := [names[j] for j in np.flatnonzero(~varying)]:
        yield doubt(
            "constant_column",
            f"{columns_that(constant, 'is', 'are')} constant. That distorts the fit, and stops all "
            "but the spherical models.",
            f"Leave {'it' if len(constant) == 1 else 'them'} out.",
            constant,
        )
    elif redundant := find_redundant(sample.original):
        first, *more = (names[each.column] for each in redundant)
        also = f" {columns_that(more, 'is', 'are')} redundant too." if more else ""
        yield doubt(
            "redundant_column",
            f"Column {first!r} is {redundant[0].describe(names)}, to within its rounding.{also} "
            "That rules out the models with correlations, and the others make up for it with "
            "groups.",
            f"Leave {'them' if more else 'it'} out.",
            [first, *more],
        )
    elif len(sample.values) > len(names) + 1 and (obstacles := Obstacles(sample)).dependence:
        cause = obstacles.dependence
        yield doubt(
            "redundant_column",
            f"C{cause[1:]}. Models with correlations cannot be estimated from all of them.",
            columns=obstacles.dependent[:1],
            unsaid="Leave it out.",
        )
    if not sample.standardized and varying.sum() > 1:
        yield from _uneven_units(sample, np.flatnonzero(varying).tolist())
    if np.isnan(sample.values.sum()):
        yield from _thin_cover(sample)


def _uneven_units(sample: Sample, columns: list[int]) -> Iterator[Doubt]:
    spreads = {sample.columns[j]: _spread(sample.values[:, j]) for j in columns}
    narrow, *_, wide = sorted(spreads, key=spreads.__getitem__)
    if (ratio := spreads[wide] / spreads[narrow]) > _UNEVEN:
        times = f"{float(f'{ratio:.1g}'):,.0f}" if ratio < 1e10 else f"{ratio:.0e}"
        yield doubt(
            "uneven_units",
            f"Column {wide!r} has about {times} times the spread of {narrow!r}, and some models "
            "depend on the units.",
            f"Consider {arg('standardize=True')}.",
            [wide, narrow],
        )


def _spread(column: Floats) -> float:
    """A typical distance from the median, which far rows and many ties do not sway."""
    seen = column[~np.isnan(column)]
    distances = np.abs(seen - np.median(seen))
    return float(np.median(distances[distances > 0]))


def _thin_cover(sample: Sample) -> Iterator[Doubt]:
    """Columns that are seldom observed, and pairs of others that never are together."""
    seen, names = ~np.isnan(sample.values), sample.columns
    cells = seen.sum(axis=0)
    rare = (cells < _FEW_CELLS) & (cells < len(seen) / 2)
    if seldom := [names[j] for j in np.flatnonzero(rare)]:
        finding = (
            f"{columns_that(seldom, 'is', 'are')} observed in fewer than {_FEW_CELLS} rows, which "
            "is too few to estimate a mean and a spread in each group."
        )
        yield doubt("seldom_observed", finding, "", seldom, unsaid="Leave such columns out.")
    marks = seen.astype(np.float32)
    apart = np.argwhere(np.triu(marks.T @ marks == 0) & np.outer(~rare, ~rare))
    if len(apart):
        more = f" Such pairs number {len(apart)}." if len(apart) > 1 else ""
        one, other = pair = [names[j] for j in apart[0]]
        finding = (
            f"Columns {one!r} and {other!r} are never observed together, so the data do not "
            f"determine their correlation within a group.{more}"
        )
        yield doubt("never_together", finding, "", pair, unsaid="Leave one of them out.")

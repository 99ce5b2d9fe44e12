"""Doubts about columns that mislead any fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..._columns.monotone import find_monotone
from ..._columns.redundancy import Redundancy, find_redundant
from ..._core.arrays import Floats
from ..._core.doubt import Doubt, doubt
from ..._core.sample import Sample
from ..._core.steps import ChooseColumns
from ..._messages import arg
from ..._search.validity.feasibility import Obstacles
from ..._words import columns_that
from ..findings import Findings
from .checks import check

_UNEVEN = 1e4  # a ratio of spreads that comes from units; the wine data reach about 3,000
_FEW_CELLS = 10


@check(50)
def misleading_columns(found: Findings) -> Iterator[Doubt]:
    if not (sample := found.searched).has_rows or not sample.columns:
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
        yield _redundancy(redundant, names)
    elif len(sample.values) > len(names) + 1 and (obstacles := Obstacles(sample)).dependence:
        cause = obstacles.dependence
        yield doubt(
            "redundant_column",
            f"{cause[0].upper()}{cause[1:]}. Models with correlations cannot be estimated from all "
            "of them.",
            columns=obstacles.dependent[:1],
            unsaid="Leave it out.",
        )
    elif curved := find_monotone(sample.original):
        yield _redundancy(curved, names)
    if not found.sample.standardized:
        yield from _uneven_units(found.active.named_columns(found.winner.selected).measured)
    if np.isnan(sample.values.sum()):
        yield from _thin_cover(sample)


def _redundancy(found: Sequence[Redundancy], names: Sequence[str]) -> Doubt:
    first, *more = (names[each.column] for each in found)
    also = f" {columns_that(more, 'is', 'are')} redundant too." if more else ""
    harm = "That rules out the models with correlations, and the others make up for it with groups."
    if found[0].curved:
        harm = "The rows then lie along a curve, which a mixture cuts into groups."
    return doubt(
        "redundant_column",
        f"Column {first!r} is {found[0].describe(names)}, to within its rounding.{also} {harm}",
        f"Leave {'them' if more else 'it'} out.",
        [first, *more],
    )


@check(60)
def _mostly_empty(found: Findings) -> Iterator[Doubt]:
    """Fitted columns, and those that were left out for it."""
    steps = (step for step in found.winner.steps if isinstance(step, ChooseColumns))
    if left := [each.name for s in steps for each in s.schema.columns if each.role == "empty"]:
        finding = f"{columns_that(left, 'is', 'are')} mostly empty, and so not fitted."
        remedy = f"To fit such columns all the same, give {arg('drop=False')}."
        yield doubt("mostly_empty", finding, remedy, left)
    seen = ~np.isnan(found.active.original)
    cells = seen.sum(axis=0)  # `_thin_cover` names those with hardly any
    if len(thin := np.flatnonzero((cells < len(seen) / 2) & (cells >= _FEW_CELLS))):
        names, most = [found.sample.columns[j] for j in thin], cells[thin].max() / len(seen)
        yield doubt(
            "mostly_empty",
            f"{columns_that(names, 'is', 'are')} mostly empty, with a value in "
            f"{'at most ' * (len(names) > 1)}{most:.0%} of the rows. Estimates from so few are "
            "unsure, and biased if the gaps depend on the missing values.",
            f"Fit without {'it' if len(names) == 1 else 'them'} too.",
            names,
        )


def _uneven_units(sample: Sample) -> Iterator[Doubt]:
    if len(columns := np.flatnonzero(sample.resolution > 0)) < 2:
        return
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

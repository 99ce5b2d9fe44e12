"""Doubts about the winner's groups."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ..._core.doubt import Doubt, doubt
from ..._words import groups_named
from ..findings import Findings
from .checks import check

_ALIKE = 0.02  # standard deviations; the parameters of groups that coincide differ by less
_MOST_ROWS, _FEWEST_ROWS = 20_000, 5
_NEARLY_ALL, _FEWEST_LEVELS = 0.85, 3


@check(230)
def _idle_groups(found: Findings) -> Iterator[Doubt]:
    """Groups that repeat another, or else that are no row's most probable one."""
    mixture, names, sample = (
        found.winner.within.parameters(),
        found.winner.group_names,
        found.sample,
    )
    variances, covariance = mixture.variances, mixture.measured.covariance
    for g in range(len(names) - 1):
        shifts = np.abs(mixture.mean[g + 1 :] - mixture.mean[g]) / np.sqrt(variances[g] + 1e-300)
        spread = np.sqrt(covariance[g].diagonal())
        changes = np.abs(covariance[g + 1 :] - covariance[g]) / np.outer(spread, spread)
        alike = np.maximum(shifts.max(axis=1), changes.max(axis=(1, 2), initial=0)) < _ALIKE
        if alike.any():
            yield doubt(
                "groups_coincide",
                f"Groups {names[g]} and {names[g + 1 + int(alike.argmax())]} have nearly the same "
                "mean and covariance, so the fit does not tell them apart.",
                "Try fewer groups or another start.",
            )
            return
    if len(names) > 1 and sample.reachable:
        sizes = found.counts.sizes
        if sample.has_rows:  # a trimmed row counts for its nearest group
            sizes = np.bincount(found.rows.group[sample.counted], minlength=len(names))
        if empty := [names[g] for g in np.flatnonzero(sizes == 0)]:
            finding = f"No row belongs to {groups_named(empty)}: another is always more probable."
            yield doubt("empty_group", finding, "Try fewer groups.")


@check(235)
def _at_end_of_scale(found: Findings) -> Iterator[Doubt]:
    """A group whose rows nearly all have a column's least or greatest value."""
    sample, names = found.winner.within.estimated_from().measured, found.winner.group_names
    if not sample.has_rows or sample.classes or len(names) == 1:
        return
    counted = np.flatnonzero(sample.counted)[:: 1 + sample.count // _MOST_ROWS]
    group, piles = found.rows.group[counted], []
    for j, (column, shape) in enumerate(found.shapes.items()):
        if len(shape.levels) < _FEWEST_LEVELS or shape.tight_piles:
            continue
        values = sample.original[counted, j]
        seen = np.bincount(group, ~np.isnan(values), len(names))
        for end, word in ((shape.levels[0], "lowest"), (shape.levels[-1], "highest")):
            at_end = np.bincount(group, values == end, len(names))
            shares, elsewhere = (
                at_end / seen.clip(1),
                (at_end.sum() - at_end) / (seen.sum() - seen).clip(1),
            )
            piled = (shares >= _NEARLY_ALL) & (seen >= _FEWEST_ROWS) & (elsewhere < _NEARLY_ALL)
            piles += [(shares[g], names[g], column, word, end) for g in np.flatnonzero(piled)]
    if piles:
        share, name, column, word, end = max(piles, key=lambda pile: pile[0])
        yield doubt(
            "end_of_scale",
            f"In group {name}, {share:.0%} of the values of {column!r} are {end:.10g}, its {word}. "
            "With so little spread, the group may merely be the end of that scale.",
            "Check that it remains without that column.",
            dict.fromkeys([column, *(pile[2] for pile in piles)]),
        )


@check(240)
def _both_tails(found: Findings) -> Iterator[Doubt]:
    """A wide group that also takes the rows beyond the far side of a narrow one."""
    sample, names = found.winner.within.sample, found.winner.group_names
    if not sample.has_rows or sample.classes or sample.codings or len(names) == 1:
        return
    rows, mixture = found.rows, found.winner.within.parameters()
    some = np.flatnonzero(sample.counted & ~rows.bad)[:: 1 + sample.count // _MOST_ROWS]
    values, group = sample.values[some], rows.group[some]
    spread = np.sqrt(mixture.prior @ mixture.variances)
    offsets = ((values - centre) / spread for centre in mixture.mean)
    distances = np.array([np.nansum(each**2, axis=1) for each in offsets])
    for wide, narrow in permutations(np.unique(group), 2):
        gaps = (mixture.mean[narrow] - mixture.mean[wide]) / spread
        j = int(np.abs(gaps).argmax())
        along = values[:, j] * np.sign(gaps[j])
        beyond = along > np.fmax.reduce(along[group == narrow])
        strays = (group == wide) & beyond & (2 * distances[narrow] < distances[wide])
        if (count := int(strays.sum())) > 1:
            yield doubt(
                "both_tails",
                f"Group {names[wide]} takes both tails of {sample.columns[j]!r}: {count} of its "
                f"rows lie {'above' if gaps[j] > 0 else 'below'} all of group {names[narrow]}, "
                "which is narrower.",
                "Try a transformation, or a model with equal variances.",
                {sample.columns[j]} & set(found.sample.columns),
            )
            return

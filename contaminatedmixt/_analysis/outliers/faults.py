"""What may have gone wrong with rows that are odd alike: a factor, or two columns swapped."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.mixture import Mixture, observed_cells
from .reference import Reference, least_group
from .rule import as_if_complete, log_volumes
from .suspects import Fault, Lens, Suspect

# Decimal prefixes and inches; then pounds, feet, inches in millimetres, and minutes.
_COMMON, _RARER = (10.0, 100.0, 1e3, 1e6, 2.54), (2.205, 3.281, 25.4, 60.0)
_RARE_COST, _RARE_ROW_COST = 4.0, 0.25  # in log-likelihood
_FREEDOM = 5  # of the t density by which repairs are compared
_LEADING = 4  # columns that are tried alone, and in pairs
_FEWEST, _MOST_ROWS, _MOST_COLUMNS = 4, 300, 100
_MENDED, _TYPICAL = 0.99, 0.9  # quantiles of the usual distances: for one row, and for the median
_SPREAD = 0.45  # of that within a group; tighter rows only happen to lie at such a multiple
_NEARLY_ALL = 0.9
_NEARBY = (1 / 1.3, 1.3)  # factors that must not do better


def with_faults(
    suspects: Sequence[Suspect], rows: Reference, group: Integers, clear: Floats, columns: Integers
) -> list[Suspect]:
    """Where a fault explains a suspect group or the clear outliers, all rows that may have it.

    The rows are the others, in these groups, and the columns are their measurements.
    """
    held = [each.holds(rows.values) for each in suspects]
    usual = ~np.any([*held, np.zeros(len(group), dtype=bool)], axis=0)
    # The few rows of a batch that are no clear outliers must not pass for a group.
    sizes = np.bincount(group, rows.weights * usual)
    usual &= sizes[group] >= min(least_group(rows.size), sizes.max())
    found: list[tuple[Suspect, Floats]] = []
    for suspect, members in (*zip(suspects, held, strict=True), (None, np.zeros_like(usual))):
        beside = suspect.encloses(clear) if suspect else np.ones(len(clear), dtype=bool)
        odd, clear = np.vstack([rows.values[members], clear[beside]]), clear[~beside]
        if members.any() and any(_has(each, rows.values[members]) for each, _ in found):
            continue
        able = len(odd) >= _FEWEST and usual.any()
        if able and (batch := _batch(odd, rows[usual], group[usual], columns)):
            suspect, clear = batch, clear[~batch.encloses(clear)]
            found = [(each, own) for each, own in found if not _has(batch, own)]
        found += [(suspect, odd)] if suspect else []
    return [each for each, _ in found]


def _has(batch: Suspect, part: Floats) -> bool:
    """A fault can scatter its rows into several lumps."""
    return bool(batch.holds(part).mean() > _NEARLY_ALL)


def _batch(odd: Floats, rows: Reference, group: Integers, columns: Integers) -> Suspect | None:
    if len(columns) > _MOST_COLUMNS:
        apart = np.abs(shifts(odd[:, columns], Reference(rows.values[:, columns], rows.weights)))
        columns = columns[np.sort(np.argsort(-apart, kind="stable")[:_MOST_COLUMNS])]
    usual = _Usual(Reference(rows.values[:, columns], rows.weights), group)
    if not (found := usual.fault_of(odd[:, columns])):
        return None
    (fault, count), groups = found, usual.groups
    spoilt, share = fault.spoil(groups), min(count / rows.size, 0.5)
    both = Mixture(
        np.append(share * groups.prior, (1 - share) * groups.prior),
        np.vstack([spoilt.mean, groups.mean]),
        np.vstack([spoilt.covariance, groups.covariance]),
    )
    return Suspect(Lens(columns), both, len(groups.prior), fault)


def shifts(odd: Floats, rows: Reference) -> Floats:
    """(p,): how far a typical one of the odd rows lies from the others, in their spreads."""
    centre, variance = rows.column_moments()
    spread = np.sqrt(np.maximum(variance, (rows.steps / 2) ** 2).clip(1e-290))
    return np.asarray(np.median(np.nan_to_num((odd - centre) / spread), axis=0))


class _Usual:
    """The rows that are neither outliers nor suspect, and their groups."""

    def __init__(self, rows: Reference, group: Integers) -> None:
        self.rows, self.groups = rows, rows.normals(group)
        self._costs = log_volumes(self.groups) / 2 - np.log(self.groups.prior)
        self.mended, self.typical = rows.quantiles(
            self.distances(rows.values).min(axis=1), np.array([_MENDED, _TYPICAL])
        )

    def distances(self, values: Floats) -> Floats:
        """(m, G): squared, and as if each row were complete."""
        distance = np.fmin(self.groups.assess(values).distance, 1e300)
        return as_if_complete(distance, observed_cells(values), values.shape[1])

    def fault_of(self, values: Floats) -> tuple[Fault, int] | None:
        """One that makes half of these rows ordinary again, and how many it does."""
        some = values[:: 1 + len(values) // _MOST_ROWS]
        if not (offers := dict(self._offers(some))):
            return None
        fault = max(offers, key=lambda each: self._gain(each, some) - offers[each])
        distance = self.distances(fault.undo(values)).min(axis=1)
        mends = (distance <= self.mended) & (distance < self.distances(values).min(axis=1) / 2)
        if mends.sum() < max(len(values) / 2, _FEWEST):
            return None
        own = values[mends][:: 1 + mends.sum() // _MOST_ROWS]
        if np.median(distance[mends]) > self.typical:
            return None
        if fault.factor == 1:  # a swap
            holds = self._spreads(fault, own).min() >= _SPREAD**4
        else:
            holds = self._is_exact(fault, own) and self._has_gap(fault, values)
        return (fault, int(mends.sum())) if holds else None

    def _offers(self, values: Floats) -> Iterator[tuple[Fault, float]]:
        """Each with its cost."""
        centre, within, between = self.groups.column_moments()
        spread, apart = np.sqrt(within + between), shifts(values, self.rows)
        leading = np.argsort(-np.abs(apart), kind="stable")[:_LEADING].tolist()
        yield from ((Fault(pair), 0.0) for pair in combinations(sorted(leading), 2))
        for factor in (each**sign for each in _COMMON + _RARER for sign in (1, -1)):
            left = np.abs((apart * spread + centre) / factor - centre) / spread
            if len(nearer := np.flatnonzero((left < np.abs(apart)) & (left < 3))):
                sets = [
                    *([j] for j in leading if j in nearer),
                    nearer.tolist(),
                    list(range(len(apart))),
                ]
                rare = round(max(factor, 1 / factor), 6) in _RARER
                cost = rare * (_RARE_COST + _RARE_ROW_COST * len(values))
                yield from ((Fault(tuple(each), factor), cost) for each in sets)

    def _logs(self, fault: Fault, values: Floats) -> Floats:
        tails = np.log1p(self.distances(fault.undo(values)) / _FREEDOM)
        logs = -((_FREEDOM + values.shape[1]) / 2 * tails + self._costs).min(axis=1)
        cells = (~np.isnan(values[:, list(fault.columns)])).sum(axis=1)
        return np.asarray(logs - cells * math.log(fault.factor))

    def _gain(self, fault: Fault, values: Floats) -> float:
        """Some of the rows may be odd for other reasons."""
        return float(np.maximum(self._logs(fault, values), self._logs(Fault(()), values)).sum())

    def _has_gap(self, fault: Fault, odd: Floats) -> bool:
        """A long tail has rows at any factor, and more of them halfway there."""
        values = np.vstack([self.rows.values, odd])
        steps = Fault(()), fault._replace(factor=math.sqrt(fault.factor)), fault
        likeliest = np.argmax([self._logs(each, values) for each in steps], axis=0)
        counts = np.bincount(likeliest, np.append(self.rows.weights, np.ones(len(odd))), 3)
        return bool(counts[1] <= counts[2])

    def _is_exact(self, fault: Fault, values: Floats) -> bool:
        """Whether the rows have the spread that it calls for, and no near factor is better."""
        if np.median(self._spreads(fault, values)) < min(_SPREAD**2, 1 / fault.factor):
            return False
        nearby = (self._gain(fault._replace(factor=fault.factor * k), values) for k in _NEARBY)
        return max(nearby) < self._gain(fault, values) + 1

    def _spreads(self, fault: Fault, values: Floats) -> Floats:
        """The variance of each mended column, over that within the groups."""
        own = list(fault.columns)
        cells, within = fault.undo(values)[:, own], self.groups.column_moments()[1][own]
        variances = Reference(cells, np.ones(len(cells))).column_moments()[1]
        return np.asarray(variances / within * len(cells) / (len(cells) - 1))

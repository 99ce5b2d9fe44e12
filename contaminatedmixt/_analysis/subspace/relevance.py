"""Quick signs that a column is more than noise. None depends on units, and all are linear in p.

Every function takes (n, p) rows in random order, which breaks ties.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, fdtri, ndtri

from ..._core.arrays import Flags, Floats, Integers
from .components import centred

_LEVEL = 0.01  # the chance of any false sign among all columns, or all pairs
_LAX = 0.05  # the same for one column
_BINS = 4
_MOST_PAIRED = 500  # columns
_LEAST_WINDOW, _WINDOWS = 8, (12, 30)  # rows, and windows in a column
_DEEP, _DEEPER = 5.9, 0.2  # for uniform columns: a rare depth, and its rise with the log of p


def have_valleys(values: Floats, among: int = 0) -> Flags:
    """Whether each column's density falls clearly between two peaks, (p,).

    A mixture would cut even a uniform column into groups, but that has no valley. The columns may
    have been picked from ``among`` more.
    """
    ordered, found = np.sort(values, axis=0), np.zeros(values.shape[1], dtype=bool)
    with np.errstate(invalid="ignore", divide="ignore"):
        gaps = np.diff(ordered, axis=0)
        step = np.where(gaps > 0, gaps, np.inf).min(axis=0, initial=np.inf)
        for window in {max(len(values) // count, _LEAST_WINDOW) for count in _WINDOWS}:
            if len(values) <= 3 * window:
                continue
            widths = ordered[window:] - ordered[:-window]
            before = np.fmin.accumulate(widths, axis=0)[: -2 * window]
            after = np.fmin.accumulate(widths[::-1], axis=0)[::-1][2 * window :]
            ratios = (widths[window:-window] - step) / (np.maximum(before, after) + step)
            depth = np.log(np.fmax.reduce(ratios, axis=0)) * math.sqrt(window)
            piled = (widths == 0).any(axis=0)  # as at a detection limit, or on round numbers
            found |= (depth > _DEEP + _DEEPER * math.log(among or len(step))) & ~piled
    return found


def dependent_sets(values: Floats) -> list[Integers]:
    """The sets of columns that depend on each other, the likeliest to hold groups first.

    Of very many columns, only those that fall in two most cleanly are compared.
    """
    from scipy.sparse.csgraph import connected_components

    split = _best_splits(values)
    compared = np.sort(np.argsort(-split, kind="stable")[:_MOST_PAIRED])
    owner = connected_components(dependence(values[:, compared]), directed=False)[1]
    sets = [compared[owner == k] for k in np.flatnonzero(np.bincount(owner) > 1)]
    return sorted(sets, key=lambda columns: -split[columns].max())


def dependence(values: Floats, among: int = 0) -> Flags:
    """Whether each pair of columns shows a trend, or any other pattern, in its ranks. (p, p)."""
    (count, columns), ranks = values.shape, _ranks(values)
    chance = _LEVEL / min(among or columns, _MOST_PAIRED) ** 2
    bins = (ranks[:, :, None] * _BINS // 1 == np.arange(_BINS)).reshape(count, -1).astype("f4")
    tables = (bins.T @ bins).reshape(columns, _BINS, columns, _BINS).astype(np.float64)
    shared = tables.sum(axis=(1, 3)).clip(1)
    expected = tables.sum(axis=3, keepdims=True) * tables.sum(axis=1, keepdims=True)
    expected /= shared[:, None, :, None]
    pattern = ((tables - expected) ** 2 / expected.clip(1)).sum(axis=(1, 3))
    places = np.nan_to_num(ranks - 0.5) * math.sqrt(12)
    trend = (places.T @ places) ** 2 / shared
    found = (pattern > chdtri((_BINS - 1) ** 2, chance)) | (trend > chdtri(1, chance))
    return np.asarray(found & ~np.eye(columns, dtype=bool))


class Differences(NamedTuple):
    """For each column, the chance that groups differ so much in its ranks or their spread."""

    chances: Floats

    @classmethod
    def of(cls, values: Floats, group: Integers) -> Differences:
        """By normal scores (van der Waerden), which notice even a small group at one end."""
        members, ranks = (group[:, None] == np.unique(group)).astype(float), _ranks(values)
        sizes = (members.T @ ~np.isnan(values)).clip(1)
        statistics = [
            ((members.T @ np.nan_to_num(scores)) ** 2 / sizes).sum(axis=0)
            for scores in (ndtri(ranks), (np.abs(2 * ranks - 1) - 0.5) * math.sqrt(12))
        ]
        return cls(2 * chdtrc(max(members.shape[1] - 1, 1), np.max(statistics, axis=0)))

    @property
    def clear(self) -> Flags:
        """Whether the groups differ in each column, allowing for the number of columns."""
        return self.chances < _LEVEL / len(self.chances)

    def none_outside(self, columns: Integers) -> bool:
        """Whether the other columns are idle even together, and not just each too weak to tell."""
        rest = np.delete(self.chances, columns)
        expected = _LAX * len(rest)
        return bool((rest < _LAX).sum() <= 1.5 * expected + 3 * math.sqrt(expected) + 1)


def help_to_part(values: Floats, group: Integers, among: int) -> Flags:
    """Whether each of a few columns tells the groups apart once the others are known (Wilks)."""
    (count, columns), kinds = values.shape, np.unique(group, return_inverse=True)[1]
    groups, members = kinds.max() + 1, np.eye(kinds.max() + 1)[kinds]
    if groups < 2 or (spare := count - groups - columns + 1) < columns:
        return np.zeros(columns, dtype=bool)
    rows = centred(values)
    rows /= np.where((spread := rows.std(axis=0)) > 0, spread, 1.0)
    within = rows - (members.T @ rows / members.sum(axis=0)[:, None])[kinds]
    ridge = 1e-9 * count * np.eye(columns)
    total, left = (1 / np.linalg.inv(each.T @ each + ridge).diagonal() for each in (rows, within))
    ratio = (total / left - 1) * spare / (groups - 1)
    return np.asarray(ratio > fdtri(groups - 1, spare, 1 - _LEVEL / among))


def _ranks(values: Floats) -> Floats:
    """Between 0 and 1; NaN for a missing cell."""
    ranks, gaps = np.empty(values.shape), np.isnan(values)
    order = np.argsort(values, axis=0, kind="stable")
    np.put_along_axis(ranks, order, np.arange(len(values))[:, None] + 0.5, axis=0)
    ranks /= (len(values) - gaps.sum(axis=0)).clip(1)
    ranks[gaps] = np.nan
    return ranks


def _best_splits(values: Floats) -> Floats:
    """The share of each column's variance that one cut can explain, (p,)."""
    ordered = np.sort(centred(values), axis=0)
    left = np.arange(1, len(values))[:, None]
    between = ordered.cumsum(axis=0)[:-1] ** 2 * (len(values) / (left * (len(values) - left)))
    total = np.einsum("ij,ij->j", ordered, ordered)
    return np.asarray((between.max(axis=0) / np.where(total > 0, total, 1.0)).round(9))

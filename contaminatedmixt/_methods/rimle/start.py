"""The first partition: isolated rows are noise, and the rest are joined into groups."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._errors import FitError
from ..._kernels.layout import padded

MOST_ROWS = 2000  # the joins take time and memory in proportion to the square of this
_WORK_PER_CALL = 5e8
_GRAIN = 2.0**-24  # of the spread


def first_partition(
    values: Floats,
    groups: int,
    *,
    trim: float,
    rescale: bool,
    seed: int,
    neighbour: int = 3,
    check: Callable[[], None] = lambda: None,
) -> Integers:
    """Labels from 0, for noise, to ``groups``, (n,).

    Of more than ``MOST_ROWS`` rows, that many are drawn, and each other row follows the nearest.
    """
    from scipy.spatial import cKDTree

    if rescale:
        values = _without_units(values)
    drawn = values
    if len(values) > MOST_ROWS:
        drawn = values[np.random.default_rng(seed).choice(len(values), MOST_ROWS, replace=False)]
    count, tree = len(drawn), cKDTree(drawn)
    reach = np.ravel(tree.query(drawn, [min(neighbour + 1, count)])[0])
    trimmed = max(min(int(count * trim), count - 2 * groups), 0)
    kept = reach <= np.sort(reach)[count - trimmed - 1]
    labels = np.zeros(count, dtype=np.int64)
    labels[kept] = 1 + _split(drawn[kept], groups, rescale, check)
    if drawn is values:
        return labels
    parts = []
    for part in np.array_split(values, 1 + values.size // 200_000):
        check()
        parts.append(labels[tree.query(part)[1]])
    return np.concatenate(parts)


def _without_units(values: Floats) -> Floats:
    """Rows that are the same to the last bit in any common unit, so that ties fall alike."""
    centred = values - np.median(values, axis=0)
    lengths = np.abs(centred).max(axis=1)
    spread = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    # An irrational factor keeps rounded data off the borders between grains.
    return np.asarray(np.rint(centred / (spread * math.e * _GRAIN)) * _GRAIN)


def _split(rows: Floats, groups: int, rescale: bool, check: Callable[[], None]) -> Integers:
    """Groups from 0, in order of appearance, with two distinct rows in each."""
    _, first, place, copies = np.unique(
        rows, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    if len(first) < 2 * groups:
        raise FitError(
            f"its start needs {2 * groups} distinct rows that are not noise, and has {len(first)}"
        )
    order, ridge = np.argsort(first), float(rows.var(axis=0).mean())
    distinct = rows[first[order]] - rows.mean(axis=0)
    if rescale:
        distinct, ridge = distinct / np.sqrt(ridge), 1.0
    labels = _agglomerate(distinct, copies[order], groups, ridge, check)
    if np.bincount(labels).min() < 2:  # then equal slices across the longest axis
        axis = np.linalg.svd(distinct, full_matrices=False)[2][0]
        labels = np.argsort(np.argsort(distinct @ axis)) * groups // len(distinct)
    return labels[np.argsort(order)][place.ravel()]


def _agglomerate(
    rows: Floats, copies: Integers, groups: int, ridge: float, check: Callable[[], None]
) -> Integers:
    count, p = rows.shape
    if groups == 1:
        return np.zeros(count, dtype=np.int64)
    from . import start_kernel as kernel

    means, scatters = np.array(rows, order="C"), np.zeros((count, padded(p), padded(p)))
    facts, links = np.zeros((4, count)), np.zeros((2, count), dtype=np.int64)
    facts[kernel.SIZE], facts[kernel.COST] = copies, copies * np.log(ridge / copies)
    links[kernel.OWNER], rises = np.arange(count), np.empty((count, count))
    step = max(int(_WORK_PER_CALL / (count * (p**3 + 100))), 1)
    for done in range(0, count - groups, step):
        check()
        joins = min(step, count - groups - done)
        kernel.agglomerate(means, scatters, facts, links, rises, ridge, not done, joins)
    return np.unique(links[kernel.OWNER], return_inverse=True)[1]

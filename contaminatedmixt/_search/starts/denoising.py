"""A starting partition with noise: isolated rows are set aside, and the rest joined into groups."""

from __future__ import annotations

import math

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._errors import FitError
from ..._kernels import agglomerate as kernel
from ..._kernels.layout import padded

MOST_ROWS = 2000  # the joins take time and memory in proportion to the square of this
_WORK_PER_CALL = 5e8
_GRAIN = 2.0**-24  # of the spread
_LEAST_SHARE = 0.005  # of a group, where the noise is estimated
_MOST_CLUTTER_STEPS, _MOST_REJOINS = 500, 3


def first_partition(
    values: Floats,
    groups: int,
    *,
    weights: Floats | None = None,
    trim: float | None = 0.5,
    rescale: bool = True,
    seed: int = 0,
    neighbour: int = 3,
) -> Integers:
    """Labels from 0, for noise, to ``groups``, (n,). The share ``trim`` is noise.

    With None that is estimated. Whole weights count as repeated rows, and others have no effect.
    Of more than ``MOST_ROWS`` rows, that many are drawn, and each other row follows the nearest.
    """
    from scipy.spatial import cKDTree

    positions = _draw(len(values), weights, seed)
    if rescale:
        values = _without_units(values, values[positions])
    drawn = values[positions]
    count, tree = len(drawn), cKDTree(drawn)
    neighbour = min(neighbour, count - 1)
    reach = np.ravel(tree.query(drawn, [neighbour + 1])[0])
    if trim is None:
        dense = _dense_rows(reach, neighbour, values.shape[1])
        labels = _without_small_groups(drawn, dense, groups, rescale)
    else:
        trimmed = max(min(int(count * trim), count - 2 * groups), 0)
        labels = _labelled(drawn, reach <= np.sort(reach)[count - trimmed - 1], groups, rescale)
    parts = np.array_split(values, 1 + values.size // 200_000)  # Ctrl-C is seen between them
    return np.concatenate([labels[tree.query(part)[1]] for part in parts])


def _draw(count: int, weights: Floats | None, seed: int) -> Integers:
    """Positions of at most ``MOST_ROWS`` rows, as if each were repeated by its weight."""
    whole = weights is not None and not (weights % 1).any() and weights.sum() < 2.0**53
    ends = np.cumsum(weights if whole and weights is not None else np.ones(count))
    places = np.arange(min(total := int(ends[-1]), MOST_ROWS))
    if total > MOST_ROWS:
        places = np.random.default_rng(seed).choice(total, MOST_ROWS, replace=False)
    return np.asarray(np.searchsorted(ends, places, side="right"), dtype=np.int64)


def _dense_rows(reach: Floats, neighbour: int, p: int) -> Flags:
    """The rows of the denser of two Poisson processes (Byers and Raftery, 1998).

    In each, the volume within a row's k-th neighbour has a gamma law. Its rate is fitted by EM.
    """
    if not np.ptp(reach):
        return np.ones(len(reach), dtype=bool)
    volume = np.maximum(reach / reach.max(), 1e-250 ** (1 / p)) ** p
    dense, shares = (reach <= reach.min() + np.ptp(reach) / 3).astype(float), np.full(2, 0.5)
    for _ in range(_MOST_CLUTTER_STEPS):
        parts = np.array([dense, 1 - dense]).clip(1e-30)
        rates = neighbour * parts.sum(axis=1) / (parts @ volume)
        terms = (np.log(shares) + neighbour * np.log(rates))[:, None] - np.outer(rates, volume)
        dense, before = np.exp(terms[0] - np.logaddexp(*terms)), dense
        shares = np.array([dense.mean(), 1 - dense.mean()]).clip(1e-30)
        if np.abs(dense - before).max() < 1e-6:
            break
    return np.asarray(dense >= min(0.5, dense.max()))


def _without_small_groups(rows: Floats, kept: Flags, groups: int, rescale: bool) -> Integers:
    """A group of very few rows is noise too, and the others are then joined afresh."""
    labels = _labelled(rows, kept, groups, rescale)
    for _ in range(_MOST_REJOINS):
        kept = (labels > 0) & (np.bincount(labels) >= _LEAST_SHARE * len(rows))[labels]
        if kept.sum() == (labels > 0).sum():
            break
        labels = _labelled(rows, kept, groups, rescale)
    return labels


def _labelled(rows: Floats, kept: Flags, groups: int, rescale: bool) -> Integers:
    labels = np.zeros(len(rows), dtype=np.int64)
    labels[kept] = 1 + _split(rows[kept], groups, rescale)
    return labels


def _without_units(values: Floats, drawn: Floats) -> Floats:
    """Rows that are the same to the last bit in any common unit, so that ties fall alike."""
    centre = np.median(drawn, axis=0)
    centred, lengths = values - centre, np.abs(drawn - centre).max(axis=1)
    spread = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
    # An irrational factor keeps rounded data off the borders between grains.
    return np.asarray(np.rint(centred / (spread * math.e * _GRAIN)) * _GRAIN)


def _split(rows: Floats, groups: int, rescale: bool) -> Integers:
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
    labels = _agglomerate(distinct, copies[order], groups, ridge)
    if np.bincount(labels).min() < 2:  # then equal slices across the longest axis
        axis = np.linalg.svd(distinct, full_matrices=False)[2][0]
        labels = np.argsort(np.argsort(distinct @ axis)) * groups // len(distinct)
    return labels[np.argsort(order)][place.ravel()]


def _agglomerate(rows: Floats, copies: Integers, groups: int, ridge: float) -> Integers:
    count, p = rows.shape
    if groups == 1:
        return np.zeros(count, dtype=np.int64)
    means, scatters = np.array(rows, order="C"), np.zeros((count, padded(p), padded(p)))
    facts, links = np.zeros((4, count)), np.zeros((2, count), dtype=np.int64)
    facts[kernel.SIZE], facts[kernel.COST] = copies, copies * np.log(ridge / copies)
    links[kernel.OWNER], rises = np.arange(count), np.empty((count, count))
    step = max(int(_WORK_PER_CALL / (count * (p**3 + 100))), 1)
    for done in range(0, count - groups, step):
        joins = min(step, count - groups - done)
        kernel.agglomerate(means, scatters, facts, links, rises, ridge, not done, joins)
    return np.unique(links[kernel.OWNER], return_inverse=True)[1]

"""Starts made from the rows alone: partitions by trimmed k-means, and at random."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.random import Generator

from ..._core.arrays import Floats
from ..._core.axes import principal_axes
from ..._kernels import layout
from ..._kernels.kmeans import refine_centres
from ..em.runs import Runs, diagonals
from ..rows import Rows

_LLOYD_STEPS = 8
_KMEANS_TRIES = 10
_NO_TRIMMING = 1e100
_CELLS_AT_ONCE = 1 << 14
_LEADING, _MOST_AXES, _ROWS_FOR_AXES = 5, 20, 500


def start_from_memberships(
    rows: Rows, memberships: Floats, shrink: float = 0.0, diagonal: bool = False
) -> Runs:
    """The start with these (G, n) shares of each row in each group; or S starts, from (S, G, n).

    ``shrink`` rows' worth of the pooled variances are added to each group, so none is singular.
    """
    shares = memberships.reshape(-1, *memberships.shape[-2:]) * rows.weights
    mass = np.maximum(shares.sum(axis=2, keepdims=True), 1e-300)
    seen = None if rows.origin is None else ~np.isnan(rows.values)
    support = mass if seen is None else np.maximum(shares @ seen, 1e-300)
    mean, p = shares @ rows.filled / support, rows.columns
    scatter = np.empty(mean.shape if diagonal else (*mean.shape, p))
    step = max(_CELLS_AT_ONCE // max(rows.filled.size, 1), 1)
    for first in range(0, mass.size if p else 0, step):
        part = slice(first, first + step)
        own = shares.reshape(-1, 1, rows.count)[part]
        members = np.flatnonzero(own.any(axis=(0, 1)))
        centred = rows.filled.take(members, axis=0).T - mean.reshape(-1, p, 1)[part]
        centred = centred if seen is None else centred * seen[members].T
        pulled = centred * own.take(members, axis=2)
        products = (pulled * centred).sum(axis=2) if diagonal else pulled @ centred.swapaxes(1, 2)
        scatter.reshape(-1, *products.shape[1:])[part] = products
    squares = scatter if diagonal else diagonals(scatter)
    if seen is not None:  # the missing cells would have added to the variances
        variances = np.where(support > 2, squares / np.maximum(support, 2), rows.spread**2)
        squares += (mass - support).clip(0) * variances
    total = mass.sum(axis=1, keepdims=True)
    squares += shrink * (squares.sum(axis=1, keepdims=True) / total + rows.rounding)
    scatter /= mass + shrink if diagonal else (mass + shrink)[..., None]
    prior = (mass + shrink) / (total + shrink * mass.shape[1])
    tables = rows.answers.tables_from(shares) if rows.answers else None
    return Runs.from_moments(prior[..., 0], mean, scatter, tables)


def obey_labels(rows: Rows, memberships: Floats, match: bool = True) -> Floats:
    """Put labelled rows in their classes, after giving each class the group that it ``match``es."""
    if not rows.pinned:
        return memberships
    groups, known = len(memberships), rows.labels >= 0
    classes = _indicators(rows.labels[known], groups)
    if match:
        from scipy.optimize import linear_sum_assignment

        overlap = (classes * rows.weights[known]) @ memberships[:, known].T
        memberships = memberships[linear_sum_assignment(overlap, maximize=True)[1]]
    memberships = memberships.copy()
    memberships[:, known] = classes
    return memberships


def random_memberships(count: int, groups: int, soft: bool, rng: Generator) -> Floats:
    """(G, n) random shares that sum to 1 for each row; 0 or 1 unless ``soft``."""
    if soft:
        draws = rng.random((groups, count))
        return np.asarray(draws / draws.sum(axis=0))
    return _indicators(rng.permutation(count) % groups, groups)


class Starter:
    """Draws varied starts for one set of rows."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows

    def draw(self, groups: int, count: int, rng: Generator, diagonal: bool = False) -> Runs:
        """``count`` starts, in turn from each view of the rows and each way of cutting them."""
        cuts = []
        for k in range(count if groups > 1 else 1):
            tiles = self._views[k % 3]
            steps = (_LLOYD_STEPS, _LLOYD_STEPS, 0)[k // 3 % 3]
            nearest, _, kept = self._cut(tiles, groups, steps, self._reach, k // 3 % 2 == 0, rng)
            memberships = _indicators(nearest, groups) * (kept > 0)
            memberships = obey_labels(self.rows, memberships)
            if k % 2 == 0:  # the labelled rows alone are a good guide to their classes
                memberships[: self.rows.pinned] *= self.rows.labels >= 0
            cuts.append(memberships)
        return start_from_memberships(self.rows, np.array(cuts), 1.0, diagonal)

    def kmeans(self, groups: int, rng: Generator) -> Floats:
        """(G, n) memberships from plain k-means in the rows' own units: the best of ten tries."""
        tiles = self._views[0] if self.rows.answers else self.rows.tiles
        tries = (
            self._cut(tiles, groups, 3 * _LLOYD_STEPS, _NO_TRIMMING, True, rng)
            for _ in range(_KMEANS_TRIES)
        )
        return _indicators(min(tries, key=lambda cut: float(cut[1] @ cut[2]))[0], groups)

    @cached_property
    def _reach(self) -> float:
        """Squared distances beyond this multiple of their mean are rare in a normal group."""
        return float(4.0 + 8.0 / (self.rows.columns + self.rows.answer_count))

    @cached_property
    def _views(self) -> tuple[Floats, Floats, Floats]:
        """The rows standardised, whitened (which undoes any stretching), and as they are."""
        rows = self.rows
        standard = rows.filled / rows.spread
        if rows.answers:
            return self._views_with(standard, rows.answers.coordinates(rows.count))
        near = np.abs(standard).max(axis=1) < 10.0
        core = standard[near] if near.sum() > rows.columns else standard
        core = core - core.mean(axis=0)
        variances, axes = np.linalg.eigh(core.T @ core)
        white = standard @ axes / np.sqrt(np.maximum(variances, 1e-10 * variances[-1] + 1e-300))
        tiles = (
            layout.make_tiles(view, rows.weights) for view in (rows.values / rows.spread, white)
        )
        return next(tiles), next(tiles), rows.tiles

    def _views_with(self, standard: Floats, answers: Floats) -> tuple[Floats, Floats, Floats]:
        """Many components, a few, and the answers with their rare levels raised.

        Indicators are too many for k-means, and a group needs only one more direction.
        """
        rows, weights = np.hstack([standard.clip(-10, 10), answers]), self.rows.weights
        some = rows[:: 1 + len(rows) // _ROWS_FOR_AXES]
        scores = rows @ principal_axes(some - some.mean(axis=0), _MOST_AXES).directions
        even = answers / np.sqrt(answers.std(axis=0) + 0.05)
        if even.shape[1] > _MOST_AXES:  # random directions, since the leading ones are taken
            even = even @ np.random.default_rng(0).normal(size=(even.shape[1], _MOST_AXES))
        views = scores, scores[:, :_LEADING], even
        first, second, third = (layout.make_tiles(view, weights) for view in views)
        return first, second, third

    def _cut(
        self, tiles: Floats, groups: int, steps: int, reach: float, apart: bool, rng: Generator
    ) -> Floats:
        """(3, n): each row's nearest centre, its squared distance, and its weight if kept."""
        count, p = self.rows.count, len(tiles) - layout.ROW_EXTRAS
        out = np.empty((3, tiles.shape[1]))
        centres, odds = np.empty((groups, p)), self.rows.weights.cumsum()
        for g in range(groups):
            if g and apart:  # k-means++, among the rows that are not trimmed
                refine_centres(tiles, centres[:g], 0, 10 * reach, out)
                odds = (out[1, :count] * out[2, :count]).cumsum()
            centres[g] = tiles[:p, min(odds.searchsorted(rng.random() * odds[-1]), count - 1)]
        centres[np.isnan(centres)] = 0.0
        refine_centres(tiles, centres, steps, reach, out)
        return out[:, :count]


def _indicators(group: np.typing.ArrayLike, groups: int) -> Floats:
    return np.asarray(np.equal(np.arange(groups)[:, None], group), dtype=np.float64)

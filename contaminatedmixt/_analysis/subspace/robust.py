"""A subspace that a few gross rows cannot steer, and the limits on a row's distance from it."""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.axes import principal_axes
from ..._core.subspace import Subspace
from ..outliers.away import offsets, residuals
from ..outliers.reference import least_group
from ..outliers.rule import chi_squared_at
from .components import Outline, centred

_MOST_ROWS, _MOST_NEIGHBOURS = 3000, 1000
_FOLDS, _ROUNDS = 5, 3
_FIRST_TRIMMED, _AXES = 0.1, 20
_LEVEL = 0.01  # the chance that any of n normal rows lies beyond a quantile
_MARGIN = 1.35  # on those quantiles, since all is estimated
_LEAST_RATIO = 1.5  # of a clear outlier's squared distance to the median one
_UPPER = 0.8  # the quantile of the distances that shows how much they vary
_FEW_ROWS, _MOST_OF_ONE = 20, 0.1


class Guarded(NamedTuple):
    """What was estimated without the rows that are far from the subspace."""

    space: Subspace
    limits: Floats  # (2,): on `offsets`


def guarded_subspace(outline: Outline, values: Floats, weights: Floats) -> Guarded:
    """From (n, p) rows in random order, which all have some weight.

    With many columns, a row pulls the subspace towards itself. So each is measured from a subspace
    that was estimated without it.
    """
    size = max(weights.sum(), len(weights))
    values, weights = _distinct(values[:_MOST_ROWS], weights[:_MOST_ROWS])
    least = round(least_group(len(values)))
    far = np.zeros(len(values), dtype=bool)
    for _ in range(_ROUNDS):  # the grossest rows can hide others
        before, kept = far, ~far
        kept[kept] = ~_most_lonely(values[kept], least - 1)
        found = _held_out(outline, values, weights, kept)
        limits = _limits(found, weights, size, values.shape[1] - outline.dimensions)
        if (far := np.asarray((found > limits).any(axis=1))).any():
            space = outline.estimate(values[kept & ~far], weights[kept & ~far])
            far[far] = ~_have_company(space, values[far], weights[far], least)
        if not (far & ~before).any():
            break
    return Guarded(outline.estimate(values[~far], weights[~far]), limits)


def _distinct(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A copy would vouch for its row, and a very common row would pass for the usual distance."""
    first: dict[bytes, int] = {}
    owner = [first.setdefault(row.tobytes(), i) for i, row in enumerate(values)]
    if len(kept := list(first.values())) < _FOLDS:
        return values, weights
    totals = np.bincount(owner, weights)[kept]
    most = np.median(totals) * max(_MOST_OF_ONE * len(kept), 1)
    return values if len(kept) == len(values) else values[kept], np.minimum(totals, most)


def _most_lonely(values: Floats, neighbours: int) -> Flags:
    """The rows with the farthest neighbours in the leading components, where gross ones show."""
    rows = centred(values)
    rows /= np.where((spread := np.abs(rows).mean(axis=0)) > 0, spread, 1.0)
    axes = principal_axes(rows, max(min(_AXES, len(rows) // 4, rows.shape[1]), 1))
    real = axes.variances > 1e-20 * axes.variances[0]
    white = rows @ (axes.directions[:, real] / np.sqrt(axes.variances[real]))
    apart = _to_neighbour(white, neighbours)
    return np.asarray(apart > np.quantile(apart, 1 - _FIRST_TRIMMED, method="higher"))


def _to_neighbour(rows: Floats, rank: int) -> Floats:
    """The squared distance from each row to its nearest other but ``rank - 1``."""
    others, squares = rows[:_MOST_NEIGHBOURS], np.einsum("ij,ij->i", rows, rows)
    rank = min(max(round(rank * len(others) / len(rows)), 1), len(others) - 1)
    apart = squares[:, None] + squares[: len(others)] - 2 * rows @ others.T
    np.fill_diagonal(apart, np.inf)
    return np.asarray(np.partition(apart, rank - 1, axis=1)[:, rank - 1])


def _held_out(outline: Outline, values: Floats, weights: Floats, kept: Flags) -> Floats:
    found, fold = np.empty((len(values), 2)), np.arange(len(values)) % _FOLDS
    for k in np.unique(fold):
        others = kept & (fold != k)
        space = outline.estimate(values[others], weights[others])
        found[fold == k] = offsets(space, values[fold == k])
    return found


def _limits(found: Floats, weights: Floats, size: float, free: int) -> Floats:
    """Far beyond the usual distances, and never nearer than for normal rows."""
    normal, free, chance = NormalDist(), max(free, 1), max(_LEVEL / size, 1e-10)
    order, z = np.argsort(found, axis=0), normal.inv_cdf(1 - chance)
    below = (weights[order].cumsum(axis=0) / weights.sum())[None] < [[[0.5]], [[_UPPER]]]
    median, upper = np.take_along_axis(found, order, 0)[below.sum(axis=1), [0, 1]].clip(1e-12)
    # The log of a chi-squared with few degrees of freedom has a short upper tail.
    quantiles = chi_squared_at(np.array([0.0, normal.inv_cdf(_UPPER), z]), free)
    steps = np.log(quantiles[2] / quantiles[0]) / np.log(quantiles[1] / quantiles[0])
    by_rows = median * (upper / median) ** (_MARGIN * np.array([steps, z / normal.inv_cdf(_UPPER)]))
    by_theory = _MARGIN * np.array([quantiles[2], normal.inv_cdf(chance / 2 / free) ** 2])
    limits = np.max([by_rows, by_theory, _LEAST_RATIO * median], axis=0)
    return np.asarray(limits * (1 + _FEW_ROWS / size))


def _have_company(space: Subspace, values: Floats, weights: Floats, least: int) -> Flags:
    """Whether enough far rows lie off the subspace in one way to be a group that it lacks."""
    rest = residuals(space, space.completed(values))
    squares = np.einsum("ij,ij->i", rest, rest)
    near = squares[:, None] + squares - 2 * rest @ rest.T < squares[:, None] / 2
    return np.asarray((near & near.T) @ weights >= least)

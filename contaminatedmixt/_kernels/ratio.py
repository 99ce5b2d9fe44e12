"""Covariances with a bound on the ratio of their eigenvalues, which TCLUST and RIMLE share."""

from __future__ import annotations

import math

from .compiler import inner
from .layout import (
    AXES,
    COVARIANCE,
    FIRST_MOMENT,
    HEAD,
    MEAN,
    Array,
)
from .matrices import transform, turn_axes

_MOST_SWEEPS = 40


@inner
def decompose(symmetric: Array, axes: Array, values: Array, work: Array, p: int) -> None:
    """Put the eigenvalues in ``values[:p]``, and the eigenvectors in the lines of ``axes``.

    ``axes``, (q, q), must arrive orthonormal: the identity, or the answer for a similar matrix,
    which saves sweeps. ``work`` is (2, q, q), and finite.
    """
    transform(axes, symmetric, work[0], work[1], p)
    for j in range(p):
        work[1, 0, j] = j
    for _ in range(_MOST_SWEEPS):
        diagonal = True
        for j in range(p):
            for k in range(j):
                if work[0, j, k] ** 2 > 1e-26 * abs(work[0, j, j] * work[0, k, k]):
                    diagonal = False
        if diagonal or turn_axes(work, 0, 1, work[1:], axes, p) < 1e-9:
            break
    for j in range(p):
        values[j] = max(work[0, j, j], 0.0)


@inner
def compose(run: Array, g: int, values: Array, p: int) -> None:
    """Make a group's covariance from its axes and these variances along them."""
    for j in range(p):
        for k in range(j + 1):
            cell = 0.0
            for h in range(p):
                cell += run[AXES, g, h, j] * values[h] * run[AXES, g, h, k]
            run[COVARIANCE, g, j, k] = run[COVARIANCE, g, k, j] = cell


@inner
def take_moments(run: Array, g: int, sums: Array, mass: float, plane: int, p: int) -> None:
    """Move a group's mean by its sums, and put its own covariance in this plane."""
    for j in range(p):
        shift = sums[0, g, FIRST_MOMENT, j] / mass
        run[HEAD, g, MEAN, j] += shift
        for k in range(j + 1):
            cell = (sums[1, g, j, k] - shift * sums[0, g, FIRST_MOMENT, k]) / mass
            run[plane, g, j, k] = run[plane, g, k, j] = cell


@inner
def _clipped_mean(values: Array, masses: Array, p: int, ratio: float, least: float) -> float:
    """The best lower limit, if the values that get clipped are those outside this one's range."""
    weighted = mass = 0.0
    for g in range(len(masses)):
        for j in range(p):
            value = values[g, j]
            if value < least or value > ratio * least:
                weighted += masses[g] * (value if value < least else value / ratio)
                mass += masses[g]
    return weighted / mass if mass > 0.0 else least


@inner
def bound_ratio(values: Array, masses: Array, p: int, ratio: float) -> bool:
    """Clip ``values[:, :p]`` to the likeliest range [m, ratio * m]. Returns whether that bound.

    Groups without mass are clipped too, but have no say. If all the others' values are 0, every
    value becomes 0.
    """
    low, high = math.inf, 0.0
    for g in range(len(masses)):
        for j in range(p):
            values[g, j] = max(values[g, j], 0.0)
            if masses[g] > 0.0:
                low, high = min(low, values[g, j]), max(high, values[g, j])
    least, bound = low, high > ratio * low
    if bound:
        # The loss has one minimum in m, so each corner shows on which side of it that lies.
        high /= ratio
        for g in range(len(masses)):
            for j in range(2 * p):
                corner = values[g, j] if j < p else values[g, j - p] / ratio
                if low < corner < high:
                    if _clipped_mean(values, masses, p, ratio, corner) > corner:
                        low = corner
                    else:
                        high = corner
        least = _clipped_mean(values, masses, p, ratio, 0.5 * (low + high))
    for g in range(len(masses)):
        for j in range(p):
            values[g, j] = min(max(values[g, j], least), ratio * least)
    return bound

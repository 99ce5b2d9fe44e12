"""Partitioning around medoids (Kaufman and Rousseeuw, 1990), as a start."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ..._core.arrays import Floats, Integers

_MOST_ROWS = 2000  # it holds all distances, so the medoids of a larger sample come from a part


def partition_around_medoids(
    values: Floats, weights: Floats, groups: int, rng: Generator
) -> Integers:
    """The nearest medoid of each of (n, p) rows, by Euclidean distance."""
    from scipy.spatial.distance import cdist

    some = np.sort(rng.permutation(len(values))[:_MOST_ROWS])
    distances, weights = cdist(values[some], values[some]), weights[some]

    def best_addition(medoids: list[int]) -> tuple[float, list[int]]:
        nearest = distances[medoids].min(axis=0, initial=np.inf)
        costs = np.minimum(distances, nearest) @ weights
        return float(costs.min()), [*medoids, int(costs.argmin())]

    cost, medoids = best_addition([])
    while len(medoids) < groups:
        cost, medoids = best_addition(medoids)
    while True:
        swaps = (best_addition(medoids[:k] + medoids[k + 1 :]) for k in range(groups))
        lowest, swapped = min(swaps)
        if lowest >= cost * (1 - 1e-12):
            return np.asarray(cdist(values, values[some[medoids]]).argmin(axis=1), dtype=np.int64)
        cost, medoids = lowest, swapped

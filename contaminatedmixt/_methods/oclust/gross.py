"""Gross outliers: rows that are far from every dense region."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import chdtri

from ..._core.arrays import Floats, Integers
from ..._core.covariances import are_covariances
from ..._errors import FitError

_FALSE_ALARM = 0.001  # the chance that any row of normal groups passes the floor


def knee(ordered: Floats) -> int:
    """The position of the point that lies farthest below the chord from end to end."""
    return int((np.linspace(ordered[0], ordered[-1], len(ordered)) - ordered).argmax())


def dense_regions(values: Floats, least: int) -> Integers:
    """DBSCAN's cluster of each row, or -1. Its radius is the knee of the neighbour distances."""
    reach = np.ravel(KDTree(values).query(values, [least])[0])  # a row is its own first neighbour
    ordered = np.sort(reach)
    radius = ordered[knee(ordered)] * (1 + 1e-12)
    cores = KDTree(values[reach <= radius])
    links = cores.query_pairs(radius, output_type="ndarray")
    graph = coo_matrix((np.ones(len(links), dtype=bool), links.T), shape=(cores.n, cores.n))
    distance, nearest = cores.query(values)
    return np.where(distance <= radius, connected_components(graph, directed=False)[1][nearest], -1)


def least_distances(values: Floats, least: int) -> Floats:
    """Each row's least squared Mahalanobis distance to a dense region, (n,)."""
    region, distances = dense_regions(values, least), []
    for label in range(region.max() + 1):
        members = values[region == label]
        if len(members) <= values.shape[1] + 1:
            continue
        covariance = np.atleast_2d(np.cov(members.T))
        if are_covariances(covariance[None]):
            centred = (values - members.mean(axis=0)).T
            distances.append((np.linalg.solve(np.linalg.cholesky(covariance), centred) ** 2).sum(0))
    if not distances:
        raise FitError(
            "Every dense region of the rows is too small or lies in a plane. Raise minPts, or "
            "leave out columns that are constant or have few distinct values."
        )
    return np.asarray(np.min(distances, axis=0))


def count_gross(falling: Floats, columns: int) -> int:
    """How many sorted squared distances come before the knee, and are too large for a normal."""
    floor = chdtri(columns, _FALSE_ALARM / len(falling))
    return min(knee(np.sqrt(falling)), int((falling > floor).sum()))

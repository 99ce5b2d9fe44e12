"""Checks and factors of covariance matrices, on the scale of correlations so that units cancel."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .arrays import Floats

# A degenerate fit may be singular to within rounding, so that one way of factorising it succeeds
# and another does not. The least of these that works is added to its correlations' diagonal.
_RIDGES = (0.0, 1e-14, 1e-12, 1e-10)
ROUNDING = _RIDGES[-1]


class Factors(NamedTuple):
    """Each covariance is ``(spread[:, None] * root) @ (spread[:, None] * root).T``."""

    spread: Floats  # (G, p): standard deviations
    root: Floats  # (G, p, p): lower Cholesky factors of the correlations


def factorise(covariances: Floats) -> Factors:
    """The factors of (G, p, p) matrices that are positive definite, to within rounding."""
    spread, correlations = _correlations(covariances)
    if np.count_nonzero(correlations) == spread.size:
        return Factors(spread, np.eye(spread.shape[1])[None].repeat(len(spread), axis=0))
    with suppress(np.linalg.LinAlgError):
        return Factors(spread, np.asarray(np.linalg.cholesky(correlations)))
    return Factors(spread, np.array([_root(each) for each in correlations]))


def spread_and_precision(covariance: Floats) -> tuple[Floats, Floats]:
    """The (p,) standard deviations of one matrix, and the (p, p) inverse of its correlations."""
    (spread,), (root,) = factorise(covariance[None])
    whitener = np.linalg.inv(root)
    return spread, whitener.T @ whitener


def are_covariances(matrices: Floats, slack: float = 0.0) -> bool:
    """Whether finite (G, p, p) matrices are symmetric, with no eigenvalue below ``-slack``."""
    if not (np.diagonal(matrices, axis1=1, axis2=2) > 0).all():
        return False
    with np.errstate(over="ignore", invalid="ignore"):  # an overflow fails the comparison
        correlations = _correlations(matrices)[1]
        if not (np.abs(correlations - correlations.transpose(0, 2, 1)) < 1e-6).all():
            return False
    try:
        roots = np.linalg.cholesky(correlations + slack * np.eye(matrices.shape[1]))
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(roots).all())


def _correlations(covariances: Floats) -> tuple[Floats, Floats]:
    spread = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    return spread, covariances / spread[:, :, None] / spread[:, None, :]


def _root(correlations: Floats) -> Floats:
    identity = np.eye(len(correlations))
    for ridge in _RIDGES[:-1]:
        with suppress(np.linalg.LinAlgError):
            return np.asarray(np.linalg.cholesky(correlations + ridge * identity))
    return np.asarray(np.linalg.cholesky(correlations + ROUNDING * identity))

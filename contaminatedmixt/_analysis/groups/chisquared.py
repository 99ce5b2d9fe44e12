"""How far the groups' squared distances are from chi-squared (Coretto and Hennig, 2016)."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtr, erf

from ..._core.arrays import Floats

_LONGEST_SERIES = 12  # columns; beyond this SciPy's general function is the faster


def chi_squared_distance(distances: Floats, memberships: Floats, p: int) -> float:
    """The mean over groups, by their masses, of the largest gap between the two distributions.

    Both arrays are (n, G), and the memberships include any weights of the rows. A group's weighted
    distribution function counts each row and its ties. Left limits are not used.
    """
    gaps = 0.0
    for distance, membership in zip(distances.T, memberships.T, strict=True):
        order = np.argsort(distance)
        ordered, masses = distance[order], membership[order].cumsum()
        # Beyond the group's last mass the gap only narrows, so those rows need no evaluation.
        end = np.searchsorted(ordered, ordered[np.searchsorted(masses, masses[-1])], "right")
        last_of_ties = np.flatnonzero(np.diff(ordered[:end], append=np.inf))
        expected = masses[-1] * _chi_squared_cdf(ordered[last_of_ties], p)
        gaps += np.abs(masses[last_of_ties] - expected).max()
    return float(gaps / memberships.sum())


def _chi_squared_cdf(x: Floats, p: int) -> Floats:
    """By the finite series for whole degrees of freedom."""
    if p > _LONGEST_SERIES:
        return np.asarray(chdtr(p, x))
    half = np.minimum(x / 2, 500.0)
    term, below = np.exp(-half), np.ones_like(half)
    if p % 2:
        term, below = term * np.sqrt(half * (4 / np.pi)), erf(np.sqrt(half))
    for k in range(p // 2):
        below -= term
        term *= half / (k + 1 + p % 2 / 2)
    return below

"""Answers as one normal cloud would give them.

A scale has a floor and a ceiling. Where ratings share a strong factor, rows pile up at both, and so
seem to thin out in the middle. A dip counts only if it is deeper than that.
"""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from ..._core.arrays import Floats
from .points import Points

_ROWS, _TERMS, _HALVINGS = 4000, 20, 8
_MOST_ALIKE = 0.9  # correlation of two ratings. Near 1, one cloud could pass for any two classes


def draw_one_cloud(points: Points) -> Floats:
    """(m, k) rows with the points' correlations, and the shares of their ratings' levels."""
    values, seen = points.values, points.seen.astype(float)
    centre = (values * seen).sum(axis=0) / seen.sum(axis=0)
    centred = (values - centre) * seen
    covariance = centred.T @ centred / (seen.T @ seen).clip(1)
    spread, scales = np.sqrt(covariance.diagonal()), {}
    terms = np.zeros((_TERMS, len(centre)))
    terms[0] = spread
    for k in np.flatnonzero(points.rated):
        levels, counts = np.unique(values[points.seen[:, k], k], return_counts=True)
        scales[k] = (
            levels,
            np.array([*map(NormalDist().inv_cdf, counts.cumsum()[:-1] / counts.sum())]),
        )
        terms[:, k] = _hermite(scales[k][1]) @ np.diff(levels)
    most = np.where(np.outer(points.rated, points.rated), _MOST_ALIKE, 1.0)
    variances, axes = np.linalg.eigh(_underlying(covariance, terms, most))
    root = axes * np.sqrt(variances.clip(0)) @ axes.T
    root /= np.linalg.norm(root, axis=0)
    felt = np.random.default_rng(0).standard_normal((_ROWS // 2, len(root))) @ root
    felt = np.vstack([felt, -felt])
    drawn = centre + felt * spread
    for k, (levels, cuts) in scales.items():
        drawn[:, k] = levels[cuts.searchsorted(felt[:, k])]
    return np.asarray(drawn)


def _hermite(cuts: Floats) -> Floats:
    """(terms, cuts): the series, in orthonormal Hermite polynomials, of a step at each cut."""
    orders = np.arange(1, _TERMS + 1)
    heights = np.polynomial.hermite_e.hermevander(cuts, _TERMS - 1).T * np.exp(-(cuts**2) / 2)
    return np.asarray(heights / np.sqrt(2 * math.pi * orders.astype(float).cumprod())[:, None])


def _underlying(covariance: Floats, terms: Floats, most: Floats) -> Floats:
    """The correlations of the normals that give this covariance, by Mehler's formula."""
    guess, step = np.zeros_like(covariance), most / 2
    for _ in range(_HALVINGS):
        given = np.zeros_like(guess)
        for term in terms[::-1]:
            given = (given + np.outer(term, term)) * guess
        guess, step = guess + np.sign(covariance - given) * step, step / 2
    np.fill_diagonal(guess, 1.0)
    return guess

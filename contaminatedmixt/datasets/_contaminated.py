"""The simulations of Punzo and McNicholas's paper on contaminated Gaussian mixtures."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._core.arrays import Floats
from .._core.structure import MULTIVARIATE
from .._errors import InputError
from .._options import checks
from ._drawing import normal_groups, stream, table

if TYPE_CHECKING:
    import pandas as pd


def make_contaminated_pair(
    model: str = "VVV", overlap: float = 0.15, *, n: int = 300, seed: int = 0
) -> pd.DataFrame:
    """Simulate two contaminated normal groups with a given structure and overlap.

    The design of Punzo and McNicholas, section 5.2. Each row joins either group with equal
    chance, and is bad with chance 0.1, which multiplies its covariance by 10.

    Parameters
    ----------
    model : str, default "VVV"
        One of the 14 covariance structures.
    overlap : float, default 0.15
        Bhattacharyya's coefficient of the two good parts, the integral of the root of the product
        of their densities. The second group is moved along ``x2`` to reach it.
    n : int, default 300
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (n, 4)
        ``x1``, ``x2``, ``group`` (1 or 2), and ``bad``.

    Examples
    --------
    >>> make_contaminated_pair("EEV", overlap=0.05).shape
    (300, 4)
    """
    codes = [each.code.lower() for each in MULTIVARIATE]
    covariances = _pair(checks.one_of("model", model, codes).upper())
    means = np.array([[0, 0], [0, _shift(covariances, checks.number("overlap", overlap, 0))]])
    count, rng = checks.whole("n", n, 1, 10**8), stream(seed)
    first = rng.binomial(count, 0.5)
    values, group = normal_groups(rng, [first, count - first], 0 * means, covariances)
    bad = rng.random_sample(count) < 0.1
    values[bad] *= math.sqrt(10)
    return table(values + means[group - 1], group, bad=bad)


def make_uniform_noise(*, seed: int = 0) -> pd.DataFrame:
    """Simulate two normal groups of 90 rows, with the structure EVE, and 20 rows of noise.

    The example of Punzo and McNicholas, section 6.1. The noise is uniform from -10 to 10 in each
    column, so some of it falls inside the groups.

    Parameters
    ----------
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (200, 3)
        ``x1``, ``x2`` and ``group``, which is 0 for noise.

    Examples
    --------
    >>> make_uniform_noise().groupby("group").size().tolist()
    [20, 90, 90]
    """
    rng, covariances = stream(seed), [_ellipse(1, shape, -30) for shape in (0.7, 0.3)]
    values, group = normal_groups(rng, [90, 90], [[-2, -2], [2, 2]], covariances)
    return table(np.vstack([values, rng.uniform(-10, 10, (20, 2))]), group)


def _ellipse(volume: float, shape: float, degrees: float) -> Floats:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    turn = np.array([[cos, -sin], [sin, cos]])
    return np.asarray(volume * turn @ np.diag([1 / shape, shape]) @ turn.T)


def _pair(code: str) -> Floats:
    """The two covariances, (2, 2, 2)."""
    volumes = {"E": (1, 1), "V": (1, 3)}[code[0]]
    shapes = {"I": (1.0, 1.0), "E": (0.7, 0.7), "V": (0.7, 0.3)}[code[1]]
    angles = {"I": (0, 0), "E": (30, 30), "V": (30, 75)}[code[2]]
    return np.array([_ellipse(*each) for each in zip(volumes, shapes, angles, strict=True)])


def _shift(covariances: Floats, overlap: float) -> float:
    """The distance along the second column at which two normals have this overlap."""
    middle = covariances.mean(axis=0)
    most = math.sqrt(math.sqrt(np.linalg.det(covariances).prod()) / np.linalg.det(middle))
    if not 0 < overlap <= most:
        raise InputError(
            f"overlap must be above 0 and at most {math.floor(most * 1000) / 1000:g}, which these "
            f"groups have with one centre. It is {overlap:g}."
        )
    return math.sqrt(8 * (math.log(most) - math.log(overlap)) / np.linalg.inv(middle)[1, 1])

"""The simulations of Clark's thesis on OCLUST."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._core.arrays import Floats
from .._options import checks
from ._drawing import normal_groups, stream, table

if TYPE_CHECKING:
    import pandas as pd

_DESIGNS = {  # the thesis's (a, b, c, d, e, f)
    "i": (1, 1, 1, 1, 0, 1),
    "ii": (5, 1, 5, 1, 0, 5),
    "iii": (5, 5, 1, 3, -2, 3),
    "iv": (1, 20, 5, 15, -10, 15),
    "v": (1, 45, 30, 15, -10, 15),
}


def make_oclust_design(
    design: str = "I", *, p: int = 2, equal: bool = True, seed: int = 0
) -> pd.DataFrame:
    """Simulate three normal groups of 900 rows in all, and 100 outliers around them.

    The designs of Clark's thesis, section 4.1.1. The outliers are uniform in the box around the
    other rows, outside the 99.5% ellipsoid of every group.

    Parameters
    ----------
    design : {"I", "II", "III", "IV", "V"}, default "I"
        The groups are equal spheres in I, equal ellipses in II, and differ in III. They are wide
        in IV, and two of them overlap in V.
    p : int, default 2
        The number of columns, up to 50. The groups differ in the first two alone.
    equal : bool, default True
        Groups of 300 rows each, or else of 180, 360 and 360.
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (1000, p + 1)
        ``x1`` to ``xp``, and ``group``, which is 0 for the outliers.

    Examples
    --------
    >>> make_oclust_design("IV", equal=False).groupby("group").size().tolist()
    [100, 180, 360, 360]
    """
    from scipy.special import chdtri

    means, covariances = _parameters(design, p)
    sizes = [300, 300, 300] if checks.switch("equal", equal) else [180, 360, 360]
    rng, columns = stream(seed), means.shape[1]
    values, group = normal_groups(rng, sizes, means, covariances)
    low, high, precisions = values.min(axis=0), values.max(axis=0), np.linalg.inv(covariances)
    while len(values) < 1000:
        tried = rng.uniform(low, high, (100, columns))
        gaps = tried[:, None] - means
        nearest = np.einsum("ngi,gij,ngj->ng", gaps, precisions, gaps).min(axis=1)
        values = np.vstack([values, tried[nearest > chdtri(columns, 0.005)]])
    return table(values[:1000], group)


def make_single_outlier(n: int = 200, *, p: int = 2, seed: int = 0) -> pd.DataFrame:
    """Simulate three normal groups, and one outlier in the last row.

    The design of Clark's thesis, section 4.2.1: design IV of `make_oclust_design`, with groups in
    the ratio 1 : 2 : 2. In every column the outlier lies 2 to 7 units above the largest value or
    below the smallest. Drop it for a clean sample.

    Parameters
    ----------
    n : int, default 200
        The number of rows before the outlier.
    p : int, default 2
        The number of columns, up to 50.
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (n + 1, p + 1)
        ``x1`` to ``xp``, and ``group``, which is 0 for the outlier.

    Examples
    --------
    >>> make_single_outlier(50).groupby("group").size().tolist()
    [1, 10, 20, 20]
    """
    count, rng = checks.whole("n", n, 5, 10**8), stream(seed)
    large = round(0.4 * count)
    values, group = normal_groups(rng, [count - 2 * large, large, large], *_parameters("IV", p))
    gap, above = rng.uniform(2, 7, values.shape[1]), rng.random_sample(values.shape[1]) < 0.5
    outlier = np.where(above, values.max(axis=0) + gap, values.min(axis=0) - gap)
    return table(np.vstack([values, outlier]), group)


def _parameters(design: object, p: object) -> tuple[Floats, Floats]:
    """The means (3, p) and the covariances (3, p, p)."""
    a, b, c, d, e, f = _DESIGNS[checks.one_of("design", design, list(_DESIGNS))]
    columns = checks.whole("p", p, 2, 50)
    means, covariances = np.zeros((3, columns)), np.tile(np.eye(columns), (3, 1, 1))
    means[:, :2] = [[0, 8], [8, 0], [-8, -8]]
    covariances[:, :2, :2] = [[[1, 0], [0, a]], [[b, 0], [0, c]], [[d, e], [e, f]]]
    return means, covariances

"""The simulation of Punzo and Tortora's paper on the multiple scaled contaminated normal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._drawing import normal_groups, stream, table

if TYPE_CHECKING:
    import pandas as pd


def make_directional_outliers(*, seed: int = 0) -> pd.DataFrame:
    """Simulate three normal groups, with 11 rows of the second wild in ``x1`` alone.

    The example of Punzo and Tortora, section 5.1. The wild values are uniform on the union of the
    intervals from -10 to -7 and from 8 to 15.

    Parameters
    ----------
    seed : int, default 0

    Returns
    -------
    DataFrame of shape (1600, 4)
        ``x1``, ``x2``, ``group`` (400, 600 and 600 rows), and ``bad``.

    Examples
    --------
    >>> make_directional_outliers().query("bad")["group"].tolist() == [2] * 11
    True
    """
    rng, tight, wide = stream(seed), [[1, -0.5], [-0.5, 1]], [[2, 0.5], [0.5, 2]]
    means = [[0, 0], [2, 6], [0, 12]]
    values, group = normal_groups(rng, [400, 600, 600], means, [tight, wide, tight])
    bad, wild = np.isin(np.arange(1600), range(400, 411)), rng.uniform(0, 10, 11)
    values[bad, 0] = np.where(wild < 3, wild - 10, wild + 5)
    return table(values, group, bad=bad)

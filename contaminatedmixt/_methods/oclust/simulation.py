"""Outliers to try a method on."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._input.data import make_sample
from ..._options import checks
from ..._options.checks import random_seed

_MOST_CELLS = 10**9


def simOuts(data: Any, alpha: float, seed: int | None = 123) -> pd.DataFrame:
    """Add uniform outliers to a table, as R's oclust does.

    In each column they lie within twice the largest deviation from its mean.

    Parameters
    ----------
    data : DataFrame or array-like of shape (n, p)
    alpha : float
        How many to add, as a share of n.
    seed : int, default 123
        The rows repeat for one seed, but are not R's.

    Returns
    -------
    DataFrame of shape (n + round(alpha n), p)
        The data's rows, and then the outliers. Its index counts from 0.

    Examples
    --------
    >>> from contaminatedmixt import datasets, simOuts
    >>> simOuts(datasets.faithful(), 0.05).shape
    (286, 2)
    """
    sample = make_sample(data)
    values = sample.original
    count = round(checks.number("alpha", alpha, 0.0) * len(values))
    if count * values.shape[1] > _MOST_CELLS:
        raise InputError(f"alpha is a share of the rows, such as 0.05; {alpha:g} adds too many.")
    centre = np.nanmean(values, axis=0)
    reach = 2 * np.nanmax(np.abs(values - centre), axis=0)
    rng = np.random.default_rng(random_seed("seed", seed))
    outliers = rng.uniform(centre - reach, centre + reach, (count, len(centre)))
    return pd.DataFrame(np.vstack([values, outliers]), columns=list(sample.columns))

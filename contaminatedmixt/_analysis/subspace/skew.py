"""The logarithm, for many skewed columns at once."""

from __future__ import annotations

import math

import numpy as np

from ..._core.arrays import Floats
from ..._core.scaling import Curves

_ROOMS = (0.03, 0.1, 0.3, 1.0)  # below a column's least value, in distances to its median
_MOST_ROWS = 2000
_LEAST_GAIN = 0.05  # in log-likelihood, for each cell
_LOPSIDED = 1.3  # the upper part of a column's middle, against the lower


def logs_for_skew(values: Floats) -> Curves:
    """A shifted logarithm for each column that it makes much more normal. Origins do not matter."""
    values, curves = values[:_MOST_ROWS], Curves.none(values.shape[1])
    least, low, middle, high = column_quantiles(values, [0.0, 0.1, 0.5, 0.9])
    # Quantiles decide which columns are looked at, so that a few far rows do not.
    skewed = np.flatnonzero((high - middle > _LOPSIDED * (middle - low)) & (middle > least))
    if not len(skewed):
        return curves
    width = (middle - least)[skewed]
    above = (values[:, skewed] - least[skewed]) / width
    gains = np.empty((len(_ROOMS), len(skewed)))
    for k, room in enumerate(_ROOMS):
        logs = np.log(above + room)
        gains[k] = np.log(np.nanstd(above, 0) / np.nanstd(logs, 0)) - np.nanmean(logs, 0)
    better = gains.max(axis=0) > _LEAST_GAIN + math.log(len(values)) / len(values)
    curves.power[skewed[better]] = 0.0
    curves.shift[skewed[better]] = (np.take(_ROOMS, gains.argmax(0)) * width - least[skewed])[
        better
    ]
    return curves


def column_quantiles(values: Floats, shares: list[float]) -> Floats:
    """Of each column's observed cells, (len(shares), p). NumPy's own goes column by column."""
    last = (len(values) - 1 - np.isnan(values).sum(axis=0)).clip(0)
    places = np.outer(shares, last).round().astype(np.int64)
    return np.take_along_axis(np.sort(values, axis=0), places, axis=0)

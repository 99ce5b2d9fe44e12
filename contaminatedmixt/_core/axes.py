"""Principal components, of tables that may be very wide."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats

_MOST_EXACT, _SPARE, _SWEEPS = 400, 10, 6  # past so many rows and columns, axes are iterated


class Axes(NamedTuple):
    """The leading principal components."""

    variances: Floats  # (r,)
    directions: Floats  # (p, r)


def principal_axes(rows: Floats, count: int) -> Axes:
    """Of ``rows.T @ rows``, for (n, p) rows. No matrix is larger than they are."""
    tall = rows if len(rows) >= rows.shape[1] else rows.T
    if tall.shape[1] <= max(_MOST_EXACT, 2 * count):
        short = np.linalg.eigh(tall.T @ tall)[1][:, ::-1][:, :count]
    else:
        short = np.random.default_rng(0).standard_normal((tall.shape[1], count + _SPARE))
        for _ in range(_SWEEPS):
            short = np.linalg.qr(tall.T @ (tall @ short))[0]
    long, lengths, turn = np.linalg.svd(tall @ short, full_matrices=False)
    directions = (short @ turn.T if tall is rows else long)[:, :count]
    directions *= np.where((directions**3).sum(axis=0) < 0, -1, 1)
    return Axes(lengths[:count] ** 2, directions)

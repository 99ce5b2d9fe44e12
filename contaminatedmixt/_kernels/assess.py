"""Posteriors, distances and densities of rows under given parameters."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import layout
from .layout import Array
from .rows import sum_rows

_ROWS_PER_CALL = 1 << 16  # bounds the copy that the tiles are


def assess_rows(
    values: Array,
    prior: Array,
    mean: Array,
    factors: tuple[Array, Array],
    tail: int = layout.NO_TAIL,
    good_share: Array | None = None,
    inflation: Array | None = None,
) -> tuple[Array, Array, Array]:
    """The posteriors (n, G), squared distances (n, G) and log densities (n,) of (n, p) rows.

    ``factors`` are the standard deviations, and the Cholesky factors of the correlations.
    """
    (groups, p), side = mean.shape, layout.padded(mean.shape[1])
    run = np.zeros((layout.PLANES, groups, side, side))
    head = run[layout.HEAD]
    spread, factor = factors
    run[layout.WHITENER, :, :p, :p] = np.tril(np.linalg.inv(factor)) / spread[:, None, :]
    pivots = np.diagonal(factor, axis1=1, axis2=2) * spread
    head[:, layout.SIZES, layout.LOG_DETERMINANT] = 2 * np.log(pivots).sum(axis=1)
    head[:, layout.MEAN, :p] = mean
    head[:, layout.SHARES, layout.PRIOR] = prior
    head[:, layout.SHARES, layout.GOOD_SHARE] = 1.0 if good_share is None else good_share
    head[:, layout.SHARES, layout.INFLATION] = 1.0 if inflation is None else inflation
    model = layout.make_model(p, (layout.VARYING,) * 3, tail)
    table = np.empty((len(values), 2 * groups + 1))
    for start in range(0, len(values), _ROWS_PER_CALL):
        part: Any = slice(start, start + _ROWS_PER_CALL)
        if (order := layout.order_by_pattern(values[part])) is not None:
            part = start + order
        tiles = layout.make_tiles(values[part])
        out = np.empty((2 * groups + 1, tiles.shape[1]))
        borders = np.array([0, tiles.shape[1]], dtype=np.int64)
        sum_rows(tiles, borders, run, model, True, run[None, layout.NEXT_HEAD :], out)
        table[part] = out.T[: len(table[part])]
    return table[:, :groups], table[:, groups:-1], table[:, -1]

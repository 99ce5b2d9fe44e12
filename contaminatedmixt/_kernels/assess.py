"""Posteriors, distances and densities of rows under given parameters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import layout
from .layout import Array, Records
from .rows import sum_rows

_CELLS_PER_CALL = 1 << 17  # the tiles then stay in the processor's cache
_LEAST_ROWS = 1024


class Prepared(NamedTuple):
    """A mixture in the kernels' terms."""

    run: Array
    model: Records


def prepare(
    prior: Array,
    mean: Array,
    factors: tuple[Array, Array],
    tail: int = layout.NO_TAIL,
    good_share: Array | None = None,
    inflation: Array | None = None,
) -> Prepared:
    """``factors`` are the standard deviations, and the Cholesky factors of the correlations."""
    (groups, p), side = mean.shape, layout.padded(mean.shape[1])
    spread, factor = factors
    pivots = np.diagonal(factor, axis1=1, axis2=2) * spread
    diagonal = np.count_nonzero(factor) == groups * p
    run = np.zeros((layout.PLANES, groups, layout.HEAD_LINES if diagonal else side, side))
    if run.shape[2] < side:
        run[layout.WHITENER, :, 0, :p] = 1 / pivots
    else:
        run[layout.WHITENER, :, :p, :p] = np.tril(np.linalg.inv(factor)) / spread[:, None, :]
    head = run[layout.HEAD]
    head[:, layout.SIZES, layout.LOG_DETERMINANT] = 2 * np.log(pivots).sum(axis=1)
    head[:, layout.MEAN, :p] = mean
    head[:, layout.SHARES, layout.PRIOR] = prior
    head[:, layout.SHARES, layout.GOOD_SHARE] = 1.0 if good_share is None else good_share
    head[:, layout.SHARES, layout.INFLATION] = 1.0 if inflation is None else inflation
    orientation = layout.IDENTITY if diagonal else layout.VARYING
    return Prepared(run, layout.make_model(p, (layout.VARYING, layout.VARYING, orientation), tail))


def assess_rows(values: Array, mixture: Prepared) -> tuple[Array, Array, Array]:
    """The posteriors (n, G), squared distances (n, G) and log densities (n,) of (n, p) rows."""
    groups = mixture.run.shape[1]
    table = np.empty((len(values), 2 * groups + 1))
    for rows, (lines,) in _passes(values, [mixture]):
        table[rows] = lines.T
    return table[:, :groups], table[:, groups:-1], table[:, -1]


def distances_to(values: Array, mixtures: Sequence[Prepared]) -> Iterator[tuple[Any, Any]]:
    """For some rows at a time: which they are, and each mixture's (G, rows) squared distances."""
    for rows, found in _passes(values, mixtures):
        yield rows, (lines[len(lines) // 2 : -1] for lines in found)


def _passes(values: Array, mixtures: Sequence[Prepared]) -> Iterator[tuple[Any, Iterator[Array]]]:
    step = max(_CELLS_PER_CALL // (values.shape[1] + layout.ROW_EXTRAS), _LEAST_ROWS)
    for start in range(0, len(values), step):
        rows: Any = slice(start, start + step)
        if (order := layout.order_by_pattern(values[rows])) is not None:
            rows = start + order
        tiles, count = layout.make_tiles(values[rows]), min(step, len(values) - start)
        yield rows, (_pass(tiles, *mixture)[:, :count] for mixture in mixtures)


def _pass(tiles: Array, run: Array, model: Records) -> Array:
    out = np.empty((2 * run.shape[1] + 1, tiles.shape[1]))
    borders = np.array([0, tiles.shape[1]], dtype=np.int64)
    sum_rows(tiles, borders, run, model, True, np.zeros((1, 2, *run.shape[1:])), out, None)
    return out

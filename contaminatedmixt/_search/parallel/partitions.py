"""Rows in the partitions of a Dask collection. Workers run the kernels, and return sums.

Nothing is kept on the workers: each pass computes the collection anew, unless its owner has
persisted it. So Dask alone decides where rows lie, and what to do when a worker is lost.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.scaling import Scaling
from ..._core.source import RowSource, Value
from ..._errors import InputError
from ..._kernels import layout
from ..._kernels.rows import sum_rows
from .lockstep import Request

_FAN_IN = 8
_CELLS_AT_ONCE = 1 << 20  # bounds a worker's copies of its partition
_KEPT_CELLS, _MOST_KEPT = 4_000_000, 200_000


@dataclass(frozen=True, eq=False)
class Survey:
    """What one pass finds in some partitions. All but ``rows`` concerns the rows that count."""

    rows: int
    counted: int
    seen: Floats  # (p,): observed cells
    mean: Floats  # (p,)
    squares: Floats  # (p,): about the mean
    extremes: Floats  # (2p or 0, p): the rows with each column's least and greatest value
    kept: Floats  # (m, p): a uniform random part, in its own order
    keys: Floats  # (m,): the part is the rows with the least of these


@dataclass(frozen=True, eq=False)
class Partitions(RowSource):
    """A table in pieces."""

    whole: object  # the user's Dask array or DataFrame
    blocks: Sequence[object]  # delayed (n, p) float64 arrays in the data's own units
    drops_gaps: bool  # whether a row with a missing cell is left out

    reachable = True

    @property
    def collection(self) -> object:
        return self.whole

    def refusal(self) -> InputError:
        return InputError(
            "This needs the rows in memory, and they are in a Dask collection. Work from the "
            "lazy getDetection() or assess(X), or fit a part of the rows."
        )

    def gather(
        self,
        function: Callable[[Floats], Value],
        join: Callable[[Value, Value], Value],
        counted_only: bool = False,
    ) -> Value:
        drops_gaps = self.drops_gaps if counted_only else None
        return _gather(self.blocks, partial(_on_rows, function, drops_gaps), join)

    def sums(
        self, requests: Sequence[Request], scaling: Scaling | None, centre: Floats
    ) -> list[Floats]:
        """One pass for all requests."""
        function = partial(_sums, requests, self.drops_gaps, scaling, centre)
        return self.gather(function, lambda one, other: list(map(np.add, one, other)))


def survey(blocks: Sequence[object], drops_gaps: bool, seed: int) -> Survey:
    """Count the rows, and take a bounded random part of them."""
    return _gather(blocks, partial(_survey, drops_gaps=drops_gaps, seed=seed), _join_surveys)


def _gather(
    blocks: Sequence[object],
    function: Callable[[Floats, int], Value],
    join: Callable[[Value, Value], Value],
) -> Value:
    """``function(block, position)`` of every block, joined on the workers in a fixed order."""
    from dask.delayed import delayed

    shared = delayed([function], traverse=False)  # one copy for each worker, not each task
    found = [delayed(_call)(shared, block, k) for k, block in enumerate(blocks)]
    while len(found) > 1:
        batches = (found[k : k + _FAN_IN] for k in range(0, len(found), _FAN_IN))
        found = [delayed(reduce)(join, batch) for batch in batches]
    answer: Value = found[0].compute()
    return answer


def _call(shared: list[Callable[[Floats, int], Value]], block: Floats, position: int) -> Value:
    return shared[0](block, position)


def _on_rows(
    function: Callable[[Floats], Value], drops_gaps: bool | None, block: Floats, _: int
) -> Value:
    return function(block if drops_gaps is None else block[counted_rows(block, drops_gaps)])


def counted_rows(block: Floats, drops_gaps: bool) -> Flags:
    """Whether each row of a block takes part in the fit."""
    gaps = np.isnan(block)
    return np.asarray(~(gaps.any(axis=1) if drops_gaps else gaps.all(axis=1)))


def _sums(
    requests: Sequence[Request],
    drops_gaps: bool,
    scaling: Scaling | None,
    centre: Floats,
    block: Floats,
) -> list[Floats]:
    totals = [np.zeros((2, *request.run.shape[1:])) for request in requests]
    for values in np.array_split(block, 1 + block.size // _CELLS_AT_ONCE):
        if (order := layout.order_by_pattern(values)) is not None:
            values = values[order[counted_rows(values, drops_gaps)[order]]]
        tiles = layout.make_tiles((values if scaling is None else scaling.apply(values)) - centre)
        borders = np.array([0, tiles.shape[1]], dtype=np.int64)
        for (run, model, reporting), sums in zip(requests, totals, strict=True):
            sum_rows(tiles, borders, run, model, reporting, sums[None], np.zeros((1, 0)), None)
    return totals


def _survey(block: Floats, position: int, drops_gaps: bool, seed: int) -> Survey:
    values = block[counted_rows(block, drops_gaps)] if np.isnan(block.sum()) else block
    seen = (~np.isnan(values)).sum(axis=0).astype(np.float64)
    mean = np.array([np.nansum(column) for column in values.T]) / np.maximum(seen, 1)
    squares = np.array(
        [np.nansum((column - m) ** 2) for column, m in zip(values.T, mean, strict=True)]
    )
    keys = np.random.default_rng([seed, position]).random(len(values))
    return Survey(
        len(block), len(values), seen, mean, squares, _extremes(values), *_least(values, keys)
    )


def _join_surveys(one: Survey, other: Survey) -> Survey:
    seen, step = one.seen + other.seen, other.mean - one.mean
    share = other.seen / np.maximum(seen, 1)
    return Survey(
        one.rows + other.rows,
        one.counted + other.counted,
        seen,
        one.mean + share * step,
        one.squares + other.squares + one.seen * share * step**2,
        _extremes(np.vstack([one.extremes, other.extremes])),
        *_least(np.vstack([one.kept, other.kept]), np.concatenate([one.keys, other.keys])),
    )


def _extremes(values: Floats) -> Floats:
    if not len(values):
        return values
    picks = [
        np.where(np.isnan(column), np.inf, sign * column).argmin()
        for column in values.T
        for sign in (1, -1)
    ]
    return values[picks]


def _least(values: Floats, keys: Floats) -> tuple[Floats, Floats]:
    most = min(_KEPT_CELLS // values.shape[1], _MOST_KEPT)
    if len(keys) <= most:
        return values, keys
    kept = np.sort(np.argpartition(keys, most)[:most])
    return values[kept], keys[kept]

"""Random parts of a large sample, on which most of the search is done."""

from __future__ import annotations

import numpy as np

from .rows import Rows

_LEAST_PART = 640
_ROWS_PER_MEAN = 12  # in the first part, for each coordinate of each group
_GROWTH = 8
_ROWS_PER_CLASS = 10  # labelled rows that every part has, so that no group loses its class


def nested_parts(rows: Rows, groups: int, seed: int) -> list[Rows]:
    """Nested random parts of the rows, each several times the last, and then all of them."""
    size = max(_LEAST_PART, _ROWS_PER_MEAN * groups * rows.columns)
    sizes: list[int] = []
    while 4 * size <= rows.count:
        sizes.append(size)
        size *= _GROWTH
    if not sizes:
        return [rows]
    rng = np.random.default_rng(seed)
    order = rng.choice(rows.count, sizes[-1], replace=False)
    for code in range(rows.pinned):
        sure = rng.permutation(np.flatnonzero(rows.labels == code))[:_ROWS_PER_CLASS]
        order = np.concatenate([sure, order[~np.isin(order, sure)]])
    return [*(rows.part(order[:size]) for size in sizes), rows]

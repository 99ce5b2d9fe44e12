"""Random parts of a large sample, on which most of the search is done."""

from __future__ import annotations

import numpy as np

from ..rows import Rows

MOST_TO_EXPLORE = 60_000  # on more rows, no new groups are looked for
_SHOWS_RARE_GROUPS = 10_000  # rows; one in 500 are then enough for a covariance
_LEAST_PART = 640
_ROWS_PER_MEAN = 12  # in the first part, for each coordinate of each group
_GROWTH = 8
_ROWS_PER_CLASS = 10  # labelled rows that every part has, so that no group loses its class


def nested_parts(rows: Rows, groups: int, seed: int) -> list[Rows]:
    """Nested random parts of the rows, each several times the last, and then all of them."""
    means = groups * (rows.columns + rows.answer_count)
    size = max(_LEAST_PART, _ROWS_PER_MEAN * means, 2 * _ROWS_PER_CLASS * rows.pinned)
    sizes: list[int] = []
    while 4 * size <= rows.count:
        sizes.append(size)
        size *= _GROWTH
    if not sizes:
        return [rows]
    if rows.count > MOST_TO_EXPLORE and len(sizes) > 1:
        sizes[-1] = max(sizes[-1], _SHOWS_RARE_GROUPS)
    rng = np.random.default_rng(seed)
    # Priority sampling (Duffield, Lund and Thorup, 2007): a heavy row is sure to be taken.
    priority = rows.weights / (1 - rng.random(rows.count))
    for code in range(rows.pinned):
        priority[rng.permutation(np.flatnonzero(rows.labels == code))[:_ROWS_PER_CLASS]] = np.inf
    leaders = np.argpartition(-priority, sizes[-1])[: sizes[-1] + 1]
    order = leaders[np.argsort(-priority[leaders], kind="stable")]
    parts = []
    for size in sizes:
        weights = np.maximum(rows.weights[order[:size]], priority[order[size]])
        parts.append(rows.part(order[:size], weights * (size / weights.sum())))
    return [*parts, rows]

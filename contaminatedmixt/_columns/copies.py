"""Discrete columns that repeat another, such as a code beside its label."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._core.arrays import Floats
from .._core.coding import Coding

_FEWEST_ROWS, _MOST_ROWS = 100, 5000  # among fewer, two traits of one group are often the same
_FEWEST_OTHERS = 5  # rows without the commonest level


def find_copies(values: Floats, codings: Mapping[int, Coding]) -> dict[int, int]:
    """From each column that parts (n, p) rows just as an earlier one does, to that one."""
    some, first, copies = values[:: 1 + len(values) // _MOST_ROWS], dict[bytes, int](), {}
    for j in codings if len(some) >= _FEWEST_ROWS else ():
        _, opening, place, counts = np.unique(some[:, j], True, True, True)
        if len(some) - counts.max() >= _FEWEST_OTHERS:
            copies[j] = first.setdefault(opening[place].tobytes(), j)
    return {j: source for j, source in copies.items() if source != j}

"""The working memory of a pass over rows.

The *scratch* array has a plane per group and a common one. Each has some lines of its own, and then
p lines of cells: less the group's mean, or in the common plane whatever a step needs.
"""

from __future__ import annotations

import numpy as np

from .compiler import allocating
from .layout import BLOCK, Array

LINE = BLOCK + 8  # a power of two would map all lines to the same few cache sets
DISTANCE, GOOD, BAD, OFFSET, CONSTANTS, CELLS = range(6)
SCALE, LOG_DENSITY, PULL, GAPS, POSITION = range(5)  # in the common plane


@allocating
def make_scratch(groups: int, side: int, scaled: bool) -> tuple[Array, Array]:
    """The scratch array, which starts on a cache line, and G + 2 matrices for missing cells."""
    lines = CELLS + (2 if scaled else 1) * side
    size = (groups + 1) * lines * LINE
    room = np.empty(size + 8)
    skip = (-np.int64(room.ctypes.data) % 64) // 8
    scratch = room[skip : skip + size].reshape((groups + 1, lines, LINE))
    for i in range(LINE):
        scratch[groups, POSITION, i] = i
    return scratch, np.empty((groups + 2, side, side))

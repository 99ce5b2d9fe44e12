"""The working memory of a pass over rows.

The *scratch* array has a plane per group and a common one. Each has some lines of its own, and then
p lines of cells: less the group's mean, or in the common plane whatever a step needs.
"""

from __future__ import annotations

from .compiler import inner
from .lanes import empty
from .layout import (
    BLOCK,
    Array,
)

LINE = BLOCK + 24  # room for a vector from any row; a power of two would share few cache sets
DISTANCE, GOOD, BAD, OFFSET, CONSTANTS = range(5)
SCALE, LOG_DENSITY, PULL, GAPS, POSITION, PLACES = range(6)  # in the common plane
CELLS = 6


@inner
def make_scratch(groups: int, side: int, scaled: bool) -> tuple[Array, Array]:
    """The scratch array, and G + 2 matrices for missing cells. The caller must release them."""
    scratch = empty((groups + 1, CELLS + (2 if scaled else 1) * side, LINE))
    for i in range(LINE):
        scratch[groups, POSITION, i] = i
    return scratch, empty((groups + 2, side, side))

"""The discrete columns in a pass over rows: look up their log probabilities, and tally them.

A line of the sheet holds one slot for all groups, so these loops run across groups, not rows.
"""

from __future__ import annotations

from typing import Any

from .compiler import inner
from .lanes import NARROW, narrow, narrow_of, store
from .layout import LOGS, ROW_EXTRAS, ROW_WEIGHT, TALLIES, Array
from .scratch import BAD, GAPS, GOOD, OFFSET, PULL, SCALE


@inner
def look_up(codes: Any, sheet: Array, start: int, count: int, gaps: bool, scratch: Array) -> None:
    """Add the log probability of each row's answers to every group's OFFSET."""
    common = len(scratch) - 1
    for i in range(count):
        if not gaps:  # nothing has set these two
            scratch[common, GAPS, i] = 0.0
        for first in range(0, common, NARROW):
            logs = narrow_of(0.0)
            for j in range(codes.shape[1]):
                logs += narrow(sheet, (LOGS, codes[start + i, j], first))
            store(scratch, (common, PULL, 0), logs)  # that line is free until the masses are added
            for g in range(first, min(first + NARROW, common)):
                before = scratch[g, OFFSET, i] if gaps else 0.0
                scratch[g, OFFSET, i] = before + scratch[common, PULL, g - first]


@inner
def tally(
    tiles: Array, codes: Any, sheet: Array, start: int, count: int, tailed: bool, scratch: Array
) -> None:
    """Add each row's weight in each group to the slots of its answers."""
    p, common = tiles.shape[0] - ROW_EXTRAS, len(scratch) - 1
    for first in range(0, common, NARROW):
        store(scratch, (common, PULL, 0), narrow_of(0.0))
        for i in range(count):
            for g in range(first, min(first + NARROW, common)):
                bad = scratch[g, BAD, i] if tailed else 0.0
                scratch[common, PULL, g - first] = scratch[g, GOOD, i] + bad
            scale = scratch[common, SCALE, i] * tiles[p + ROW_WEIGHT, start + i]
            shares = narrow(scratch, (common, PULL, 0)) * scale
            for j in range(codes.shape[1]):
                at = TALLIES, codes[start + i, j], first
                store(sheet, at, narrow(sheet, at) + shares)

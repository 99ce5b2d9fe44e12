"""What the values of one column look like: their levels, piles and codes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._core.arrays import Floats, Integers
from .._core.sample import has_tight_piles

_MOST_ROWS = 50_000
_LEAST_PILE, _LEAST_SHARE = 8, 0.08
_STANDS_OUT = 4  # times as common as the values next to it
_NEIGHBOURS = 4
_FEW_LEVELS = 7
_CODE = re.compile(r"-?(?:9{2,}[0-8]?|8{3,}|7{3,})(?:\.9+)?|-[19]")  # as people mark a gap


class Pile(NamedTuple):
    """A value at one end of a column."""

    value: float
    share: float  # of the observed cells


@dataclass(frozen=True, eq=False)
class Shape:
    """A column's distinct values, ascending, and how often each occurs."""

    levels: Floats
    counts: Integers

    @property
    def tight_piles(self) -> bool:
        """Whether the values lie in narrow piles that are many rounding steps apart."""
        return has_tight_piles(self.levels, self.counts)

    @property
    def coarse(self) -> bool:
        """Whether it has so few values, each so often, that it is more a code than a measure."""
        few = 1 < len(self.levels) <= min(_FEW_LEVELS, self.counts.sum() / 4)
        return bool(few) and not self.tight_piles

    @property
    def pile(self) -> Pile | None:
        """An end that is far commoner than the values beside it, as at a detection limit."""
        total = self.counts.sum()
        if len(self.levels) <= _FEW_LEVELS:
            return None
        for levels, counts in self._from_each_end():
            beside = counts[1 : 1 + _NEIGHBOURS].max()
            if counts[0] >= max(_LEAST_PILE, _LEAST_SHARE * total, _STANDS_OUT * beside):
                return Pile(float(levels[0]), float(counts[0] / total))
        return None

    @property
    def code(self) -> Pile | None:
        """An end that lies far from the rest, and is repeated or looks like a code for a gap."""
        if len(self.levels) < 4 or (self.coarse and np.ptp(np.diff(self.levels)) == 0):
            return None
        for levels, counts in self._from_each_end():
            rest, gap = levels[1:].repeat(counts[1:]), abs(levels[1] - levels[0])
            width = np.ptp(np.quantile(rest, [0.05, 0.95]))
            usual = bool(_CODE.fullmatch(f"{levels[0]:.10g}"))
            if usual and levels[0] < 0 <= levels[1] and counts[0] > 1:
                width /= 10  # the one negative value among measurements
            if width and gap > width * (0.5 if usual else 2.0) and (usual or counts[0] > 2):
                return Pile(float(levels[0]), float(counts[0] / counts.sum()))
        return None

    def _from_each_end(self) -> list[tuple[Floats, Integers]]:
        return [(self.levels, self.counts), (self.levels[::-1], self.counts[::-1])]


def shape_of(column: Floats) -> Shape:
    """Of the observed cells; of many, an even part and all at the two ends."""
    seen = column[~np.isnan(column)]
    if (step := 1 + len(seen) // _MOST_ROWS) == 1:
        return Shape(*np.unique(seen, return_counts=True))
    ends = np.array([seen.min(), seen.max()])
    levels, counts = np.unique(np.append(seen[::step], ends), return_counts=True)
    counts *= step
    counts[[0, -1]] = [np.count_nonzero(seen == end) for end in ends]
    return Shape(levels, counts)

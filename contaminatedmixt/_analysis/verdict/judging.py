"""From the valleys between a fit's groups to one word."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from ..._core.verdict import Border, Verdict, Word
from ..._search.parallel.scheduling import start_workers
from .lines import Layout, Line, lines_between
from .one_cloud import draw_one_cloud
from .points import Points
from .valleys import Places, Valley, find_valley

# Log likelihood ratios. To part one cloud, a dip must be clear, since every border had its chance.
# Once there are known to be kinds, less will do for the other borders.
_CLEAR, _ENOUGH = 2.5, 1.0
_PER_DIMENSION = 0.2  # is taken off for each further one that the line was chosen among
_BEYOND_DOUBT = 10.0
_LEVEL, _FEW = 2.0, 4.0  # factors: between peaks that are level; between few rows and many
_MOST_BINS, _SHOWN = 60, 3.0  # the last in standard deviations


def verdict_of(fit: Fit) -> Verdict | None:
    """None for a saved fit that was not judged while it had its rows."""
    if fit.candidate.groups == 1:
        return Verdict("single")
    return fit.once(_judge) if fit.sample.reachable else fit.verdict


def _judge(fit: Fit) -> Verdict:
    with start_workers(1):  # so that no digit depends on the threads of BLAS
        return _Judge(Points.of(fit)).verdict()


class _Look(NamedTuple):
    """At two groups, along one line."""

    line: Line | None
    valley: Valley

    @property
    def evidence(self) -> float:
        spare = self.line.dimensions - 1 if self.line else 0
        return self.valley.evidence - _PER_DIMENSION * spare


class _Judge:
    def __init__(self, points: Points) -> None:
        self.points, self.layout = points, Layout(points, np.unique(points.group))

    def verdict(self) -> Verdict:
        groups, skipped, empty = self.layout.groups, self.points.of_outliers, self.points.empty
        if len(groups) + len(empty) == 1:
            return Verdict("single", (), skipped)
        pairs = (pair for pair in combinations(range(len(groups)), 2) if self.layout.touch(*pair))
        looks = {pair: self._look(*pair) for pair in pairs}
        needed = _ENOUGH if (parted := self._has_two_peaks(looks)) else _CLEAR
        borders = [
            _border(int(groups[a]), int(groups[b]), e, needed) for (a, b), e in looks.items()
        ]
        borders += [Border(min(pair), max(pair), False, math.nan) for pair in empty.items()]
        word: Word = "partial" if parted else "continuum"
        word = "distinct" if all(each.dips for each in borders) else word
        return Verdict(word, sorted(borders, key=lambda each: each[:2]), skipped)

    def _has_two_peaks(self, looks: Mapping[tuple[int, int], _Look]) -> bool:
        """A thin group that runs into two dense ones lies in the dip between them."""
        count = len(self.layout.groups)
        joined, level = np.zeros((2, count, count), dtype=bool)
        lower = np.zeros(count, dtype=bool)
        for pair, look in looks.items():
            if look.evidence <= _CLEAR:
                # A few rows may be tight, but they are no peak beside many.
                ratio = self.layout.sizes[pair[1]] / self.layout.sizes[pair[0]]
                rise = look.valley.rise if 1 / _FEW < ratio < _FEW else ratio
                joined[pair] = True
                level[pair] = 1 / _LEVEL < rise < _LEVEL
                lower[pair[int(rise < 1)]] |= not level[pair]
        if _pieces(joined).any():
            return True
        plateau = _pieces(level)
        peaks = np.flatnonzero(~np.isin(plateau, plateau[lower])).tolist()
        apart = [pair for pair in combinations(peaks, 2) if len(set(plateau[list(pair)])) > 1]
        return any((looks.get(pair) or self._look(*pair)).evidence > _CLEAR for pair in apart)

    def _look(self, one: int, other: int) -> _Look:
        """Along the line that shows a dip most clearly, or else parts the groups best."""
        tube, looks = self.layout.tube(one, other), [_Look(None, Valley())]
        first, second = self.layout.groups[[one, other]]
        cloud = cache(lambda: self._cloud[tube.holds(self._cloud)])
        for line in lines_between(self.points, first, second, tube):
            rows = line.rows, line.group == first, line.group == second
            look = _Look(line, find_valley(*rows))
            if look.evidence > _ENOUGH and self.points.rated.any():
                at = cloud() @ line.direction - line.origin
                drawn = Places(at, np.full(len(at), line.rows.step.mean()))
                look = _Look(line, find_valley(*rows, drawn))
            looks.append(look)
            if look.evidence > _BEYOND_DOUBT:
                break
        if (clearest := max(looks, key=lambda each: each.evidence)).evidence > _ENOUGH:
            return clearest
        return max(looks, key=lambda each: each.valley.apart)

    @cached_property
    def _cloud(self) -> Floats:
        return draw_one_cloud(self.points)


def _pieces(links: Flags) -> Integers:
    """For each group, the first that these (G, G) links lead to."""
    reach = links | links.T | np.eye(len(links), dtype=bool)
    for _ in range(len(links).bit_length()):
        reach = reach @ reach
    return np.asarray(reach.argmax(axis=1))


def _border(one: int, other: int, look: _Look, needed: float) -> Border:
    if (line := look.line) is None:
        return Border(one, other, False, math.nan)
    owners = line.group == one, line.group == other, (line.group != one) & (line.group != other)
    (left, left_spread), (right, right_spread) = map(line.rows.summary, owners[:2])
    reach = max(_SHOWN * max(left_spread, right_spread), 0.25)
    span = min(left, right) - reach, max(left, right) + reach
    bins = int(np.clip(2 * math.sqrt(len(line.group)), 12, _MOST_BINS))
    edges = np.linspace(*span, bins + 1)
    counts = np.diff([line.rows.of(own).below(edges) for own in owners])
    return Border(one, other, look.evidence > needed, look.valley.depth, counts, span)

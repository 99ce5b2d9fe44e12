"""Choose the leading runs that differ from each other, between the heats of a race."""

from __future__ import annotations

import math
from typing import Any

from .compiler import brief_entry, inner
from .layout import CONVERGED, DEMOTION, GOOD_SHARE, MEAN, NEXT_HEAD, PRIOR, SHARES, SOUND, Array

_SAME_PRIOR, _SAME_MEAN = 0.01, 0.02


@inner
def _merit(score: Any) -> float:
    if score.state > CONVERGED:
        return -math.inf
    return float(score.loglik - (0.0 if score.flaw == SOUND else DEMOTION))


@inner
def _alike(one: Array, other: Array, spread: Array, same_share: float) -> bool:
    """Whether each group in one head of moments has its like in the other."""
    for g in range(len(one)):
        found = False
        for h in range(len(other)):
            gap = 0.0
            for j in range(len(spread)):
                gap += ((one[g, MEAN, j] - other[h, MEAN, j]) / spread[j]) ** 2
            share = abs(one[g, SHARES, GOOD_SHARE] - other[h, SHARES, GOOD_SHARE])
            found |= (
                abs(one[g, SHARES, PRIOR] - other[h, SHARES, PRIOR]) < _SAME_PRIOR
                and gap < len(spread) * _SAME_MEAN**2
                and share < same_share
            )
        if not found:
            return False
    return True


@brief_entry
def shortlist(
    runs: Array,
    scores: Any,
    chosen: Any,
    known: Array,
    spread: Array,
    same_share: float,
    ranked: bool,
    most: int,
    record: float,
) -> int:
    """Move up to ``most`` distinct runs to the front of ``chosen``, and return their number.

    They come best first if ``ranked``, and else in their present order. A run that is like one of
    the ``known`` runs is passed over, unless it beats the ``record``. Good shares that differ by
    ``same_share`` make runs unlike.
    """
    for i in range(1, len(chosen) if ranked else 0):
        while i > 0 and _merit(scores[chosen[i]]) > _merit(scores[chosen[i - 1]]):
            chosen[i], chosen[i - 1] = chosen[i - 1], chosen[i]
            i -= 1
    count = 0
    for i in range(len(chosen)):
        head, new = runs[chosen[i], NEXT_HEAD], count < most
        for k in range(count):
            new = new and not _alike(head, runs[chosen[k], NEXT_HEAD], spread, same_share)
        for k in range(0 if _merit(scores[chosen[i]]) > record else len(known)):
            new = new and not _alike(head, known[k, NEXT_HEAD], spread, same_share)
        if new:
            chosen[count] = chosen[i]
            count += 1
    return count

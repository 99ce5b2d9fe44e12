"""Choose the leading runs that differ from each other, between the heats of a race."""

from __future__ import annotations

import math
from typing import Any

from .compiler import brief_entry, inner
from .layout import (
    CONVERGED,
    DEMOTION,
    GOOD_SHARE,
    MEAN,
    NEXT_HEAD,
    PRIOR,
    SHARES,
    VALID,
    Array,
    Array1,
    Array4,
    Array5,
    Positions,
    Scores,
)

_SAME_PRIOR, _SAME_MEAN, _SAME_SHARE = 0.01, 0.02, 0.007


@inner
def _merit(score: Any) -> float:
    if score.state > CONVERGED:
        return -math.inf
    return float(score.loglik - (0.0 if score.flaw == VALID else DEMOTION))


@inner
def _comes_before(one: Any, other: Any) -> bool:
    if one.owner != other.owner:
        return bool(one.owner < other.owner)
    return _merit(one) > _merit(other)


@inner
def _alike(
    runs: Array, tables: Array | None, a: int, b: int, spread: Array, same_share: float
) -> bool:
    """Whether each group in the moments of run a has its like in those of run b."""
    one, other = runs[a, NEXT_HEAD], runs[b, NEXT_HEAD]
    for g in range(len(one)):
        found = False
        for h in range(len(other)):
            prior = abs(one[g, SHARES, PRIOR] - other[h, SHARES, PRIOR])
            share = abs(one[g, SHARES, GOOD_SHARE] - other[h, SHARES, GOOD_SHARE])
            if prior < _SAME_PRIOR and share < same_share:
                gap, room = 0.0, len(spread) * _SAME_MEAN**2
                if tables is not None:
                    room += tables.shape[3] * _SAME_SHARE**2
                    for slot in range(tables.shape[3]):
                        gap += (tables[a, 1, g, slot] - tables[b, 1, h, slot]) ** 2
                for j in range(len(spread)):
                    gap += ((one[g, MEAN, j] - other[h, MEAN, j]) / spread[j]) ** 2
                found |= gap < room
        if not found:
            return False
    return True


@brief_entry
def shortlist(
    runs: Array5,
    tables: Array4 | None,
    scores: Scores,
    chosen: Positions,
    known: int,
    spread: Array1,
    same_share: float,
    least: int,
    surviving: float,
) -> int:
    """Move each owner's best distinct runs to the front of ``chosen``, and return their number.

    An owner keeps the ``surviving`` share of its runs, or ``least`` if that is more. The first
    ``known`` runs of the stack are the pools: a run that is like one of its owner's is passed
    over, unless it beats them all. Good shares that differ by ``same_share`` make runs unlike.
    """
    for i in range(1, len(chosen)):
        while i > 0 and _comes_before(scores[chosen[i]], scores[chosen[i - 1]]):
            chosen[i], chosen[i - 1] = chosen[i - 1], chosen[i]
            i -= 1
    count = first = 0
    while first < len(chosen):
        owner, last, kept, record = scores[chosen[first]].owner, first, count, -math.inf
        while last < len(chosen) and scores[chosen[last]].owner == owner:
            last += 1
        for k in range(known):
            if scores[k].owner == owner and scores[k].flaw == VALID:
                record = max(record, _merit(scores[k]))
        for i in range(first, last):
            new = count - kept < max(surviving * (last - first), least)
            for k in range(kept, count):
                new = new and not _alike(runs, tables, chosen[i], chosen[k], spread, same_share)
            for k in range(0 if _merit(scores[chosen[i]]) > record else known):
                if new and scores[k].owner == owner:
                    new = not _alike(runs, tables, chosen[i], k, spread, same_share)
            if new:
                chosen[count] = chosen[i]
                count += 1
        first = last
    return count

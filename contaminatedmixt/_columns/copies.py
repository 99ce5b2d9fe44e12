"""Discrete columns that another determines, as a code does its label, or age an age group."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from .._core.arrays import Floats
from .._core.coding import Coding

_FEWEST_ROWS, _MOST_ROWS = 100, 5000  # among fewer, two traits of one group are often the same
_FEWEST_OTHERS = 5  # rows without the commonest level
_FEWEST_RECODED = 0.05  # their share. A rarer trait often lies within a single level of another
_MOST_COMPARED = 100  # columns, in pairs


def find_copies(values: Floats, codings: Mapping[int, Coding]) -> dict[int, int]:
    """From each discrete column that says nothing new of (n, p) rows, to the one that says it."""
    some, first, copies = values[:: 1 + len(values) // _MOST_ROWS], dict[bytes, int](), {}
    for j in codings if len(some) >= _FEWEST_ROWS else ():
        _, opening, place, counts = np.unique(some[:, j], True, True, True)
        if len(some) - counts.max() >= _FEWEST_OTHERS:
            copies[j] = first.setdefault(opening[place].tobytes(), j)
    copies = {j: source for j, source in copies.items() if source != j}
    for k in range(some.shape[1]) if some.shape[1] <= _MOST_COMPARED else ():
        if k not in copies:
            others = [j for j in first.values() if j != k and j not in copies]
            named = k in codings and not codings[k].ranks
            copies |= dict.fromkeys(_recodings(some, k, others, named), k)
    return copies


def _recodings(values: Floats, source: int, columns: list[int], named: bool) -> Iterator[int]:
    """Those that join some of the source's levels; or unless those are ``named``, cut it up."""
    seen = values[~np.isnan(values[:, source])]
    seen = seen[seen[:, source].argsort(kind="stable")]
    changes, ties = np.abs(np.diff(seen[:, columns], axis=0)) > 0, np.diff(seen[:, source]) == 0
    for j in np.compress(~changes[ties].any(axis=0), columns):
        own, key = seen[~np.isnan(seen[:, j])][:, [j, source]].T
        counts, steps = np.unique(own, return_counts=True)[1], np.diff(own) != 0
        if len(own) < _FEWEST_ROWS or counts.max() > (1 - _FEWEST_RECODED) * len(own):
            continue
        if not steps[np.diff(key) == 0].any() and (named or steps.sum() == len(counts) - 1):
            yield int(j)

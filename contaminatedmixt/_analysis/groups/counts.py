"""How many rows each group of a fit has, and how many of them are bad."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._core.mixture import Assessment
from ..._core.source import RowSource
from .agreement import tally


class Counts(NamedTuple):
    """Weighted counts by group, (G,) each."""

    sizes: NDArray[Any]  # without trimmed rows
    bad: NDArray[Any]  # by their nearest group


_Bad = tuple[int, int, Integers]  # rows, bad rows, and the positions of the first of those
_gathered: WeakKeyDictionary[Fit, Counts] = WeakKeyDictionary()


def count_rows(fit: Fit, rows: Assessment | None = None) -> Counts:
    """Count the fitted rows, from their assessment if it is at hand, or where they lie."""
    if not (source := fit.sample.source):
        return _count(rows or fit.rows(), fit.sample.weights)
    if fit not in _gathered:  # a pass over a cluster is dear
        count = partial(_count_block, fit.bare())
        _gathered[fit] = source.gather(count, lambda a, b: Counts(*np.add(a, b)), counted_only=True)
    return Counts(*np.array(_gathered[fit]))


def list_bad(fit: Fit, source: RowSource, most: int) -> tuple[int, Integers]:
    """Count the bad rows of a source, and give the positions of the first ``most``."""
    found: _Bad = source.gather(partial(_bad_in, fit.bare(), most), partial(_join_bad, most))
    return found[1:]


def _count(rows: Assessment, weights: Floats | None) -> Counts:
    groups, bad = rows.posterior.shape[1], np.where(rows.bad, rows.group, -1)
    return Counts(tally(rows.assigned, weights, groups), tally(bad, weights, groups))


def _count_block(fit: Fit, block: Floats) -> Counts:
    return _count(fit.assess(block), None)


def _bad_in(fit: Fit, most: int, block: Floats) -> _Bad:
    bad = np.flatnonzero(fit.assess(block).bad)
    return len(block), len(bad), bad[:most]


def _join_bad(most: int, one: _Bad, other: _Bad) -> _Bad:
    return one[0] + other[0], one[1] + other[1], np.append(one[2], other[2] + one[0])[:most]

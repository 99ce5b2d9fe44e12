"""How many rows each group of a fit has, and how many of them are bad."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._core.mixture import Assessment, Mixture
from ..._core.scaling import Scaling
from ..._search.parallel.partitions import counted_rows
from .agreement import tally


class Counts(NamedTuple):
    """Weighted counts by group, (G,) each."""

    sizes: NDArray[Any]  # without trimmed rows
    bad: NDArray[Any]  # by their nearest group


_gathered: WeakKeyDictionary[Fit, Counts] = WeakKeyDictionary()


def count_rows(fit: Fit, rows: Assessment | None = None) -> Counts:
    """Count the fitted rows, from their assessment if it is at hand, or on the cluster."""
    if partitions := fit.sample.partitions:
        if fit not in _gathered:  # a pass over the cluster is dear
            count = partial(
                _count_block, fit.parameters(), fit.sample.scaling, partitions.drops_gaps
            )
            _gathered[fit] = partitions.gather(
                count, lambda one, other: Counts(*np.add(one, other))
            )
        return Counts(*np.array(_gathered[fit]))
    return _count(rows or fit.rows(), fit.sample.weights)


def _count(rows: Assessment, weights: Floats | None) -> Counts:
    groups, bad = rows.posterior.shape[1], np.where(rows.bad, rows.group, -1)
    return Counts(tally(rows.assigned, weights, groups), tally(bad, weights, groups))


def _count_block(
    mixture: Mixture, scaling: Scaling | None, drops_gaps: bool, block: Floats, position: int
) -> Counts:
    values = block[counted_rows(block, drops_gaps)]
    return _count(mixture.assess(values if scaling is None else scaling.apply(values)), None)

"""Single rows that can sway a whole fit: one far from the rest, or one repeated many times."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ..._core.sample import Sample

_FAR = 1e3  # times a column's usual distance from its median
_ROWS_EXAMINED = 2000
_LEAST_COPIES = 10
_STANDS_OUT = 8  # times as common as any other row; rounding alone makes many rows common
_repeated: WeakKeyDictionary[Sample, tuple[int, float] | None] = WeakKeyDictionary()


def far_row(sample: Sample) -> int | None:
    """The position of the farthest row, if it dwarfs the spread of the others."""
    counted = np.flatnonzero(sample.counted)
    farthest, found = _FAR, None
    for column in sample.values.T:
        rows = counted[~np.isnan(column[counted])]
        some = column[rows[:: 1 + len(rows) // _ROWS_EXAMINED]]
        centre = np.median(some)
        if usual := np.quantile(np.abs(some - centre), 0.8, method="lower"):
            distances = np.abs(column[rows] - centre) / usual
            if distances.max() > farthest:
                farthest, found = distances.max(), int(rows[distances.argmax()])
    return found


def repeated_row(sample: Sample) -> tuple[int, float] | None:
    """The position and total weight of a row that is far commoner than any other."""
    if sample not in _repeated:  # every candidate asks
        _repeated[sample] = _find_repeated(sample)
    return _repeated[sample]


def _find_repeated(sample: Sample) -> tuple[int, float] | None:
    # Rows with one observed cell coincide by chance, so only complete ones are compared.
    rows = np.flatnonzero(sample.counted & ~np.isnan(sample.values.sum(axis=1)))
    weights = sample.row_weights
    if not sample.columns:
        return None
    some = rows[:: 1 + len(rows) // _ROWS_EXAMINED]
    _, first, kind = np.unique(sample.values[some], axis=0, return_index=True, return_inverse=True)
    if len(first) < _LEAST_COPIES:
        return None
    copies = np.bincount(kind.ravel(), weights[some])
    second, most = np.sort(copies)[-2:]
    if most < max(_LEAST_COPIES, _STANDS_OUT * second):
        return None
    row = int(some[first[copies.argmax()]])
    return row, float(weights[(sample.values == sample.values[row]).all(axis=1)].sum())

"""One order for the rows and columns of a table, however they came.

The search draws its starts by position. In this order, which no unit or origin changes, the same
table always gives the same answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.scaling import Scaling

_DIGITS = 9  # of a key; the rest may be rounding


def column_order(sample: Sample) -> list[int]:
    """By the shape of each column's values, and where two are alike, by how they go with others."""
    marks = np.array([_marks(column) for column in sample.without_idle_rows().original.T])
    keys = [marks.mean(axis=1), marks @ marks.sum(axis=0) / marks.shape[1]]
    return [int(j) for j in np.lexsort(np.round(keys[::-1], _DIGITS))]


def row_order(sample: Sample) -> Integers:
    """The rows that count, by their values and then shuffled; and after them the others."""
    rows = np.flatnonzero(sample.counted)
    others = sample.weights, sample.classes.codes if sample.classes else None
    keys = [*sample.original.T, *(each for each in others if each is not None)]
    order = np.argsort(first := keys[0][rows])
    if not (np.diff(first[order]) > 0).all():
        order = np.lexsort([key[rows] for key in reversed(keys)])
    shuffled = np.random.default_rng(0).permutation(rows[order])
    return np.append(shuffled, np.flatnonzero(~sample.counted))


def put_back(fits: Sequence[Fit], table: Sample, rows: Integers) -> list[Fit]:
    """Fits to these rows of the table, as fits to the table with its own order of columns."""
    columns = [fits[0].sample.columns.index(name) for name in table.columns]
    weights = fits[0].sample.weights
    table = replace(table, weights=None if weights is None else weights[np.argsort(rows)])

    @cache
    def under(scaling: Scaling | None) -> Sample:
        return replace(table, scaling=scaling and scaling.take(columns))

    return [
        replace(
            fit,
            sample=under(fit.sample.scaling),
            mixture=fit.parameters().marginal(columns),
            ensemble=None,
        )
        for fit in fits
    ]


def _marks(column: Floats) -> Floats:
    """A bounded and lopsided function of each cell's z-score; 0 for a missing one."""
    seen = column[~np.isnan(column)]
    if seen.min() == seen.max():
        return np.zeros(len(column))
    return np.asarray(np.nan_to_num(np.tanh((column - seen.mean()) / seen.std() - 0.5)))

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

_DIGITS = 9  # of a key; the rest may be rounding


def column_order(sample: Sample) -> list[int]:
    """By the shape of each column's values, and where two are alike, by how they go with others."""
    marks = _marks(sample.without_idle_rows().original).T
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
    """Fits to these rows of the table, with its own order of rows and of the columns they have."""

    @cache
    def restored(sample: Sample) -> tuple[Sample, list[int]]:
        own = table.named_columns(name for name in table.columns if name in sample.places)
        columns = [sample.places[name] for name in own.columns]
        scaling = sample.scaling and sample.scaling.take(columns)
        weights = None if sample.weights is None else sample.weights[np.argsort(rows)]
        return replace(own, weights=weights, scaling=scaling), columns

    def back(fit: Fit) -> Fit:
        sample, columns = restored(fit.sample)
        return replace(
            fit, sample=sample, mixture=fit.parameters().in_order(columns), ensemble=None
        )

    return list(map(back, fits))


def rows_back(fits: Sequence[Fit], rows: Integers) -> list[Fit]:
    """The same for fits to scores, which have no columns of the table."""
    restored = {sample: sample.part(np.argsort(rows)) for sample in {fit.sample for fit in fits}}
    return [replace(fit, sample=restored[fit.sample], ensemble=None) for fit in fits]


def _marks(values: Floats) -> Floats:
    """A bounded and lopsided function of each cell's z-score; 0 for a missing one."""
    marks = values - np.nanmean(values, axis=0)
    flat = np.fmax.reduce(values) == np.fmin.reduce(values)
    marks /= np.where(flat, np.nan, np.nanstd(values, axis=0))
    marks -= 0.5
    return np.asarray(np.nan_to_num(np.tanh(marks, out=marks), copy=False))

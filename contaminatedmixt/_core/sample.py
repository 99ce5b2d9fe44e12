"""The checked sample that every method fits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .arrays import Flags, Floats
from .classes import Classes

if TYPE_CHECKING:
    import pandas as pd

_ROWS_TO_SORT = 50_000


@dataclass(frozen=True, eq=False)
class Scaling:
    """The shift and divisor of each column that lead from the data's units to the fitted ones."""

    centre: Floats
    spread: Floats

    def apply(self, values: Floats) -> Floats:
        """From the data's own units to the fitted ones."""
        return (values - self.centre) / self.spread

    def undo(self, values: Floats) -> Floats:
        """From the fitted units to the data's own."""
        return values * self.spread + self.centre


@dataclass(frozen=True, eq=False)
class Sample:
    """Float64 rows with their names. A cell is finite, or NaN if it is missing.

    ``original`` is (n, p) in the data's own units. ``values`` is what gets fitted: the same array,
    or its standardised form where there is a ``scaling``.
    """

    original: Floats
    columns: tuple[str, ...]
    index: pd.Index
    scaling: Scaling | None = None
    classes: Classes | None = None  # the labels, if any row has one
    saved_count: int | None = None  # in a loaded model, which has no rows: how many were fitted
    weights: Floats | None = (
        None  # (n,): how many times each row was seen; 0 leaves it out of the fit
    )
    saved_size: float | None = None  # in a loaded model: the sum of the weights
    # If the rows lie on a cluster: where. ``original`` is then a random part of them, and the two
    # saved numbers describe them all.
    partitions: Any = None

    @cached_property
    def values(self) -> Floats:
        """The rows in the fitted units, (n, p)."""
        return self.in_fitted_units(self.original)

    def in_fitted_units(self, values: Floats) -> Floats:
        """(n, p) rows that are given in the data's own units."""
        return values if self.scaling is None else self.scaling.apply(values)

    @property
    def count(self) -> int:
        """The number of rows that were fitted."""
        return len(self.original) if self.saved_count is None else self.saved_count

    @property
    def has_rows(self) -> bool:
        """False for a loaded model."""
        return self.saved_count is None

    def require_rows(self) -> None:
        """Refuse a question about the fitted rows, if they are not here."""
        if self.partitions:
            raise InputError(
                "This needs the rows in memory, and they are in a Dask collection. Work from the "
                "lazy getDetection() or assess(X), or fit a part of the rows."
            )
        if not self.has_rows:
            raise InputError(
                "This needs the fitted rows, which a saved model does not hold. Pass the data to "
                "predict or assess, or fit again."
            )

    @property
    def size(self) -> float:
        """The n of the criteria."""
        if self.weights is not None:
            return float(self.weights.sum())
        return float(self.count) if self.saved_size is None else self.saved_size

    @cached_property
    def counted(self) -> Flags:
        """Whether each row takes part in the fit, (n,)."""
        return np.ones(len(self.original), dtype=bool) if self.weights is None else self.weights > 0

    def without_idle_rows(self) -> Sample:
        """The rows that take part in the fit."""
        return self if self.weights is None or self.counted.all() else self.part(self.counted)

    @cached_property
    def named(self) -> bool:
        """Whether rows are known by more than their position."""
        return has_names(self.index)

    def name_row(self, row: int, count_from: int | None = None) -> str:
        """A row's name; or its number, which says how it counts unless the reader is told."""
        if self.named:
            return str(self.index[row])
        return f"{row} (counting from 0)" if count_from is None else str(row + count_from)

    def total(self, values: Floats, rows: Flags) -> float:
        """The weighted sum of one value for each of these rows."""
        return float(values.sum() if self.weights is None else values @ self.weights[rows])

    def part(self, rows: Flags) -> Sample:
        """These rows alone, in the same units."""
        classes = self.classes and replace(self.classes, codes=self.classes.codes[rows])
        weights = None if self.weights is None else self.weights[rows]
        original, index = self.original[rows], self.index[rows]
        return replace(self, original=original, index=index, classes=classes, weights=weights)

    @cached_property
    def resolution(self) -> Floats:
        """The least gap between distinct values of each column, (p,); 0 if there is only one."""
        gaps = np.array([_least_gap(column) for column in self.original.T])
        return gaps if self.scaling is None else gaps / self.scaling.spread


def has_names(index: pd.Index) -> bool:
    """Whether an index is anything but 0, 1, 2 and so on."""
    return not np.array_equal(index, np.arange(len(index)))


def _least_gap(column: Floats) -> float:
    for step in dict.fromkeys((1 + len(column) // _ROWS_TO_SORT, 1)):
        ordered = np.sort(column[::step])
        ordered = ordered[: np.searchsorted(ordered, np.nan)]
        gaps = np.diff(ordered)
        # 0.1 + 0.2 and 0.3 are one value, not a measurement to 17 digits.
        gaps = gaps[gaps > 4 * np.spacing(np.abs(ordered[1:]))]
        least = float(gaps.min()) if len(gaps) else 0.0
        # If some rows already show no rounding to speak of, sorting all would change nothing.
        if 0 < least < 1e-7 * (ordered[len(ordered) * 3 // 4] - ordered[len(ordered) // 4]):
            break
    return least

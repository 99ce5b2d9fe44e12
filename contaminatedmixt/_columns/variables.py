"""Columns that describe groups or are related to them, whether or not they were fitted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Flags, Floats, Integers
from .._core.coding import Level
from .._core.sample import Sample
from .._core.schema import DISCRETE
from .inference import holds_numbers, infer_schema, numbers_among_words
from .levels import tally


class Variable(NamedTuple):
    """Numbers, or the position of each row's level. A missing cell is NaN."""

    name: str
    cells: Floats  # (n,)
    levels: tuple[Level, ...] = ()  # none for numbers
    ordered: bool = False

    @classmethod
    def of(cls, name: str, column: pd.Series[Any]) -> Variable:
        """Text, truth values and declared categories have levels."""
        if column.dtype.kind in "OSU" and not isinstance(column.dtype, pd.CategoricalDtype):
            column = numbers_among_words(column)
        if holds_numbers(column) and column.dtype.kind != "b":
            return cls(name, column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True))
        found = tally(column)
        cells = np.where(found.codes < 0, np.nan, found.codes)
        return cls(name, cells, tuple(found.levels), found.ordered)

    @property
    def seen(self) -> Flags:
        """Whether each row has it, (n,)."""
        return ~np.isnan(self.cells)

    @property
    def columns(self) -> Floats:
        """(n, k): the numbers, or an indicator of each level."""
        if not self.levels:
            return self.cells[:, None]
        indicators = np.equal.outer(self.cells, np.arange(len(self.levels)))
        return np.where(self.seen[:, None], indicators, np.nan)

    def within(self, rows: Flags | Integers) -> Variable:
        """Of these rows, with only the levels that they have."""
        cells = self.cells[rows]
        if not self.levels:
            return self._replace(cells=cells)
        used = np.unique(cells[~np.isnan(cells)])
        places = np.where(np.isnan(cells), np.nan, used.searchsorted(cells))
        return self._replace(cells=places, levels=tuple(self.levels[int(k)] for k in used))


def describable(frame: pd.DataFrame) -> list[Variable]:
    """All but the identifiers, dates, free text and constants."""
    able = (
        (column.name, frame.iloc[:, place])
        for place, column in enumerate(infer_schema(frame).columns if frame.size else ())
        if column.kind in ("measurement", *DISCRETE) and column.reason in ("", "text")
    )
    found = (Variable.of(*each) for each in able)
    return [each for each in found if not np.isinf(each.cells).any()]


def variables_of(sample: Sample, names: Iterable[str]) -> list[Variable]:
    """These columns of a sample. Ratings that were given as numbers are those numbers."""
    found = []
    for name in names:
        cells, coding = sample.original[:, sample.places[name]], sample.codings.get(name)
        if coding is None or coding.counts:
            found.append(Variable(name, cells))
        elif coding.ranks and not any(isinstance(each, str) for each in coding.levels):
            numbers = np.append(np.array(coding.levels, dtype=float), np.nan)
            found.append(Variable(name, numbers[np.fmax(cells, -1).astype(np.intp)]))
        else:
            found.append(Variable(name, np.floor(cells), coding.levels, coding.ranks))
    return found

"""The checked sample that every method fits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Flags, Floats, Integers
from .classes import Classes
from .coding import Coding
from .scaling import Curves, Power, Powers, Scaling
from .schema import Kind
from .source import RowSource
from .subspace import Subspace

if TYPE_CHECKING:
    import pandas as pd

_ROWS_TO_SORT, _ROWS_FOR_PILES = 50_000, 2000
_LEAST_IN_PILE, _MOST_PILED = 6, 60
STEPS_APART = 5  # rounding steps, between two tight piles


@dataclass(frozen=True, eq=False)
class Sample:
    """Float64 rows with their names. A cell is finite, or NaN if it is missing.

    ``original`` is (n, p) in the data's own units. ``values`` is what gets fitted: the same array,
    or its standardised or transformed form where there is a ``scaling``.
    """

    original: Floats
    columns: tuple[str, ...]
    index: pd.Index
    scaling: Scaling | None = None
    classes: Classes | None = None  # the labels, if any row has one
    weights: Floats | None = None  # (n,): how often each row was seen; 0 leaves it out of the fit
    # Where the rows are, if not here. ``original`` is then a random part of them, or empty.
    source: RowSource | None = None
    moved: bool = False  # whether ``index`` holds the positions that rows without names once had
    codings: Mapping[str, Coding] = field(default_factory=dict)  # of the discrete columns, by name

    @cached_property
    def values(self) -> Floats:
        """The rows in the fitted units, (n, p)."""
        return self.in_fitted_units(self.original)

    @cached_property
    def places(self) -> dict[str, int]:
        """The position of each column."""
        return {name: j for j, name in enumerate(self.columns)}

    @cached_property
    def discrete(self) -> dict[int, Coding]:
        """The codings, by position. No scaling changes those columns."""
        return {
            j: self.codings[name] for j, name in enumerate(self.columns) if name in self.codings
        }

    @property
    def measured(self) -> Sample:
        """The other columns, of which there may be none."""
        return self._measured if self.codings else self

    @cached_property
    def _measured(self) -> Sample:
        return self.named_columns(name for name in self.columns if name not in self.codings)

    def kind_of(self, name: str) -> Kind:
        """How a column is fitted."""
        return self.codings[name].kind if name in self.codings else "measurement"

    def some_rows(self, most: int) -> Integers:
        """The positions of at most so many rows, each as often as its weight calls for."""
        rows = np.flatnonzero(self.counted)
        weights = self.row_weights[rows]
        if weights.sum() <= most and (weights == weights.round()).all():
            return rows.repeat(weights.astype(np.int64))
        marks = (np.arange(most) + np.random.default_rng(0).random(most)) * (weights.sum() / most)
        return np.asarray(rows[np.searchsorted(weights.cumsum(), marks).clip(max=len(rows) - 1)])

    def on_all_columns(self, curves: Curves) -> Curves:
        """The measurements' curves, and none for the other columns."""
        whole = Curves.none(len(self.columns))
        places = [self.places[name] for name in self.measured.columns]
        whole.power[places], whole.shift[places] = curves
        return whole

    def in_fitted_units(self, values: Floats) -> Floats:
        """(n, p) rows that are given in the data's own units."""
        return values if self.scaling is None else self.scaling.apply(values)

    @property
    def standardized(self) -> bool:
        """Whether z-scores are fitted."""
        return self.scaling is not None and self.scaling.standardizes

    @property
    def powers(self) -> Powers | None:
        """The transformation, if any column has one."""
        return self.scaling.powers if self.scaling else None

    @property
    def named_powers(self) -> dict[str, float]:
        """The power of each column that is transformed."""
        named: dict[str, float] = {}
        for j in np.flatnonzero(self.powers.power != 1) if self.powers else ():
            assert self.powers is not None
            named[self.columns[j]] = power = Power(self.powers.power[j])
            power.shift = float(self.powers.shift[j])
        return named

    @cached_property
    def log_jacobian(self) -> float:
        """What makes a log-likelihood comparable with that of the untransformed columns."""
        return self.jacobian_of(self.counted)

    def jacobian_of(self, rows: Flags) -> float:
        """The same for some of the rows."""
        if self.scaling is None or self.powers is None:
            return 0.0
        stretch = self.scaling.log_stretch(self.original[rows])
        if self.scaling.unit is not None:
            stretch += ~np.isnan(self.original[rows]) @ np.log(self.scaling.unit)
        return self.total(stretch, rows)

    @property
    def count(self) -> int:
        """The number of rows that were fitted."""
        return self.source.count if self.source else len(self.original)

    @property
    def size(self) -> float:
        """The n of the criteria."""
        if self.weights is not None:
            return float(self.weights.sum())
        return self.source.size if self.source else float(self.count)

    @property
    def has_rows(self) -> bool:
        """Whether all its rows are here."""
        return self.source is None

    @property
    def reachable(self) -> bool:
        """Whether its rows can be counted: False for a loaded model."""
        return self.source is None or self.source.reachable

    @property
    def is_part(self) -> bool:
        """Whether ``original`` is a random part of rows that lie elsewhere."""
        return self.reachable and not self.has_rows

    @cached_property
    def bare(self) -> Sample:
        """What a saved model keeps of it."""
        classes = self.classes and replace(self.classes, codes=np.empty(0, dtype=np.int64))
        nothing, source = np.empty((0, len(self.columns))), RowSource(self.count, self.size)
        kept = replace(self, original=nothing, index=self.index[:0].copy(deep=True))
        return replace(kept, classes=classes, weights=None, source=source, moved=False)

    def require_rows(self) -> None:
        """Refuse a question about the fitted rows, if they are not here."""
        if self.source:
            raise self.source.refusal()

    @cached_property
    def counted(self) -> Flags:
        """Whether each row takes part in the fit, (n,)."""
        return np.ones(len(self.original), dtype=bool) if self.weights is None else self.weights > 0

    @property
    def row_weights(self) -> Floats:
        """How often each row was seen, (n,)."""
        return np.ones(len(self.original)) if self.weights is None else self.weights

    def leaving_out(self, rows: Integers | None) -> Sample:
        """The same sample, with no weight on the rows at these positions."""
        if rows is None or not len(rows):
            return self
        weights = self.row_weights.copy()
        weights[rows] = 0.0
        return replace(self, weights=weights)

    def without_idle_rows(self) -> Sample:
        """The rows that take part in the fit."""
        return self if self.weights is None or self.counted.all() else self.part(self.counted)

    @cached_property
    def named(self) -> bool:
        """Whether rows are known by more than their position."""
        return not self.moved and has_names(self.index)

    def name_row(self, row: int, count_from: int | None = None) -> str:
        """A row's name; or its number, which says how it counts unless the reader is told."""
        if self.named:
            return str(self.index[row])
        row = int(self.index[row]) if self.moved else row
        return f"{row} (counting from 0)" if count_from is None else str(row + count_from)

    def least_near(self, usual: Flags) -> Floats:
        """(p,): the least cell of these rows, or of another row that is odd for other cells."""
        rows = self.original[usual]
        least, middle = np.fmin.reduce(rows), np.nanmedian(rows, axis=0)
        others = self.original[self.counted & ~usual]
        near = np.where(others >= least - (middle - least) / 4, others, np.inf)
        return np.asarray(np.minimum(least, near.min(axis=0, initial=np.inf)))

    def total(self, values: Floats, rows: Flags) -> float:
        """The weighted sum of one value for each of these rows."""
        return float(values.sum() if self.weights is None else values @ self.weights[rows])

    def of_columns(self, kept: Sequence[int]) -> Sample:
        """The columns at these positions, in the same units."""
        original, scaling = np.asfortranarray(self.original[:, list(kept)]), self.scaling
        columns = tuple(self.columns[j] for j in kept)
        codings = {name: self.codings[name] for name in columns if name in self.codings}
        part = replace(self, original=original, columns=columns, codings=codings)
        return replace(part, scaling=scaling and scaling.take(kept))

    def named_columns(self, names: Iterable[str]) -> Sample:
        """These columns, in the same units."""
        kept = [self.places[name] for name in names]
        return self if kept == list(range(len(self.columns))) else self.of_columns(kept)

    def within(self, space: Subspace) -> Sample:
        """Its scores in a subspace of the fitted units, or the columns that are those."""
        if not space.reduces:
            return self.of_columns(space.carriers.tolist())
        scores = space.scores(self.values)
        names = tuple(f"dimension {k + 1}" for k in range(scores.shape[1]))
        return replace(self, original=np.asfortranarray(scores), columns=names, scaling=None)

    def part(self, rows: Flags | Integers) -> Sample:
        """These rows alone, in the same units."""
        classes = self.classes and replace(self.classes, codes=self.classes.codes[rows])
        weights = None if self.weights is None else self.weights[rows]
        kept = replace(self, original=self.original[rows], index=self.index[rows])
        return replace(kept, classes=classes, weights=weights, moved=not self.named)

    @cached_property
    def least_gaps(self) -> Floats:
        """The least gap between distinct values of each column, (p,); 0 if there is only one."""
        return np.array([least_gap(column) for column in self.original.T])

    @cached_property
    def resolution(self) -> Floats:
        """The same in the fitted units; after a transformation, at the column's median."""
        if self.scaling is None:
            return self.least_gaps
        logs = self.powers.log_slopes(np.nanmedian(self.original, axis=0)) if self.powers else 0.0
        return np.asarray(self.least_gaps * np.exp(logs) / self.scaling.spread)

    @cached_property
    def tightly_piled(self) -> Flags:
        """(p,): whether each column's values form narrow piles, many rounding steps apart."""
        columns = self.original[:: 1 + self.count // _ROWS_FOR_PILES].T
        tallies = (np.unique(each[~np.isnan(each)], return_counts=True) for each in columns)
        return np.array([has_tight_piles(*tally) for tally in tallies], dtype=bool)

    @cached_property
    def rounding(self) -> Floats:
        """(p,): the least variance of a valid group, which is that of the rounding error."""
        return self.resolution**2 / np.where(self.tightly_piled, 240, 12)


def has_names(index: pd.Index) -> bool:
    """Whether an index is anything but 0, 1, 2 and so on."""
    return not np.array_equal(index, np.arange(len(index)))


def least_gap(column: Floats) -> float:
    """The least gap between distinct values; 0 if there is only one."""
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


def has_tight_piles(levels: Floats, counts: Integers) -> bool:
    """Whether a column's ascending values form narrow piles that are many rounding steps apart.

    Such piles are real groups, though each is hardly wider than the rounding.
    """
    gaps = np.diff(levels)
    if not 2 < len(levels) <= _MOST_PILED:
        return False
    starts = np.append(0, np.flatnonzero(gaps >= STEPS_APART * gaps.min()) + 1)
    sizes, widths = np.add.reduceat(counts, starts), np.diff(starts, append=len(levels))
    piles = sizes >= _LEAST_IN_PILE
    # Piles of one value each have no spread to estimate.
    narrow = 1 < widths[piles].max(initial=0) <= STEPS_APART
    return bool(piles.sum() > 1 and narrow and sizes[piles].sum() >= 0.9 * sizes.sum())

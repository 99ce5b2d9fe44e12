"""The discrete columns of some rows, laid out for the kernels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.arrays import Floats, Integers
from .._core.coding import Coding, as_coordinates
from .._core.laws import Counts, Law, Levels
from .._kernels import layout
from .._kernels.layout import Discrete, Records

PSEUDO_ROWS = 1.0  # with the overall shares, divided among the groups. No probability is then 0
_KINDS = {"ordinal": layout.ORDINAL, "count": layout.COUNT}


@dataclass(frozen=True, eq=False)
class Answers:
    """d columns of n rows. `layout` says what slots are."""

    codings: Mapping[int, Coding]  # by the column's position in the sample
    codes: NDArray[np.int32]  # (n, d), padded as the tiles are
    items: Records
    slots: Floats  # (3, D)

    @classmethod
    def of(cls, values: Floats, codings: Mapping[int, Coding], weights: Floats) -> Answers:
        """From (n, p) rows that have these columns among them."""
        from scipy.special import gammaln

        codes, items, slots = _blank_codes(len(values), len(codings)), [], []
        first = 0
        for k, (j, coding) in enumerate(codings.items()):
            seen = np.flatnonzero(~np.isnan(values[:, j]))
            levels, code = np.arange(len(coding.levels)), values[seen, j].astype(np.intp)
            if coding.counts:
                levels, code = np.unique(values[seen, j], return_inverse=True)
            # A resample may lack a level, which must still have a probability.
            rows = np.bincount(code, weights[seen], len(levels))
            rows[rows == 0] = weights.min() / 2
            lines = np.array([PSEUDO_ROWS * rows / rows.sum(), levels, gammaln(levels + 1)])
            slots.append(np.pad(lines, ((0, 0), (0, layout.COUNT_EXTRAS * coding.counts))))
            items.append((_KINDS.get(coding.kind, layout.NOMINAL), first, len(levels)))
            codes[seen, k] = first + code
            first += slots[-1].shape[1]
        codes[codes < 0] = first
        return cls(codings, codes, np.array(items, dtype=layout.ITEM), np.hstack(slots))

    @property
    def width(self) -> int:
        """D."""
        return int(self.slots.shape[1])

    def take(self, positions: Integers) -> Answers:
        """Those of some rows."""
        codes = _blank_codes(len(positions), len(self.items), self.width)
        codes[: len(positions)] = self.codes[positions]
        return replace(self, codes=codes)

    def count_parameters(self, groups: int) -> int:
        """The free ones in these columns."""
        count = 0
        for kind, first, levels in self.items.tolist():
            if kind == layout.COUNT:  # few values leave a law less freedom than it has
                largest = self.slots[layout.VALUE, first : first + levels].max(initial=0)
                count += groups * int(min(layout.COUNT_EXTRAS, largest))
            else:
                count += levels - 1 + (groups - 1) * (1 if kind == layout.ORDINAL else levels - 1)
        return count

    def for_kernels(self, size: float, groups: int, tables: Floats) -> Discrete:
        """With a new sheet."""
        lanes = -(-groups // layout.SHEET_LANES) * layout.SHEET_LANES
        sheet = layout.aligned_zeros(layout.SHEET_PLANES, self.width + 1, lanes)
        sheet[layout.KEPT] = 1.0  # for the lanes beyond the groups
        return Discrete(self.codes, self.items, self.slots, size, sheet, _by_row(), tables)

    def tables_from(self, shares: Floats) -> Floats:
        """(S, 2, G, D) for starts in which the rows have these (S, G, n) weights in the groups."""
        flat = shares.reshape(-1, shares.shape[2])
        moments = (self.indicators[: flat.shape[1]].T @ flat.T).T
        moments /= np.maximum(flat.sum(axis=1, keepdims=True), 1e-300)
        tables = np.empty((len(shares), 2, shares.shape[1], self.width))
        tables[:, 0], tables[:, 1] = self.overall, moments.reshape(*shares.shape[:2], -1)
        return tables

    def tables_of(self, laws: Mapping[int, Law]) -> Floats:
        """(1, 2, G, D) for the start with these parameters."""
        parts = []
        for j, (_, first, levels) in zip(self.codings, self.items.tolist(), strict=True):
            chances = np.exp(laws[j].logs(self.slots[layout.VALUE, first : first + levels])).T
            parts.append(np.array([chances, chances]))
            if isinstance(law := laws[j], Counts):
                own = np.transpose([law.rate, law.dispersion, law.extra_zeros])
                parts.append(np.array([own, 0 * own]))
        return np.ascontiguousarray(np.concatenate(parts, axis=2)[None])

    def laws_of(self, tables: Floats) -> dict[int, Law]:
        """The parameters in one run's (2, G, D) tables."""
        laws: dict[int, Law] = {}
        for j, (kind, first, levels) in zip(self.codings, self.items.tolist(), strict=True):
            last = first + levels
            if kind == layout.COUNT:
                laws[j] = Counts(*tables[0, :, last : last + layout.COUNT_EXTRAS].T.copy())
            else:
                laws[j] = Levels(tables[0, :, first:last].copy())
        return laws

    def logs_of(self, tables: Floats) -> Floats:
        """(D, G): the log probability of each slot, under one run's tables."""
        logs, laws = np.zeros(tables.shape[:0:-1]), self.laws_of(tables).values()
        for law, (_, first, levels) in zip(laws, self.items.tolist(), strict=True):
            own = slice(first, first + levels)
            logs[own] = law.logs(self.slots[layout.VALUE, own])
        return logs

    @property
    def overall(self) -> Floats:
        """(D,): the share of each slot among its column's cells."""
        return np.asarray(self.slots[layout.PSEUDO_ROWS] / PSEUDO_ROWS)

    @cached_property
    def indicators(self) -> Any:
        """Sparse, (n, D): 1 where a row has the slot."""
        from scipy.sparse import csr_array

        count, columns = self.codes.shape
        parts = np.ones(self.codes.size), self.codes.ravel(), np.arange(count + 1) * columns
        return csr_array(parts, shape=(count, self.width + 1))[:, :-1]

    def coordinates(self, count: int) -> Floats:
        """Those of the first rows, side by side."""
        values = np.append(self.slots[layout.VALUE], np.nan)[self.codes[:count]]
        return np.hstack(as_coordinates(values, list(self.codings.values())))


def for_partition(discrete: Discrete) -> Discrete:
    """The same probabilities, with tallies and working memory of its own."""
    sheet = layout.aligned_zeros(layout.TALLIES + 1, *discrete.sheet.shape[1:])
    sheet[layout.LOGS] = discrete.sheet[layout.LOGS]
    return discrete._replace(sheet=sheet, by_row=_by_row())


def _by_row() -> Floats:
    return layout.aligned_zeros(layout.BLOCK, layout.SHEET_LANES)


def _blank_codes(count: int, columns: int, blank: int = -1) -> NDArray[np.int32]:
    rows = -(-count // layout.ROW_MULTIPLE) * layout.ROW_MULTIPLE
    return np.full((rows, columns), blank, dtype=np.int32)

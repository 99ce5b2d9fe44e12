"""How the cells of a column become numbers, given the user's codes for a missing one."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._columns import cells
from .._options.reading import SUBSTITUTES, Reading
from .._words import clean


@dataclass(frozen=True)
class CellRule:
    """How the cells of one column become numbers."""

    decimal: str = "."
    words: frozenset[str] = frozenset()  # declared missing, in lower case
    numbers: tuple[float, ...] = ()  # likewise
    censored: str | None = None

    def is_declared(self, cell: str) -> bool:
        """Whether the cell is one of the user's codes."""
        if self.numbers and cells.to_number(cell, self.decimal) in self.numbers:
            return True
        return bool(self.words) and clean(cell).casefold() in self.words

    def value(self, cell: str) -> float | None:
        """A number, NaN for a missing one, or None for a word."""
        if (number := cells.to_number(cell, self.decimal)) is not None:
            return math.nan if number in self.numbers else number
        if cells.is_missing(cell) or self.is_declared(cell):
            return math.nan
        if self.censored and (bound := cells.to_bound(cell, self.decimal)):
            (below, limit), share = bound, SUBSTITUTES[self.censored]
            return limit * share if below or math.isnan(share) else limit
        return None

    @classmethod
    def of(cls, reading: Reading, column: str | None = None, decimal: str = ".") -> CellRule:
        """That of a column, or without a name the one with the codes of all columns."""
        words, numbers = set(), []
        for entry in reading.na:
            owner, _, code = (part.strip() for part in entry.rpartition("="))
            words.add(entry.casefold())  # as <=0.01, which names no column
            if not owner or column is None or owner.casefold() == column.strip().casefold():
                number = cells.to_number(code, ".")
                if number is None:
                    number = cells.to_number(code, ",")
                words.add(code.casefold())
                numbers += [] if number is None else [number]
        return cls(decimal, frozenset(words), tuple(numbers), reading.censored)

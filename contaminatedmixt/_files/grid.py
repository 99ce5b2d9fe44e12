"""What every file format is read into."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from .._errors import InputError
from .._messages import marked
from .._options.reading import Reading
from .rules import CellRule

LABELLED = "labelled categories"  # why numbers are no measurements


class Declared(NamedTuple):
    """The categories that a file declares for a column."""

    labels: Mapping[object, object]  # of each value, in their order
    ordered: bool


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a file, with columns numbered from 0."""

    header: list[str] | None  # as typed
    values: pd.DataFrame  # numbers where the format or the parser found them, otherwise text
    as_typed: Callable[[], pd.DataFrame]  # every cell as text; only writing needs it
    decimal: str = "."
    encoding: str = "utf-8"
    gaps: Sequence[int] = ()  # for each skipped row among the others, how many rows precede it
    first_row: int | None = None  # if this is one piece of a file: how many rows come before it
    padded: Collection[int] = ()  # columns of whole numbers with leading zeros
    aside: Mapping[int, str] = field(default_factory=dict)  # why a column is no measurement
    reading: Reading = field(default_factory=Reading)
    declared: Mapping[int, Declared] = field(default_factory=dict)
    labels: Mapping[int, Mapping[object, object]] = field(default_factory=dict)  # of values
    advice: str = ""  # how to read another of the file's tables, if we chose among several
    delimited: bool = False  # whether the file is such text

    def rule(self, name: str) -> CellRule:
        """How the cells of the column with this name become numbers."""
        return CellRule.of(self.reading, name, self.decimal)


@contextmanager
def advising(advice: str) -> Iterator[None]:
    """End any refusal with a grid's advice, since the wrong table may have been read."""
    try:
        yield
    except InputError as error:
        if not advice or advice in marked(error):
            raise
        raise type(error)(f"{marked(error)} {advice}") from None

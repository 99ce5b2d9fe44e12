"""What every file format is read into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a file, with columns numbered from 0."""

    header: list[str] | None  # as typed
    values: pd.DataFrame  # numbers where the format or the parser found them, otherwise text
    as_typed: Callable[[], pd.DataFrame]  # every cell as text; only writing needs it
    decimal: str = "."
    encoding: str = "utf-8"
    gaps: Sequence[int] = ()  # for each empty row among the others, how many rows precede it
    first_row: int | None = None  # if this is one piece of a file: how many rows come before it

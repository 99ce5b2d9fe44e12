"""Name the columns of a grid, turn their text into numbers, and tell what each one is."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import cells
from .cells import listed, quoted
from .grid import Grid

_UNNAMED = ("", "Unnamed: 0")
_IDENTIFIER = re.compile(r"(?:.*[ _.])?id|index|row|obs|no\.?|nr\.?|#", re.IGNORECASE)
_CENSORED = "<>≤≥~ "
_GLANCE = 1000  # distinct cells that are enough to tell a column of words


def build_frame(grid: Grid, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table's data, and a name for each column of the grid (empty for those not in it)."""
    typed = grid.header or [""] * grid.values.shape[1]
    columns = {j: _convert(grid.values[j], grid.decimal) for j in range(len(typed))}
    labels = [cells.clean(name) for name in typed]
    index: pd.Index[Any] = pd.RangeIndex(len(grid.values))
    if grid.header and len(labels) > 1 and labels[0] in _UNNAMED and _can_name_rows(columns[0]):
        notes.append("Took the first column, which has no name, as row names.")
        first = columns.pop(0)
        if not (_runs(first) and first.iloc[0] in (0, 1)):
            is_text = grid.values[0].dtype.kind == "O"
            index = pd.Index(grid.values[0].fillna("").str.strip() if is_text else first)
            index = index.rename(None)
    columns = {j: column for j, column in columns.items() if labels[j] or column.notna().any()}
    names = _distinct({j: labels[j] or f"V{j + 1}" for j in columns}, notes)
    frame = pd.DataFrame({names[j]: column for j, column in columns.items()}, copy=False)
    if not len(frame.columns):
        frame = pd.DataFrame(index=index)
    frame.index = index
    return frame, [names.get(j, "") for j in range(len(labels))]


def piece_frame(grid: Grid, names: Sequence[str]) -> pd.DataFrame:
    """The data of one piece of a file, under the names that its first piece gave."""
    frame = pd.DataFrame(
        {name: _convert(grid.values[j], grid.decimal) for j, name in enumerate(names) if name},
        index=grid.values.index,
    )
    return frame.set_axis(frame.index + (grid.first_row or 0))


def note_total(grid: Grid, notes: list[str]) -> None:
    """Point out a last row that may sum up the others."""
    for cell in grid.values.iloc[-1]:
        if isinstance(cell, str) and cells.is_total(cell):
            notes.append(f"The last row says {quoted(cell)}. If it sums up the others, delete it.")


def reason_to_leave_out(name: str, column: pd.Series[Any]) -> str | None:
    """Why a column is no measurement, or None if it is one."""
    present = column.dropna() if column.hasnans else column
    if present.empty:
        return "empty"
    if column.dtype.kind not in "iuf":
        dates = all(map(cells.is_date, present.iloc[:_GLANCE]))
        return "dates or times" if dates else "text"
    if len(present) > 1 and present.min() == present.max():
        return "constant"
    if len(column) >= 5 and _runs(column):
        return "running numbers"
    if _IDENTIFIER.fullmatch(name) and _is_whole(present) and present.is_unique:
        return "identifiers"
    return "dates or times" if _are_compact_dates(present) else None


def stray_rows(column: pd.Series[Any], decimal: str) -> Sequence[int]:
    """The positions of the words in a column that is mostly numbers; none for any other."""
    if column.dtype.kind in "iuf":
        return []
    glance = [
        cell
        for cell in column.dropna().iloc[:: len(column) // _GLANCE + 1]
        if not cells.is_missing(cell)
    ]
    numbers = sum(cells.is_number(cell.lstrip(_CENSORED)) for cell in glance)
    return word_rows(column, decimal) if 2 * numbers >= max(len(glance), 1) else []


def word_rows(column: pd.Series[Any], decimal: str) -> list[int]:
    """The positions of the cells that are neither numbers nor missing."""
    words = [cell for cell in column.dropna().unique() if _value(cell, decimal) is None]
    return [int(row) for row in np.flatnonzero(column.isin(words))]


def _value(cell: str, decimal: str) -> float | None:
    number = cells.to_number(cell, decimal)
    return math.nan if number is None and cells.is_missing(cell) else number


def _convert(column: pd.Series[Any], decimal: str) -> pd.Series[Any]:
    """Numbers if every cell is one or is missing; otherwise tidy text."""
    if column.dtype.kind in "iuf":
        return column
    codes, distinct = pd.factorize(column.to_numpy(dtype=object))  # NaN gets -1, the last place
    numbers = []
    for cell in distinct:
        if (number := _value(cell, decimal)) is None:
            tidy = (cells.clean(text) for text in distinct)
            texts = [math.nan if text in cells.ALWAYS_MISSING else text for text in tidy]
            return pd.Series(np.array([*texts, math.nan], dtype=object)[codes], dtype=object)
        numbers.append(number)
    return pd.Series(np.array([*numbers, math.nan])[codes])


def _distinct(names: dict[int, str], notes: list[str]) -> dict[int, str]:
    taken, copies, renamed = set(names.values()), dict[str, int](), {}
    for position, name in names.items():
        if name in copies:
            while f"{name}.{copies[name]}" in taken:
                copies[name] += 1
            renamed[position] = f"{name}.{copies[name]}"
            taken.add(renamed[position])
        copies.setdefault(name, 1)
    if renamed:
        notes.append(f"Some columns share a name. The later ones are {listed(renamed.values())}.")
    return names | renamed


def _can_name_rows(column: pd.Series[Any]) -> bool:
    if column.dtype.kind == "O":
        return bool(2 * column.count() > len(column))
    # R makes repeated row names distinct as 7, 7.1, 7.2.
    resampled = column.is_unique and (column // 1).isin(column).all()
    return not column.hasnans and bool(_is_whole(column) or resampled)


def _is_whole(column: pd.Series[Any]) -> bool:
    return column.dtype.kind in "iu" or bool((column == column.round()).all())


def _runs(column: pd.Series[Any]) -> bool:
    if column.dtype.kind not in "iuf" or not _is_whole(column.iloc[:1]):
        return False
    return bool((column.diff().iloc[1:] == 1).all())


def _are_compact_dates(column: pd.Series[Any]) -> bool:
    """Whether every value is like 20240131."""
    if not (column.min() >= 19000101 and column.max() <= 21001231 and _is_whole(column)):
        return False
    return bool((column // 100 % 100).between(1, 12).all() and (column % 100).between(1, 31).all())

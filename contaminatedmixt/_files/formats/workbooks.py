"""Read one sheet as if it had been saved as text, so that the same rules find its table."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

import pandas as pd

from ..._columns.cells import sign_of, to_number
from ..._messages import arg
from ..._options.reading import Reading
from ..._words import listed, quoted
from ..grid import Grid
from ..signatures import Format
from ..text.delimited import read_delimited
from ..text.records import SKIPPED
from .frames import position_of, read_by_others
from .sheets import Cells, Sheet, xls_sheets, xlsx_sheets

_FAR_ROWS, _FAR_COLUMNS = 1000, 100  # so many empty ones end the table
_FEW_CELLS = 20
_FAULTS = {
    "xlsx": "a readable .xlsx workbook or zip archive",
    "xls": "a readable .xls workbook, or has a password",
}


def read_workbook(content: bytes, kind: Format, reading: Reading, notes: list[str]) -> Grid:
    """Hidden rows are skipped, and hidden columns are not fitted by default."""
    decimal = reading.decimal or "."
    with read_by_others(_FAULTS[kind], "Save the table as CSV or .xlsx."):
        sheets = xlsx_sheets(content) if kind == "xlsx" else xls_sheets(content)
        cells = _chosen(sheets, reading.sheet, decimal, notes)
    _drop_far_cells(cells, notes)
    hidden = sorted(cells.hidden_rows & set(cells.rows))
    if 0 < len(hidden) < len(cells.rows) - 1:
        rows = "1 hidden row" if len(hidden) == 1 else f"{len(hidden)} hidden rows"
        notes.append(f"Skipped {rows}, from row {hidden[0]} of the sheet. Unhide any to be fitted.")
    else:
        hidden = []
    text = _as_text(cells, set(hidden))
    grid = read_delimited(text, replace(reading, sep=",", decimal=decimal), "utf-8-sig", notes)
    percents = [j for j in grid.values.columns if cells.percents[int(j)] > 0]
    return replace(
        grid,
        as_typed=_AsShown(grid.as_typed, percents, decimal),
        aside=dict.fromkeys(cells.hidden_columns, "hidden"),
    )


def _chosen(
    sheets: Sequence[Sheet], choice: str | int | None, decimal: str, notes: list[str]
) -> Cells:
    titles = [sheet.title for sheet in sheets]
    if choice is not None:
        sheets = [sheets[position_of(titles, choice)]]
    for sheet in sorted(sheets, key=lambda sheet: not sheet.visible):
        sheet.fill(cells := Cells(decimal))
        if cells.rows:
            if len(sheets) > 1:
                notes.append(
                    f"Read the sheet {quoted(sheet.title)}, of {listed(titles)}. "
                    f"Choose another with {arg('sheet=')}."
                )
            return cells
    return Cells(decimal)


def _drop_far_cells(cells: Cells, notes: list[str]) -> None:
    """A few cells far from the table would make it huge."""
    last_row = _last_before_gap(cells.rows, _FAR_ROWS)
    last_column = _last_before_gap({j for row in cells.rows.values() for j in row}, _FAR_COLUMNS)
    far = [(k, j) for k, row in cells.rows.items() for j in row if k > last_row or j > last_column]
    if 0 < len(far) <= min(_FEW_CELLS, len(cells.rows) / 2):
        texts = [cells.rows[k].pop(j) for k, j in far]
        cells.rows = {k: row for k, row in cells.rows.items() if row}
        notes.append(f"Skipped what lies far from the table: {listed(texts, 3)}.")


def _last_before_gap(positions: Iterable[int], gap: int) -> int:
    ordered = sorted(positions) or [0]
    return next((one for one, other in pairwise(ordered) if other - one > gap), ordered[-1])


def _as_text(cells: Cells, hidden: set[int]) -> bytes:
    text, width = io.StringIO(), 1 + max((max(row) for row in cells.rows.values()), default=0)
    writer = csv.writer(text, lineterminator="\n")
    for number in range(1, max(cells.rows, default=0) + 1):
        if number in hidden:
            writer.writerow([SKIPPED])
        elif row := cells.rows.get(number):
            writer.writerow([row.get(j, "") for j in range(width)])
        else:
            writer.writerow([""] * min(width, 2))
    return text.getvalue().encode()


@dataclass(frozen=True, eq=False)
class _AsShown:
    """Gives the cells as text, with 0.125 as 12.5% where the sheet shows it so."""

    stored: Callable[[], pd.DataFrame]
    percents: Sequence[object]
    decimal: str

    def __call__(self) -> pd.DataFrame:
        typed = self.stored().copy()
        for j in self.percents:
            typed[j] = typed[j].map(self._percent)
        return typed

    def _percent(self, cell: str) -> str:
        if (number := to_number(cell, self.decimal)) is None or sign_of(cell):
            return cell
        return f"{Decimal(repr(number)).scaleb(2).normalize():f}%".replace(".", self.decimal)

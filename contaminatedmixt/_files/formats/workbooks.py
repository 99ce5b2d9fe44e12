"""Read one sheet as if it had been saved as text, so that the same rules find its table."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from ..._columns.cells import is_number
from ..._columns.kinds import DATES
from ..._messages import arg
from ..._options.reading import Reading
from ..._words import listed, quoted
from ..grid import Grid, advising
from ..signatures import Format
from ..text.delimited import note_mark, read_delimited
from ..text.dialect import ambiguous_number, find_decimal
from ..text.records import SKIPPED
from .frames import position_of, read_by_others
from .sheets import Cells, Number, Sheet, xls_sheets, xlsx_sheets

_FAR_ROWS, _FAR_COLUMNS = 1000, 100  # so many empty ones end the table
_FEW_CELLS = 20
_FAULTS = {
    "xlsx": "a readable .xlsx workbook or zip archive",
    "xls": "a readable .xls workbook, or has a password",
}


def read_workbook(content: bytes, kind: Format, reading: Reading, notes: list[str]) -> Grid:
    """Hidden rows are skipped, and hidden columns are not fitted by default."""
    with read_by_others(_FAULTS[kind], "Save the table as CSV or .xlsx."):
        sheets = xlsx_sheets(content) if kind == "xlsx" else xls_sheets(content, reading.encoding)
        cells, advice = _chosen(sheets, reading.sheet)
    notes.extend([advice] * bool(advice))
    _drop_far_cells(cells, notes)
    hidden = sorted(cells.hidden_rows & set(cells.rows))
    if 0 < len(hidden) < len(cells.rows) - 1:
        rows = "1 hidden row" if len(hidden) == 1 else f"{len(hidden)} hidden rows"
        notes.append(f"Skipped {rows}, from row {hidden[0]} of the sheet. Unhide any to be fitted.")
    else:
        hidden = []
    with advising(advice):
        decimal = reading.decimal or _decimal_of(cells, notes)
        text = _as_text(cells, set(hidden), decimal)
        grid = read_delimited(text, replace(reading, sep=",", decimal=decimal), "utf-8-sig", notes)
    aside = dict.fromkeys(+cells.dates, DATES) | dict.fromkeys(cells.hidden_columns, "hidden")
    return replace(grid, aside=aside, advice=advice)


def _chosen(sheets: Sequence[Sheet], choice: str | int | None) -> tuple[Cells, str]:
    """Its cells, and a sentence if that sheet was our choice among several."""
    titles = [sheet.title for sheet in sheets]
    if choice is not None:
        sheets = [sheets[position_of(titles, choice)]]
    for sheet in sorted(sheets, key=lambda sheet: not sheet.visible):
        sheet.fill(cells := Cells())
        if cells.rows:
            told = f"Read the sheet {quoted(sheet.title)}, of {listed(titles)}."
            return cells, f"{told} Choose another with {arg('sheet=')}." * (len(sheets) > 1)
    return Cells(), ""


def _decimal_of(cells: Cells, notes: list[str]) -> str:
    """The mark of the numbers that are stored as text, in columns that are mostly numbers."""
    columns: defaultdict[int, list[str]] = defaultdict(list)
    for row in cells.rows.values():
        for j, cell in row.items():
            columns[j].append("" if isinstance(cell, Number) else cell)
    numeric = [
        texts
        for texts in columns.values()
        if any(texts[1:]) and 2 * sum(not cell or is_number(cell) for cell in texts) >= len(texts)
    ]
    mark, doubtful = find_decimal(zip_longest(*numeric, fillvalue=""), range(len(numeric)), ",")
    if doubtful:
        raise ambiguous_number(doubtful)
    note_mark(None, mark, notes)
    return mark or "."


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


def _as_text(cells: Cells, hidden: set[int], decimal: str) -> bytes:
    text, width = io.StringIO(), 1 + max((max(row) for row in cells.rows.values()), default=0)
    writer = csv.writer(text, lineterminator="\n")
    for number in range(1, max(cells.rows, default=0) + 1):
        if number in hidden:
            writer.writerow([SKIPPED])
        elif row := cells.rows.get(number):
            texts = (row.get(j, "") for j in range(width))
            writer.writerow(
                [e.replace(".", decimal) if isinstance(e, Number) else e for e in texts]
            )
        else:
            writer.writerow([""] * min(width, 2))
    return text.getvalue().encode()

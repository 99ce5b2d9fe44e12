"""Read Excel workbooks and Parquet files, through optional packages."""

from __future__ import annotations

import csv
import io
import warnings
from dataclasses import replace
from importlib import import_module
from typing import Any

import pandas as pd

from .._core.errors import InputError
from .cells import listed, quoted
from .delimited import read_delimited
from .grid import Grid
from .records import MOST_COLUMNS


def read_excel(
    content: bytes, *, sheet: str | int | None, decimal: str, header: bool | None, notes: list[str]
) -> Grid:
    """Read one sheet as if it had been saved as text, so that the same rules find its table."""
    openpyxl = _require("openpyxl", "Excel workbooks", "excel")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            rows = _rows_of(book.worksheets, sheet, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"The file is a zip archive, but not a readable .xlsx workbook ({quoted(error)}). "
            "Unpack it, or save the table as CSV or .xlsx."
        ) from None
    text, width = io.StringIO(), max(map(len, rows), default=0)
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow([_cell_text(value, decimal) for value in row] + [""] * (width - len(row)))
    grid = read_delimited(
        text.getvalue().encode(), sep=",", decimal=decimal, header=header, encoding="", notes=notes
    )
    return replace(grid, encoding="utf-8-sig")


def read_parquet(content: bytes) -> Grid:
    """Read a Parquet file. A stored index becomes the first columns, as in pandas' CSV files."""
    _require("pyarrow", "Parquet files", "parquet")
    try:
        frame = pd.read_parquet(io.BytesIO(content))
    except MemoryError:
        raise
    except Exception as error:  # pyarrow's errors share no base class with pandas'
        raise InputError(
            f"The Parquet file is damaged ({quoted(error)}). Write or copy it again."
        ) from None
    if not frame.index.equals(pd.RangeIndex(len(frame))) or frame.index.name is not None:
        names = ["" if name is None else name for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    if frame.empty or frame.shape[1] > MOST_COLUMNS:
        raise InputError(
            f"The file has {len(frame)} rows and {frame.shape[1]} columns. "
            f"Save a table with some rows and 1 to {MOST_COLUMNS:,} columns."
        )
    header = [str(name) for name in frame.columns]
    frame = frame.set_axis(range(len(header)), axis=1)
    values = {
        position: _numbers(column) if column.dtype.kind in "iuf" else _text(column)
        for position, column in frame.items()
    }
    return Grid(header, pd.DataFrame(values), _TextOf(frame))


class _TextOf:
    """Turns a frame into text when asked. Unlike a closure, it can be pickled."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def __call__(self) -> pd.DataFrame:
        return pd.DataFrame({position: _text(column) for position, column in self._frame.items()})


def _numbers(column: pd.Series[Any]) -> pd.Series[Any]:
    whole = column.dtype.kind == "i" and not column.hasnans
    return column.astype("int64" if whole else "float64")


def _text(column: pd.Series[Any]) -> pd.Series[Any]:
    return column.astype(object).map(str).astype(object).where(column.notna(), "")


def _require(package: str, what: str, extra: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise InputError(
            f'Reading {what} needs {package}. Run: pip install "contaminatedmixt[{extra}]"'
        ) from None


def _rows_of(sheets: list[Any], choice: str | int | None, notes: list[str]) -> list[list[Any]]:
    titles = [sheet.title for sheet in sheets]
    if choice is not None:
        return _used_cells(sheets[_sheet_position(titles, choice)])
    for sheet in sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible"):
        if any(rows := _used_cells(sheet)):
            if len(sheets) > 1:
                notes.append(
                    f"Read the sheet {quoted(sheet.title)}, of {listed(titles)}. "
                    "Choose another with sheet=."
                )
            return rows
    return []


def _sheet_position(titles: list[str], choice: str | int) -> int:
    folded = [title.strip().casefold() for title in titles]
    text = str(choice).strip().casefold()
    if isinstance(choice, str) and text in folded:
        return folded.index(text)
    # Positions count from 0 in Python, and from 1 when typed as text.
    position = int(text) - isinstance(choice, str) if text.isdecimal() else -1
    if not 0 <= position < len(titles):
        raise InputError(f"There is no sheet {quoted(choice)}. Choose from {listed(titles, 20)}.")
    return position


def _used_cells(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size
    rows = [list(row) for row in sheet.iter_rows(values_only=True)]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _cell_text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    return "" if value is None else str(value).replace("\r", "")

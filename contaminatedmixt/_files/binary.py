"""Read Excel workbooks and Parquet files, through optional packages."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import IO, Any

import pandas as pd

from .._errors import InputError, own_warning_filters
from .cells import listed, quoted
from .delimited import read_delimited
from .grid import Grid
from .records import MOST_COLUMNS
from .source import limit_unpacking


def read_excel(
    content: bytes, *, sheet: str | int | None, decimal: str, header: bool | None, notes: list[str]
) -> Grid:
    """Read one sheet as if it had been saved as text, so that the same rules find its table."""
    openpyxl = require("openpyxl", "Excel workbooks", "excel")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:  # it holds parts to their stated size
            size = sum(part.file_size for part in archive.infolist())
        limit_unpacking(len(content), size, "save it as CSV")
        with own_warning_filters():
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
    with reading_parquet():
        frame = pd.read_parquet(io.BytesIO(content))
    return parquet_grid(frame if _is_counted(frame, 0) else _index_as_columns(frame))


def parquet_pieces(content: IO[bytes], cells: int) -> Iterator[Grid]:
    """What `read_parquet` gives, about so many cells at a time."""
    # The types of the whole are known only at the end: one gap turns whole numbers into floats.
    floats, counted = set[Any](), True
    for start, frame in _parquet_frames(content, cells):
        floats.update(name for name, dtype in frame.dtypes.items() if dtype == "float64")
        counted &= _is_counted(frame, start)
    for start, frame in _parquet_frames(content, cells):
        frame = frame.astype(dict.fromkeys(floats, "float64"))
        frame = frame.reset_index(drop=True) if counted else _index_as_columns(frame)
        yield replace(parquet_grid(frame), first_row=start)


def _parquet_frames(content: IO[bytes], cells: int) -> Iterator[tuple[int, pd.DataFrame]]:
    with reading_parquet() as parquet:
        file = parquet.ParquetFile(content, buffer_size=1 << 16, pre_buffer=False)
        schema, start = file.schema_arrow, 0
        stored = (schema.pandas_metadata or {}).get("index_columns") or [{}]
        span = stored[0] if isinstance(stored[0], dict) else None  # a range is not a column
        if not file.metadata.num_rows:
            yield 0, schema.empty_table().to_pandas()
        for batch in file.iter_batches(max(cells // max(len(schema), 1), 1), use_threads=False):
            frame = batch.to_pandas()
            if span is not None:
                whole = pd.RangeIndex(span.get("start", 0), span.get("stop", 0), span.get("step"))
                if len(whole) != file.metadata.num_rows:
                    whole, span = pd.RangeIndex(file.metadata.num_rows), {}
                frame.index = whole[start : start + len(frame)].rename(span.get("name"))
            yield start, frame
            start += len(frame)


@contextmanager
def reading_parquet(name: str = "The Parquet file") -> Iterator[Any]:
    """Gives pyarrow's Parquet module, and explains whatever goes wrong in the block."""
    require("pyarrow", "Parquet files", "parquet")
    try:
        yield import_module("pyarrow.parquet")
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, PermissionError):
        raise InputError(
            f"{name} cannot be opened. It must be readable under that path, on every worker too."
        ) from None
    except Exception as error:  # pyarrow's errors share no base class with pandas'
        raise InputError(f"{name} is damaged ({quoted(error)}). Write or copy it again.") from None


def _is_counted(frame: pd.DataFrame, start: int) -> bool:
    return frame.index.name is None and frame.index.equals(pd.RangeIndex(start, start + len(frame)))


def _index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def parquet_grid(frame: pd.DataFrame) -> Grid:
    """The grid of a frame that came from Parquet, and is indexed from 0."""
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


def require(package: str, what: str, extra: str) -> Any:
    """An optional package, or an error that says how to get it."""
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

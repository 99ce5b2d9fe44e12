"""The cells of a workbook's sheets as text, from .xlsx and .xls files."""

from __future__ import annotations

import datetime as dt
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from ..._errors import InputError
from ..source import codec_name, limit_unpacking
from .frames import require
from .shown import is_elapsed, number_text, time_text
from .times import DAY

_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_ESCAPE = re.compile(r"_x(?!0000|[Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_STRICT = b"purl.oclc.org/ooxml"


class Number(str):
    """The text of a cell that holds a number, with a decimal point whatever the sheet's mark."""


@dataclass
class Cells:
    """What a sheet holds. Rows count from 1, and columns from 0."""

    rows: dict[int, dict[int, str]] = field(default_factory=dict)  # only those that are filled
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    dates: Counter[int] = field(default_factory=Counter)  # for each column: less its numbers

    def add(self, row: int, column: int, value: object, code: str) -> None:
        """Take a cell with its number format. Numbers keep every digit."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            text: str = Number(number_text(value, code))
            self.dates[column] -= 1
        elif isinstance(value, dt.date | dt.time | dt.timedelta):
            text = time_text(value, code)
            self.dates[column] += 1
        else:
            text = re.sub("\r\n?", "\n", str(value))
        if text.strip():
            self.rows.setdefault(row, {})[column] = text


class Sheet(NamedTuple):
    """One that has not been read yet."""

    title: str
    visible: bool
    fill: Callable[[Cells], None]


def xlsx_sheets(content: bytes) -> list[Sheet]:
    """Those of a workbook of Excel 2007 or later."""
    openpyxl = require("openpyxl", "Excel workbooks", "excel")
    archive = zipfile.ZipFile(io.BytesIO(content))  # it holds parts to their stated size
    size = sum(part.file_size for part in archive.infolist())
    limit_unpacking(len(content), size, "save it as CSV")
    reader = openpyxl.reader.excel.ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    reader.read()
    if not reader.wb.sheetnames and _STRICT in archive.read(reader.parser.workbook_part_name):
        raise InputError(
            "The workbook is in the form Strict Open XML, which cannot be read. Save it as an "
            "ordinary Excel Workbook, or as CSV."
        )
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    return [
        Sheet(
            each.title,
            each.sheet_state == "visible",
            partial(_fill_xlsx, each, partial(archive.read, parts[each.title])),
        )
        for each in reader.wb.worksheets
    ]


def xls_sheets(content: bytes, encoding: str | None) -> list[Sheet]:
    """Those of an older workbook."""
    xlrd = require("xlrd", "old .xls workbooks", "excel")
    book = xlrd.open_workbook(
        file_contents=content,
        encoding_override=encoding and codec_name(encoding),
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    return [Sheet(s.name, not s.visibility, partial(_fill_xls, xlrd, s)) for s in book.sheets()]


def _fill_xlsx(sheet: Any, source: Callable[[], bytes], cells: Cells) -> None:
    sheet.reset_dimensions()  # some programs record a wrong size
    for number, row in enumerate(sheet.iter_rows(), 1):
        for column, cell in enumerate(row):
            if isinstance(value := cell.value, str):
                value = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
            if value is not None:
                cells.add(number, column, value, cell.number_format or "")
    # openpyxl tells what is hidden only if it loads the whole workbook with its styles.
    for kind, found in _HIDDEN.findall(source()):
        at = {name: int(value) for name, value in re.findall(rb'\b(r|min|max)="(\d+)"', found)}
        if kind == b"row":
            cells.hidden_rows.add(at.get(b"r", 0))
        else:
            cells.hidden_columns.update(range(at[b"min"] - 1, min(at[b"max"], 1 << 14)))


def _fill_xls(xlrd: Any, sheet: Any, cells: Cells) -> None:
    book = sheet.book
    for number, row in enumerate(sheet.get_rows(), 1):
        for column, cell in enumerate(row):
            value, style = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
            code = (style and style.format_str) or ""
            if cell.ctype == xlrd.XL_CELL_DATE and is_elapsed(code):
                value = dt.timedelta(seconds=round(value * DAY, 3))
            elif cell.ctype == xlrd.XL_CELL_DATE:
                moment = xlrd.xldate_as_datetime(value, book.datemode)
                value = moment.time() if 0 <= value < 1 else moment
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code[value]
            cells.add(number, column, value, code)
    cells.hidden_rows.update(row + 1 for row in _hidden(sheet.rowinfo_map.items()))
    cells.hidden_columns.update(_hidden(sheet.colinfo_map.items()))


def _hidden(facts: Iterable[tuple[int, Any]]) -> Iterator[int]:
    return (position for position, each in facts if each.hidden)

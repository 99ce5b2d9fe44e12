"""The cells of a workbook's sheets as text, from .xlsx and .xls files."""

from __future__ import annotations

import datetime as dt
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ..._columns.cells import is_number
from ..source import limit_unpacking
from .frames import require

_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_LITERAL = re.compile(r'\[[^\]]*\]|["\\]|;.*')
_DATE_PART = re.compile(r"y+|m+|d+|h+|s+|am/pm", re.IGNORECASE)
_STRFTIME = {"yy": "%y", "yyyy": "%Y", "mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A"}
_BY_LOCALE = ("mm-dd-yy", "m/d/yy", "m/d/yy h:mm")  # each reader's Excel shows its own form


@dataclass
class Cells:
    """What a sheet holds. Rows count from 1, and columns from 0."""

    decimal: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)  # only those that are filled
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    percents: Counter[int] = field(default_factory=Counter)  # for each column: less other numbers

    def add(self, row: int, column: int, value: object, code: str) -> None:
        """Take a cell with its number format. Numbers keep every digit."""
        if isinstance(value, bool):
            text = str(value)
        elif isinstance(value, int | float):
            self.percents[column] += 1 if "%" in _bare(code) else -1
            text = repr(value).removesuffix(".0").replace(".", self.decimal)
            if text.isdigit() and not code.strip("0"):
                text = text.zfill(len(code))
        elif isinstance(value, dt.datetime):
            text = _date_text(value, code)
        else:
            text = str(value).replace("\r", "")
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
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(_fill_xlsx, each, archive))
        for each in book.worksheets
    ]


def xls_sheets(content: bytes) -> list[Sheet]:
    """Those of an older workbook."""
    xlrd = require("xlrd", "old .xls workbooks", "excel")
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [Sheet(s.name, not s.visibility, partial(_fill_xls, xlrd, s)) for s in book.sheets()]


def _fill_xlsx(sheet: Any, archive: zipfile.ZipFile, cells: Cells) -> None:
    sheet.reset_dimensions()  # some programs record a wrong size
    for number, row in enumerate(sheet.iter_rows(), 1):
        for column, cell in enumerate(row):
            if cell.value is not None:
                cells.add(number, column, cell.value, cell.number_format or "")
    # openpyxl tells what is hidden only if it loads the whole workbook with its styles.
    for kind, found in _HIDDEN.findall(archive.read(sheet._worksheet_path)):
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
            if cell.ctype == xlrd.XL_CELL_DATE:
                moment = xlrd.xldate_as_datetime(value, book.datemode)
                value = moment.time() if 0 <= value < 1 else moment
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code[value]
            cells.add(number, column, value, (style and style.format_str) or "")
    cells.hidden_rows.update(row + 1 for row in _hidden(sheet.rowinfo_map.items()))
    cells.hidden_columns.update(_hidden(sheet.colinfo_map.items()))


def _hidden(facts: Iterable[tuple[int, Any]]) -> Iterator[int]:
    return (position for position, each in facts if each.hidden)


@lru_cache(maxsize=256)
def _bare(code: str) -> str:
    """A number format without its quoted text."""
    return re.sub(r'"[^"]*"|\\.', "", code)


def _date_text(moment: dt.datetime, code: str) -> str:
    """As the sheet shows it, if that is a whole date; otherwise in the ISO form."""
    plain = str(moment.date() if moment.time() == dt.time() else moment)
    form = _LITERAL.sub("", code).lower()
    if code in _BY_LOCALE or not all(letter in form for letter in "ymd"):
        return plain
    if "h" not in form and moment.time() != dt.time():
        return plain  # the time would be lost

    def part(found: re.Match[str]) -> str:
        if (word := found[0]) in _STRFTIME or word == "am/pm":
            return moment.strftime(_STRFTIME.get(word, "%p"))
        hour = (moment.hour - 1) % 12 + 1 if "am/pm" in form else moment.hour
        month = moment.minute if form[: found.start()].endswith(":") else moment.month
        values = {"y": moment.year, "m": month, "d": moment.day, "h": hour, "s": moment.second}
        return str(values[word[0]]).zfill(min(len(word), 2))

    shown = _DATE_PART.sub(part, form)
    return plain if is_number(shown) else shown

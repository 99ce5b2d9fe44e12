"""Read delimited text. A large regular file goes straight through pandas' C parser."""

from __future__ import annotations

import codecs
import csv
import io
import math
import os
import re
import tempfile
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, pairwise
from typing import IO, Any

import pandas as pd

from .._errors import InputError, own_warning_filters
from .cells import ALWAYS_MISSING, ambiguous_number, find_decimal, is_total, is_word, quoted
from .grid import Grid
from .layout import Layout, find_layout
from .records import ONE_COLUMN, SEPARATORS, SPACES, Record, find_separator, sample, split
from .source import needing_room

_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_REMARK = re.compile(r"(?:sources?|notes?) ?:|[*†©]+ ?\w+ |(?:\S+ ){5}", re.IGNORECASE)
_SMALL = 200_000  # bytes; checking each line of such a file costs no time
_PIECE = 4_000_000  # bytes
_MOST_THREADS = 8
_HEAD = 1 << 22  # characters that show the layout of a file read in pieces


@dataclass(frozen=True)
class _Rows:
    """Text in which every line from ``offset`` on is a row."""

    text: bytes
    offset: int
    sep: str
    width: int

    def parse(self, **options: Any) -> pd.DataFrame:
        """Parse a long text in pieces, on threads: the C parser releases the GIL."""
        cuts = [self.offset]
        while cuts[-1] < len(self.text):
            cuts.append(self.text.find(b"\n", cuts[-1] + _PIECE) + 1 or len(self.text))
        parse_span = partial(self._parse_span, options)
        with own_warning_filters():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)  # it would drop cells
            if len(cuts) > 2:
                threads = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
                with suppress(pd.errors.ParserError), threads:  # a cut inside a quoted cell
                    pieces = [part for part in threads.map(parse_span, pairwise(cuts)) if len(part)]
                    return pd.concat(pieces, ignore_index=True)
            return parse_span((self.offset, len(self.text)))

    def _parse_span(self, options: dict[str, Any], span: tuple[int, int]) -> pd.DataFrame:
        frame: pd.DataFrame = pd.read_csv(
            io.BytesIO(self.text[slice(*span)]),
            sep=r"\s+" if self.sep == SPACES else self.sep,
            header=None,
            names=range(self.width),
            index_col=False,
            skipinitialspace=True,
            keep_default_na=False,
            **options,
        )
        return frame

    def as_typed(self, columns: Sequence[int] | None = None) -> pd.DataFrame:
        return self.parse(dtype=object, na_filter=False, usecols=columns)

    def values(self, decimal: str, numeric: Sequence[int]) -> pd.DataFrame:
        words = set(range(self.width)) - set(numeric)
        frame = self.parse(
            decimal=decimal,
            dtype=dict.fromkeys(words, object),
            na_values={
                column: ALWAYS_MISSING if column in numeric else [""]
                for column in range(self.width)
            },
        )
        # pandas turns "true" into a flag, and mixes types where a word comes late.
        mixed = [column for column in numeric if frame[column].dtype.kind not in "iuf"]
        if mixed:
            frame[mixed] = self.as_typed(mixed)
        return frame


def read_delimited(
    text: bytes,
    *,
    sep: str | None,
    decimal: str | None,
    header: bool | None,
    encoding: str,
    notes: list[str],
) -> Grid:
    """Read UTF-8 text whose lines end in ``\\n``, deciding whatever is None."""
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]  # its line end stays, and so do the line numbers
    sep, layout, mark = _judge(text, declared, sep, decimal, header, notes)
    rows = _Rows(text, _offset_of(layout.first_line, text), sep, layout.width)
    if mark is None and not _may_be_ambiguous(rows):
        mark = "."

    gaps: list[int] = []
    values = _read_if_regular(rows, mark, layout) if mark and len(text) > _SMALL else None
    if values is None:
        if mark is None:
            mark = _decimal_of_all(split(text, sep), layout, sep)
        body = io.BytesIO()
        gaps = _tidy(split(text, sep), layout, notes, body)[1]
        rows, values = _read_tidy(body.getvalue(), mark, layout)
    assert mark is not None
    _note_mark(decimal, mark, notes)
    return Grid(layout.header, values, partial(_Rows.as_typed, rows), mark, encoding, gaps)


def delimited_pieces(
    lines: Callable[[], Iterator[str]],
    cells: int,
    *,
    sep: str | None,
    decimal: str | None,
    header: bool | None,
    encoding: str,
    notes: list[str],
) -> Iterator[Grid]:
    """What `read_delimited` gives, about so many cells at a time. ``lines`` starts the text anew.

    Every line is checked first, since the last may decide the decimal mark or be a footnote.
    """
    head = io.BytesIO()
    for line in lines():
        head.write(line.encode())
        if head.tell() > _HEAD:
            break
    declared = _SEP_LINE.match(text := head.getvalue())
    text = text[declared.end() :] if declared else text
    sep, layout, mark = _judge(text, declared, sep, decimal, header, notes)
    del head, text

    def records() -> Iterator[Record]:
        return split(chain("\n", islice(lines(), 1, None)) if declared else lines(), sep)

    mark = mark or _decimal_of_all(records(), layout, sep)
    with needing_room(), tempfile.TemporaryFile() as body:
        count, gaps = _tidy(records(), layout, notes, body)
        _note_mark(decimal, mark, notes)
        body.seek(0)
        tidy, step = _tidy_rows(body), max(cells // layout.width, 1)
        for start in range(0, count, step):
            rows, values = _read_tidy(b"".join(islice(tidy, step)), mark, layout)
            own = gaps[bisect_left(gaps, start) : bisect_left(gaps, start + step)]
            typed = partial(_Rows.as_typed, rows)
            yield Grid(
                layout.header, values, typed, mark, encoding, [g - start for g in own], start
            )


def _judge(
    text: bytes,
    declared: re.Match[bytes] | None,
    sep: str | None,
    decimal: str | None,
    header: bool | None,
    notes: list[str],
) -> tuple[str, Layout, str | None]:
    """The separator, the layout, and the decimal mark if the first rows prove one."""
    if sep is None:
        sep = declared[1].decode() if declared else find_separator(text, decimal)
        if sep not in (",", ONE_COLUMN):
            notes.append(f"Read as {SEPARATORS.get(sep, repr(sep))}-separated.")
    records = sample(text, sep)
    layout = find_layout(records, header, notes)
    first_rows = [r for r in records if r.line >= layout.first_line and not layout.is_comment(r)]
    return sep, layout, decimal or find_decimal(_numeric_cells(first_rows, layout))[0]


def _note_mark(given: str | None, mark: str, notes: list[str]) -> None:
    if given is None and mark == ",":
        notes.append("Read numbers with a decimal comma.")


def _tidy_rows(body: IO[bytes]) -> Iterator[bytes]:
    """Every cell is in quotes there, so a row ends where their number is even."""
    row = b""
    for line in body:
        row += line
        if not row.count(b'"') % 2:
            yield row
            row = b""


def _read_tidy(body: bytes, mark: str, layout: Layout) -> tuple[_Rows, pd.DataFrame]:
    rows = _Rows(body, 0, "\t", layout.width)
    try:
        return rows, rows.values(mark, layout.numeric)
    except OverflowError:  # a whole number of hundreds of digits
        return rows, rows.as_typed()


def _offset_of(line: int, text: bytes) -> int:
    offset = 0
    for _ in range(line - 1):
        offset = text.find(b"\n", offset) + 1 or len(text)
    return offset


def _numeric_cells(records: Iterable[Record], layout: Layout) -> Iterable[str]:
    for record in records:
        yield from (record.cells[j] for j in layout.numeric if j < len(record.cells))


def _may_be_ambiguous(rows: _Rows) -> bool:
    """Whether any cell could hold a comma, or a point that marks thousands."""
    telling = {",": b'"', ";": b",."}.get(rows.sep, b",")
    return any(rows.text.find(byte, rows.offset) >= 0 for byte in telling)


def _decimal_of_all(records: Iterable[Record], layout: Layout, sep: str) -> str:
    rows = (r for r in records if r.line >= layout.first_line and not layout.is_comment(r))
    proven, doubtful = find_decimal(_numeric_cells(rows, layout))
    # 1.234 is a plain number, except among semicolons: they go with decimal commas.
    if proven is None and doubtful is not None and ("," in doubtful or sep == ";"):
        raise ambiguous_number(doubtful)
    return proven or "."


def _read_if_regular(rows: _Rows, decimal: str, layout: Layout) -> pd.DataFrame | None:
    """The values, unless there are signs of comments, empty rows or rows of the wrong width."""
    text, offset = rows.text, rows.offset
    for mark in (b"#", b"`"):
        if text.find(mark, offset) >= 0 and text.find(b"\n" + mark, max(offset - 1, 0)) >= 0:
            return None
    last_line = text[-4096:].rstrip().rpartition(b"\n")[2].decode(errors="replace")
    if any(is_total(cell.strip('"')) for cell in last_line.split(rows.sep)):
        return None
    try:
        values = rows.values(decimal, layout.numeric)
    except (ValueError, OverflowError, pd.errors.ParserWarning):
        return None
    last = values[layout.least_width - 1]
    blank = last.isna() if last.dtype.kind in "iuf" else last.isin(["", math.nan])
    if blank.any():  # pandas pads a short row in silence
        suspects = values[blank]
        unquoted = b"".join(text[offset:].split(b'"')[::2])
        separators = unquoted.count(rows.sep.encode())
        if (
            rows.sep == SPACES
            or separators != len(values) * (layout.width - 1)
            or (suspects.isna() | (suspects == "")).all(axis=1).any()
        ):
            return None
    return values if len(values) else None


def _tidy(
    records: Iterable[Record], layout: Layout, notes: list[str], body: IO[bytes]
) -> tuple[int, list[int]]:
    """Check each line, and write the rows to ``body`` without comments, footnotes and empty rows.

    It gives the number of rows, and the grid's ``gaps``.
    """
    text = codecs.getwriter("utf-8")(body)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    count, comments, gaps = 0, 0, []
    footnotes: list[Record] = []
    closing: list[tuple[Record, int]] = []  # rows that may not be data, and where each is written
    after_blank = False
    for record in records:
        if record.line < layout.first_line:
            continue
        cells = record.cells
        if not record.reach:
            after_blank = True
            if len(cells) > 1 or layout.width == 1:
                gaps.append(count)
        elif layout.is_comment(record):
            comments += 1
        elif count and _is_footnote(record, layout, after_blank):
            footnotes.append(record)
        elif footnotes:
            raise _misfit(footnotes[0], layout)
        elif len(cells) < layout.least_width or record.reach > layout.width:
            raise _misfit(record, layout)
        else:
            if count and _may_close(record):
                closing.append((record, body.tell()))
            else:
                closing.clear()
            writer.writerow(cells[: layout.width] + [""] * (layout.width - len(cells)))
            count, after_blank = count + 1, False
    if not count:
        raise InputError("The file has a header but no rows. Save the data below the header.")
    # A word that other rows have too, such as "average", is a class.
    if closing and not _occurs(f'"{_opening(closing[0][0])}"'.encode(), body, closing[0][1]):
        body.truncate(closing[0][1])
        count -= len(closing)
        footnotes.insert(0, closing[0][0])
    gaps = [gap for gap in gaps if gap < count]
    for number, what in ((comments, "comment line"), (len(gaps), "empty row")):
        if number:
            notes.append(f"Skipped {number} {what}{'s' * (number > 1)}.")
    if footnotes:
        notes.append(
            f"Skipped the text below the table, from line {footnotes[0].line}: "
            f"{quoted(' '.join(footnotes[0].cells).strip())}."
        )
    return count, gaps


def _occurs(word: bytes, body: IO[bytes], end: int) -> bool:
    for start in range(0, end, _PIECE):
        body.seek(start)
        if word in body.read(min(_PIECE + len(word), end - start)):
            return True
    return False


def _opening(record: Record) -> str:
    return next(filter(str.strip, record.cells))


def _may_close(record: Record) -> bool:
    """Whether a line as wide as the table reads like its totals, or like a remark below it."""
    opening = _opening(record)
    return is_total(opening) or bool(
        " " in opening and _REMARK.match(opening) and record.filled == 1
    )


def _is_footnote(record: Record, layout: Layout, after_blank: bool) -> bool:
    """Words below the table. Without a blank line they must be a phrase, not a cut-off row."""
    opening, *rest = (cell.strip() for cell in record.cells)
    short = len(record.cells) < layout.least_width
    if layout.least_width == 1 or record.has_number or not is_word(opening):
        return False
    if after_blank:
        return short or record.reach == 1
    return short and " " in opening and not any(cell[:1].isdigit() for cell in rest)


def _misfit(record: Record, layout: Layout) -> InputError:
    if record.reach > layout.width:
        found, remedy = record.reach, "Put quotes around any cell that holds the separator"
    else:
        found, remedy = min(record.reach, len(record.cells)), "Write NA for each missing value"
    return InputError(
        f"Line {record.line} has {found} cell{'s' * (found != 1)} where the table has "
        f"{layout.least_width}. {remedy}, delete the line, or name the separator with sep=."
    )

"""Read delimited text. A large regular file goes straight through pandas' C parser."""

from __future__ import annotations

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
from typing import Any, NamedTuple

import pandas as pd

from ..._columns.cells import ALWAYS_MISSING, is_word
from ..._errors import own_warning_filters
from ..._options.reading import SEPARATORS, SPACES, Reading
from ..grid import Grid
from ..rules import CellRule
from ..source import needing_room
from .dialect import ambiguous_number, find_decimal, find_separator
from .layout import Layout, find_layout
from .records import ONE_COLUMN, SKIPPED, Record, sample, split
from .summaries import without_summaries
from .tidying import tidy, tidy_rows

_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_SMALL = 200_000  # bytes; checking each line of such a file costs no time
_PIECE = 4_000_000  # bytes
_LEAST_OF_COLUMN = 8000  # bytes in a piece, since each column of each piece has a fixed cost
_MOST_THREADS = 8
_MANY = 500  # columns, for which pandas would parse only a few rows at a time
_LEAST_LAST = 50  # rows of the last piece, where the totals are told from the data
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
        cuts, piece = [self.offset], max(_PIECE, _LEAST_OF_COLUMN * self.width)
        while cuts[-1] < len(self.text):
            cuts.append(self.text.find(b"\n", cuts[-1] + piece) + 1 or len(self.text))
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
            low_memory=self.width <= _MANY,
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
            na_values={j: [""] if j in words else ALWAYS_MISSING for j in range(self.width)},
        )
        # pandas turns "true" into a flag, and mixes types where a word comes late.
        kinds = [dtype.kind for dtype in frame.dtypes]
        mixed = [column for column in numeric if kinds[column] not in "iuf"]
        if mixed:
            frame[mixed] = self.as_typed(mixed)
        return frame


class _Form(NamedTuple):
    """What the first lines show."""

    sep: str
    layout: Layout
    mark: str  # the decimal mark; empty if they do not prove one
    padded: list[int]


def read_delimited(text: bytes, reading: Reading, encoding: str, notes: list[str]) -> Grid:
    """Read UTF-8 text whose lines end in ``\\n``, deciding whatever was not given."""
    if reading.skip:
        last = min(max(span.stop for span in reading.skip), len(text) + 1)
        *lines, rest = text.split(b"\n", last)
        head = _less_skipped((f"{line.decode()}\n" for line in lines), reading)
        text = "".join(head).encode() + rest * (not reading.skips(len(lines) + 1))
    if declared := _SEP_LINE.match(text):
        text = text[declared.end() :]  # its line end stays, and so do the line numbers
    sep, layout, mark, padded = _judge(text, declared, reading, notes)
    rows = _Rows(text, _offset_of(layout.first_line, text), sep, layout.width)
    if not mark and not _may_be_ambiguous(rows):
        mark = "."

    gaps: list[int] = []
    values = _read_if_regular(rows, mark, layout) if mark and len(text) > _SMALL else None
    if values is None:
        mark = mark or _decimal_of_all(split(text, sep), layout, sep)
        body = io.BytesIO()
        gaps = tidy(split(text, sep), layout, notes, body)[1]
        rows, values = _read_tidy(body.getvalue(), mark, layout)
    note_mark(reading.decimal, mark, notes)
    typed = partial(_Rows.as_typed, rows)
    grid = Grid(layout.header, values, typed, mark, encoding, gaps, None, padded, {}, reading)
    return without_summaries(grid, notes)


def delimited_pieces(
    lines: Callable[[], Iterator[str]],
    cells: int,
    reading: Reading,
    encoding: str,
    notes: list[str],
) -> Iterator[Grid]:
    """What `read_delimited` gives, about so many cells at a time. ``lines`` starts the text anew.

    Every line is checked first, since the last may decide the decimal mark or be a footnote.
    """
    head = io.BytesIO()
    for line in _less_skipped(lines(), reading):
        head.write(line.encode())
        if head.tell() > _HEAD:
            break
    declared = _SEP_LINE.match(text := head.getvalue())
    text = text[declared.end() :] if declared else text
    sep, layout, mark, padded = _judge(text, declared, reading, notes)
    del head, text

    def records() -> Iterator[Record]:
        read = _less_skipped(lines(), reading)
        return split(chain("\n", islice(read, 1, None)) if declared else read, sep)

    mark = mark or _decimal_of_all(records(), layout, sep)
    with needing_room(), tempfile.TemporaryFile() as body:
        count, gaps = tidy(records(), layout, notes, body)
        note_mark(reading.decimal, mark, notes)
        body.seek(0)
        checked, step = tidy_rows(body), max(cells // layout.width, 1)
        for start, end in pairwise([*range(0, max(count - _LEAST_LAST, 1), step), count]):
            rows, values = _read_tidy(b"".join(islice(checked, end - start)), mark, layout)
            own = [gap - start for gap in gaps[bisect_left(gaps, start) : bisect_left(gaps, end)]]
            typed = partial(_Rows.as_typed, rows)
            grid = Grid(
                layout.header, values, typed, mark, encoding, own, start, padded, {}, reading
            )
            yield without_summaries(grid, notes) if end == count else grid


def _less_skipped(lines: Iterator[str], reading: Reading) -> Iterator[str]:
    """Skipped lines keep their place, so that messages count lines as the file does."""
    if not reading.skip:
        return lines
    return (f"{SKIPPED}\n" if reading.skips(k) else line for k, line in enumerate(lines, 1))


def _judge(
    text: bytes, declared: re.Match[bytes] | None, reading: Reading, notes: list[str]
) -> _Form:
    if (sep := reading.sep) is None:
        sep = declared[1].decode() if declared else find_separator(text, reading.decimal)
        if sep not in (",", ONE_COLUMN):
            notes.append(f"Read as {SEPARATORS.get(sep, repr(sep))}-separated.")
    records, rule = sample(text, sep), CellRule.of(reading)
    if rule.words:  # a row of the user's words for a gap is no header
        records = [
            Record(line, ["NA" if is_word(c) and rule.is_declared(c) else c for c in cells])
            for line, cells in records
        ]
    layout = find_layout(records, reading.header, notes)
    rows = list(_rows_of(records, layout))
    mark = reading.decimal or find_decimal(rows, layout.numeric[: 4 * _MANY], sep)[0]
    padded = [j for j in layout.numeric if _is_padded([row[j] for row in rows if j < len(row)])]
    return _Form(sep, layout, mark, padded)


def _is_padded(cells: Sequence[str]) -> bool:
    """Whether these are digits of one length, some with leading zeros."""
    codes = [cell for cell in cells if cell.isdigit()]
    alike = len(set(map(len, codes))) == 1 and len(codes[0]) > 1 and 2 * len(codes) > len(cells)
    return alike and any(code[0] == "0" for code in codes)


def note_mark(given: str | None, mark: str, notes: list[str]) -> None:
    """Say so if a decimal comma was found, and not given."""
    if given is None and mark == ",":
        notes.append("Read numbers with a decimal comma.")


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


def _rows_of(records: Iterable[Record], layout: Layout) -> Iterator[list[str]]:
    return (r.cells for r in records if r.line >= layout.first_line and not layout.is_comment(r))


def _may_be_ambiguous(rows: _Rows) -> bool:
    """Whether any cell could hold a comma, or a point that marks thousands."""
    telling = {",": b'"', ";": b",."}.get(rows.sep, b",")
    return any(rows.text.find(byte, rows.offset) >= 0 for byte in telling)


def _decimal_of_all(records: Iterable[Record], layout: Layout, sep: str) -> str:
    mark, doubtful = find_decimal(_rows_of(records, layout), layout.numeric, sep)
    if doubtful:
        raise ambiguous_number(doubtful)
    return mark or "."


def _read_if_regular(rows: _Rows, decimal: str, layout: Layout) -> pd.DataFrame | None:
    """The values, unless there are signs of comments, empty rows or rows of the wrong width."""
    text, offset = rows.text, rows.offset
    for mark in (b"#", b"`", SKIPPED.encode(), *[b"\n"] * (layout.width == 1)):
        if text.find(mark[:1], offset) >= 0 and text.find(b"\n" + mark, max(offset - 1, 0)) >= 0:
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

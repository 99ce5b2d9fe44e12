"""Split text into records."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..._columns.cells import is_number, starts_comment
from ..._core.method import MOST_FOR_AUTO
from ..._errors import InputError
from ..._messages import arg
from ..._options.reading import SPACES

MOST_COLUMNS = MOST_FOR_AUTO + 100  # with room for names, classes and our own output
ONE_COLUMN = "\x1f"  # a separator that text does not hold
SKIPPED = "\ufdd0"  # stands in for a skipped line; Unicode keeps it free for such use
_SAMPLE_RECORDS = 300
_SAMPLE_CELLS = 10_000
_LEAST_SAMPLE = 12


class Record(NamedTuple):
    """The cells of one line, or of several if a quoted cell holds a line break."""

    line: int  # where it starts, from 1
    cells: list[str]

    @property
    def filled(self) -> int:
        """How many cells hold anything."""
        return len(list(filter(str.strip, self.cells)))

    @property
    def reach(self) -> int:
        """The width without the empty cells at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1].strip():
            width -= 1
        return width

    @property
    def commented(self) -> bool:
        """Whether it starts as a comment does."""
        return bool(self.cells) and starts_comment(self.cells[0])

    @property
    def skipped(self) -> bool:
        """Whether it only keeps the place of a line that is not to be read."""
        return self.cells == [SKIPPED]

    @property
    def has_number(self) -> bool:
        """Whether any cell is a number."""
        return any(map(is_number, self.cells))


def split(text: bytes | Iterable[str], sep: str) -> Iterator[Record]:
    """Every record of a text or of its lines, blank lines included."""
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for line in map(bytes.decode, io.BytesIO(text)) if isinstance(text, bytes) else text:
            yield line.replace("\t", " ").strip() + "\n" if sep == SPACES else line
        ended = True

    reader = csv.reader(lines(), delimiter=sep, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if ended:  # only an open quote makes the reader look past the last line
                raise csv.Error
            yield Record(start, cells)
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {start} has a quotation mark that is never closed, or a cell of more than "
            f"{csv.field_size_limit():,} characters. Mend it, check the separator ({arg('sep=')}), "
            f"or leave it out with {skipping(start)}."
        ) from None


def skipping(line: int) -> str:
    """The argument that skips one line."""
    return arg("skip", f"{line}:{line}")


def sample(text: bytes, sep: str) -> list[Record]:
    """The first records: enough to get past any title and to judge the columns."""
    records, cells, counted = [], 0, 0
    read = (record for record in split(text, sep) if not record.skipped)
    for record in islice(read, 100 * _SAMPLE_RECORDS):
        if len(record.cells) > MOST_COLUMNS:
            raise InputError(
                f"Line {record.line} has {len(record.cells):,} columns; the limit is "
                f"{MOST_COLUMNS:,}. Put observations in rows and measurements in columns."
            )
        records.append(record)
        if record.filled and not record.commented:
            counted, cells = counted + 1, cells + len(record.cells)
        if counted >= _SAMPLE_RECORDS or (cells > _SAMPLE_CELLS and counted >= _LEAST_SAMPLE):
            break
    return records


def typical(records: Sequence[Record]) -> list[Record]:
    """The records with numbers that have the commonest width, which are surely data."""
    numeric = [record for record in records if record.has_number]
    numeric = [record for record in numeric if not record.commented] or numeric
    widths = Counter(len(record.cells) for record in reversed(numeric))
    width = max(widths, key=widths.__getitem__, default=0)
    return [record for record in numeric if len(record.cells) == width]


def stands_above(record: Record, rows: Sequence[Record]) -> bool:
    """Whether a gap sets a line apart from the rows, as it does a title."""
    return len(rows) > 1 and rows[0].line - record.line > rows[1].line - rows[0].line

"""Split text into records, and find the separator that does it best."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from .._errors import InputError
from .cells import is_number, is_word, quoted, starts_comment

MOST_COLUMNS = 10_000
SPACES = " "  # as a separator: any run of spaces and tabs
SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", SPACES: "space"}
ONE_COLUMN = "\x1f"  # a separator that text does not hold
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
        return sum(bool(cell.strip()) for cell in self.cells)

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
            f"{csv.field_size_limit():,} characters. Mend it, or check the separator (sep=)."
        ) from None


def sample(text: bytes, sep: str) -> list[Record]:
    """The first records: enough to get past any title and to judge the columns."""
    records, cells, counted = [], 0, 0
    for record in islice(split(text, sep), 100 * _SAMPLE_RECORDS):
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


def find_separator(text: bytes, decimal: str | None) -> str:
    """The separator that leaves the most digits in cells that are numbers."""
    start = text[: 1 << 22]
    samples, refusals = {}, []
    for sep in (ONE_COLUMN, *SEPARATORS):
        if sep == ONE_COLUMN or sep.encode() in start:
            try:
                samples[sep] = sample(text, sep)
            except InputError as error:
                refusals.append(error)
    scores = {sep: _digits_in_numbers(records) for sep, records in samples.items()}
    if not any(scores.values()):
        if refusals:
            raise refusals[-1]
        return max(samples, key=lambda sep: _has_header(samples[sep]))
    best = max(scores, key=scores.__getitem__)
    if best == ONE_COLUMN and scores.get(SPACES) == scores[best] and _width(samples[SPACES]) > 1:
        best = SPACES  # every line is like "1 200": two numbers, sooner than one with thousands
    if best in (ONE_COLUMN, SPACES):
        # "1,5" and "Plot 1,5" hold a decimal comma only if the header says so.
        for sep in samples:
            if sep not in (ONE_COLUMN, SPACES) and scores[sep] and _has_header(samples[sep]):
                rival = _has_header(samples[best]) and scores[best] > scores[sep]
                return best if rival and " " not in _first_text(samples[sep]) else sep
    if best == ONE_COLUMN and scores.get(",") and decimal != ",":
        return _one_column_or_two(samples[ONE_COLUMN], decimal)
    return best


def _digits_in_numbers(records: Sequence[Record]) -> int:
    numbers = "".join(cell for row in typical(records) for cell in row.cells if is_number(cell))
    return sum(map(numbers.count, "0123456789"))


def _width(records: Sequence[Record]) -> int:
    rows = typical(records) or records
    return len(rows[-1].cells) if rows else 0


def _has_header(records: Sequence[Record]) -> bool:
    """Whether a line of several words is as wide as the data."""
    width = _width(records)
    return width > 1 and any(
        len(record.cells) == width and any(map(is_word, record.cells)) and not record.has_number
        for record in records
    )


def _first_text(records: Sequence[Record]) -> str:
    """The words in the last typical record, unless they are pieces of numbers."""
    cells = typical(records)[-1].cells
    return "".join(cell.strip() for cell in cells if any(map(str.isalpha, cell)))


def _one_column_or_two(records: Sequence[Record], decimal: str | None) -> str:
    """Settle a file whose lines are like ``1,5``, with no comma in any header."""
    lines = [record.cells[0] for record in records if record.filled and not record.commented]
    numbers = [line for line in lines if is_number(line)]
    with_comma = [line for line in numbers if "," in line]
    if not with_comma or len(with_comma) < len(numbers):
        return ONE_COLUMN
    named_by_r = all(line.startswith(f"{row},") for row, line in enumerate(numbers, 1))
    if is_word(lines[0]) and not named_by_r:
        return ONE_COLUMN
    if decimal == "." or is_word(lines[0]):
        return ","
    raise InputError(
        f"A line such as {quoted(with_comma[0])} could be two columns or one number. "
        'Give sep="," for columns, or decimal="," for a decimal comma.'
    )

"""Check each line of a text, and keep the rows: no comments, footnotes or empty rows."""

from __future__ import annotations

import codecs
import csv
from collections.abc import Iterable, Iterator
from typing import IO

from ..._columns.cells import is_word
from ..._errors import InputError
from ..._messages import arg
from ..._words import quoted
from .layout import Layout
from .records import Record, skipping
from .summaries import is_summary_label


def tidy(
    records: Iterable[Record], layout: Layout, notes: list[str], body: IO[bytes]
) -> tuple[int, list[int]]:
    """Write the rows to ``body``, quoted and between tabs. Gives their number, and the gaps."""
    text = codecs.getwriter("utf-8")(body)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    count, comments, blanks, empty, skipped = 0, 0, 0, [], []
    footnotes: list[Record] = []
    for record in records:
        if record.line < layout.first_line:
            continue
        cells = record.cells
        if record.skipped:
            skipped.append(count)
        elif not record.reach:
            blanks += 1
            if len(cells) > 1 and layout.width > 1:
                empty.append(count)
        elif layout.is_comment(record):
            comments += 1
        elif count and _is_footnote(record, layout, blanks > 0, bool(footnotes)):
            footnotes.append(record)
        elif footnotes:
            raise _misfit(footnotes[0], layout)
        elif len(cells) < layout.least_width or record.reach > layout.width:
            raise _misfit(record, layout)
        else:
            if layout.width == 1 and not layout.spaced:  # a blank line is then an empty cell
                writer.writerows([[""]] * blanks)
                count += blanks
            writer.writerow(cells[: layout.width] + [""] * (layout.width - len(cells)))
            count, blanks = count + 1, 0
    if not count:
        raise InputError(
            "The file has a header but no rows. Save the data below the header, or give "
            f"{arg('header=False')} if that line is data."
        )
    empty = [gap for gap in empty if gap < count]
    for number, what in ((comments, "comment line"), (len(empty), "empty row")):
        if number:
            notes.append(f"Skipped {number} {what}{'s' * (number > 1)}.")
    if footnotes:
        notes.append(
            f"Skipped the text below the table, from line {footnotes[0].line}: "
            f"{quoted(' '.join(footnotes[0].cells).strip())}."
        )
    return count, sorted(empty + [gap for gap in skipped if 0 < gap < count])


def tidy_rows(body: IO[bytes]) -> Iterator[bytes]:
    """Every cell is in quotes there, so a row ends where their number is even."""
    row = b""
    for line in body:
        row += line
        if not row.count(b'"') % 2:
            yield row
            row = b""


def _is_footnote(record: Record, layout: Layout, after_blank: bool, below: bool) -> bool:
    """Words below the table. Without a blank line they must be a phrase, not a cut-off row."""
    opening, *rest = (cell.strip() for cell in record.cells)
    short = len(record.cells) < layout.least_width
    if layout.least_width == 1 or not (short or below or after_blank) or not is_word(opening):
        return False
    if record.has_number:
        return (short or below) and is_summary_label(opening)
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
        f"{layout.least_width}. {remedy}, name the separator with {arg('sep=')}, or leave the line "
        f"out with {skipping(record.line)}."
    )

"""Find the table among the first records of a file: its header, its width and its first row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ..._columns.cells import is_missing, is_number, is_word
from ..._errors import InputError
from ..._messages import arg
from ..._words import listed, quoted
from .headers import describes_columns, is_numeric_header, joined, lacks_names
from .records import Record, skipping, stands_above, typical


@dataclass(frozen=True)
class Layout:
    """Where the table lies."""

    header: list[str] | None  # as typed, and as wide as the table
    first_line: int  # the rows start here, counted from 1
    width: int
    least_width: int  # a row may lack the empty cells that trail the others
    numeric: list[int]  # the columns that begin with numbers
    spaced: bool = False  # whether blank lines only lie between all the rows

    def is_comment(self, record: Record) -> bool:
        """A whole row that starts with a name such as ``#12`` is data."""
        if not record.commented:
            return False
        whole = self.least_width <= len(record.cells) and record.reach <= self.width
        named = 0 not in self.numeric and not record.cells[0].lstrip().startswith("# ")
        return not (whole and named and record.has_number)


def find_layout(records: Sequence[Record], header: bool | None, notes: list[str]) -> Layout:
    """Tell titles from the header, and the header from the rows."""
    filled = [record for record in records if record.filled]
    if not filled:
        raise InputError("The file is empty. Save the table in it, with one row on each line.")
    layout = _find_table(records, filled, header, notes)
    steps = {after.line - before.line for before, after in pairwise(filled[1:])}
    return replace(layout, spaced=steps == {2} and len(filled) > 3)


def _find_table(
    records: Sequence[Record], filled: Sequence[Record], header: bool | None, notes: list[str]
) -> Layout:
    body = typical(filled)
    if not body:  # no numbers: the choice of columns will say so
        top = next((record for record in filled if not record.commented), filled[0])
        width = max(len(record.cells) for record in filled)
        if header is False:
            return Layout(None, top.line, width, 1, [])
        return Layout(_padded(top.cells, width), _line_after(top, records), width, 1, [])

    width = len(body[0].cells)
    reach = max(record.reach for record in body)
    numeric = [column for column in range(reach) if _is_numeric(body[len(body) // 2 :], column)]
    rough = Layout(None, 1, width, reach, numeric)
    rows = [record for record in filled if not rough.is_comment(record)]
    first = next((record for record in rows if _is_row(record, rough)), body[0])
    above = [record for record in rows if record.line < first.line]

    top_row = None
    if header is not False:
        top_row = _best_header(above, records, rough, body)
        top_row = top_row or _commented_header(records, first, rough)
        if top_row is None and (header or is_numeric_header(first, body, numeric)):
            top_row = first
        if top_row is None and above:
            _refuse_misfit(above[-1], first)

    if top_row is None:
        starts = (row for row in above if len(row.cells) >= reach and _is_sparse_row(row, numeric))
        start = next(starts, first).line
        _note_titles(filled, start, notes)
        if header is None:
            notes.append(
                f"Found no header, so the columns are named V1 to V{reach}. "
                f"If line {start} holds their names, give {arg('header=True')}."
            )
        return Layout(None, start, width, reach, numeric)

    names, start = top_row.cells, top_row.line
    if pair := _named_in_two_lines(top_row, filled, rough):
        names = joined(*(_padded(line.cells, width) for line in pair))
        start, top_row = pair[0].line, pair[1]
        notes.append(f"Took the names of the columns from lines {start} and {top_row.line}.")
    _note_titles(filled, start, notes)
    if header is None and any(is_number(cell) and not cell.isalpha() for cell in names):
        notes.append(
            f"Took line {top_row.line} as the header ({listed(names, 4)}). "
            f"If it is a row of data, give {arg('header=False')}."
        )
    if len(names) == reach - 1:  # R's write.table leaves out the cell above the row names
        names = ["", *names]
    reach = max(reach, Record(0, names).reach)
    width = max(width, reach)
    top_row = _last_of_header(top_row, filled, numeric, notes)
    return Layout(_padded(names, width), _line_after(top_row, records), width, reach, numeric)


def _named_in_two_lines(
    top: Record, filled: Sequence[Record], layout: Layout
) -> tuple[Record, Record] | None:
    """The upper and the lower line, if one that touches the header completes it."""
    for other in filled:
        touches = abs(other.line - top.line) == 1 and not other.commented
        whole = len(other.cells) >= layout.least_width and other.filled > 1
        if touches and whole and lacks_names(top.cells, other, layout.numeric):
            return (other, top) if other.line < top.line else (top, other)
    return None


def _last_of_header(
    top: Record, filled: Sequence[Record], numeric: Sequence[int], notes: list[str]
) -> Record:
    """Pass the lines of units and the like that lie between the names and the rows."""
    later = [record for record in filled if record.line > top.line]
    while later and describes_columns(later[0], later[1:], numeric):
        top = later.pop(0)
        cells = listed((cell for cell in top.cells if cell.strip()), 4)
        notes.append(f"Skipped line {top.line}, which describes the columns: {cells}.")
    return top


def _is_numeric(body: Sequence[Record], column: int) -> bool:
    cells = [record.cells[column] for record in body]
    return sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells)))


def _is_row(record: Record, layout: Layout) -> bool:
    if len(record.cells) < layout.least_width or record.reach > layout.width:
        return False
    return 2 * sum(is_number(record.cells[column]) for column in layout.numeric) > len(
        layout.numeric
    )


def _is_sparse_row(record: Record, numeric: Sequence[int]) -> bool:
    """Whether a record with few numbers is still a row, and not a padded title."""
    cells = [record.cells[column] for column in numeric]
    return any(map(is_number, cells)) or (
        any(map(str.strip, cells)) and all(map(is_missing, cells))
    )


def _best_header(
    above: Sequence[Record], records: Sequence[Record], layout: Layout, body: Sequence[Record]
) -> Record | None:
    """The line with the most distinct names.

    Of equals, it is the first after the last blank line: any below it are then reported as stray
    words, where choosing the last would lose a row.
    """
    used = sum(any(row.cells[column].strip() for row in body) for column in range(layout.width))
    firsts = [row.cells[0] for row in body]
    measured = any("." in cell and is_number(cell) for cell in firsts)
    has_names = not measured and len(set(firsts)) == len(firsts)
    least = layout.least_width - 1 if has_names else layout.least_width
    blanks = [record.line for record in records if not record.filled]

    def merit(record: Record) -> tuple[bool, int, int, int]:
        names = {cell.strip() for cell in record.cells} - {""}
        block = sum(line < record.line for line in blanks)
        return record.reach <= layout.width, min(len(names), used), block, -record.line

    fitting = [
        record
        for record in above
        if len(record.cells) >= least
        and not (len(record.cells) < layout.least_width and stands_above(record, body))
        and (2 * record.filled > used or record.filled >= used - 1)
        and (record.reach <= layout.width or record is above[-1])
        and not _has_numbers_only(record, layout)
    ]
    return max(fitting, key=merit, default=None)


def _has_numbers_only(record: Record, layout: Layout) -> bool:
    """Whether no name stands over any column of numbers."""
    if len(record.cells) < layout.least_width or not layout.numeric:
        return False
    return not any(is_word(record.cells[column]) for column in layout.numeric)


def _commented_header(records: Sequence[Record], first: Record, layout: Layout) -> Record | None:
    """NumPy's ``savetxt`` writes the header as a comment just above the rows."""
    for record in records:
        if record.line == first.line - 1 and record.commented:
            opening = record.cells[0].lstrip("# ")
            for cells in ([opening] if opening else [], [opening or "#"]):
                names = Record(record.line, cells + record.cells[1:])
                if names.reach == layout.least_width and not names.has_number:
                    return names
    return None


def _refuse_misfit(record: Record, first: Record) -> None:
    """A header of the wrong width, taken for a title, would hide split or merged columns."""
    named = record.filled > 1 and not record.has_number and record.line == first.line - 1
    if named and len(record.cells) < first.reach:
        raise InputError(
            f"Line {record.line} has {len(record.cells)} names, but line {first.line} has "
            f"{first.reach} cells. Name every column, and put quotes around cells that hold the "
            f"separator. If that line is a title, give {skipping(record.line)} or "
            f"{arg('header=False')}."
        )


def _note_titles(filled: Sequence[Record], start: int, notes: list[str]) -> None:
    titles = [record for record in filled if record.line < start]
    if titles:
        count = "1 line" if len(titles) == 1 else f"{len(titles)} lines"
        text = " ".join(titles[0].cells).strip()
        notes.append(f"Skipped {count} above the table, from {quoted(text)}.")


def _line_after(record: Record, records: Sequence[Record]) -> int:
    breaks = sum(cell.count("\n") for cell in record.cells)
    return next(
        (each.line for each in records if each.line > record.line), record.line + breaks + 1
    )


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))

"""Find the table among the first records of a file: its header, its width and its first row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .._errors import InputError
from .cells import is_missing, is_number, is_unit, is_word, listed, quoted
from .records import Record, typical


@dataclass(frozen=True)
class Layout:
    """Where the table lies."""

    header: list[str] | None  # as typed, and as wide as the table
    first_line: int  # the rows start here, counted from 1
    width: int
    least_width: int  # a row may lack the empty cells that trail the others
    numeric: list[int]  # the columns that begin with numbers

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
        if top_row is None and (header or _is_numeric_header(first, body, rough)):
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
                f"If line {start} holds their names, give header=True."
            )
        return Layout(None, start, width, reach, numeric)

    _note_titles(filled, top_row.line, notes)
    names = top_row.cells
    if header is None and any(is_number(cell) for cell in names):
        notes.append(
            f"Took line {top_row.line} as the header ({listed(names, 4)}). "
            "If it is a row of data, give header=False."
        )
    if len(names) == reach - 1:  # R's write.table leaves out the cell above the row names
        names = ["", *names]
    reach = max(reach, Record(0, names).reach)
    width = max(width, reach)
    below = next((record for record in filled if record.line > top_row.line), None)
    if below is not None and (_holds_units(below, numeric) or _is_rule(below, filled)):
        units = filter(str.strip, below.cells)
        notes.append(f"Skipped line {below.line}, which holds units or dashes: {listed(units, 4)}.")
        top_row = below
    return Layout(_padded(names, width), _line_after(top_row, records), width, reach, numeric)


def _holds_units(record: Record, numeric: Sequence[int]) -> bool:
    """Other words, such as "n.d.", may stand for readings, and are reported as stray."""
    words = [cell for j, cell in enumerate(record.cells) if j in numeric and is_word(cell)]
    units = sum(map(is_unit, words))
    return not record.has_number and 2 * units > len(words)


def _is_rule(record: Record, filled: Sequence[Record]) -> bool:
    """Whether it holds only dashes, in a file where no later row uses one for a missing value."""
    marks = {cell.strip() for cell in record.cells} - {""}
    later = (cell.strip() for row in filled if row.line > record.line for cell in row.cells)
    return record.filled > 1 and not "".join(marks).strip("-–—") and marks.isdisjoint(later)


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


def _is_numeric_header(first: Record, body: Sequence[Record], layout: Layout) -> bool:
    """Whether a first row of numbers names the columns: 0, 1, 2, or years, or wavelengths."""
    rest = [record for record in body if record.line > first.line]
    cells = [first.cells[column].strip() for column in layout.numeric]
    if not rest or not cells:
        return False
    corner = first.cells[0].strip()
    if not corner and all(row.cells[0].strip() and "." not in row.cells[0] for row in rest):
        return len({row.cells[0] for row in rest}) == len(rest) > 2
    if layout.numeric[0] == 0 and is_word(corner):
        cells = cells[1:]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    steps = {after - before for before, after in pairwise(values)}
    if len(steps) > 1 or 0 in steps or not values:
        return False
    # Small whole numbers can fall in step by chance, unless the rows below are of another kind.
    whole = all(row.cells[j].strip().lstrip("-").isdigit() for row in rest for j in layout.numeric)
    if whole:
        return len(values) >= 6 or (len(values) >= 3 and steps == {1} and 1900 < values[0] < 2100)
    counts = steps <= {1} and (values[0] == 0 or 1900 < values[0] < 2100)
    return len(values) >= 4 or (counts and len(values) >= 2)


def _refuse_misfit(record: Record, first: Record) -> None:
    """A header of the wrong width, taken for a title, would hide split or merged columns."""
    named = record.filled > 1 and not record.has_number and record.line == first.line - 1
    if named and len(record.cells) < first.reach:
        raise InputError(
            f"Line {record.line} has {len(record.cells)} names, but line {first.line} has "
            f"{first.reach} cells. Name every column, and put quotes around cells that hold the "
            "separator. If that line is a title, give header=False."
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

"""Headers that are more than one line of words: numbers as names, and further lines below."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from ..._columns.cells import (
    is_missing,
    is_number,
    is_unit,
    is_unlike,
    is_word,
    sign_of,
    stands_for_reading,
    to_number,
)
from .records import Record

_HEADING = re.compile(
    r"(?:.*[ _])?(?:id|names?|samples?|labels?|sites?|species|country|region|probe)", re.IGNORECASE
)
_ABOUT_COLUMNS = re.compile(
    r"(?:.*\b(?:limits?|units?)|l?lo[dqr]|[imlu]?dl|(?:analy\w+ )?method|wavelengths?"
    r"|\w+grenze|einheit(?:en)?|l[ií]mites? de .*|unités?|unidad(?:es)?|points possible)"
    r"(?: ?[(\[].*)?:?",
    re.IGNORECASE,
)


def is_numeric_header(first: Record, body: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whether a first row of numbers names the columns: 0, 1, 2, or years, or wavelengths."""
    rest = [record for record in body if record.line > first.line]
    if not rest or not numeric:
        return False
    corner = first.cells[0].strip()
    if not corner and all(row.cells[0].strip() and "." not in row.cells[0] for row in rest):
        return len({row.cells[0] for row in rest}) == len(rest) > 2
    return _counts_columns(first, rest, numeric) or _stands_apart(first, rest, numeric)


def _counts_columns(first: Record, rest: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whole numbers in even steps."""
    cells = [first.cells[column].strip() for column in numeric]
    if numeric[0] == 0 and is_word(first.cells[0]):
        cells = cells[1:]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    steps = {after - before for before, after in pairwise(values)}
    if len(steps) > 1 or 0 in steps or not values:
        return False
    # Small whole numbers can fall in step by chance, unless the rows below are of another kind.
    if all(row.cells[j].strip().lstrip("-").isdigit() for row in rest for j in numeric):
        return len(values) >= 6 or (len(values) >= 3 and steps == {1} and 1900 < values[0] < 2100)
    counts = steps <= {1} and (values[0] == 0 or 1900 < values[0] < 2100)
    return len(values) >= 4 or (counts and len(values) >= 2)


def _stands_apart(first: Record, rest: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Numbers in order, which differ from the rows below in two ways or more."""
    tops = {j: top for j in numeric if (top := _value(first.cells[j])) is not None}
    steps = [after - before for before, after in pairwise(tops.values())]
    if not tops or len(rest) < 3 or not (all(s > 0 for s in steps) or all(s < 0 for s in steps)):
        return False
    below = {j: [v for row in rest if (v := _value(row.cells[j])) is not None] for j in tops}
    if not all(below.values()):
        return False
    headings = sum(
        is_word(cell) and _is_heading(cell, [row.cells[j] for row in rest], j in numeric)
        for j, cell in enumerate(first.cells[: len(rest[0].cells)])
    )
    fractional = [j for j in tops if 2 * sum(value % 1 > 0 for value in below[j]) > len(below[j])]
    outside = all(not min(below[j]) <= top <= max(below[j]) for j, top in tops.items())
    rounder = all(first.cells[j].strip().isdigit() and j in fractional for j in tops)
    usual = median(steps or [0])
    even = sum(abs(step - usual) <= 0.02 * abs(usual) for step in steps) > max(0.8 * len(steps), 1)
    quantiles = all(sign_of(first.cells[j]) == "%" != sign_of(rest[-1].cells[j]) for j in tops)
    years = len(tops) > 1 and all(top % 1 == 0 and 1800 <= top <= 2100 for top in tops.values())
    return quantiles or headings + outside + rounder + even + years >= 2


def _is_heading(cell: str, below: Sequence[str], numeric: bool) -> bool:
    if cell in below or stands_for_reading(cell):
        return False
    return numeric or bool(_HEADING.fullmatch(cell.strip())) or is_unlike(cell, below)


def _value(cell: str) -> float | None:
    number = to_number(cell, ".")
    return to_number(cell, ",") if number is None else number


def describes_columns(record: Record, later: Sequence[Record], numeric: Sequence[int]) -> bool:
    """Whether a line under the header holds units, questions, limits or dashes, and no readings."""
    cells = {j: cell.strip() for j, cell in enumerate(record.cells) if cell.strip()}
    used = {cell.strip() for row in later for cell in row.cells}
    if len(cells) > 1 and not "".join(cells.values()).strip("-–—"):
        return used.isdisjoint(cells.values())  # or else dashes mark missing values
    column, label = next(iter(cells.items()))
    if _ABOUT_COLUMNS.fullmatch(label) and label not in used:
        return True
    if record.has_number:
        return False
    # Other words, such as "n.d.", may stand for readings, and are reported as stray.
    words = [cell for j, cell in cells.items() if j in numeric and not is_missing(cell)]
    if 2 * sum(map(is_unit, words)) > len(words):
        return True
    labels = (row.cells[column] for row in later if len(row.cells) > column)
    return (
        len(words) > 1
        and (column in numeric or is_unlike(label, labels))
        and used.isdisjoint(words)
        and not any(map(stands_for_reading, words))
    )


def lacks_names(names: Sequence[str], other: Record, numeric: Sequence[int]) -> bool:
    """Whether a neighbouring line has a name for a column of numbers that this one leaves bare."""
    bare = [j for j in numeric if j < min(len(names), len(other.cells)) and not names[j].strip()]
    return not other.has_number and any(is_word(other.cells[j]) for j in bare)


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """One name for each column, from the two lines that merged cells leave."""
    pairs = [(above.strip(), below.strip()) for above, below in zip(upper, lower, strict=True)]
    groups: list[str] = []
    for above, _ in pairs:
        groups.append(above or "".join(groups[-1:]))
    belows = [below for _, below in pairs]
    return [
        f"{group} {below}".strip()
        if below and (belows.count(below) > 1 or is_unit(below) or is_number(below))
        else below or above
        for group, (above, below) in zip(groups, pairs, strict=True)
    ]

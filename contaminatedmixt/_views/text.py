"""Lay out plain text for an 80-column terminal."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from .._words import printable

WIDTH = 80
_GAP = "  "


def count_text(count: float) -> str:
    """A count, which weights can make fractional."""
    return f"{count:.2f}".rstrip("0").rstrip(".")


def significant(values: Iterable[float], digits: int) -> list[str]:
    """Significant digits, as in R: the whole part of a moderate number is never rounded away."""
    return [
        f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
        for value in values
    ]


def measurement(value: float, spread: float = math.inf) -> str:
    """Four digits, or as many as show a tenth of the spread in a value far from zero."""
    ratio = abs(value) / spread if spread > 0 and math.isfinite(value) else 0.0
    return significant([value], min(math.ceil(math.log10(min(max(ratio, 100), 1e13))) + 2, 15))[0]


def wrap(text: str, lead: str = "") -> list[str]:
    """Break a paragraph into lines, indenting all but the first."""
    return textwrap.wrap(
        text, WIDTH, initial_indent=lead, subsequent_indent="  ", break_on_hyphens=False
    )


def tabulate(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align cells, the first column to the left. Columns that overflow continue below."""
    stub, *columns = (
        _padded(cells, left=number == 0) for number, cells in enumerate(zip(*rows, strict=True))
    )
    blocks = [stub]
    for column in columns:
        if blocks[-1] is not stub and _width(blocks[-1][0] + _GAP + column[0]) > WIDTH:
            blocks.append(stub)
        blocks[-1] = [line + _GAP + cell for line, cell in zip(blocks[-1], column, strict=True)]
    return [line.rstrip() for block in blocks for line in block]


def _padded(cells: Sequence[str], left: bool) -> list[str]:
    width = max(map(_width, cells))
    fills = (" " * (width - _width(cell)) for cell in cells)
    return [cell + fill if left else fill + cell for cell, fill in zip(cells, fills, strict=True)]


def _width(text: str) -> int:
    """Terminal cells: two for an East Asian character, none for an accent."""
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


def shortened(name: str, most: int) -> str:
    """As `printable`, with the middle left out of a name that is longer than this."""
    text, end = printable(name), min(most // 3, 5)
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"

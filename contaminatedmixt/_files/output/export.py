"""Write a file's rows again as CSV, with more columns."""

from __future__ import annotations

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import IO, Any

import pandas as pd

from ..._columns.cells import is_missing, is_number
from ..grid import Grid

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_ASCII_SAFE = "\n,;\t0a"


def write_rows(
    file: IO[bytes], grid: Grid, names: Sequence[str], added: pd.DataFrame, sep: str | None
) -> None:
    """Write every cell of the grid as it was typed, then the added columns."""
    header = list(grid.header or names)
    header += unused_names([str(name) for name in added.columns], header)
    typed = grid.as_typed()
    columns = [list(map(_harmless, column.tolist())) for _, column in typed.items()]
    columns += [_formatted(column, grid.decimal) for _, column in added.items()]

    # The pieces of a file must agree on one encoding, and only the header is common to them.
    new_text = columns[typed.shape[1] :] if grid.first_row is None else []
    encoding = _encoding(grid.encoding, [header, *new_text])
    if grid.first_row and codecs.lookup(encoding).name == "utf-8-sig":
        encoding = "utf-8"
    text = codecs.getwriter(encoding)(file, "backslashreplace")
    sep = sep or (";" if grid.decimal == "," else ",")
    writer = csv.writer(text, delimiter=sep, lineterminator="\n")
    if not grid.first_row:
        writer.writerow(map(_harmless, header))
    gaps = Counter(grid.gaps)
    for position, row in enumerate(zip(*columns, strict=True)):
        if position in gaps:
            writer.writerows([[""] * len(header)] * gaps[position])
        writer.writerow(row)
    file.flush()


def _harmless(cell: str) -> str:
    """A spreadsheet shows a cell that starts with an apostrophe, and does not run it."""
    runs = cell.lstrip().startswith(_FORMULA_STARTS) and not (is_number(cell) or is_missing(cell))
    return f"'{cell}" if runs else cell


def _formatted(column: pd.Series[Any], decimal: str) -> list[str]:
    def text(value: object) -> str:
        if isinstance(value, float):
            return str(value).replace(".", decimal)
        return _harmless(str(value).replace("\r", "\n"))

    return ["" if gap else text(v) for v, gap in zip(column.tolist(), column.isna(), strict=True)]


def unused_names(names: Sequence[str], header: Sequence[str]) -> list[str]:
    """The input keeps its names; a new column that would repeat one gets a prefix."""
    taken = {name.strip().casefold() for name in header}
    chosen = []
    for name in names:
        while name.casefold() in taken:
            name = f"fitted_{name}"
        taken.add(name.casefold())
        chosen.append(name)
    return chosen


def _encoding(original: str, new_text: Iterable[Sequence[str]]) -> str:
    """The input's own encoding, so that even a wrongly guessed code page keeps its bytes."""
    if _ASCII_SAFE.encode(original) != _ASCII_SAFE.encode():
        return "utf-8-sig"  # Excel opens this as a table, which it does not do for UTF-16
    try:
        for texts in new_text:
            "".join(texts).encode(original)
    except UnicodeError:
        return "utf-8-sig"
    return original


def frame_as_csv(frame: pd.DataFrame) -> bytes:
    """A table of our own making, with no cell that a spreadsheet would run."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows(zip(*(_formatted(column, ".") for _, column in frame.items()), strict=True))
    return text.getvalue().encode("utf-8-sig", "backslashreplace")

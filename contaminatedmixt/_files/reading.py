"""The one reader of users' files."""

from __future__ import annotations

import io
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from .._errors import InputError
from .binary import parquet_pieces, read_excel, read_parquet
from .columns import build_frame, note_total, piece_frame
from .delimited import delimited_pieces, read_delimited
from .grid import Grid
from .records import SEPARATORS
from .source import Format, Source, find_encoding, lines_of, load, to_utf8
from .table import Table

_SEPARATOR_NAMES = {name: sep for sep, name in SEPARATORS.items()} | {"\\t": "\t"}
_PIECE_CELLS = 200_000
_WHOLE = 1 << 21  # bytes; a text up to this size is one piece
_APPLICABLE = {
    "text": ("a text file", {"sep", "decimal", "encoding", "header"}),
    "excel": ("an Excel workbook", {"sheet", "decimal", "header"}),
    "parquet": ("a Parquet file", set[str]()),
}


def read_table(
    source: Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
) -> Table:
    """Read a table as people save it: delimited text, gzip, an Excel workbook or Parquet.

    The content decides the format, and whatever is not given. Titles, comments and empty rows are
    skipped, and an unnamed first column gives the row names. ``notes`` says what was decided.

    Parameters
    ----------
    source : path or open file
        For standard input, ``sys.stdin.buffer``.
    sep : str, optional
        One character, or "comma", "semicolon", "tab", "bar" or "space" (any run of spaces and
        tabs).
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    encoding : str, optional
        By default UTF-8, UTF-16 or UTF-32, and failing those, Windows' cp1252.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0 (from 1 if given as text, like "2").
        By default, the first that is not empty.
    header : bool, optional
        Whether the table starts with the names of its columns.

    Returns
    -------
    Table
        ``data`` has every column; ``select().data`` has the measurements, ready for `CNmixt`.

    Raises
    ------
    InputError
        If the file is missing, damaged, ambiguous or past a limit.

    Examples
    --------
    >>> import io
    >>> table = read_table(io.StringIO("length;mass\\n1,5;1.200\\n2,25;NA\\n"))
    >>> table.data
       length    mass
    0    1.50  1200.0
    1    2.25     NaN
    >>> table.notes
    ('Read as semicolon-separated.', 'Read numbers with a decimal comma.')
    """
    given = _checked(sep=sep, decimal=decimal, encoding=encoding, sheet=sheet, header=header)
    notes, content = list[str](), io.BytesIO()  # grows in place, where joining holds two copies
    kind = load(source, notes, content)
    _check_applicable(source, kind, given)
    grid = _read_whole(content, kind, given, notes)
    return _whole_table(source, grid, notes)


def read_pieces(
    source: Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
) -> Iterator[Table]:
    """Read a table some rows at a time, in bounded memory. A workbook is one piece.

    The input is first copied to a temporary file, and its form is decided as by `read_table`.

    Parameters
    ----------
    source, sep, decimal, encoding, sheet, header
        As in `read_table`.

    Yields
    ------
    Table
        The next rows, indexed by their position in the whole table, with the ``notes`` that are
        new. Only the first writes a header, so ``write_csv`` of each in turn makes one file.

    Examples
    --------
    >>> import io
    >>> sum(len(piece.data) for piece in read_pieces(io.StringIO("x,y\\n1.5,2\\n2.5,4\\n")))
    2
    """
    given = _checked(sep=sep, decimal=decimal, encoding=encoding, sheet=sheet, header=header)
    notes: list[str] = []
    with tempfile.TemporaryFile() as content:
        kind = load(source, notes, content)
        _check_applicable(source, kind, given)
        if kind == "excel" or (kind == "text" and content.tell() <= _WHOLE):
            content.seek(0)
            grid = _read_whole(io.BytesIO(content.read()), kind, given, notes)
            table = _whole_table(source, grid, notes)
            yield replace(table, data=table.data.reset_index(drop=True))
            return
        if kind == "parquet":
            grids = parquet_pieces(content, _PIECE_CELLS)
        else:
            found = find_encoding(content, notes) if encoding is None else encoding
            text = {name: given[name] for name in ("sep", "decimal", "header")}
            grids = delimited_pieces(
                lambda: lines_of(content, found), _PIECE_CELLS, encoding=found, notes=notes, **text
            )
        grid = next(grids)
        names = build_frame(grid, notes)[1]
        for following in chain(grids, [None]):
            if following is None:
                note_total(grid, notes)
            yield Table(piece_frame(grid, names), tuple(notes), grid, names, _path_of(source))
            grid, notes = following or grid, []


def _checked(**given: Any) -> dict[str, Any]:
    given["sep"] = _checked_separator(given["sep"])
    if (decimal := given["decimal"]) not in (None, ".", ","):
        raise InputError(f'{decimal!r} is no decimal mark. Give decimal="." or decimal=",".')
    if (header := given["header"]) not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {header!r}.")
    return given


def _check_applicable(source: Source, kind: Format, given: dict[str, Any]) -> None:
    what, applicable = _APPLICABLE[kind]
    if isinstance(source, io.TextIOBase):
        what, applicable = "a file that is open as text", applicable - {"encoding"}
    for name, value in given.items():
        if value is not None and name not in applicable:
            raise InputError(f"{name}= does not apply to {what}. Leave it out.")


def _read_whole(file: io.BytesIO, kind: Format, given: dict[str, Any], notes: list[str]) -> Grid:
    content, decimal, header = file.getvalue(), given["decimal"], given["header"]
    file.close()  # or it would keep the bytes beside their decoded copy
    if kind == "parquet":
        return read_parquet(content)
    if kind == "excel":
        return read_excel(
            content, sheet=given["sheet"], decimal=decimal or ".", header=header, notes=notes
        )
    content, encoding = to_utf8(content, given["encoding"], notes)
    return read_delimited(
        content, sep=given["sep"], decimal=decimal, header=header, encoding=encoding, notes=notes
    )


def _whole_table(source: Source, grid: Grid, notes: list[str]) -> Table:
    data, names = build_frame(grid, notes)
    note_total(grid, notes)
    return Table(data, tuple(notes), grid, names, _path_of(source))


def _path_of(source: Source) -> Path | None:
    origin = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(origin).expanduser().absolute() if isinstance(origin, str | os.PathLike) else None


def _checked_separator(sep: object) -> str | None:
    if sep is None:
        return None
    char = _SEPARATOR_NAMES.get(sep.lower(), sep) if isinstance(sep, str) else ""
    if len(char) != 1 or not char.isascii() or char.isalnum() or char in '"\r\n\0.':
        raise InputError(
            f"{sep!r} cannot separate columns. Give one punctuation mark, "
            f"or one of {', '.join(SEPARATORS.values())}."
        )
    return char

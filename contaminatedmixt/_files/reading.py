"""The one reader of users' files."""

from __future__ import annotations

import io
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from .._errors import InputError
from .._messages import arg
from .._options.option import checked, options_of
from .._options.reading import Codes, Lines, Reading
from .columns import build_frame, conversion_notes, idle_codes, piece_frame
from .formats.foreign import PACKAGES, read_json, read_npy, read_statistical
from .formats.parquet import parquet_pieces, read_parquet
from .formats.r_data import read_r
from .formats.workbooks import read_workbook
from .grid import Grid
from .signatures import Format
from .source import Source, find_encoding, lines_of, load, to_utf8
from .table import Table
from .text.delimited import delimited_pieces, read_delimited
from .text.summaries import note_total

_PIECE_CELLS = 200_000
_WHOLE = 1 << 21  # bytes; a text up to this size is one piece
_ALWAYS = {"na", "censored"}
_WORKBOOK = ("an Excel workbook", {"sheet", "decimal", "header", "skip"})
_APPLICABLE: dict[Format, tuple[str, set[str]]] = {
    "text": ("a text file", {"sep", "decimal", "encoding", "header", "skip"}),
    "xlsx": _WORKBOOK,
    "xls": (_WORKBOOK[0], {*_WORKBOOK[1], "encoding"}),
    "parquet": ("a Parquet file", set()),
    "json": ("JSON", {"encoding"}),
    "npy": ("a NumPy array", set()),
    "r": ("a file of R", {"sheet", "encoding"}),
    **{kind: (f"a file of {program}", {"encoding"}) for kind, (program, _) in PACKAGES.items()},
    "por": ("a portable file of SPSS", set()),
}


def read_table(
    source: Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    na: Codes | None = None,
    skip: Lines | None = None,
    censored: str | None = None,
) -> Table:
    """Read a table as people save it: as text, a workbook, or a statistical program's file.

    It reads delimited text, Excel, Parquet, JSON, and the files of SPSS, Stata, SAS, R and NumPy,
    packed or not. The content decides the format, and whatever is not given. Titles, comments,
    totals and empty rows are skipped, and an unnamed first column gives the row names.
    ``notes`` says what was decided.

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
        By default the one that the file records, or else UTF-8, UTF-16 or UTF-32, and failing
        those, Windows' cp1252.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0 (from 1 if given as text, like "2").
        By default, the first that is not empty. It also chooses among the objects of an .rda file.
    header : bool, optional
        Whether the table starts with the names of its columns.
    na : str, number, list or dict, optional
        Further codes and words for a missing cell, as in ``"-99,n.d."``. A code such as
        ``"age=99"``, or a dict from names to codes, applies to one column alone.
    skip : int, str or list of int, optional
        A number of lines to skip at the top; or lines counted from 1, as in ``"2:3,64"``.
    censored : {"half", "limit", "zero", "missing"}, optional
        What replaces a value such as ``<0.01``: half the limit, the limit, 0 or NaN. A value such
        as ``>500`` becomes its limit, or NaN under "missing".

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
    given = _reading(sep, decimal, encoding, sheet, header, na, skip, censored)
    notes, content = list[str](), io.BytesIO()  # grows in place, where joining holds two copies
    kind = load(source, notes, content)
    _check_applicable(source, kind, given)
    grid = _read_whole(content, kind, given, notes)
    table = _whole_table(source, grid, notes)
    return replace(table, notes=(*table.notes, *idle_codes(grid, table._names)))


def read_pieces(
    source: Source,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    na: Codes | None = None,
    skip: Lines | None = None,
    censored: str | None = None,
) -> Iterator[Table]:
    """Read a table some rows at a time, in bounded memory, if it is text or Parquet.

    The input is first copied to a temporary file, and its form is decided as by `read_table`.
    A file of any other format is one piece.

    Parameters
    ----------
    source, sep, decimal, encoding, sheet, header, na, skip, censored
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
    given = _reading(sep, decimal, encoding, sheet, header, na, skip, censored)
    notes: list[str] = []
    with tempfile.TemporaryFile() as content:
        kind = load(source, notes, content)
        _check_applicable(source, kind, given)
        if kind != "parquet" and (kind != "text" or content.tell() <= _WHOLE):
            content.seek(0)
            grid = _read_whole(io.BytesIO(content.read()), kind, given, notes)
            table = _whole_table(source, grid, notes)
            yield replace(table, data=table.data.reset_index(drop=True))
            return
        grids: Iterator[Grid]
        if kind == "parquet":
            grids = (replace(each, reading=given) for each in parquet_pieces(content, _PIECE_CELLS))
        else:
            found = find_encoding(content, notes) if encoding is None else encoding
            lines = partial(lines_of, content, found)
            grids = delimited_pieces(lines, _PIECE_CELLS, given, found, notes)
        grid, told = next(grids), set[str]()
        names = build_frame(grid, notes)[1]
        for following in chain(grids, [None]):
            data = piece_frame(grid, names)
            notes += [note for note in conversion_notes(grid, data, names) if note not in told]
            if following is None:
                note_total(grid, notes)
            yield Table(data, tuple(notes), grid, names, _path_of(source))
            told.update(notes)
            notes.clear()  # the reader of the pieces adds to the same list
            grid = following or grid


def _reading(*values: object) -> Reading:
    return checked(Reading, dict(zip(options_of(Reading), values, strict=True)))


def _check_applicable(source: Source, kind: Format, given: Reading) -> None:
    what, applicable = _APPLICABLE[kind]
    if isinstance(source, io.TextIOBase):
        what, applicable = "a file that is open as text", applicable - {"encoding"}
    for name in given.given:
        if name not in applicable | _ALWAYS:
            raise InputError(f"{arg(f'{name}=')} does not apply to {what}. Leave it out.")


def _read_whole(file: io.BytesIO, kind: Format, given: Reading, notes: list[str]) -> Grid:
    content = file.getvalue()
    file.close()  # or it would keep the bytes beside their decoded copy
    if kind == "text":
        content, encoding = to_utf8(content, given.encoding, notes)
        return replace(read_delimited(content, given, encoding, notes), delimited=True)
    if kind in ("xlsx", "xls"):
        return read_workbook(content, kind, given, notes)
    if kind in PACKAGES:
        grid = read_statistical(content, kind, given.encoding, notes)
    elif kind == "r":
        grid = read_r(content, given, notes)
    elif kind == "json":
        grid = read_json(to_utf8(content, given.encoding, notes)[0])
    else:
        grid = read_parquet(content) if kind == "parquet" else read_npy(content)
    return replace(grid, reading=given)


def _whole_table(source: Source, grid: Grid, notes: list[str]) -> Table:
    data, names = build_frame(grid, notes)
    notes += conversion_notes(grid, data, names)
    note_total(grid, notes)
    return Table(data, tuple(notes), grid, names, _path_of(source))


def _path_of(source: Source) -> Path | None:
    origin = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(origin).expanduser().absolute() if isinstance(origin, str | os.PathLike) else None

"""The one reader of users' files."""

from __future__ import annotations

import io
import os
from pathlib import Path

from .._core.errors import InputError
from .binary import read_excel, read_parquet
from .columns import build_frame
from .delimited import read_delimited
from .records import SEPARATORS
from .source import Source, load, to_utf8
from .table import Table

_SEPARATOR_NAMES = {name: sep for sep, name in SEPARATORS.items()} | {"\\t": "\t"}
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
    sep = _checked_separator(sep)
    if decimal not in (None, ".", ","):
        raise InputError(f'{decimal!r} is no decimal mark. Give decimal="." or decimal=",".')
    if header not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {header!r}.")

    notes: list[str] = []
    content, kind = load(source, notes)
    what, applicable = _APPLICABLE[kind]
    if isinstance(source, io.TextIOBase):
        what, applicable = "a file that is open as text", applicable - {"encoding"}
    given = {"sep": sep, "decimal": decimal, "encoding": encoding, "sheet": sheet, "header": header}
    for name, value in given.items():
        if value is not None and name not in applicable:
            raise InputError(f"{name}= does not apply to {what}. Leave it out.")

    if kind == "parquet":
        grid = read_parquet(content)
    elif kind == "excel":
        grid = read_excel(content, sheet=sheet, decimal=decimal or ".", header=header, notes=notes)
    else:
        content, encoding = to_utf8(content, encoding, notes)
        grid = read_delimited(
            content, sep=sep, decimal=decimal, header=header, encoding=encoding, notes=notes
        )
    data, names = build_frame(grid, notes)
    origin = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    path = Path(origin).expanduser().absolute() if isinstance(origin, str | os.PathLike) else None
    return Table(data, tuple(notes), grid, names, path)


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

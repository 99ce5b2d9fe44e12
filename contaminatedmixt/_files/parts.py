"""A table that lies in several Parquet files."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd

from .._columns.kinds import RUNNING, reason_to_leave_out
from .._errors import InputError
from .._messages import arg, marked
from .._options.reading import Reading
from .._words import listed
from .columns import build_frame, conversion_notes, piece_frame
from .formats.frames import frame_grid
from .formats.parquet import limit_size, reading_parquet, to_frame, with_categories
from .output.export import unused_names
from .table import Table

_SUFFIXES = (".parquet", ".parq", ".pq")
_PARTITION_CELLS = 8_000_000  # row groups of one file are joined up to this
_GLANCES, _GLANCE_ROWS = 32, 1000
_HIVE = re.compile(r"([^=]+)=(.*)")  # a folder that stands for one value of a column
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WILD = re.compile(r"[*?[]")
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")


def find_parts(source: str | os.PathLike[str]) -> list[str]:
    """List the Parquet files of a folder or a glob pattern, with ``part2`` before ``part10``.

    Parameters
    ----------
    source : str or path

    Returns
    -------
    list of str
        Absolute paths; none if ``source`` is the name of one file.

    Examples
    --------
    >>> find_parts("measurements.csv")
    []
    """
    text = os.path.expanduser(source)  # noqa: PTH111
    if os.path.isdir(text):  # noqa: PTH112
        files = _visible(f"{glob.escape(text)}/**/*", Path(text).parts)
        files = [file for file in files if file.suffix.lower() in _SUFFIXES]
        folders = {
            part for f in files for part in f.parent.relative_to(Path(text).absolute()).parts
        }
        if not all(map(_HIVE.fullmatch, folders)):
            raise InputError(
                f"{text!r} has Parquet files in folders of its own. Choose among them with a "
                f"pattern in quotes, such as {str(Path(text, '**', '*.parquet'))!r}."
            )
    elif not os.path.lexists(text) and _WILD.search(text):
        fixed = takewhile(lambda part: not _WILD.search(part), Path(text).parts)
        files = _visible(text, list(fixed))
        if others := [file.name for file in files if not _is_parquet(file)]:
            raise InputError(
                f"Only Parquet files are fitted as one table, not {listed(others, 3)}. Narrow the "
                "pattern, or fit each file by itself with cnmixt batch."
            )
    else:
        return []
    if not files:
        raise InputError(f"{text!r} holds no Parquet files. Name a file, or check the pattern.")
    return sorted(map(str, files), key=lambda name: (re.sub(r"\d+", _padded, name), name))


def _padded(number: re.Match[str]) -> str:
    return number[0].zfill(30)


def _visible(pattern: str, named: Sequence[str]) -> list[Path]:
    """Below the ``named`` folders, ``_SUCCESS``, ``_temporary`` and such are the writer's own."""

    def is_own(part: str) -> bool:
        return part.startswith("_") and not _HIVE.fullmatch(part)

    found = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207
    files = (file for file in found if not any(map(is_own, file.parts[len(named) :])))
    return [file.absolute() for file in files if file.is_file()]


def _is_parquet(path: Path) -> bool:
    if path.suffix.lower() in _SUFFIXES:
        return True
    with reading_parquet(repr(str(path))), path.open("rb") as file:
        return file.read(4) == b"PAR1"


@dataclass(frozen=True)
class Part:
    """Neighbouring row groups of one file: one partition."""

    path: str
    groups: tuple[int, ...]
    first_row: int  # in the whole table, from 0
    rows: int

    def read(self, columns: Sequence[str] | None = None) -> Any:
        """The rows as an Arrow table."""
        with reading_parquet(repr(self.path)) as parquet, parquet.ParquetFile(self.path) as file:
            table = file.read_row_groups(self.groups, columns, use_threads=False)
        if len(table) != self.rows:
            raise InputError(f"{self.path!r} changed while it was in use. Run the fit again.")
        return table

    def frame(self, names: dict[str, str], reading: Reading, arrow: Any = None) -> pd.DataFrame:
        """The columns of these keys under their values, with rows numbered from 1 in the whole."""
        arrow = self.read(list(names)) if arrow is None else arrow.select(list(names))
        grid = frame_grid(to_frame(arrow, ignore_metadata=True))
        grid, tidy = replace(grid, first_row=self.first_row, reading=reading), list(names.values())
        frame = piece_frame(grid, tidy)
        if any(dtype.kind not in "iuf" for dtype in frame.dtypes):  # it names the first word
            frame = Table(frame, (), grid, tidy, None).select(tidy).data
        return frame.set_axis(frame.index + 1)

    @property
    def keys(self) -> dict[str, str | None]:
        """The columns that its folders stand for, as ``year=2024`` does."""
        found = takewhile(
            bool, (_HIVE.fullmatch(part) for part in Path(self.path).parent.parts[::-1])
        )
        pairs = [(unquote(each[1]), unquote(each[2])) for each in found if each][::-1]
        return {name: None if value == _HIVE_NULL else value for name, value in pairs}

    def glance(self) -> pd.DataFrame:
        """The first rows."""
        with reading_parquet(repr(self.path)) as parquet:
            file = parquet.ParquetFile(self.path, buffer_size=1 << 16, pre_buffer=False)
            with file:
                batch = next(file.iter_batches(_GLANCE_ROWS, self.groups))
                frame = with_categories(to_frame(batch, ignore_metadata=True), file)
        return frame.loc[:, [not _UNNAMED_INDEX.fullmatch(name) for name in frame.columns]]


def list_partitions(paths: Sequence[str]) -> list[Part]:
    """The partitions that hold rows, from the files' own records."""
    parts, names, first_row = list[Part](), None, 0
    for path in paths:
        with reading_parquet(repr(path)) as parquet, parquet.ParquetFile(path) as file:
            facts, own = file.metadata, file.schema_arrow.names
            limit_size(file, Path(path).stat().st_size)
        if not facts.num_rows:
            continue
        if len(set(own)) < len(own):
            raise InputError(f"Two columns of {path!r} share a name. Rename one.")
        own = {name for name in own if not _UNNAMED_INDEX.fullmatch(name)}
        if odd := own ^ (names := names or own):
            raise InputError(
                f"{path!r} and {parts[0].path!r} differ in the columns {listed(sorted(odd))}. "
                "Give every file the same columns."
            )
        groups, rows = [], 0
        for group in range(facts.num_row_groups):
            groups.append(group)
            rows += facts.row_group(group).num_rows
            last = group == facts.num_row_groups - 1
            if rows and (last or rows * len(own) >= _PARTITION_CELLS):
                parts.append(Part(path, tuple(groups), first_row, rows))
                groups, rows, first_row = [], 0, first_row + rows
    if not parts:
        raise InputError("The Parquet files have no rows. Write the table again.")
    return parts


def choose_columns(
    parts: Sequence[Part], columns: Any, exclude: Any, reading: Reading
) -> tuple[dict[str, str], list[str]]:
    """`Table.select` on rows from all over the table: from stored names to tidy ones, and notes."""
    glances = [part.glance() for part in parts[:: -(-len(parts) // _GLANCES)]]
    categories = dict.fromkeys(glances[0].select_dtypes("category"), "category")
    grid = frame_grid(pd.concat(glances, ignore_index=True).astype(categories))
    grid = replace(grid, reading=reading)
    data, names = build_frame(grid, notes := list[str]())
    notes += conversion_notes(grid, data, names)
    stored = dict(zip(names, grid.header or (), strict=True))
    if columns is None:
        for name in data.columns:  # row numbers jump between the glances, which would hide them
            if reason_to_leave_out(name, data[name].iloc[: len(glances[0])]) == RUNNING:
                data[name] = range(len(data))
    chosen = Table(data, tuple(notes), grid, names, None).select(columns, exclude=exclude)
    said = list(chosen.notes)
    if len(said) > len(notes) and len(data) < sum(part.rows for part in parts):
        said[len(notes)] = marked(said[len(notes)]) + (
            f" That was judged from {len(data):,} rows; name the {arg('columns=')} to overrule it."
        )
    return {stored[name]: name for name in chosen.data.columns}, said


def folder_columns(parts: Sequence[Part]) -> dict[str, bool]:
    """The columns that folders stand for, and whether each holds whole numbers."""
    whole: dict[str, bool] = {}
    for name, text in (pair for part in parts for pair in part.keys.items()):
        whole[name] = whole.get(name, True) and (text is None or bool(_WHOLE.fullmatch(text)))
    return whole


def write_part(
    path: Path, part: Part, table: Any, folders: dict[str, bool], added: pd.DataFrame
) -> None:
    """Write an Arrow table, with the columns of its folders and then more after its own."""
    import pyarrow as pa
    from pyarrow import parquet

    for name, whole in folders.items():
        if name not in table.column_names:
            cell = pa.scalar(part.keys.get(name), pa.string()).cast("int64" if whole else "string")
            table = table.append_column(name, pa.repeat(cell, len(table)))
    names = unused_names([str(name) for name in added.columns], table.column_names)
    for name, (_, column) in zip(names, added.items(), strict=True):
        table = table.append_column(name, pa.array(column))
    with path.open("xb") as file:
        parquet.write_table(table, file)
        file.flush()
        os.fsync(file.fileno())

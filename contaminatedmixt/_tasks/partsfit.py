"""From many Parquet files to one fit, with the rows left in their partitions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.choice.ensemble import ensemble_of
from .._core.arrays import Floats, Integers
from .._core.fit import Fit
from .._errors import InputError
from .._files.formats.frames import require
from .._files.options import Reading
from .._files.parts import (
    Part,
    choose_columns,
    find_parts,
    folder_columns,
    list_partitions,
    write_part,
)
from .._input.choices import GroupChoice
from .._input.data import as_numbers
from .._input.options import whole
from .._methods import METHODS, find_method
from .._result import Result
from .._result.lazy import without_rows
from .._result.verdicts import as_added_columns, outlier_table, verdict_table
from .._words import counted
from .cluster import cluster
from .filefit import check_names, write_report

_REFUSALS = {
    "does not apply to Parquet files": ("sep", "decimal", "encoding", "sheet", "header", "skip"),
    "needs the rows in memory, as those of one file are": (
        "truth",
        "label",
        "weights",
        "bootstrap",
        "bootstrapLRT",
    ),
}
_ADDED = ["group", "innergroup", "p_group", "p_good"]


@dataclass(frozen=True, eq=False, repr=False)
class PartsFit:
    """Parquet files and their one fit. `fit_parts` returns one.

    Attributes
    ----------
    result : Result
        Its answers for each row are lazy Dask collections.
    criterion : str
    notes : tuple of str
        What was read and left out.
    """

    result: Result
    criterion: str
    notes: tuple[str, ...]
    _parts: Sequence[Part]
    _names: dict[str, str]
    _file: str
    _options: Mapping[str, Any]

    @property
    def rows(self) -> int:
        """The number of rows in all files."""
        return sum(part.rows for part in self._parts)

    def outliers(self, most: int) -> tuple[int, Integers]:
        """Count the bad rows, and give the positions, from 0, of the first ``most`` of them."""
        most, starts = whole("most", most, 0, 10**9), [p.first_row for p in self._parts]
        find = partial(_bad_rows, self._winner(), starts, most)
        found: tuple[int, Integers] = self.result._sample.partitions.gather(
            find, lambda a, b: (a[0] + b[0], np.concatenate([a[1], b[1]])[:most])
        )
        return found

    def clear_outliers(self) -> tuple[int, Integers]:
        """Count the clear outliers, and give the positions, from 0, of the 10,000 oddest."""
        clear = ensemble_of(self.result._fit).clear
        return clear.total, np.sort(clear.positions)

    def write_rows(self, folder: str | os.PathLike[str]) -> None:
        """Fill an empty folder, such as `open_folder` gives, with one Parquet file per partition.

        Each has the input's columns, those of folders such as ``year=2024``, then
        ``group``, ``innergroup``, ``p_group``, ``p_good``,
        ``outlier_score`` and ``clear_outlier``.
        """
        from dask.base import compute
        from dask.delayed import delayed

        folder = Path(folder).expanduser().absolute()
        if not folder.is_dir() or any(folder.iterdir()):
            raise InputError(f"{str(folder)!r} is no empty folder. Make one, with open_folder.")
        reading, folders = Reading.from_call(self._options), folder_columns(self._parts)
        write = partial(_write, self._winner(), self._names, reading, folders)
        digits = len(str(len(self._parts)))
        paths = [folder / f"part-{k:0{digits}}.parquet" for k in range(len(self._parts))]
        jobs = zip(self._parts, paths, strict=True)
        compute(*(delayed(partial(write, part, path))() for part, path in jobs))

    def report(self, path: str | os.PathLike[str], warnings: Iterable[str] = ()) -> None:
        """Write `Result.report` with the notes, these warnings, and the command for this run."""
        write_report(self, path, warnings)

    def _winner(self) -> Fit:
        return without_rows([self.result._best(self.criterion)._fit], keep_rule=True)[0]


def fit_parts(
    source: str | os.PathLike[str],
    G: GroupChoice | None = None,
    *,
    on_note: Callable[[str], object] | None = None,
    **options: Any,
) -> PartsFit:
    """Fit Parquet files as one table, on Dask's current scheduler, as ``cnmixt fit`` does.

    Parameters
    ----------
    source : str or path
        A folder or a glob pattern. Workers must see the files under the same paths.
    G, on_note, **options
        As in `fit_file`, for the methods "cn" and "t", but without ``truth``, ``label``,
        ``weights``, ``bootstrap`` and ``bootstrapLRT``.

    Returns
    -------
    PartsFit

    Examples
    --------
    >>> import tempfile
    >>> from contaminatedmixt import datasets, fit_parts
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     datasets.faithful()[:100].to_parquet(f"{folder}/a.parquet")
    ...     datasets.faithful()[100:].to_parquet(f"{folder}/b.parquet")
    ...     fit_parts(folder, 2, model="VVV").result.getSize()
    array([175,  97])
    """
    if not (method := check_names(options)).takes_partitions:
        able = " or ".join(name for name in METHODS if find_method(name).takes_partitions)
        raise InputError(
            f"method={method.name} needs the rows in memory. Choose {able}, or fit one file."
        )
    for cause, refused in _REFUSALS.items():
        for name in refused:
            if options.pop(name, None) is not None:
                raise InputError(f"{name}= {cause}. Leave it out.")
    dataframe = require("dask.dataframe", "several files as one table", "dask")
    reading = Reading.from_call(options)
    settings = {name: value for name, value in options.items() if name not in ("na", "censored")}
    columns, exclude, criterion = (
        settings.pop(k, None) for k in ("columns", "exclude", "criterion")
    )

    paths = find_parts(source) or [str(Path(source).expanduser().absolute())]
    parts = list_partitions(paths)
    names, said = choose_columns(parts, columns, exclude or (), reading)
    rows = sum(part.rows for part in parts)
    size = f"{counted(len(paths), 'file')} of {rows:,} rows in all"
    notes = (f"Found {size}, as {counted(len(parts), 'partition')}.", *said)
    for note in notes if on_note else ():
        on_note(note)  # type: ignore[misc]
    meta = pd.DataFrame(columns=list(names.values()), index=pd.RangeIndex(0), dtype=float)
    data = dataframe.from_map(
        partial(_numbers, names, reading), parts, meta=meta, enforce_metadata=False
    )
    result = cluster(data, G, **settings)._read_with(reading)
    criterion = next(iter(result.whichBest(criterion or "BIC")))
    given = ({} if G is None else {"G": G}) | options
    return PartsFit(result, criterion, notes, parts, names, os.fspath(source), given)


def _numbers(names: dict[str, str], reading: Reading, part: Part) -> pd.DataFrame:
    try:
        frame = part.frame(names, reading)
        return pd.DataFrame(as_numbers(frame), frame.index, frame.columns, copy=False)
    except InputError as error:
        raise InputError(f"In {part.path!r}, counting the rows of all files: {error}") from None


def _bad_rows(
    fit: Fit, starts: Sequence[int], most: int, block: Floats, position: int
) -> tuple[int, Integers]:
    bad = np.flatnonzero(fit.assess(block).bad)
    return len(bad), bad[:most] + starts[position]


def _write(
    fit: Fit,
    names: dict[str, str],
    reading: Reading,
    folders: dict[str, bool],
    part: Part,
    path: Path,
) -> None:
    table = part.read()
    frame = part.frame(names, reading, table)
    rows = as_numbers(frame), frame.index
    added = verdict_table(fit, *rows)[_ADDED], as_added_columns(outlier_table(fit, *rows))
    write_part(path, part, table, folders, pd.concat(added, axis=1))

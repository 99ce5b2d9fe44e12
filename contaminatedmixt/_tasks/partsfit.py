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
from .._analysis.groups.counts import list_bad
from .._analysis.outliers.detector import Detector
from .._core.arrays import Integers
from .._core.fit import Fit
from .._errors import InputError
from .._files.formats.frames import require
from .._files.parts import (
    Part,
    choose_columns,
    find_parts,
    folder_columns,
    list_partitions,
    write_part,
)
from .._input.data import as_numbers
from .._messages import Message, arg, marked
from .._methods import METHODS, find_method
from .._options.checks import GroupChoice, whole
from .._options.option import checked
from .._options.reading import Reading
from .._result.result import Result
from .._result.verdicts import as_added_columns, outlier_table, verdict_table
from .._words import counted
from .cluster import cluster
from .filefit import FileOptions, write_report

_REFUSALS = {
    "does not apply to Parquet files": ("sep", "decimal", "encoding", "sheet", "header", "skip"),
    "needs the rows in memory, as those of one file are": (
        "truth",
        "label",
        "weights",
        "bootstrap",
        "bootstrapLRT",
        "stability",
        "covariates",
        "outcomes",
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
        assert self.result._sample.source is not None
        return list_bad(self._winner(), self.result._sample.source, whole("most", most, 0, 10**9))

    def clear_outliers(self) -> tuple[int, Integers]:
        """Count the clear outliers, and give the positions, from 0, of the 10,000 oddest."""
        clear = ensemble_of(self.result._fit).clear
        return clear.total, np.sort(clear.positions)

    def write_rows(self, folder: str | os.PathLike[str]) -> None:
        """Fill an empty folder, such as `open_folder` gives, with one Parquet file per partition.

        Each has the input's columns, those of folders such as ``year=2024``, then
        ``group``, ``innergroup``, ``p_group``, ``p_good``,
        ``outlier_score``, ``clear_outlier`` and ``suspect_group``.
        """
        from dask.base import compute
        from dask.delayed import delayed

        folder = Path(folder).expanduser().absolute()
        if not folder.is_dir() or any(folder.iterdir()):
            raise InputError(f"{str(folder)!r} is no empty folder. Make one, with open_folder.")
        reading, folders = checked(Reading, self._options), folder_columns(self._parts)
        write = partial(
            _write,
            self._winner(),
            ensemble_of(self.result._fit).detector,
            self._names,
            reading,
            folders,
        )
        digits = len(str(len(self._parts)))
        paths = [folder / f"part-{k:0{digits}}.parquet" for k in range(len(self._parts))]
        jobs = zip(self._parts, paths, strict=True)
        compute(*(delayed(partial(write, part, path))() for part, path in jobs))

    def report(self, path: str | os.PathLike[str], warnings: Iterable[str] = ()) -> None:
        """Write `Result.report` with the notes, these warnings, and the command for this run."""
        write_report(self, path, warnings)

    def _winner(self) -> Fit:
        return self.result._best(self.criterion)._fit.bare()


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
        ``weights``, ``covariates``, ``outcomes``, ``bootstrap``, ``bootstrapLRT`` and
        ``stability``.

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
    run = FileOptions.of(G, options)
    if not run.method.takes_partitions:
        able = " or ".join(name for name in METHODS if find_method(name).takes_partitions)
        chosen = arg(f"method={run.method.name}")
        raise InputError(f"{chosen} needs the rows in memory. Choose {able}, or fit one file.")
    for cause, refused in _REFUSALS.items():
        for name in filter(run.given.__contains__, refused):
            raise InputError(f"{arg(f'{name}=')} {cause}. Leave it out.")
    dataframe = require("dask.dataframe", "several files as one table", "dask")
    paths = find_parts(source) or [str(Path(source).expanduser().absolute())]
    parts, reading = list_partitions(paths), run.reading
    names, said = choose_columns(parts, run.analysis.columns, run.analysis.exclude or (), reading)
    rows = sum(part.rows for part in parts)
    size = f"{counted(len(paths), 'file')} of {rows:,} rows in all"
    notes = (f"Found {size}, as {counted(len(parts), 'partition')}.", *map(Message, said))
    for note in notes if on_note else ():
        on_note(note)  # type: ignore[misc]
    meta = pd.DataFrame(columns=list(names.values()), index=pd.RangeIndex(0), dtype=float)
    data = dataframe.from_map(
        partial(_numbers, names, reading), parts, meta=meta, enforce_metadata=False
    )
    result = run.answer(cluster(data, G, **run.arguments)._read_with(reading))
    file = os.fspath(source)
    return PartsFit(result, run.criterion(result), notes, parts, names, file, run.given)


def _numbers(names: dict[str, str], reading: Reading, part: Part) -> pd.DataFrame:
    try:
        frame = part.frame(names, reading)
        return pd.DataFrame(as_numbers(frame), frame.index, frame.columns, copy=False)
    except InputError as error:
        raise InputError(
            f"In {part.path!r}, counting the rows of all files: {marked(error)}"
        ) from None


def _write(
    fit: Fit,
    detector: Detector,
    names: dict[str, str],
    reading: Reading,
    folders: dict[str, bool],
    part: Part,
    path: Path,
) -> None:
    table = part.read()
    frame = part.frame(names, reading, table)
    rows = as_numbers(frame), frame.index
    added = verdict_table(fit, *rows)[_ADDED], as_added_columns(outlier_table(detector, *rows))
    write_part(path, part, table, folders, pd.concat(added, axis=1))

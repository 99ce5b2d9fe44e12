"""The files that a command writes. Each is checked when planned, before the fit takes its time."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import contaminatedmixt as cn
from contaminatedmixt._words import counted

from .messages import tell

if TYPE_CHECKING:
    import pandas as pd

    from contaminatedmixt import Result, Table

_NOT_CSV = {".xlsx", ".xls", ".ods", ".parquet", ".json", ".html", ".gz", ".zip", ".png", ".pdf"}
_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")


def check_distinct(*paths: str | None) -> None:
    """Refuse one file for two outputs."""
    places = [Path(path).resolve() for path in paths if path is not None]
    if len(set(places)) < len(places):
        raise cn.InputError("Two outputs name the same file. Give each its own.")
    if any(one in other.parents for one in places for other in places):
        raise cn.InputError("One output lies inside another. Give each its own place.")


def check_report(path: str, *sources: str | int) -> None:
    """Refuse a place where the report cannot go."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise cn.InputError(f"--report cannot write {path!r}. Name a file, such as report.html.")
    cn.open_output(path, inputs=sources)


class RowsFile:
    """The input's rows and columns, with each row's group and flag."""

    def __init__(self, path: str, *sources: str | int, flag: str = "--out") -> None:
        suffix = Path(path).suffix.lower()
        if path == "-" or suffix in _NOT_CSV:
            raise cn.InputError(f"{flag} cannot write {path!r}. Name a .csv or .tsv file.")
        self._path, self._sep = path, "\t" if suffix in (".tsv", ".tab") else None
        self._output = cn.open_output(path, inputs=sources)

    def write_pieces(self, pieces: Iterable[tuple[Table, pd.DataFrame]]) -> None:
        """Write each piece of a table in turn, with its own added columns."""
        gaps = 0
        with self._output as file:
            for table, added in pieces:
                table.write_csv(file, added, sep=self._sep)
                gaps += len(table._grid.gaps)
        if gaps:
            told = (
                f"{self._path!r} has {counted(gaps, 'empty row')} where the input's were skipped."
            )
            tell("Note", [f"{told} The numbers of rows that are reported do not count those."])

    def write(self, table: Table, added: pd.DataFrame) -> None:
        """Write the table with these columns after its own."""
        self.write_pieces([(table, added)])


class RowsFolder:
    """The same for Parquet files that were fitted in partitions."""

    def __init__(self, path: str, source: str) -> None:
        if path == "-" or Path(path).suffix.lower() in _NOT_CSV - {".parquet"} | {".csv", ".tsv"}:
            raise cn.InputError(f"With several files, --out names a folder, not {path!r}.")
        self._output = cn.open_folder(path, inputs=[source])

    def write(self, fitted: cn.PartsFit) -> None:
        """Have the workers write one file for each partition."""
        with self._output as folder:
            fitted.write_rows(folder)


class ModelFile:
    """Every candidate of a search, for ``cnmixt predict``."""

    def __init__(self, path: str, *sources: str | int) -> None:
        if path == "-":
            raise cn.InputError("--save cannot write '-'. Name a file, such as model.json.")
        self._output = cn.open_output(path, inputs=sources)

    def write(self, result: Result) -> None:
        """Save the result."""
        with self._output as file:
            result.save(file)


class PlotFile:
    """A picture of the groups and bad points."""

    def __init__(self, path: str, *sources: str | int) -> None:
        self._suffix = Path(path).suffix.lower()
        if self._suffix not in _PICTURES:
            raise cn.InputError(
                f"--plot cannot write {path!r}. End its name with one of {', '.join(_PICTURES)}."
            )
        self._output = cn.open_output(path, inputs=sources)

    def write(self, result: Result, criterion: str, view: str | None, ellipses: bool) -> None:
        """By default, draw one or two columns with the fitted density, and more as pairs."""
        import matplotlib.pyplot as plt

        if view is None and not ellipses and result.measurements != result.columns:
            view = "projection"
        if view == "pairs" or (view is None and len(result.columns) > 2):
            figure = result.pairs(criterion, ellipses=ellipses)
        else:
            axes = result.plot(
                criterion, not (view or ellipses), what=view or "classification", ellipses=ellipses
            )
            figure = plt.figure(axes.figure)
        try:
            with self._output as file:
                figure.savefig(file, format=self._suffix[1:], dpi=150, bbox_inches="tight")
        finally:
            plt.close(figure)

"""From one file to its fit, its rows and its report. ``cnmixt fit`` and `batch` share this."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from .._core.fit import CONSENSUS
from .._core.method import Method
from .._core.sample import has_names
from .._errors import FitError, InputError
from .._files.options import ARGUMENTS, Reading
from .._files.reading import read_table
from .._files.source import Source
from .._files.table import Table
from .._input.choices import GroupChoice
from .._input.options import whole
from .._methods import METHODS, find_method
from .._result import Result
from .._result.bootstrap import Bootstrap
from .._result.verdicts import as_added_columns
from .._views.command import repeating_command
from .._views.directions import name_bad_directions
from .cluster import check_arguments, cluster

_ROLES = ("truth", "label", "weights")
_OWN = (*ARGUMENTS, *_ROLES, "columns", "exclude", "criterion", "bootstrap", "bootstrapLRT")
_ALL_LABELLED = (
    "Every row keeps its label, so the agreement with truth= says nothing of how well new rows "
    "would be classified."
)


@dataclass(frozen=True, eq=False, repr=False)
class FileFit:
    """A file and its fit. `fit_file` returns one.

    Attributes
    ----------
    table : Table
        Every column of the file.
    result : Result
    criterion : str
    truth : Series of shape (n,), or None
    bootstrap : Bootstrap or None
    notes : tuple of str
        What was read and left out.
    bootstrapLRT : DataFrame or None
    """

    table: Table
    result: Result
    criterion: str
    truth: pd.Series[Any] | None
    bootstrap: Bootstrap | None
    notes: tuple[str, ...]
    _file: str
    _options: Mapping[str, Any]
    bootstrapLRT: pd.DataFrame | None = None

    def verdicts(self) -> pd.DataFrame:
        """Each row's ``group``, ``innergroup``, ``p_group`` and ``p_good``.

        Some methods add ``bad_directions``, or ``set_aside`` (``"noise"`` or ``"trimmed"``).
        Then come ``outlier_score`` and ``clear_outlier``, from `Result.getOutliers`, and after a
        choice by consensus the ``support``.
        """
        best = self.result.getBestModel(self.criterion)
        rows = best._fit.rows()
        grouped = rows.assigned >= 0
        p_group = np.where(grouped, rows.own(rows.posterior), np.nan)
        verdicts = best.detection.assign(p_group=p_group, p_good=rows.own(rows.good))
        cells = best._fit.parameters().bad_cells(best._sample.values, rows.group)
        if cells is not None:
            verdicts["bad_directions"] = name_bad_directions(cells)
        if rows.trims:
            verdicts["set_aside"] = np.where(grouped, "", best._fit.parameters().set_aside_as)
        support = [best.getSupport()] if self.criterion == CONSENSUS else []
        return pd.concat([verdicts, as_added_columns(best.getOutliers()), *support], axis=1)

    def report(self, path: str | os.PathLike[str], warnings: Iterable[str] = ()) -> None:
        """Write `Result.report` with the notes, these warnings, and the command for this run."""
        tables = {"bootstrap": self.bootstrap, "bootstrapLRT": self.bootstrapLRT}
        write_report(self, path, warnings, truth=self.truth, **tables)


class _Run(Protocol):
    @property
    def result(self) -> Result: ...
    @property
    def criterion(self) -> str: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def _file(self) -> str: ...
    @property
    def _options(self) -> Mapping[str, Any]: ...


def write_report(
    run: _Run, path: str | os.PathLike[str], warnings: Iterable[str], **extras: Any
) -> None:
    """The report of a run, with those warnings that are not among its doubts."""
    warnings = list(warnings)
    doubts = run.result.summary(run.criterion).doubts if warnings else []
    run.result.report(
        path,
        run.criterion,
        title="Standard input" if run._file == "-" else Path(run._file).name,
        notes=[*run.notes, *(f"Warning: {text}" for text in warnings if text not in doubts)],
        command=repeating_command(run._file, run._options),
        count_from=1,
        **extras,
    )


def fit_file(
    source: Source,
    G: GroupChoice | None = None,
    *,
    on_note: Callable[[str], object] | None = None,
    **options: Any,
) -> FileFit:
    """Read a file, choose its columns and fit them, as ``cnmixt fit`` does.

    Parameters
    ----------
    source : path or open file
    G : int, list of int, range or str, optional
    on_note : callable, optional
        Called with each note about the file, before the fit starts.
    **options
        ``truth``, ``label`` and ``weights`` name columns, which are not fitted. ``criterion``
        chooses the winner, and ``bootstrap`` and ``bootstrapLRT`` are numbers of replicates. The
        rest are the arguments of `read_table`, `Table.select` and `cluster`.

    Returns
    -------
    FileFit

    Examples
    --------
    >>> import io
    >>> from contaminatedmixt import datasets, fit_file
    >>> fit_file(io.StringIO(datasets.csv_text("faithful")), "1:2", model="VVV").result.G
    2
    """
    method = check_names(options)
    own = {name: options[name] for name in _OWN if options.get(name) is not None}
    settings = {name: value for name, value in options.items() if name not in _OWN}
    notes: list[str] = []

    def note(*texts: str) -> None:
        notes.extend(texts)
        for text in texts:
            if on_note:
                on_note(text)

    table = read_table(source, **{name: own[name] for name in ARGUMENTS if name in own})
    note(*table.notes)
    truth = table.column(own["truth"]) if "truth" in own else None
    chosen, arguments = _select(table, own), dict(settings)
    if "weights" in own:
        arguments["weights"] = table.select([own["weights"]]).data.iloc[:, 0].to_numpy()
    if "label" in own:
        labels = table.column(own["label"])
        arguments["label"] = labels.to_numpy()
        if truth is not None and truth.name == labels.name:
            truth = truth.mask(truth.isin([0, "0"]))
        if truth is not None and not (labels.isna() | labels.isin([0, "0"])).any():
            note(_ALL_LABELLED)
    note(*chosen.notes[len(table.notes) :])
    result = _search(chosen.data, G, arguments)._read_with(Reading.from_call(own))

    usual = CONSENSUS if method.screens_outliers else "BIC"
    criterion = next(iter(result.whichBest(own.get("criterion", usual))))
    shared = {name: options[name] for name in ("seed", "n_jobs", "verbose") if name in options}

    def on_request(name: str, least: int, what: str) -> Any:
        if name not in own:
            return None
        count = whole(name, own[name], least, 10**6)
        try:
            return getattr(result, name)(count, criterion, **shared)
        except InputError as error:  # the fit itself is still worth having
            note(f"There is no {what}. {error}")
            return None

    tests = on_request("bootstrapLRT", 19, "test of the number of groups")
    resampled = on_request("bootstrap", 2, "bootstrap")
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else "-"
    given = ({} if G is None else {"G": G}) | own | settings
    return FileFit(table, result, criterion, truth, resampled, tuple(notes), file, given, tests)


def check_names(options: Mapping[str, Any]) -> Method:
    """Refuse a method or an argument that does not exist, whatever the file holds."""
    method = find_method(options.get("method", METHODS[0]))
    check_arguments(method, options, (*_OWN, "method"))
    if method.screens_outliers and str(options.get("criterion") or CONSENSUS).lower() != CONSENSUS:
        raise InputError(f"method={method.name} chooses by consensus. Leave out criterion=.")
    return method


def _select(table: Table, own: Mapping[str, Any]) -> Table:
    """The columns to fit, which never include the known classes or the weights."""
    columns, exclude = own.get("columns"), own.get("exclude", ())
    exclude = [exclude] if isinstance(exclude, str) else exclude
    names = {role: str(table.column(own[role]).name) for role in _ROLES if role in own}
    for role, name in names.items():
        if columns is not None and name in table.select(columns, exclude=exclude).data:
            raise InputError(f"{name!r} is in both columns= and {role}=. Take it out of one.")
    return table.select(columns, exclude=[*exclude, *names.values()])


def _search(data: pd.DataFrame, G: GroupChoice | None, arguments: Mapping[str, Any]) -> Result:
    try:
        return cluster(data, G, **arguments)
    except InputError as error:
        if isinstance(error, FitError) or has_names(data.index):
            raise
    # A refusal comes before any fitting and names rows by the index: have it count from 1.
    return cluster(data.set_axis(data.index + 1), G, **arguments)

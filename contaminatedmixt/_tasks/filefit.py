"""From one file to its fit, its rows and its report. ``cnmixt fit`` and `batch` share this."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._columns.variables import describable
from .._core.method import Method
from .._core.sample import has_names
from .._errors import FitError, InputError
from .._files.grid import LABELLED, advising
from .._files.reading import read_table
from .._files.source import Source
from .._files.table import Table
from .._input.labels import is_continuous
from .._input.mixed import Chosen
from .._input.variables import read_variables
from .._messages import Message, arg, marked
from .._methods import METHODS, find_method
from .._options.analysis import CONSENSUS, Analysis
from .._options.categories import LISTS, MixedSettings
from .._options.checks import GroupChoice, NameChoice
from .._options.flags import repeating_command
from .._options.option import checked, options_of
from .._options.reading import Reading
from .._result.result import Result
from .._result.verdicts import as_added_columns
from .._views.bootstrap import Bootstrap
from .._views.directions import name_bad_directions
from .._views.relation import Relation
from .._views.stability import Stability
from .._words import quoted
from .cluster import check_arguments, cluster

_ROLES, _RELATED = ("truth", "label", "weights"), ("covariates", "outcomes")
_OWN = [name for table in (Reading, Analysis) for name in options_of(table) if name != "method"]
_FEW_ROWS = 30  # such a table may be a sheet of notes
_ALL_LABELLED = Message(
    f"Every row keeps its label, so the agreement with {arg('truth=')} says nothing of how well "
    "new rows would be classified."
)


class FileOptions(NamedTuple):
    """The options of `fit_file`, sorted by what takes them."""

    method: Method
    analysis: Analysis
    reading: Reading
    arguments: Mapping[str, Any]  # of `cluster`
    given: Mapping[str, Any]  # all, as they were written

    @classmethod
    def of(cls, G: GroupChoice | None, options: Mapping[str, Any]) -> FileOptions:
        """Check all that does not depend on the data."""
        own = {name: options[name] for name in _OWN if options.get(name) is not None}
        arguments = {name: value for name, value in options.items() if name not in _OWN}
        given = ({} if G is None else {"G": G}) | own | arguments
        method = check_names(options)
        return cls(method, checked(Analysis, own), checked(Reading, own), arguments, given)

    def answer(self, result: Result) -> Result:
        """The result or the alternative that was asked for, with any names for its groups."""
        result, names = self._picked(result), self.analysis.names
        if names is None:
            return result
        every = _listed(names)
        every = [each.strip() for each in every[0].split(",")] if len(every) == 1 else every
        return result.named(every, self.criterion(result))

    def _picked(self, result: Result) -> Result:
        if not (number := self.analysis.alternative):
            return result
        if len(others := result.alternatives(criterion=self.criterion(result))) < number:
            raise InputError(
                f"The fits support {'only one' if others else 'no'} other answer, so there is none "
                f"for {arg(f'alternative={number}')}. Leave that out, or fit another G."
            )
        return others[number - 1]

    def criterion(self, result: Result) -> str:
        """The proper spelling of what chooses the winner."""
        return next(
            iter(result.whichBest(self.analysis.criterion or self.method.criterion or "BIC"))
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
    stability : Stability or None
    relation : Relation or None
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
    stability: Stability | None = None
    relation: Relation | None = None

    def verdicts(self, posteriors: bool = False) -> pd.DataFrame:
        """Each row's ``group``, ``innergroup``, ``p_group`` and ``p_good``.

        Some methods add ``bad_directions``, or ``set_aside`` (``"noise"`` or ``"trimmed"``).
        Then come ``outlier_score`` and ``clear_outlier``, from `Result.getOutliers`, and after a
        choice by consensus the ``support``. After ``suspect_group`` come the ``posteriors``, if
        they are asked for.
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
        every = pd.DataFrame(rows.posterior, verdicts.index, list(best._fit.group_names))
        last = [every.add_prefix("posterior_")] * posteriors
        odd = as_added_columns(best.getOutliers())
        suspect = odd.pop("suspect_group")  # released columns keep their places
        return pd.concat([verdicts, odd, *support, suspect, *last], axis=1)

    def report(self, path: str | os.PathLike[str], warnings: Iterable[str] = ()) -> None:
        """Write `Result.report` with the notes, these warnings, and the command for this run."""
        tables: dict[str, object] = {"bootstrap": self.bootstrap, "bootstrapLRT": self.bootstrapLRT}
        tables |= {"stability": self.stability, "relation": self.relation}
        write_report(self, path, warnings, truth=self.truth, **tables)


def write_report(
    run: Any, path: str | os.PathLike[str], warnings: Iterable[str], **extras: Any
) -> None:
    """The report of a `FileFit` or `PartsFit`, with the warnings that are not among its doubts."""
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
        ``truth``, ``label`` and ``weights`` each name a column, and ``covariates`` and ``outcomes``
        list some. Those are not fitted. ``names`` has one for each group. ``criterion``
        chooses the winner, and ``alternative``, from 1, takes one of `Result.alternatives` instead.
        ``bootstrap``, ``bootstrapLRT`` and ``stability`` are numbers of replicates. The rest
        are the arguments of `read_table`, `Table.select` and `cluster`.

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
    run, notes = FileOptions.of(G, options), list[str]()
    asked = run.analysis

    def note(*texts: str) -> None:
        notes.extend(texts)
        for text in texts:
            if on_note:
                on_note(text)

    table = read_table(source, **{name: options.get(name) for name in options_of(Reading)})
    note(*table.notes)
    truth = None if asked.truth is None else table.column(asked.truth)
    lists = _named_columns(table, run.arguments)
    related = {role: _related(table, getattr(asked, role), role) for role in _RELATED}
    with advising(table._grid.advice):
        chosen, by_row = _select(table, asked, run.method, lists), {}
    if asked.weights is not None:
        by_row["weights"] = table.select([asked.weights]).data.iloc[:, 0].to_numpy()
    if asked.label is not None:
        labels = table.column(asked.label)
        by_row["label"] = labels.to_numpy()
        if truth is not None and truth.name == labels.name:
            truth = truth.mask(truth.isin([0, "0"]))
        if truth is not None and not (labels.isna() | labels.isin([0, "0"])).any():
            note(_ALL_LABELLED)
    note(*chosen.notes[len(table.notes) :])
    named = asked.columns is not None and run.method.takes_categories
    with advising(table._grid.advice * (len(table.data) < _FEW_ROWS)):
        result = _search(chosen.data, G, {**run.arguments, **lists, **by_row}, named)
    result = run.answer(_with_others(result._read_with(run.reading), table, asked))
    criterion = run.criterion(result)
    if truth is not None and is_continuous(truth.dropna().unique(), result._best(criterion).G):
        name, truth = str(truth.name), None
        note(
            Message(
                f"{quoted(name)} is continuous, so it holds no classes for {arg('truth=')}. To "
                f"compare the groups in it, give {arg(f'outcomes={name!r}')}."
            )
        )
    shared = {name: options[name] for name in ("seed", "n_jobs", "verbose") if name in options}

    @contextmanager
    def unless_refused(what: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:  # the fit itself is still worth having
            note(Message(f"There is no {what}. {marked(error)}"))

    def on_request(work: Callable[..., Any], count: int | None, what: str) -> Any:
        with unless_refused(what):
            return None if count is None else work(count, criterion, **shared)
        return None

    tests = on_request(result.bootstrapLRT, asked.bootstrapLRT, "test of the number of groups")
    resampled = on_request(result.bootstrap, asked.bootstrap, "bootstrap")
    firm = on_request(partial(result.stability, verbose=False), asked.stability, "stability")
    relation = None
    if any(each is not None for each in related.values()):
        with unless_refused("table of covariates or outcomes"):
            relation = result.relate(
                related["covariates"], related["outcomes"], criterion, **shared
            )
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else "-"
    told = tuple(notes), file, run.given
    return FileFit(table, result, criterion, truth, resampled, *told, tests, firm, relation)


def check_names(options: Mapping[str, Any]) -> Method:
    """Refuse a method or an argument that does not exist, whatever the file holds."""
    method = find_method(options.get("method", METHODS[0]))
    check_arguments(method, options, (*_OWN, "method"))
    if method.criterion and str(options.get("criterion") or "").lower() not in (
        "",
        method.criterion,
    ):
        raise InputError(
            f"{arg(f'method={method.name}')} chooses by {method.criterion}. "
            f"Leave out {arg('criterion=')}."
        )
    return method


def _listed(names: NameChoice | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _related(table: Table, names: NameChoice | None, role: str) -> pd.DataFrame | None:
    """Covariates or outcomes, checked before the fit takes its time."""
    if not (found := table._find_all(_listed(names))):
        return None
    frame = table._labelled(list(dict.fromkeys(found)))
    read_variables(frame, frame.index, role, ())
    return frame


def _with_others(result: Result, table: Table, asked: Analysis) -> Result:
    """The file's other columns describe the groups, but for those that have a part of their own."""
    roles = [asked.weights, asked.label, *_listed(asked.covariates), *_listed(asked.outcomes)]
    taken = {*table._find_all(filter(None, roles)), *result._source_columns}
    taken |= {name for name, why in table._aside().items() if why != LABELLED}
    taken |= {each.name for each in result._beside}
    others = [name for name in table.data.columns if name not in taken]
    result._beside += tuple(describable(table._labelled(others)))
    return result


def _named_columns(table: Table, arguments: Mapping[str, Any]) -> dict[str, list[str]]:
    """The options that list columns, with those under the file's own spelling."""
    given = {name: arguments[name] for name in LISTS if name in arguments}
    lists = (option for option, _, names in checked(MixedSettings, given).named if names)
    return {option: table._find_all(given[option]) for option in lists}


def _select(table: Table, asked: Analysis, method: Method, lists: Mapping[str, list[str]]) -> Table:
    """The columns to fit, which never include the known classes or the weights."""
    columns, exclude = asked.columns, asked.exclude or ()
    exclude = [exclude] if isinstance(exclude, str) else exclude
    given = {role: getattr(asked, role) for role in _ROLES}
    names = {role: str(table.column(name).name) for role, name in given.items() if name is not None}
    related = {
        name: role for role in _RELATED for name in table._find_all(_listed(getattr(asked, role)))
    }
    wanted = set(table._find_all(columns or ())) - set(table._find_all(exclude))
    for role, name in (*names.items(), *((role, name) for name, role in related.items())):
        if name in wanted:
            both = f"{arg('columns=')} and {arg(f'{role}=')}"
            raise InputError(f"{name!r} is in both {both}. Take it out of one.")
    named = [name for each in lists.values() for name in each] if method.takes_categories else None
    return table._select(
        columns, [*exclude, *names.values(), *related], method.chooses_columns, named
    )


def _search(
    data: pd.DataFrame, G: GroupChoice | None, arguments: Mapping[str, Any], named: bool
) -> Result:
    def fit(rows: pd.DataFrame) -> Result:
        return cluster(Chosen(rows) if named else rows, G, **arguments)

    try:
        return fit(data)
    except InputError as error:
        if isinstance(error, FitError) or has_names(data.index):
            raise
    # A refusal comes before any fitting and names rows by the index: have it count from 1.
    return fit(data.set_axis(data.index + 1))

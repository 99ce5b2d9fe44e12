"""``cnmixt predict``."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

import contaminatedmixt as cn

from . import answers
from .inputs import identity, source
from .interrupts import ending_at_once
from .messages import collected_warnings, tell
from .options import READING, Given, Grouped, from_tables, output
from .outputs import RowsFile

if TYPE_CHECKING:
    import pandas as pd


@click.command(cls=Grouped)
@click.argument("model")
@click.argument("file")
@output(
    "--criterion",
    default="BIC",
    topic="Model",
    metavar="NAME",
    help="Choose among the saved fits by this criterion. The default is BIC.",
)
@output("--json", "as_json", is_flag=True, help="Print JSON instead of CSV.")
@output("--out", metavar="FILE", help="Write the CSV here instead of printing it.")
@output("--explain", is_flag=True, help="Add the column why, with the odd cells of each outlier.")
@from_tables(READING)
def predict(
    model: str,
    file: str,
    criterion: str,
    as_json: bool,
    out: str | None,
    explain: bool,
    options: Given,
) -> None:
    """Give each row of FILE a group, a flag and an outlier score, under a MODEL from fit --save.

    Columns are matched by name. The output keeps every row and column of FILE; - reads standard
    input.
    """
    from contaminatedmixt._result.verdicts import as_added_columns

    rows_file = None if out is None else RowsFile(out, identity(file), model)
    with collected_warnings() as warned, ExitStack() as files:
        best = cn.load(model).getBestModel(criterion)
        reading = _with_remembered(options, best.reading)
        answer = answers.Predictions(best, criterion, files) if as_json else None

        def assessed() -> Iterator[tuple[cn.Table, pd.DataFrame]]:
            for table in cn.read_pieces(source(file), **reading):
                tell("Note", table.notes)
                values = _fitted_columns(table, best)
                verdicts = best.assess(values, criterion)
                odd = as_added_columns(best.getOutliers(values))
                if explain:
                    odd["why"] = _why(
                        best, values, odd["clear_outlier"] | (verdicts["innergroup"] == "bad")
                    )
                if answer:
                    answer.add(verdicts, odd)
                yield table, verdicts.join(odd)

        pieces = assessed()
        with ending_at_once():  # the first piece waits for all input, and for the compiler
            pieces = chain([next(pieces)], pieces)
        if rows_file:
            rows_file.write_pieces(pieces)
        else:
            for table, verdicts in pieces:
                if not answer:
                    table.write_csv(sys.stdout.buffer, verdicts)
        tell("Warning", warned)
        if answer:
            answer.write(sys.stdout)


def _why(best: cn.Result, values: pd.DataFrame, odd: pd.Series[bool]) -> list[str]:
    """In words, for the odd rows alone."""
    from contaminatedmixt._views.outliers import find_reasons

    cells = best._reader(values)[0][odd.to_numpy()]
    reasons = iter(
        find_reasons(best._fit, cells, best._fit.assess(cells).group) if len(cells) else ()
    )
    return ["; ".join(each.words for each in next(reasons)) if flag else "" for flag in odd]


def _with_remembered(given: Given, saved: Given) -> Given:
    """Codes for missing cells add to those of the fit; any other option takes its place."""
    codes = [*saved.get("na", ()), *given.get("na", "").split(",")]
    return saved | given | {"na": codes}


def _fitted_columns(table: cn.Table, best: cn.Result) -> pd.DataFrame:
    """The model's columns under its own spelling, with rows that count from 1 in any message."""
    import pandas as pd

    present = {str(name).casefold() for name in table.data.columns}
    names = best.measurements
    absent = [name for name in names if name.strip().casefold() not in present]
    if len(absent) > 1:  # for a single one, the table's own message offers the nearest name
        raise cn.InputError(
            f"The file lacks the fitted columns {', '.join(map(repr, absent))}. Rename or add them."
        )
    columns: dict[str, Any] = {
        name: table.select([name]).data.iloc[:, 0].to_numpy() for name in names
    }
    for name in best._source_columns:  # the model says what becomes of an absent category
        if name not in names and name.strip().casefold() in present:
            own, coding = str(table.column(name).name), best._sample.codings.get(name)
            columns[name] = table._as_levels(own, coding.cells if coding else ()).array
    return pd.DataFrame(columns, index=table.data.index + 1)

"""``cnmixt fit``."""

from __future__ import annotations

import click

import contaminatedmixt as cn

from . import answers
from .inputs import identity, read_input
from .interrupts import ending_at_once
from .messages import collected_warnings, tell
from .options import (
    LABEL_CRITERIA,
    Settings,
    column_options,
    criterion_option,
    model_options,
    reading_options,
)
from .outputs import ModelFile, PlotFile, RowsFile, check_distinct

_ALL_LABELLED = (
    "Every row keeps its label, so the agreement with --truth says nothing of how well new rows "
    "would be classified."
)


@click.command()
@click.argument("file")
@column_options
@click.option("--truth", metavar="COL", help="Known classes, to compare with the groups.")
@click.option("--label", metavar="COL", help="Classes that rows keep; 0 or empty is unknown.")
@click.option("--weights", metavar="COL", help="How many times each row was seen.")
@click.option("--aiccond", is_flag=True, help="With --label, add the criteria AICcond and BEC.")
@criterion_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--out", metavar="FILE", help="Write every row, with its group and flag, as CSV.")
@click.option("--impute", metavar="FILE", help="Write every row, with filled-in columns, as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the groups and bad points: .png, .pdf or .svg.")
@click.option("--save", metavar="FILE", help="Save the fits as JSON, for cnmixt predict.")
@model_options
@reading_options
def fit(
    file: str,
    selection: Settings,
    truth: str | None,
    label: str | None,
    weights: str | None,
    aiccond: bool,
    criterion: str,
    as_json: bool,
    out: str | None,
    impute: str | None,
    plot: str | None,
    save: str | None,
    settings: Settings,
    reading: Settings,
) -> None:
    """Find the groups and outliers in FILE.

    FILE is delimited text, an Excel workbook or Parquet, with one observation in each row; - reads
    standard input. Every combination of G, covariance structure and contamination is fitted, and
    the best is described. Rows count from 1.
    """
    rows_file = None if out is None else RowsFile(out, identity(file))
    filled_file = None if impute is None else RowsFile(impute, identity(file), flag="--impute")
    plot_file = None if plot is None else PlotFile(plot, identity(file))
    model_file = None if save is None else ModelFile(save, identity(file))
    check_distinct(out, impute, plot, save)
    if criterion in LABEL_CRITERIA and not aiccond:
        raise cn.InputError(f"--criterion {criterion} needs --aiccond and --label. Add them.")
    if aiccond and label is None:
        raise cn.InputError("--aiccond compares classifiers, and so needs --label. Add it.")

    with collected_warnings() as warned:
        with ending_at_once():
            table = read_input(file, reading)
            tell("Note", table.notes)
            classes = None if truth is None else table.column(truth)
            aside = {"--truth": truth, "--label": label, "--weights": weights}
            chosen = _select(table, selection, aside)
            if weights is not None:
                counts = table.select([weights]).data.iloc[:, 0]
                settings = {**settings, "weights": counts.to_numpy()}
            if label is not None:
                labels = table.column(label)
                settings = {**settings, "label": labels.to_numpy(), "AICcond": aiccond}
                if classes is not None and classes.name == labels.name:
                    classes = classes.mask(classes.isin([0, "0"]))
                if classes is not None and not (labels.isna() | labels.isin([0, "0"])).any():
                    tell("Note", [_ALL_LABELLED])
            tell("Note", chosen.notes[len(table.notes) :])
            result = _search(chosen, settings)

        answer = (answers.as_json if as_json else answers.as_text)(result, criterion, classes)
        best = result.getBestModel(criterion)
        try:
            if model_file:
                model_file.write(result)
                if criterion != "BIC":
                    tell("Note", [f"To predict with this winner, give --criterion {criterion}."])
            if rows_file:
                rows_file.write(table, answers.fitted_verdicts(best))
            if filled_file:
                filled_file.write(table, best.impute().add_prefix("imputed_"))
            if plot_file:
                plot_file.write(best)
        finally:
            # Files first, as a closed pipe ends the command; but a full disk loses no answer.
            shown = [] if as_json else result.summary(criterion).doubts
            tell("Warning", (message for message in warned if message not in shown))
            click.echo(answer)


def _select(table: cn.Table, selection: Settings, aside: dict[str, str | None]) -> cn.Table:
    """The columns to fit, which never include the known classes or the weights."""
    names = {flag: str(table.column(name).name) for flag, name in aside.items() if name is not None}
    for flag, name in names.items():
        if "columns" in selection and name in table.select(**selection).data:
            raise cn.InputError(f"{name!r} is in both --columns and {flag}. Take it out of one.")
    unwanted = [*selection.get("exclude", ()), *names.values()]
    return table.select(selection.get("columns"), exclude=unwanted)


def _search(table: cn.Table, settings: Settings) -> cn.Result:
    import pandas as pd

    data = table.data
    try:
        return cn.CNmixt(data, verbose=True, **settings)
    except cn.InputError as error:
        if isinstance(error, cn.FitError) or not data.index.equals(pd.RangeIndex(len(data))):
            raise
    # A refusal comes before any fitting and names rows by the index: have it count from 1.
    return cn.CNmixt(data.set_axis(data.index + 1), **settings)

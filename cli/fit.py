"""``cnmixt fit``."""

from __future__ import annotations

import click

import contaminatedmixt as cn

from . import answers
from .inputs import identity, source
from .interrupts import ending_at_once
from .messages import collected_warnings, tell
from .options import Settings, fitting_options
from .outputs import ModelFile, PlotFile, RowsFile, check_distinct, check_report


@click.command()
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--out", metavar="FILE", help="Write every row, with its group and flag, as CSV.")
@click.option("--impute", metavar="FILE", help="Write every row, with filled-in columns, as CSV.")
@click.option("--plot", metavar="FILE", help="Draw the groups and bad points: .png, .pdf or .svg.")
@click.option("--save", metavar="FILE", help="Save the fits as JSON, for cnmixt predict.")
@click.option("--report", metavar="FILE", help="Write a report, as one HTML page.")
@fitting_options
def fit(
    file: str,
    as_json: bool,
    out: str | None,
    impute: str | None,
    plot: str | None,
    save: str | None,
    report: str | None,
    options: Settings,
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
    if report is not None:
        check_report(report, identity(file))
    check_distinct(out, impute, plot, save, report)

    with collected_warnings() as warned:
        with ending_at_once():
            fitted = cn.fit_file(
                source(file), on_note=lambda note: tell("Note", [note]), verbose=True, **options
            )

        table, result, criterion = fitted.table, fitted.result, fitted.criterion
        method = options.get("method", "cn").lower()
        answer = answers.as_json(fitted, method) if as_json else answers.as_text(fitted)
        best = result.getBestModel(criterion)
        try:
            if model_file:
                model_file.write(result)
                if criterion != "BIC":
                    tell("Note", [f"To predict with this winner, give --criterion {criterion}."])
            if rows_file:
                rows_file.write(table, fitted.verdicts())
            if filled_file:
                filled_file.write(table, best.impute().add_prefix("imputed_"))
            if plot_file:
                plot_file.write(best)
            if report is not None:
                fitted.report(report, list(warned))
        finally:
            # Files first, as a closed pipe ends the command; but a full disk loses no answer.
            shown = [] if as_json else result.summary(criterion).doubts
            tell("Warning", (message for message in warned if message not in shown))
            click.echo(answer)

"""``cnmixt fit``."""

from __future__ import annotations

import click

import contaminatedmixt as cn
from contaminatedmixt._methods import find_method
from contaminatedmixt._views.plot_request import VIEWS

from . import answers
from .cluster import computing
from .inputs import identity, source
from .interrupts import ending_at_once
from .messages import collected_warnings, tell
from .options import Given, Grouped, fitting_options, output
from .outputs import ModelFile, PlotFile, RowsFile, RowsFolder, check_distinct, check_report

_SHARED_VIEWS = ("pairs", *VIEWS)
_OWN_VIEWS = dict.fromkeys(view for name in cn.METHODS for view in find_method(name).views)


def _with_methods(view: str) -> str:
    return f"{view} ({', '.join(name for name in cn.METHODS if view in find_method(name).views)})"


@click.command(cls=Grouped)
@click.argument("file")
@output("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@output("--out", metavar="FILE", help="Write every row, with its group and flag, as CSV.")
@output("--posteriors", is_flag=True, help="Add each group's probability to the rows of --out.")
@output(
    "--impute",
    metavar="FILE",
    help="Write every row as CSV, and add the fitted columns with their gaps filled, as "
    "imputed_NAME.",
)
@output(
    "--plot",
    metavar="FILE",
    help="Draw the groups and outliers into this file, as PNG, PDF, SVG, EPS, JPEG or TIFF.",
)
@output(
    "--view",
    type=click.Choice([*_SHARED_VIEWS, *_OWN_VIEWS], case_sensitive=False),
    metavar="NAME",
    help=f"Choose what --plot draws, from {', '.join(_SHARED_VIEWS)}. By default one or two "
    "columns get density contours, and more get pairs. These views belong to the methods in "
    "brackets: "
    f"{', '.join(map(_with_methods, _OWN_VIEWS))}.",
)
@output("--ellipses", is_flag=True, help="Outline each group in the picture of --plot.")
@output("--save", metavar="FILE", help="Save the fits as JSON, for cnmixt predict.")
@output("--report", metavar="FILE", help="Write a report, as one HTML page.")
@output(
    "--scheduler",
    metavar="ADDRESS",
    topic="Search",
    help="Work on the Dask cluster at this address, as in tcp://HOST:PORT.",
)
@fitting_options
def fit(
    file: str,
    as_json: bool,
    out: str | None,
    posteriors: bool,
    impute: str | None,
    plot: str | None,
    view: str | None,
    ellipses: bool,
    save: str | None,
    report: str | None,
    scheduler: str | None,
    options: Given,
) -> None:
    """Find the groups and outliers in FILE.

    \b
    Examples:
      cnmixt fit data.csv --method auto --report report.html
      cnmixt fit data.csv --G 1:4 --out rows.csv
      cnmixt fit data.xlsx --columns length,mass --G 3 --model VVV --json

    FILE is delimited text, or a file of Excel, Parquet, JSON, SPSS, Stata, SAS, R or NumPy, with
    one observation in each row; - reads standard input. The command tries many
    models and numbers of groups, and describes the one that it chooses. Rows count from 1.

    A folder or a quoted pattern of Parquet files is fitted in partitions; --out is then a folder.
    """
    parts = cn.find_parts(file)
    if parts and impute is not None:
        raise cn.InputError("--impute needs the rows in memory. Leave it out, or fit one file.")
    if posteriors and (parts or out is None):
        raise cn.InputError("--posteriors adds to the --out of one file. Give that a name too.")
    inputs: list[str | int] = [*parts] if parts else [identity(file)]
    rows_folder = RowsFolder(out, file) if parts and out is not None else None
    rows_file = None if parts or out is None else RowsFile(out, *inputs)
    filled_file = None if impute is None else RowsFile(impute, *inputs, flag="--impute")
    if plot is None and (view or ellipses):
        raise cn.InputError("--view and --ellipses belong to --plot. Give that a file name too.")
    plot_file = None if plot is None else PlotFile(plot, *inputs)
    model_file = None if save is None else ModelFile(save, *inputs)
    if report is not None:
        check_report(report, *inputs)
    check_distinct(out, impute, plot, save, report)

    def note(text: str) -> None:
        tell("Note", [text])

    with collected_warnings() as warned, computing(scheduler, bool(parts), options.get("n_jobs")):
        fitted: cn.FileFit | cn.PartsFit
        with ending_at_once():
            if parts:
                fitted = cn.fit_parts(file, on_note=note, verbose=True, **options)
            else:
                fitted = cn.fit_file(source(file), on_note=note, verbose=True, **options)
            answer, shown = answers.describe(fitted, as_json)
        result, criterion = fitted.result, fitted.criterion
        best = result.getBestModel(criterion)
        try:
            if model_file:
                model_file.write(result)
                if criterion != "BIC" and len(result.models) > 1:
                    tell("Note", [f"To predict with this winner, give --criterion {criterion}."])
            if isinstance(fitted, cn.FileFit):
                if rows_file:
                    rows_file.write(fitted.table, fitted.verdicts(posteriors))
                if filled_file:
                    filled_file.write(fitted.table, best.impute().add_prefix("imputed_"))
            elif rows_folder:
                rows_folder.write(fitted)
            if report is not None:
                fitted.report(report, list(warned))
            if plot_file:  # last, since the method may lack the view
                plot_file.write(result, criterion, view, ellipses)
        finally:
            # Files first, as a closed pipe ends the command; but a full disk loses no answer.
            tell("Warning", (message for message in warned if message not in shown))
            click.echo(answer)

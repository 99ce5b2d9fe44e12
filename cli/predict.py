"""``cnmixt predict``."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

import contaminatedmixt as cn

from . import answers
from .inputs import identity, read_input
from .interrupts import ending_at_once
from .messages import collected_warnings, tell
from .options import Settings, reading_options
from .outputs import RowsFile

if TYPE_CHECKING:
    import pandas as pd


@click.command()
@click.argument("model")
@click.argument("file")
@click.option(
    "--criterion",
    default="BIC",
    metavar="NAME",
    help="What chooses among the saved fits. Default: BIC.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of CSV.")
@click.option("--out", metavar="FILE", help="Write the CSV here instead of printing it.")
@reading_options
def predict(
    model: str, file: str, criterion: str, as_json: bool, out: str | None, reading: Settings
) -> None:
    """Give each row of FILE a group and a flag, under a MODEL from fit --save.

    Columns are matched by name. The output keeps every row and column of FILE; - reads standard
    input.
    """
    rows_file = None if out is None else RowsFile(out, identity(file), model)
    with collected_warnings() as warned, ending_at_once():
        best = cn.load(model).getBestModel(criterion)
        table = read_input(file, reading)
        tell("Note", table.notes)
        verdicts = best.assess(_fitted_columns(table, best.columns), criterion)
        answer = answers.predictions_as_json(best, criterion, verdicts) if as_json else None
    tell("Warning", warned)
    if rows_file:
        rows_file.write(table, verdicts)
    if answer:
        click.echo(answer)
    elif not rows_file:
        table.write_csv(sys.stdout.buffer, verdicts)


def _fitted_columns(table: cn.Table, names: tuple[str, ...]) -> pd.DataFrame:
    """The model's columns under its own spelling, with rows that count from 1 in any message."""
    import pandas as pd

    present = {str(name).casefold() for name in table.data.columns}
    absent = [name for name in names if name.strip().casefold() not in present]
    if len(absent) > 1:  # for a single one, the table's own message offers the nearest name
        raise cn.InputError(
            f"The file lacks the fitted columns {', '.join(map(repr, absent))}. Rename or add them."
        )
    columns = {name: table.select([name]).data.iloc[:, 0].to_numpy() for name in names}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(table.data) + 1))

"""``cnmixt compare``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import contaminatedmixt as cn

from .answers import plain
from .inputs import identity, source
from .interrupts import ending_at_once
from .messages import in_flags, tell
from .options import Settings, column_options, read_value, reading_options
from .outputs import RowsFile, check_distinct, check_report

if TYPE_CHECKING:
    import pandas as pd


@click.command()
@click.argument("file")
@click.option("--G", "-G", "G", metavar="RANGE", help="Numbers of groups: 3, 2,3 or 1:4 (default).")
@click.option(
    "--methods",
    metavar="A,B",
    help="Methods to run. Default: all but rimle and ot_tclust.",
)
@click.option("--truth", metavar="COL", help="Known classes, to compare with the groups.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the table.")
@click.option("--out", metavar="FILE", help="Write every row, with each method's verdict, as CSV.")
@click.option("--report", metavar="FILE", help="Write a report, as one HTML page.")
@click.option("--standardize", is_flag=True, help="Scale each column to mean 0 and variance 1.")
@click.option(
    "--missing",
    type=click.Choice(["use", "drop", "error"]),
    help="Rows with missing cells. Only cn and t can use them; drop lets every method run.",
)
@click.option(
    "--set",
    "own",
    metavar="METHOD.NAME=VALUE",
    multiple=True,
    help="An argument for one method, as in tclust.alpha=0.1. May be repeated.",
)
@click.option("--seed", type=int, metavar="N", help="Seed of the starts. Runs repeat without one.")
@click.option("--jobs", "n_jobs", type=int, metavar="N", help="Workers. Default: all cores.")
@column_options
@reading_options
def compare(
    file: str,
    truth: str | None,
    as_json: bool,
    out: str | None,
    report: str | None,
    own: tuple[str, ...],
    selection: Settings,
    reading: Settings,
    **settings: Any,
) -> None:
    """Run several methods on FILE, and show where they agree.

    A method that cannot be used keeps its line, with the reason. Rows count from 1.
    """
    rows_file = None if out is None else RowsFile(out, identity(file))
    if report is not None:
        check_report(report, identity(file))
    check_distinct(out, report)
    options = _own_options(own)
    with ending_at_once():
        table = cn.read_table(source(file), **reading)
        classes = None if truth is None else table.column(truth)
        exclude = [*selection.get("exclude", ()), *([] if classes is None else [str(classes.name)])]
        chosen = table.select(selection.get("columns"), exclude=exclude)
        tell("Note", chosen.notes)
        data = chosen.data
        if list(data.index[:2]) == [0, 1] and data.index[-1] == len(data) - 1:
            data = data.set_axis(data.index + 1)  # so that every message counts rows from 1
        known = None if classes is None else classes.to_numpy()
        found = cn.compare(data, truth=known, options=options, verbose=True, **settings)
    try:
        if rows_file:
            rows_file.write(table, _verdicts(found))
        if report is not None:
            title = f"Methods compared on {'standard input' if file == '-' else Path(file).name}"
            found.report(report, title=title, notes=chosen.notes, count_from=1)
    finally:
        click.echo(
            _as_json(found, chosen.data) if as_json else in_flags(found.summary(count_from=1))
        )


def _own_options(pairs: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {}
    for pair in pairs:
        key, _, text = pair.partition("=")
        method, _, name = key.partition(".")
        if not (name and text):
            raise cn.InputError(f"--set takes the form tclust.alpha=0.1 here, not {pair!r}.")
        options.setdefault(method.lower(), {})[name.replace(".", "_")] = read_value(text)
    return options


def _verdicts(found: cn.Comparison) -> pd.DataFrame:
    verdicts = found.groups.add_prefix("group_")
    for method, flags in found.flags.items():
        verdicts[f"innergroup_{method}"] = flags.map({True: "bad", False: "good"}).to_numpy()
    return verdicts.assign(votes=found.flags.to_numpy().sum(axis=1))


def _as_json(found: cn.Comparison, data: pd.DataFrame) -> str:
    methods = []
    for name, line in found.table.astype(object).where(found.table.notna(), None).iterrows():
        rows = found.flags[name].to_numpy().nonzero()[0] + 1 if name in found.flags else None
        doubts = [in_flags(doubt) for doubt in found.doubts.get(str(name), ())]
        extras = {"outliers": rows, "reason": in_flags(line["reason"]), "doubts": doubts}
        methods.append({"method": name, **{str(k): v for k, v in line.items()}, **extras})
    answer = {
        "n": len(data),
        "columns": list(data.columns),
        "methods": methods,
        "agreement": found.agreement.to_dict(),
        "overlap": found.overlap.to_dict(),
        "consensus": found.consensus["position"] + 1,
        "notes": found.notes,
    }
    return json.dumps(plain(answer), allow_nan=False)

"""``cnmixt compare``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import contaminatedmixt as cn
from contaminatedmixt._methods import find_method
from contaminatedmixt._options.flags import in_flags

from .answers import plain
from .inputs import identity, source
from .interrupts import ending_at_once
from .messages import tell
from .options import READING, Given, Grouped, from_tables, output, read_value
from .outputs import RowsFile, check_distinct, check_report

if TYPE_CHECKING:
    import pandas as pd


_SHARED = ("G", "standardize", "missing", "seed", "n_jobs")


@click.command(cls=Grouped)
@click.argument("file")
@output(
    "--methods",
    metavar="A,B",
    topic="Model",
    help="Run these methods. By default all are run but auto, lca, rimle and ot_tclust.",
)
@output("--json", "as_json", is_flag=True, help="Print JSON instead of the table.")
@output("--out", metavar="FILE", help="Write every row, with each method's verdict, as CSV.")
@output("--report", metavar="FILE", help="Write a report, as one HTML page.")
@output(
    "--set",
    "own",
    metavar="METHOD.NAME=VALUE",
    multiple=True,
    topic="Model",
    help="Pass an argument to one method, as in tclust.alpha=0.1. You may repeat this option.",
)
@from_tables(
    [*_SHARED, "truth", "columns", "exclude", *READING],
    standardize="Scale each column to mean 0 and variance 1.",
    missing="Only some methods can use rows with missing cells. With drop, every method runs "
    "on the same rows.",
)
def compare(
    file: str,
    methods: str | None,
    as_json: bool,
    out: str | None,
    report: str | None,
    own: tuple[str, ...],
    options: Given,
) -> None:
    """Run several methods on FILE, and show where they agree.

    A method that cannot be used keeps its line, with the reason. Rows count from 1.
    """
    rows_file = None if out is None else RowsFile(out, identity(file))
    if report is not None:
        check_report(report, identity(file))
    check_distinct(out, report)
    settings, reading = (
        {k: options[k] for k in some if k in options} for some in (_SHARED, READING)
    )
    settings |= {"methods": methods, "options": _own_options(own)}
    with ending_at_once():
        table = cn.read_table(source(file), **reading)
        classes = table.column(options["truth"]) if "truth" in options else None
        exclude = [*options.get("exclude", ()), *([] if classes is None else [str(classes.name)])]
        asked = methods.split(",") if methods else []
        mixed = any(find_method(name.strip()).takes_categories for name in asked)
        chosen = table._select(options.get("columns"), exclude, False, () if mixed else None)
        tell("Note", chosen.notes)
        data = chosen.data
        if list(data.index[:2]) == [0, 1] and data.index[-1] == len(data) - 1:
            data = data.set_axis(data.index + 1)  # so that every message counts rows from 1
        known = None if classes is None else classes.to_numpy()
        found = cn.compare(data, truth=known, verbose=True, **settings)
    try:
        if rows_file:
            rows_file.write(table, _verdicts(found))
        if report is not None:
            title = f"Methods compared on {'standard input' if file == '-' else Path(file).name}"
            found.report(report, title=title, notes=chosen.notes, count_from=1)
    finally:
        click.echo(_as_json(found, chosen.data) if as_json else found._text(1, in_flags))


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
        extras = {
            "outliers": rows,
            "reason": in_flags(found._found.failures.get(str(name), "")),
            "doubts": doubts,
        }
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

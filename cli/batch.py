"""``cnmixt batch``."""

from __future__ import annotations

from pathlib import Path

import click

import contaminatedmixt as cn
from contaminatedmixt._options.flags import in_flags
from contaminatedmixt._words import printable

from .options import Given, Grouped, fitting_options, output


@click.command(cls=Grouped)
@click.argument("files", nargs=-1, required=True)
@output(
    "--report-dir",
    required=True,
    metavar="DIR",
    help="Write the reports and their index into this folder.",
)
@output("--resume", is_flag=True, help="Skip files that are done and unchanged.")
@output("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@fitting_options
def batch(
    files: tuple[str, ...], report_dir: str, resume: bool, as_json: bool, options: Given
) -> None:
    """Fit each of FILES, and write reports with an index that compares them.

    FILES are tables, folders or glob patterns. If one fails, the others still finish, and the exit
    status is 1.
    """
    summary = cn.batch(files, report_dir, resume=resume, verbose=True, **options)
    folder, failed = Path(report_dir).expanduser(), summary[summary["status"] != "ok"]
    for file, reason in zip(failed["file"], failed["reason"], strict=True):
        click.echo(printable(f"Failed: {file}: {in_flags(reason)}"), err=True)
    if as_json:
        click.echo((folder / "summary.json").read_text())
    else:
        for row in summary[summary["status"] == "ok"].to_dict("records"):
            if row["method"] != cn.METHODS[0]:  # not every method has a structure to name
                row["model"] = row["method"]
            line = "{file}: G = {G}, {model}, clear outliers: {clear_outliers}, doubts: {doubts}"
            click.echo(printable(line.format_map(row)))
        done = len(summary) - len(failed)
        click.echo(printable(f"{done} of {len(summary)} done. Open {folder / 'index.html'}"))
    if len(failed):
        raise SystemExit(1)

"""The page that compares the files of a batch."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from .._core.method import Method
from .blocks import Cell, Table, figure
from .pages import render

_HEADS = (
    "File",
    "Rows",
    "Columns",
    "Groups",
    "Verdict",
    "Clear outliers",
    "Model",
    "Bad points",
    "Doubts",
)


def index_page(entries: Sequence[Mapping[str, Any]], method: Method) -> bytes:
    """The page for the records of ``summary.json``."""
    done = [entry for entry in entries if entry["status"] == "ok"]
    others = [[e["file"], e["status"], e["reason"]] for e in entries if e["status"] != "ok"]
    scored = any(entry["adjusted_rand"] is not None for entry in done)
    heads = [*_HEADS, *["Adjusted Rand"] * scored, "Each row"]
    return render(
        "index.html",
        title="Groups and outliers, by file",
        count=len(entries),
        criterion=done[0]["criterion"] if done else "",
        done=Table(heads, [_row(entry, method, scored) for entry in done]),
        others=Table(["File", "Status", "Reason"], others),
    )


def _row(entry: Mapping[str, Any], method: Method, scored: bool) -> list[Cell | str]:
    kind = method.name
    if method.has_twins:
        kind = "contaminated" if entry["contamination"] else "Gaussian"
    agreement = math.nan if entry["adjusted_rand"] is None else entry["adjusted_rand"]
    return [
        Cell(entry["file"], link=quote(entry["report"])),
        *(figure(entry[name], ",") for name in ("n", "p", "G")),
        entry["verdict"],
        figure(entry["clear_outliers"], ","),
        f"{entry['model']}, {kind}" if method.has_structures else kind,
        figure(entry["outliers"], ",", note=format(entry["outliers"] / entry["n"], ".1%")),
        figure(entry["doubts"], ","),
        *[figure(agreement, ".3f")] * scored,
        Cell("CSV", link=quote(entry["rows"])),
    ]

"""A comparison of methods, as text and as a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.comparison import SideBySide
from .._core.sample import has_names
from .._words import counted, first_few, printable
from .blocks import Bullets, Cell, Paragraph, Passage, Table, figure
from .pages import render

_UNRANKED = (
    "The methods are not ranked: they maximise different things on different rows, so their "
    "likelihoods and criteria cannot be compared."
)
_MOST_NAMED = 20
_ALIKE = 0.8  # adjusted Rand index


def describe_comparison(
    found: SideBySide, notes: Sequence[str], count_from: int, spell: Callable[[str], str] = str
) -> list[Passage]:
    """The comparison on about one screen."""
    names, total = _row_names(found, count_from), len(found.consensus)
    listed = first_few(names, _MOST_NAMED)
    consensus = f"Most methods flag {counted(total, 'row')}" + (f": {listed}" if total else ".")
    trouble = [f"{name} failed: {spell(reason)}" for name, reason in found.failures.items()]
    trouble += [f"{name}: {spell(doubts[0])}" for name, doubts in found.doubts.items() if doubts]
    return [
        [_overview(found), *map(Paragraph, [*notes, _UNRANKED])],
        [
            Paragraph("Agreement of the groups (adjusted Rand index)"),
            _matrix(found.agreement),
        ],
        [Paragraph(consensus)],
        [Bullets("The gravest doubt about each", trouble)] if trouble else [],
    ]


def comparison_page(found: SideBySide, title: str, notes: Sequence[str], count_from: int) -> bytes:
    """One self-contained HTML file."""
    from .plots.embedded import comparison_image  # matplotlib is slow to import

    votes = found.consensus.drop(columns="position")
    rows: list[list[Cell | str]] = [
        [name, figure(line[0], "d"), *("bad" if flag else "" for flag in line[1:])]
        for name, line in zip(
            _row_names(found, count_from), votes.itertuples(index=False), strict=True
        )
    ]
    central = str(found.agreement.mean().idxmax())
    return render(
        "comparison.html",
        title=title,
        count=len(found.flags),
        headline=_headline(found),
        image=comparison_image(found.fits, central),
        central=central,
        overview=_overview(found),
        unranked=_UNRANKED,
        failures=found.failures.items(),
        agreement=_matrix(found.agreement),
        overlap=_matrix(found.overlap),
        consensus=Table(["Row", "Votes", *found.flags.columns], rows),
        doubts=[(name, doubt) for name, doubts in found.doubts.items() for doubt in doubts],
        notes=notes,
    )


def _headline(found: SideBySide) -> str:
    counts = Counter(fit.candidate.groups for fit in found.fits.values())
    (groups, having), methods = counts.most_common(1)[0], len(found.fits)
    if methods == 1:
        return f"One method was used, and its fit has {counted(groups, 'group')}."
    pairs = found.agreement.to_numpy()[np.triu_indices(methods, 1)]
    if pairs.min() >= _ALIKE:
        verdict = "all make nearly the same groups"
    elif np.median(pairs) >= _ALIKE:
        verdict = "mostly make the same groups"
    else:
        verdict = "differ on the groups"
    share = "All" if having == methods else f"{having} of them"
    numbers = f"{share} have {counted(groups, 'group')}" if having > 1 else "No two have the same G"
    flagged = counted(len(found.consensus), "row") if len(found.consensus) else "no row"
    return f"The {methods} methods {verdict}. {numbers}, and a majority flag {flagged}."


def _overview(found: SideBySide) -> Table:
    table = found.table[found.table["status"] != "failed"]
    formats = {"G": "d", "outliers": ",d", "adjusted_rand": ".3f", "seconds": ".2f"}
    heads = {
        "G": "Groups",
        "outliers": "Bad rows",
        "adjusted_rand": "Adj. Rand",
        "seconds": "Seconds",
    }
    shown = [name for name in formats if name in table]
    records: Any = table.to_dict("index")
    return Table(
        ["Method", "Model", *(heads[name] for name in shown)],
        [
            [method, line["model"], *(figure(line[name], formats[name]) for name in shown)]
            for method, line in records.items()
        ],
    )


def _matrix(values: pd.DataFrame) -> Table:
    lines = zip(values.index, values.to_numpy(), strict=True)
    return Table(["", *values.columns], [[name, *map(figure, line)] for name, line in lines])


def _row_names(found: SideBySide, count_from: int) -> list[str]:
    if not has_names(found.flags.index):
        return [str(position + count_from) for position in found.consensus["position"]]
    return [printable(name) for name in found.consensus.index]

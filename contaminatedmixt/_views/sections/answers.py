"""The section on the discrete columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._analysis.groups.answers import (
    Chances,
    count_table,
    list_chances,
    probability_table,
    telling_chances,
)
from ..._core.fit import Fit
from ..._words import printable
from ..blocks import Cell, Paragraph, Passage, Table, figure, measure
from ..text import shortened
from .story import Content, Story

_MOST_TOLD, _LONGEST_NAME, _MOST_GROUPS = 4, 22, 7
_MOST_LISTED = 200  # columns
_ROOM = 42  # characters, for all the groups' columns


def brief(story: Story) -> list[Passage]:
    """The answers that part the groups best; or with the parameters, all."""
    fit = story.found.winner
    if not fit.sample.codings:
        return []
    if story.parameters:
        tables = {
            "Probabilities": _probabilities(fit, [*list_chances(fit)]),
            "Counts": _counts(fit),
        }
        return [[Paragraph(title), table] for title, table in tables.items() if table.rows]
    if not 1 < fit.candidate.groups <= _MOST_GROUPS:
        return []
    rows: list[list[Cell | str]] = []
    for each in telling_chances(fit)[:_MOST_TOLD]:
        spreads = np.ptp(each.probabilities, axis=0).round(9)
        k = len(spreads) - 1 - int(spreads[::-1].argmax())
        answer = (shortened(str(part), _LONGEST_NAME) for part in (each.name, each.levels[k]))
        rows.append([": ".join(answer), *map(figure, each.probabilities[:, k])])
    heads = [shortened(name, max(_ROOM // len(fit.group_names) - 2, 3)) for name in fit.group_names]
    return [[Table(["Probability by group", *heads], rows)]]


def page(story: Story) -> Content | None:
    """Every level's probability, and the laws of the counts."""
    if not (fit := story.found.winner).sample.codings:
        return None
    listed = sorted(telling_chances(fit)[:_MOST_LISTED], key=lambda e: fit.sample.places[e.name])
    tables = {"probabilities": _probabilities(fit, listed), "counts": _counts(fit)}
    return {"link": "Answers", "listed": len(listed), **tables}


def fields(story: Story) -> Content:
    """Each fitted column's kind, and those tables with a list of one value for each group."""
    if not (fit := story.found.winner).sample.codings:
        return {}
    sample, tables = (
        fit.sample,
        {"probabilities": probability_table, "count_parameters": count_table},
    )
    found: dict[str, object] = {"kinds": {name: sample.kind_of(name) for name in sample.columns}}
    for name, make in tables.items():
        what = (table := make(fit)).columns[1]
        lines = table.to_numpy().tolist()
        found[name] = [{"column": c, what: own, "groups": values} for c, own, *values in lines]
    return found


def _probabilities(fit: Fit, columns: Sequence[Chances]) -> Table:
    rows: list[list[Cell | str]] = [
        [printable(each.name), printable(level), *(figure(p, ".3f") for p in chances)]
        for each in columns
        for level, chances in zip(each.levels, each.probabilities.T, strict=True)
    ]
    return Table(["Column", "Level", *_heads(fit)], rows)


def _counts(fit: Fit) -> Table:
    rows: list[list[Cell | str]] = [
        [printable(name), what.replace("_", " "), *(measure(round(x, 4)) for x in values)]
        for name, what, *values in count_table(fit).to_numpy().tolist()
    ]
    return Table(["Column", "Parameter", *_heads(fit)], rows)


def _heads(fit: Fit) -> list[str]:
    return [f"Group {printable(name)}" for name in fit.group_names]

"""The sections on what the winner was held against: known classes, and resampled rows."""

from __future__ import annotations

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ..._analysis.groups.agreement import crosstab, match_to_classes
from ..._core.classes import Classes
from ..._core.fit import Fit
from ..._errors import InputError
from ..._words import printable
from ..blocks import Cell, Passage, Table, Verbatim, counting, figure, measure
from ..text import WIDTH
from .outliers import row_names
from .story import Content, Story

_MOST_CLASSES, _LONGEST_CLASS = 12, 30


def agreement_brief(story: Story) -> list[Passage]:
    """The first classes against the groups."""
    if not story.truth:
        return []
    table, index, _ = _agreement(story.truth, story.found.winner)
    lead = f"Agreement with {_label(story.truth_name)}:"
    if index is None:
        return [[Verbatim(f"{lead} no unlabelled row has a known class.")]]
    heads = [*(f"group {_label(group)}" for group in table.columns[:-1]), table.columns[-1]]
    shown = table.iloc[:_MOST_CLASSES].set_axis(heads, axis=1)
    shown = shown.set_axis([_label(name) for name in shown.index])
    lines = [f"{lead} adjusted Rand index {index:.3f}", shown.to_string(line_width=WIDTH)]
    if len(table) > len(shown):
        lines.append(f"and {len(table) - len(shown)} more classes, which --json lists")
    return [list(map(Verbatim, lines))]


def agreement_page(story: Story) -> Content | None:
    """All classes against the groups."""
    if not story.truth:
        return None
    counts, index, lack = _agreement(story.truth, story.found.winner)
    heads = ["Known class", *(f"Group {name}" for name in counts.columns[:-1]), "Bad points"]
    rows: list[list[Cell | str]] = [
        ["(unknown)" if pd.isna(name) is True else str(name), *map(counting, values)]
        for name, values in zip(counts.index, counts.to_numpy(), strict=True)
    ]
    return {"link": "Known classes", "index": index, "lack": lack, "classes": Table(heads, rows)}


def agreement_fields(story: Story) -> Content:
    """The same counts."""
    if not story.truth:
        return {}
    table, index, _ = _agreement(story.truth, story.found.winner)
    named = {"column": story.truth_name, "adjusted_rand": index, "classes": list(table.index)}
    return {"truth": named | {"good": table.to_numpy()[:, :-1], "bad": table.to_numpy()[:, -1]}}


def sureness_brief(story: Story) -> list[Passage]:
    """The bootstrap, and the tests of the number of groups."""
    texts = [story.bootstrap._text("--json", story.spell)] if story.bootstrap else []
    if (tests := story.tests) is not None:
        formats: Any = dict.fromkeys(tests.columns[1:], "{:.2f}".format)
        formats["p_value"] = "{:.3g}".format
        table = tests.to_string(index=False, formatters=formats)
        words = textwrap.fill(printable(tests.attrs["conclusion"]), WIDTH)
        texts.append(f"Bootstrap likelihood ratio tests\n{table}\n{words}")
    return [[Verbatim(text)] for text in texts]


def sureness_page(story: Story) -> Content | None:
    """The bootstrap, with the good rows that at least a quarter of its refits flagged."""
    if not (sure := story.bootstrap):
        return None
    shares = sure.flagged.to_numpy()
    often = np.flatnonzero(~story.found.rows.bad & (shares >= 0.25))
    often = often[np.argsort(-shares[often], kind="stable")]
    flagged = [figure(share, ".0%") for share in shares[often]]
    stability = {
        str(k).capitalize(): [figure(x, ".3f") for x in v] for k, v in sure.stability.items()
    }
    return {
        "link": "How sure",
        "notes": list(map(story.spell, sure.notes)),
        "estimates": _estimates_table(sure.parameters),
        "stability": Table.of({"Group": list(map(str, sure.stability.index)), **stability}),
        "borderline": Table.of(
            {"Row": row_names(story.found, often), "Flagged in resamples": flagged}
        ),
    }


def sureness_fields(story: Story) -> Content:
    """Both, in full."""
    tests = {} if story.tests is None else {"bootstrapLRT": story.tests.to_dict("records")}
    if not (sure := story.bootstrap):
        return tests
    resampled = {
        "replicates": sure.replicates,
        "failed": sure.failed,
        "level": sure.level,
        "parameters": sure.parameters.to_dict("records"),
        "stability": sure.stability.reset_index().to_dict("records"),
        "flagged": sure.flagged,
        "notes": list(map(story.spell, sure.notes)),
    }
    return {"bootstrap": resampled, **tests}


def _agreement(truth: Classes, fit: Fit) -> tuple[pd.DataFrame, float | None, str]:
    """The table is worth showing even where there is a reason that it has no index."""
    try:
        return crosstab(truth, fit), match_to_classes(truth, fit), ""
    except InputError as error:
        return crosstab(truth, fit), None, str(error)


def _estimates_table(parameters: pd.DataFrame) -> Table:
    """A bootstrap's standard errors and intervals. The many covariances come last."""
    parameters = parameters.sort_values("parameter", key=lambda p: p == "covariance", kind="stable")
    rows: list[list[Cell | str]] = [
        [
            *("" if pd.isna(each[k]) else str(each[k]) for k in ("parameter", "group", "column")),
            measure(each["estimate"], each["se"]),
            measure(each["se"]),
            *(measure(each[k], each["se"]) for k in ("lower", "upper")),
        ]
        for each in parameters.to_dict("records")
    ]
    heads = ["Parameter", "Group", "Column", "Estimate", "Standard error", "Lower", "Upper"]
    return Table(heads, rows)


def _label(name: object) -> str:
    """As typed, except that control characters are spelt out."""
    if isinstance(name, float):
        return "(missing)" if math.isnan(name) else f"{name:.15g}"
    text = printable(str(name))
    return text if len(text) <= _LONGEST_CLASS else text[: _LONGEST_CLASS - 3] + "..."

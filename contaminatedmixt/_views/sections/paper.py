"""The sections that a paper draws on: what the groups are, what goes with them, and the methods."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._analysis.profiles import Profile
from ..._words import printable
from ..blocks import Cell, Paragraph, Passage, Table, counting, figure, measure
from ..profiles import plain_line
from ..relation import in_words, p_cell, shown_means, shown_odds
from ..text import WIDTH, shortened
from .story import Content, Story
from .write_up import write_up

_MOST_COLUMNS, _LONGEST_NAME, _ROOM_ON_PAGE = 40, 20, 140


def lines_brief(story: Story) -> Passage:
    """One for each group."""
    leads = (f"Group {shortened(name, _LONGEST_NAME)}: " for name in story.found.winner.group_names)
    lines = (
        lead + plain_line(story.profiles, g, WIDTH - len(lead)) for g, lead in enumerate(leads)
    )
    return list(map(Paragraph, lines)) if story.profiles else []


def profiles_page(story: Story) -> Content | None:
    """The same lines, and the columns that part the groups best."""
    if not (profiles := story.profiles):
        return None
    names, shown = story.found.winner.group_names, profiles[:_MOST_COLUMNS]
    rows = [line for each in shown for line in _profile_lines(each)]
    return {
        "link": "What they are",
        "lines": {name: plain_line(profiles, g, _ROOM_ON_PAGE) for g, name in enumerate(names)},
        "profiles": Table(["Column", "Level", *(f"Group {e}" for e in names), "Separation"], rows),
        "some": len(shown) < max(len(profiles), len(story.found.sample.columns)),
    }


def profiles_fields(story: Story) -> Content:
    """Those lines."""
    groups = range(story.found.winner.candidate.groups) if story.profiles else ()
    return {"descriptions": [plain_line(story.profiles, g, _ROOM_ON_PAGE) for g in groups]}


def relation_brief(story: Story) -> list[Passage]:
    """If it was asked for."""
    return in_words(story.relation) if story.relation else []


def relation_page(story: Story) -> Content | None:
    """Each table with its picture."""
    from ..plots import embedded  # matplotlib is slow to import

    if not (relation := story.relation):
        return None
    tests: list[list[Cell | str]] = [
        [e["variable"], e["role"], counting(e["n"]), *_test_cells(e)]
        for e in relation.tests.to_dict("records")
    ]
    pairs: list[list[Cell | str]] = [
        [e["variable"], f"{e['group']} and {e['other']}", *_test_cells(e)]
        for e in relation.pairs.to_dict("records")
    ]
    heads = ["Chi-squared", "df", "p"]
    return {
        "link": "Other variables",
        "relation": relation,
        "odds": shown_odds(relation),
        "means": shown_means(relation),
        "tests": Table(["Variable", "Role", "Rows", *heads], tests),
        "pairs": Table(["Outcome", "Groups", *heads], pairs),
        "images": {e: embedded.drawn_image(partial(relation._draw, e)) for e in relation._views},
    }


def relation_fields(story: Story) -> Content:
    """In full."""
    if not (relation := story.relation):
        return {}
    names = ("covariates", "outcomes", "tests", "pairs")
    tables = {name: getattr(relation, name).to_dict("records") for name in names}
    own = {name: getattr(relation, name) for name in ("reference", "level", "refits", "notes")}
    return {"relation": {**tables, "errors": relation.errors.to_numpy(), **own}}


def methods_page(story: Story) -> Content:
    """The table of models, and the paragraph."""
    table = story.enumeration()
    return {
        "link": "For your paper",
        "text": write_up(story),
        "models": _models_table(table, story.tests) if len(table) > 1 else None,
        "note": table.attrs["note"],
    }


def methods_fields(story: Story) -> Content:
    """The paragraph, with its references."""
    return {"write_up": str(write_up(story))}


def _profile_lines(profile: Profile) -> list[list[Cell | str]]:
    means, spread = profile.moments.means.T, float(profile.moments.split()[2][0]) ** 0.5
    name = Cell(printable(profile.name), note="" if profile.fitted else "not fitted")
    return [
        [
            name,
            printable(level),
            *(figure(mean, ".0%") if profile.levels else measure(mean, spread) for mean in own),
            figure(profile.separation),
        ]
        for level, own in zip(profile.levels or [""], means, strict=True)
    ]


def _test_cells(line: Mapping[Any, Any]) -> list[Cell]:
    statistic, df, p_value = (line[name] for name in ("statistic", "df", "p_value"))
    return [figure(statistic), figure(df, "d"), p_cell(p_value)]


def _models_table(table: pd.DataFrame, tests: pd.DataFrame | None) -> Table:
    """With those of the tests that are between two of its lines."""
    lines = table.to_dict("records")
    columns: dict[str, list[Cell | str]] = {
        "G": [
            Cell(str(e["G"]), note="" if e["status"] == "converged" else e["status"]) for e in lines
        ],
        "Model": [e["model"] + ", contaminated" * e["contamination"] for e in lines],
        "Log-lik.": [figure(e["loglik"]) for e in lines],
        "Parameters": [figure(e["npar"], "d") for e in lines],
        **{
            name: [figure(e[name], ".1f") for e in lines] for name in ("AIC", "BIC", "SABIC", "ICL")
        },
        "Entropy": [figure(e["entropy"]) for e in lines],
        "Smallest group": [figure(e["smallest_share"], ".1%") for e in lines],
    }
    records = [] if tests is None else tests.to_dict("records")
    between = {(e.get("loglik"), e.get("loglik_next")): e["p_value"] for e in records}
    steps = zip([math.nan, *table["loglik"]], table["loglik"], strict=False)
    if not np.isnan(p_values := [between.get(step, math.nan) for step in steps]).all():
        columns["p against G − 1"] = [figure(p, ".3g") for p in p_values]
    return replace(Table.of(columns), marked=int(table["chosen"].argmax()))

"""The sections on the clear outliers, and on the model's own bad points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._analysis.findings import Findings
from ..._core.arrays import Integers
from ..._core.fit import Fit
from ..._words import counted, printable
from ..blocks import Bullets, Cell, Paragraph, Passage, Table, figure, measure
from ..directions import name_bad_directions
from ..outliers import Reason, explain_clear, find_reasons, name_ways, some_rows
from ..suspects import cell_map, suspect_record, suspect_table
from ..text import significant
from .story import Content, Story

MOST_ROWS = 500  # of any table of a page that grows with the data
_MOST_EXPLAINED, _MOST_NAMED = 3, 20
_LEFT_OUT = "left out of the fit"
_WHAT_BAD_MEANS = "Bad rows lie in the wide tail of their group. Most need not be errors."
_NO_ROWS = "A saved model holds no rows, so there are no group sizes or bad rows to show."


def clear_brief(story: Story) -> Passage:
    """A few with reasons, and more by name."""
    found, first = story.found, story.found.count_from
    if not found.sample.reachable:
        return []
    if not (total := found.clear.total):
        return [Paragraph("No row is a clear outlier.")]
    names = _names(found, found.clear.positions)
    ways = name_ways(found.winner, found.clear.values[:_MOST_EXPLAINED])
    lines = [
        f"Row {names[k]}{f', {ways[k]}' if ways else ''}{_first_reasons(found.winner, why)}"
        for k, why in enumerate(explain_clear(found.winner, _MOST_EXPLAINED)[1])
    ]
    if rest := total - len(lines):
        lines.append(some_rows("Rows" if rest > 1 else "Row", names[len(lines) :], rest, 1))
    order = ", the oddest first" * (total > 1)
    naming = "by name" if found.sample.named else f"counting from {first}"
    return [Bullets(f"{counted(total, 'clear outlier')}{order}, {naming}", lines)]


def clear_page(story: Story) -> Content:
    """The oddest first, with the columns that make them so."""
    from ..plots import embedded  # matplotlib is slow to import

    fit, clear = story.found.winner, story.found.clear
    groups, reasons = explain_clear(fit, MOST_ROWS)
    columns: dict[str, Sequence[Cell | str]] = {
        "Row": row_names(story.found, clear.positions[:MOST_ROWS]),
        "Score": [Cell(significant([s], 3)[0], float(s)) for s in clear.scores[:MOST_ROWS]],
        "Nearest group": [fit.group_names[g] for g in groups],
        **({"How": ways} if (ways := name_ways(fit, clear.values[:MOST_ROWS])) else {}),
        "Why it is odd": list(map(_why, reasons)),
    }
    image = embedded.distance_image(fit) if fit.subspace else ""
    return {
        "link": "Clear outliers",
        "clear": Table.of(columns),
        "image": image,
        "suspects": suspect_table(story.found),
        "cell_map": cell_map(story.found, groups),
    }


def clear_fields(story: Story) -> Content:
    """Their numbers, ascending, and the suspect groups."""
    found, clear = story.found, story.found.clear
    return {
        "clear_outliers": np.sort(clear.positions) + found.count_from,
        "clear_outlier_count": clear.total,
        "suspect_groups": [suspect_record(found, each) for each in found.companies],
    }


def bad_sentences(found: Findings) -> list[str]:
    """Which rows are bad, and what that means."""
    fit, sample, rule = found.winner, found.sample, found.winner.parameters().describe_rule()
    if not sample.reachable:
        which = _NO_ROWS
    elif fit.sets_aside or not fit.spanned:  # the clear outliers have their own section
        which = ""
    elif not fit.flags:
        which = "A Gaussian fit flags no bad points."
    elif not (count := bad_count(found)):
        which = "No row is bad."
    elif sample.is_part:
        which, rule = (
            f"{counted(count, 'bad row')}, counted in all partitions.",
            rule or _WHAT_BAD_MEANS,
        )
    else:
        lead = counted(count, f"{fit.parameters().set_aside_as or 'bad'} row")
        if idle := int((found.rows.bad & ~sample.counted).sum()):
            lead += f" ({idle} {_LEFT_OUT})"
        lead += ", by name" if sample.named else f", counting from {found.count_from}"
        # The clear outliers matter more, and the summary has one screen for both.
        names, room = _names(found, np.flatnonzero(found.rows.bad)), 1 if found.clear.total else 2
        which, rule = some_rows(f"{lead}:", names, count, room), rule or _WHAT_BAD_MEANS
    return [text for text in (which, " ".join([rule, *fit.remarks]).strip()) if text]


def bad_page(story: Story) -> Content | None:
    """The farthest first, with the columns that make them so."""
    from ..plots import embedded  # matplotlib is slow to import

    fit = story.found.winner
    if fit.sets_aside or not fit.spanned:
        return None
    return {
        "link": bad_noun(fit).capitalize(),
        "bad_noun": bad_noun(fit),
        "bad_count": bad_count(story.found),
        "rule": " ".join([fit.parameters().describe_rule(), *fit.remarks]).strip(),
        "own_images": embedded.own_images(fit),
        "bad_rows": _bad_table(story),
    }


def bad_fields(story: Story) -> Content:
    """The directions along which each bad row is bad, if the fit tells them apart."""
    found, rows = story.found, story.found.rows
    cells = found.winner.parameters().bad_cells(found.sample.values[rows.bad], rows.group[rows.bad])
    return {} if cells is None else {"bad_directions": [np.flatnonzero(row) + 1 for row in cells]}


def bad_count(found: Findings) -> int:
    """Each counts once, whatever its weight."""
    return int((found.counts.bad if found.sample.is_part else found.rows.bad).sum())


def bad_noun(fit: Fit) -> str:
    """What its bad rows are called."""
    if aside := fit.parameters().set_aside_as:
        return f"{aside} rows"
    return "clear outliers" if fit.sets_aside else "bad points"


def row_names(found: Findings, positions: Integers) -> list[Cell]:
    """What the rows at these positions are called."""
    name, weights = found.sample.name_row, None if found.sample.is_part else found.sample.weights
    return [
        Cell(name(row, found.count_from), note="" if weights is None or weights[row] else _LEFT_OUT)
        for row in positions
    ]


def _first_reasons(fit: Fit, reasons: list[Reason]) -> str:
    """No one answer makes a row odd, so more are named."""
    if not reasons:
        return ""
    if reasons[0].spoiled:
        return ": " + "; ".join(each.words for each in reasons)
    others = [each.column for each in reasons[1:]] * (reasons[0].column in fit.sample.codings)
    return f": {reasons[0].words}" + (f"; also {', '.join(others)}" if others else "")


def _names(found: Findings, positions: Integers) -> list[str]:
    return [printable(cell.text) for cell in row_names(found, positions[:_MOST_NAMED])]


def _bad_table(story: Story) -> Table:
    fit, rows = story.found.winner, story.found.rows
    distance, good = rows.own(rows.distance), rows.own(rows.good)
    bad = np.flatnonzero(rows.bad)
    listed = bad[np.argsort(-distance[bad], kind="stable")][:MOST_ROWS]
    if not len(listed):
        return Table([], [])
    columns: dict[str, list[Any]] = {
        "Row": row_names(story.found, listed),
        "Nearest group" if rows.trims else "Group": [
            fit.group_names[g] for g in rows.group[listed]
        ],
        "Distance": [measure(math.sqrt(value)) for value in distance[listed]],
    }
    if fit.sample.is_part:  # a place in the random part would name no row of the data
        del columns["Row"]
    cells = fit.parameters().bad_cells(fit.sample.values[listed], rows.group[listed])
    if cells is not None:
        columns["Bad directions"] = name_bad_directions(cells)
    # A family that flags by a cut-off has only zeros and ones, which are no probabilities.
    if not (fit.parameters().describe_rule() and np.isin(good, (0, 1)).all()):
        columns["P(good)"] = [
            Cell("< 0.001", p) if p < 0.001 else figure(p, ".3f") for p in good[listed]
        ]
    if story.bootstrap:
        columns["Flagged in resamples"] = [
            figure(s, ".0%") for s in story.bootstrap.flagged.iloc[listed]
        ]
    reasons = find_reasons(fit, fit.sample.original[listed], rows.group[listed])
    columns["Why it is odd"] = list(map(_why, reasons))
    return Table.of(columns)


def _why(reasons: list[Reason]) -> Cell:
    lines = [f"{reason.words} ({reason.share:.0%})" for reason in reasons]
    return Cell(lines[0] if lines else "", note="\n".join(lines[1:]))

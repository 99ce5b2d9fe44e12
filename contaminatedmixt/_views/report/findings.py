"""The report's tables of groups, outliers, known classes and bootstrap results."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.groups.counts import count_rows
from ..._analysis.groups.projection import find_projection
from ..._analysis.groups.separation import measure_separation
from ..._core.arrays import Integers
from ..._core.fit import Fit
from ..._core.mixture import Assessment
from ..directions import list_directions, name_bad_directions
from ..outliers import Reason, explain_clear, find_reasons
from ..text import count_text, measurement, significant
from .pages import Cell, Table, number

MOST_ROWS = 500  # of any table that grows with the data
_MOST_LOADINGS = 6
_LEFT_OUT = "left out of the fit"
_MEANINGS = {
    "alpha": "α (alpha) is the share of a group that is good, or typical. The rest is bad.",
    "eta": "η (eta) is how many times larger the variances of a group's bad points are than "
    "those of its good ones. Near 1, the two hardly differ.",
    "Degrees": "Few degrees of freedom mean heavy tails. Above about 30, a group is nearly normal.",
}


def groups_table(fit: Fit, rows: Assessment) -> Table:
    """Each group's size, bad points and own parameters."""
    sizes, bad = count_rows(fit, rows)
    columns = {"Size": [_count(size) for size in sizes]}
    columns["Share"] = [number(size / fit.sample.size, ".1%") for size in sizes]
    if fit.flags and not rows.trims:
        columns["Outliers" if fit.screened else "Bad points"] = [_count(count) for count in bad]
    for name, values in fit.describe_groups().items():
        columns[name] = [_measure(value) for value in values]
    if fit.candidate.groups > 1:
        means = measure_separation(fit, rows).mean_posterior
        columns["Mean posterior"] = [number(mean, ".3f") for mean in means]
    return Table(["Group", *columns], list(zip(fit.group_names, *columns.values(), strict=True)))


def directions_table(fit: Fit, rows: Assessment) -> Table:
    """Each principal direction of each group; empty for a family that flags whole rows."""
    if not (directions := list_directions(fit, rows)):
        return Table([], [])
    cells: list[list[Cell | str]] = [
        [
            each.group,
            number(each.number, "d"),
            *map(_measure, each.measures.values()),
            _count(each.bad_cells or 0),
            each.blend(fit.sample.columns, _MOST_LOADINGS),
        ]
        for each in directions
    ]
    return Table(["Group", "Direction", *directions[0].measures, "Bad cells", "Loadings"], cells)


def meanings(fit: Fit, rows: Assessment) -> list[str]:
    """What the parameters in the table of groups mean."""
    words = dict.fromkeys(name.split()[0] for name in fit.describe_groups())
    sentences = [_MEANINGS[word] for word in words if word in _MEANINGS]
    if fit.candidate.groups > 1:
        sentences.append(
            "The mean posterior is how probable a group is, on average, for its own rows. The "
            f"relative entropy is {measure_separation(fit, rows).entropy:.3f}, where 1 means that "
            "every row's group is certain and 0 that the groups cannot be told apart."
        )
    return sentences


def centres_table(fit: Fit) -> Table:
    """Each column's centre in each group, in the data's own units."""
    mixture = fit.in_own_units()
    spreads = np.sqrt(np.diagonal(mixture.covariance, axis1=1, axis2=2))
    rows: list[list[Cell | str]] = [
        [name, *map(_measure, mixture.mean[:, j], spreads[:, j])]
        for j, name in enumerate(fit.sample.columns)
    ]
    return Table(["Column", *(f"Group {name}" for name in fit.group_names)], rows)


def loadings_table(fit: Fit) -> Table:
    """Each column's part in the two directions of the projection."""
    if len(fit.sample.columns) == 1:
        return Table([], [])
    lines = zip(fit.sample.columns, find_projection(fit.parameters()).loadings, strict=True)
    rows: list[list[Cell | str]] = [[name, *map(number, line)] for name, line in lines]
    return Table(["Column", "Direction 1", "Direction 2"], rows)


def clear_table(fit: Fit, count_from: int) -> Table:
    """The clear outliers, the oddest first, with the columns that make them so."""
    clear, (groups, reasons) = ensemble_of(fit).clear, explain_clear(fit, MOST_ROWS)
    columns: dict[str, list[Any]] = {
        "Row": row_names(fit, clear.positions[:MOST_ROWS], count_from),
        "Score": [Cell(significant([s], 3)[0], float(s)) for s in clear.scores[:MOST_ROWS]],
        "Nearest group": [fit.group_names[g] for g in groups],
        "Why it is odd": list(map(_why, reasons)),
    }
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def bad_table(
    fit: Fit, rows: Assessment, flagged: pd.Series[float] | None, count_from: int
) -> Table:
    """The bad rows, the farthest first, with the columns that make them so."""
    distance, good = rows.own(rows.distance), rows.own(rows.good)
    bad = np.flatnonzero(rows.bad)
    listed = bad[np.argsort(-distance[bad], kind="stable")][:MOST_ROWS]
    if not len(listed):
        return Table([], [])
    columns: dict[str, list[Any]] = {
        "Row": row_names(fit, listed, count_from),
        "Nearest group" if rows.trims else "Group": [
            fit.group_names[g] for g in rows.group[listed]
        ],
        "Distance": [_measure(math.sqrt(value)) for value in distance[listed]],
    }
    if fit.sample.partitions:  # a place in the random part would name no row of the data
        del columns["Row"]
    cells = fit.parameters().bad_cells(fit.sample.values[listed], rows.group[listed])
    if cells is not None:
        columns["Bad directions"] = name_bad_directions(cells)
    # A family that flags by a cut-off has only zeros and ones, which are no probabilities.
    if not (fit.parameters().describe_rule() and np.isin(good, (0, 1)).all()):
        columns["P(good)"] = [
            Cell("< 0.001", p) if p < 0.001 else number(p, ".3f") for p in good[listed]
        ]
    if flagged is not None:
        columns["Flagged in resamples"] = [number(s, ".0%") for s in flagged.to_numpy()[listed]]
    reasons = find_reasons(fit, fit.sample.original[listed], rows.group[listed])
    columns["Why it is odd"] = list(map(_why, reasons))
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def borderline_table(
    fit: Fit, rows: Assessment, flagged: pd.Series[float], count_from: int
) -> Table:
    """The good rows that at least a quarter of the resamples flagged."""
    shares = flagged.to_numpy()
    often = np.flatnonzero(~rows.bad & (shares >= 0.25))
    often = often[np.argsort(-shares[often], kind="stable")]
    names = row_names(fit, often, count_from)
    cells = [[name, number(s, ".0%")] for name, s in zip(names, shares[often], strict=True)]
    return Table(["Row", "Flagged in resamples"], cells)


def row_names(fit: Fit, positions: Integers, count_from: int) -> list[Cell]:
    """What the rows at these positions are called."""
    name, weights = fit.sample.name_row, None if fit.sample.partitions else fit.sample.weights
    return [
        Cell(name(row, count_from), note="" if weights is None or weights[row] else _LEFT_OUT)
        for row in positions
    ]


def agreement_table(counts: pd.DataFrame) -> Table:
    """Known classes against groups, from the table of ``agree``."""
    heads = ["Known class", *(f"Group {name}" for name in counts.columns[:-1]), "Bad points"]
    rows: list[list[Cell | str]] = [
        ["(unknown)" if pd.isna(name) is True else str(name), *map(_count, values)]
        for name, values in zip(counts.index, counts.to_numpy(), strict=True)
    ]
    return Table(heads, rows)


def estimates_table(parameters: pd.DataFrame) -> Table:
    """A bootstrap's standard errors and intervals. The many covariances come last."""
    parameters = parameters.sort_values("parameter", key=lambda p: p == "covariance", kind="stable")
    rows: list[list[Cell | str]] = [
        [
            *("" if pd.isna(each[k]) else str(each[k]) for k in ("parameter", "group", "column")),
            _measure(each["estimate"], each["se"]),
            _measure(each["se"]),
            *(_measure(each[k], each["se"]) for k in ("lower", "upper")),
        ]
        for each in parameters.to_dict("records")
    ]
    heads = ["Parameter", "Group", "Column", "Estimate", "Standard error", "Lower", "Upper"]
    return Table(heads, rows)


def tests_table(tests: pd.DataFrame) -> Table:
    """The table of ``bootstrapLRT``."""
    lines = zip(tests["G"], tests["statistic"], tests["p_value"], strict=True)
    rows: list[list[Cell | str]] = [
        [f"{G} against {G + 1}", number(s), number(p, ".3g")] for G, s, p in lines
    ]
    return Table(["Groups", "Statistic", "p-value"], rows)


def stability_table(stability: pd.DataFrame | pd.Series[float]) -> Table:
    """A bootstrap's measures of how well each group comes back."""
    frame = pd.DataFrame(stability)
    rows: list[list[Cell | str]] = [
        [str(name), *(number(value, ".3f") for value in values)]
        for name, values in zip(frame.index, frame.to_numpy(), strict=True)
    ]
    return Table(["Group", *(str(c).replace("_", " ").capitalize() for c in frame.columns)], rows)


def _why(reasons: list[Reason]) -> Cell:
    lines = [f"{reason.words} ({reason.share:.0%})" for reason in reasons]
    return Cell(lines[0] if lines else "", note="\n".join(lines[1:]))


def _count(count: float) -> Cell:
    return Cell(count_text(count), float(count))


def _measure(value: float, spread: float = math.inf) -> Cell:
    return Cell(measurement(value, spread), float(value)) if math.isfinite(value) else number(value)

"""The principal directions of a mixture that flags along them, for summaries and reports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._analysis.groups.agreement import tally
from .._core.arrays import Flags, Floats
from .._core.fit import Fit
from .._core.mixture import Assessment

NOT_COLUMNS = "A direction is a blend of columns, and differs between groups."


@dataclass(frozen=True, eq=False)
class Direction:
    """One direction of one group."""

    group: str
    number: int  # from 1, the widest
    measures: dict[str, float]  # by heading
    bad_cells: float | None  # None without rows
    loadings: Floats  # (p,)

    def blend(self, columns: Sequence[str], most: int) -> str:
        """Its largest loadings, as a sum."""
        return blend(self.loadings, columns, most)


def blend(loadings: Floats, columns: Sequence[str], most: int) -> str:
    """The largest of these loadings, as a sum of columns."""
    order = np.argsort(-np.abs(loadings), kind="stable")
    terms = [f"{loadings[j]:+.2f} {columns[j]}" for j in order[:most]]
    return " ".join(terms + ["..."] * (len(order) > most)).removeprefix("+")


def list_directions(fit: Fit, rows: Assessment | None) -> list[Direction]:
    """Those of each group in turn; none for other families."""
    mixture = fit.parameters()
    if not (own_axes := mixture.axes_and_tails()):
        return []
    (groups, count), bad, measures = mixture.mean.shape, None, mixture.describe_directions()
    if rows and (cells := mixture.bad_cells(fit.sample.values, rows.group)) is not None:
        weights = fit.sample.weights
        bad = [tally(np.where(each, rows.group, -1), weights, groups) for each in cells.T]
    return [
        Direction(
            name,
            h + 1,
            {heading: float(values[g, h]) for heading, values in measures.items()},
            None if bad is None else float(bad[h][g]),
            own_axes[0][g, h],
        )
        for g, name in enumerate(fit.group_names)
        for h in range(count)
    ]


def name_bad_directions(bad: Flags) -> list[str]:
    """For each row of an (n, p) table, the numbers of its bad directions, as in "1 3"."""
    patterns, which = np.unique(bad, axis=0, return_inverse=True)
    names = [" ".join(map(str, np.flatnonzero(pattern) + 1)) for pattern in patterns]
    return [names[k] for k in which.ravel()]

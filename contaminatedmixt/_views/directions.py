"""The principal directions of a multiple scaled mixture, for summaries, reports and rows files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core.arrays import Flags, Floats
from .._core.fit import Fit
from .._core.mixture import Assessment
from .._core.scaled import ScaledMixture
from .._methods.agreement import tally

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
        order = np.argsort(-np.abs(self.loadings), kind="stable")
        terms = [f"{self.loadings[j]:+.2f} {columns[j]}" for j in order[:most]]
        return " ".join(terms + ["..."] * (len(order) > most)).removeprefix("+")


def list_directions(fit: Fit, rows: Assessment | None) -> list[Direction]:
    """Those of each group in turn; none for other families."""
    mixture = fit.parameters()
    if not isinstance(mixture, ScaledMixture):
        return []
    (groups, count), bad = mixture.mean.shape, None
    measures = {"Scale": np.sqrt(mixture.spreads)}
    if mixture.shares is None:
        measures["df"] = mixture.tails
    else:
        measures |= {"alpha": mixture.shares, "eta": mixture.tails}
    if rows is not None:
        cells = mixture.bad_cells(fit.sample.values, rows.group).T
        bad = [tally(np.where(each, rows.group, -1), fit.sample.weights, groups) for each in cells]
    return [
        Direction(
            name,
            h + 1,
            {heading: float(values[g, h]) for heading, values in measures.items()},
            None if bad is None else float(bad[h][g]),
            mixture.axes[g, h],
        )
        for g, name in enumerate(fit.group_names)
        for h in range(count)
    ]


def name_bad_directions(bad: Flags) -> list[str]:
    """For each row of an (n, p) table, the numbers of its bad directions, as in "1 3"."""
    patterns, which = np.unique(bad, axis=0, return_inverse=True)
    names = [" ".join(map(str, np.flatnonzero(pattern) + 1)) for pattern in patterns]
    return [names[k] for k in which.ravel()]

"""The rows of a table with discrete columns, as points between which distances mean something."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.axes import principal_axes
from ..._core.coding import as_coordinates
from ..._core.sample import Sample

_FARTHEST = 6.0  # standard deviations
_MOST_AXES = 20
_SHUFFLES, _STANDS_OUT = 20, 1.5  # in variances of a single coordinate
_LEVEL, _MOST_TESTED, _FEWEST_EXPECTED = 0.001, 1500, 1.0


class Tie(NamedTuple):
    """Two columns that go together within the groups."""

    columns: tuple[int, int]
    correlation: float


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Centred, with 0 for a missing cell. A measurement or a rank has a variance of 1."""

    points: Floats  # (n, k)
    column: Integers  # (k,): that each comes from
    measured: Integers  # the positions of the measurements' own
    observed: Flags  # (n, p)

    @classmethod
    def of(cls, sample: Sample, values: Floats) -> Coordinates:
        """Of (n, p) rows in the sample's fitted units."""
        parts = as_coordinates(values, [sample.codings.get(name) for name in sample.columns])
        column = np.arange(len(parts)).repeat([part.shape[1] for part in parts])
        measured = np.flatnonzero(~np.isin(column, list(sample.discrete)))
        return cls(
            np.hstack(parts).clip(-_FARTHEST, _FARTHEST), column, measured, ~np.isnan(values)
        )

    def leading(self, count: int) -> Floats:
        """The scores on so many principal components, or on all if there are fewer."""
        return np.asarray(self.points @ self._axes[:, :count])

    def stand_out(self) -> bool:
        """Whether many columns share a direction, far beyond what shuffled columns show.

        Each may differ so little between groups that BIC will not pay for its parameters.
        """
        rng, rows = np.random.default_rng(0), self.points.copy()
        blocks = np.where(np.isin(np.arange(rows.shape[1]), self.measured), -1, self.column)
        parts = [rows[:, blocks == block] for block in np.unique(blocks)]
        parts = [part / np.linalg.norm(part, 2).clip(1e-12) * len(rows) ** 0.5 for part in parts]

        def top(parts: list[Floats]) -> float:
            return float(np.linalg.norm(np.hstack(parts), 2) ** 2 / len(rows))

        chance = max(top([rng.permutation(part) for part in parts]) for _ in range(_SHUFFLES))
        return top(parts) > chance + _STANDS_OUT

    def tie(self, posterior: Floats) -> Tie | None:
        """The closest pair of columns that these (n, G) groups leave clearly dependent.

        Measurements may be correlated with each other, so only pairs with a discrete column count.
        """
        kept = np.arange(len(self.column))[:_MOST_TESTED]
        points, column = self.points[:, kept], self.column[kept]
        seen = self.observed[:, : column[-1] + 1].astype(float)
        products, chance, squares = np.zeros((3, len(kept), len(kept)))
        for share in posterior.T:  # each pair is judged on the rows that have both
            both = ((seen.T * share) @ seen)[np.ix_(column, column)] + 1e-12
            centred = (points - share @ points / both.diagonal()) * seen[:, column]
            products += (scatter := (centred.T * share) @ centred)
            variances = scatter.diagonal() / both.diagonal()
            chance += both * np.outer(variances, variances)
            squares += both * variances
        measured = np.isin(kept, self.measured)
        tested = (column[:, None] < column) & ~np.outer(measured, measured)
        if not tested.any():
            return None
        # The addend keeps a single row with two rare answers from counting as evidence.
        scores = tested * np.abs(products) / np.sqrt(chance + _FEWEST_EXPECTED)
        if not (clear := scores > -NormalDist().inv_cdf(_LEVEL / 2 / tested.sum())).any():
            return None
        sizes = clear * np.abs(products) / np.sqrt(squares * squares.T).clip(1e-12)
        one, other = np.unravel_index(sizes.argmax(), sizes.shape)
        return Tie((int(column[one]), int(column[other])), min(float(sizes.max()), 1.0))

    @cached_property
    def _axes(self) -> Floats:
        return principal_axes(self.points, min(_MOST_AXES, *self.points.shape)).directions


def silhouette(distances: Floats, groups: Integers) -> float:
    """Rousseeuw's mean width, from -1 to 1, for (n, n) distances; -1 if there is one group."""
    names, own, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if len(names) < 2:
        return -1.0
    rows, sums = np.arange(len(own)), distances @ np.eye(len(names), dtype=distances.dtype)[own]
    inside, means = sums[rows, own] / (sizes[own] - 1).clip(1), sums / sizes
    means[rows, own] = np.inf
    outside = means.min(axis=1)
    widths = (outside - inside) / np.maximum(inside, outside).clip(1e-30)
    return float((widths * (sizes[own] > 1)).mean())

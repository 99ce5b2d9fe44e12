"""Mixtures of multivariate t distributions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import array, require
from ..._core.mixture import Assessment, Mixture, observed_cells, read_normal_part
from ..._kernels.layout import STUDENT

FLAG_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class StudentMixture(Mixture):
    """Each ``covariance`` is a scale matrix. A row is bad beyond a quantile of chi-squared."""

    degrees: Floats = field(kw_only=True)  # (G,)

    matrix_name = "Scale matrix"
    meanings = "Few degrees of freedom mean heavy tails. Above about 30, a group is nearly normal."

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        normal = read_normal_part(record, groups, columns)
        require(((degrees := array(record, "degrees", (groups,))) > 0).all(), "degrees")
        return cls(*normal, degrees=degrees)

    @property
    def flags(self) -> bool:
        return True

    def tail(self) -> tuple[float, Floats]:
        return 1.0, self.degrees

    def describe_rule(self) -> str:
        from scipy.special import fdtrc

        columns = self.mean.shape[1]  # a t row's squared distance is p times an F variable
        share = self.prior @ fdtrc(columns, self.degrees, self.border() / columns)
        return (
            "A row is bad if its squared distance is above the 0.95 quantile of chi-squared. That "
            f"flags 5% of normal rows, and {share:.0%} of rows that follow this fit exactly."
        )

    def describe_groups(self) -> dict[str, Floats]:
        return {"Degrees of freedom": self.degrees}

    def assess(self, values: Floats) -> Assessment:
        posterior, distance, log_density = self._pass(values, STUDENT, self.degrees)
        good = (distance <= _cut(observed_cells(values), self.mean.shape[1])).astype(np.float64)
        return Assessment(posterior, good, distance, log_density)

    def border(self) -> Floats:
        columns = self.mean.shape[1]
        return _cut(np.full(len(self.prior), float(columns)), columns)

    def _draw_standard(self, group: Integers, rng: np.random.Generator) -> tuple[Floats, Flags]:
        values, degrees = rng.standard_normal((len(group), self.mean.shape[1])), self.degrees[group]
        values /= np.sqrt(rng.chisquare(degrees) / degrees)[:, None]
        return values, (values**2).sum(axis=1) > self.border()[group]


def _cut(cells: Floats, columns: int) -> Floats:
    from scipy.special import chdtri

    quantiles = np.append(np.inf, chdtri(np.arange(1, columns + 1), FLAG_LEVEL))
    return np.asarray(quantiles[cells.astype(np.int64)])

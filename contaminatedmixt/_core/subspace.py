"""A few dimensions of a table, and one normal distribution for all that lies outside them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats, Integers
from .covariances import are_covariances
from .fields import array, entry, items, require
from .lowrank import LowRankNormals
from .scaling import Scaling


@dataclass(frozen=True, eq=False)
class Subspace:
    """A row's k scores are ``(row - centre) @ basis``.

    The background is a normal with the covariance ``loadings @ loadings.T + diag(noise)``. It says
    how the rest of a row goes with its scores, whatever distribution those may have.
    """

    centre: Floats  # (p,)
    loadings: Floats  # (p, r)
    noise: Floats  # (p,)
    basis: Floats  # (p, k)
    carriers: Integers  # the columns that the scores are made of, ascending

    @property
    def dimensions(self) -> int:
        """The number of scores."""
        return int(self.basis.shape[1])

    @property
    def reduces(self) -> bool:
        """Whether the scores are blends of the carriers, and not those columns themselves."""
        return self.dimensions < len(self.carriers)

    @property
    def selects(self) -> bool:
        """Whether some columns have no part in the scores."""
        return len(self.carriers) < len(self.centre)

    @property
    def parameter_count(self) -> int:
        """The background's, less the means and variances of the scores."""
        columns, factors = self.loadings.shape
        return int((2 + factors) * columns - math.comb(factors, 2) - 2 * self.dimensions)

    @cached_property
    def background(self) -> LowRankNormals:
        """The normal for all columns."""
        span = self.loadings / self.noise[:, None]
        inside = np.eye(span.shape[1]) + self.loadings.T @ span
        volume = np.log(self.noise).sum() + np.linalg.slogdet(inside)[1]
        core = np.asarray(-np.linalg.inv(inside))
        return LowRankNormals(self.centre[None], self.noise, span, core[None], np.array([volume]))

    @cached_property
    def spread(self) -> Floats:
        """The background's covariance of the scores, (k, k)."""
        return np.asarray(self.basis.T @ self.times(self.basis))

    @cached_property
    def slopes(self) -> Floats:
        """Of each column's regression on the scores, (p, k)."""
        return np.asarray(np.linalg.solve(self.spread, self.times(self.basis).T).T)

    def times(self, matrix: Floats) -> Floats:
        """The background's covariance times a (p, m) matrix."""
        return self.loadings @ (self.loadings.T @ matrix) + self.noise[:, None] * matrix

    def completed(self, values: Floats) -> Floats:
        """(n, p) rows with each missing cell where the background expects it."""
        return self.background.filled(values) if np.isnan(values.sum()) else values

    def scores(self, values: Floats) -> Floats:
        """(n, k), of (n, p) rows."""
        return (self.completed(values) - self.centre) @ self.basis

    def outside(self, values: Floats) -> tuple[Floats, Floats]:
        """The squared distance and log density of complete rows, given their scores. Both (n,)."""
        scores = self.scores(values)
        # Taking the scores' part out first keeps a row that is far within from seeming far outside.
        distance, log_density = self.background.measure(values - scores @ self.slopes.T)
        peak = np.linalg.slogdet(2 * math.pi * self.spread)[1] / 2
        return distance[:, 0], log_density[:, 0] + peak

    def with_scores(self, mean: Floats, covariance: Floats) -> LowRankNormals:
        """The normals in which the scores have these (K, k) means and (K, k, k) covariances."""
        whole, factors = self.background, self.loadings.shape[1]
        span = np.hstack([whole.span, self.basis])
        core = np.zeros((len(mean), span.shape[1], span.shape[1]))
        core[:, :factors, :factors] = whole.core
        core[:, factors:, factors:] = np.linalg.inv(covariance) - np.linalg.inv(self.spread)
        change = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(self.spread)[1]
        centres = self.centre + mean @ self.slopes.T
        return LowRankNormals(centres, self.noise, span, core, whole.log_volume + change)

    def in_order(self, columns: Sequence[int]) -> Subspace:
        """The same for all its columns in this order. The scores keep theirs."""
        order = list(columns)
        parts = self.centre[order], self.loadings[order], self.noise[order], self.basis[order]
        return Subspace(*parts, np.flatnonzero(np.isin(order, self.carriers)))

    def unscaled(self, scaling: Scaling) -> Subspace:
        """The same before the columns were standardised. The scores do not change."""
        unit = scaling.spread[:, None]
        centre, noise = self.centre * scaling.spread + scaling.centre, self.noise * unit[:, 0] ** 2
        return Subspace(centre, self.loadings * unit, noise, self.basis / unit, self.carriers)

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return asdict(self) | {"factors": self.loadings.shape[1], "dimensions": self.dimensions}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], columns: int) -> Subspace:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        centre, noise = (array(record, key, (columns,)) for key in ("centre", "noise"))
        require((noise > 0).all(), "noise")
        loadings = array(record, "loadings", (columns, entry(record, "factors", int)))
        basis = array(record, "basis", (columns, entry(record, "dimensions", int)))
        carriers = list(items(record, "carriers", int))
        require(carriers == sorted(set(carriers) & set(range(columns))), "carriers")
        require(0 < basis.shape[1] <= len(carriers), "dimensions")
        space = cls(centre, loadings, noise, basis, np.array(carriers))
        with np.errstate(all="ignore"):
            require(are_covariances(space.spread[None]), "basis")
        return space

"""A mixture of transformed columns, seen in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .arrays import Flags, Floats, Integers
from .mixture import Assessment, Mixture
from .scaling import Powers


@dataclass(frozen=True, eq=False)
class WarpedMixture(Mixture):
    """Its ``mean`` holds each group's medians, and its ``covariance`` is the local one there."""

    inner: Mixture = field(kw_only=True)  # of the transformed columns
    powers: Powers = field(kw_only=True)

    @classmethod
    def of(cls, inner: Mixture, powers: Powers) -> WarpedMixture:
        """The distribution of the rows whose transformation follows ``inner``."""
        centre = powers.undo(inner.mean)
        slope = np.exp(powers.log_slopes(centre))
        covariance = inner.covariance / slope[:, :, None] / slope[:, None, :]
        tail = inner.good_share, inner.inflation
        return cls(inner.prior, centre, covariance, *tail, inner=inner, powers=powers)

    def assess(self, values: Floats) -> Assessment:
        rows = self.inner.assess(self.powers.apply(values))
        stretch = self.powers.log_slopes(values).sum(axis=1)
        return replace(rows, log_density=rows.log_density + stretch)

    def filled(self, values: Floats, group: int) -> Floats:
        medians = self.powers.undo(self.inner.filled(self.powers.apply(values), group))
        return np.where(np.isnan(values), medians, values)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        image, group, bad = self.inner.draw(count, rng)
        return self.powers.undo(image), group, bad

    def marginal(self, columns: Sequence[int]) -> Mixture:
        return self.of(self.inner.marginal(columns), self.powers.take(columns))

    def reordered(self, order: Integers) -> Mixture:
        return self.of(self.inner.reordered(order), self.powers)

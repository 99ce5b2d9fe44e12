"""A mixture of transformed columns, seen in the data's own units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .arrays import Flags, Floats, Integers
from .mixture import Assessment, Mixture, Wrapped
from .scaling import Powers


class WarpedMixture(Wrapped):
    """The distribution of the rows whose transformation follows ``inner``.

    Its ``mean`` holds each group's medians, and its ``covariance`` is the local one there.
    """

    def __init__(self, inner: Mixture, powers: Powers) -> None:
        self.inner, self.powers = inner, powers

    @cached_property
    def mean(self) -> Floats:
        return self.powers.undo(self.inner.mean)

    @property
    def covariance(self) -> Floats:
        return self.inner.covariance / self._slope[:, :, None] / self._slope[:, None, :]

    @property
    def variances(self) -> Floats:
        return self.inner.variances / self._slope / self._slope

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
        return WarpedMixture(self.inner.marginal(columns), self.powers.take(columns))

    def reordered(self, order: Integers) -> Mixture:
        return WarpedMixture(self.inner.reordered(order), self.powers)

    @property
    def _slope(self) -> Floats:
        return np.exp(self.powers.log_slopes(self.mean))

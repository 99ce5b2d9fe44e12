"""A mixture within a subspace, as one model of all the columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Flags, Floats, Integers
from .fields import entry
from .lowrank import LowRankNormals
from .mixture import Assessment, Mixture, Wrapped
from .scaling import Scaling
from .subspace import Subspace

_ROUNDING = 1e-12


class EmbeddedMixture(Wrapped):
    """The scores follow ``inner``. Given them, the rest of a row is alike in all groups.

    So bad points are wider within the subspace alone.
    """

    def __init__(self, inner: Mixture, space: Subspace) -> None:
        self.inner, self.space = inner, space

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        space = Subspace.from_saved(entry(record, "subspace", dict), columns)
        return cls(Mixture.from_saved(record, groups, space.dimensions), space)

    def saved(self) -> dict[str, Any]:
        return self.inner.saved() | {"subspace": self.space.saved()}

    @property
    def mean(self) -> Floats:
        return self._normals.mean[: len(self.prior)]

    @property
    def covariance(self) -> Floats:
        """Built anew on each request, since it may be far larger than the data."""
        loadings, slopes = self.space.loadings, self.space.slopes
        shared = loadings @ loadings.T
        shared[np.diag_indices(len(shared))] += self.space.noise
        covariance = slopes @ self._excess @ slopes.T
        covariance += shared
        return np.asarray(covariance)

    @property
    def variances(self) -> Floats:
        space = self.space
        own = ((space.slopes @ self._excess) * space.slopes).sum(axis=2)
        return np.asarray((space.loadings**2).sum(axis=1) + space.noise + own)

    def assess(self, values: Floats) -> Assessment:
        shape, partial = (len(values), len(self.prior)), np.isnan(values.sum(axis=1))
        whole = np.empty(shape), np.empty(shape), np.empty(shape), np.empty(len(values))
        for rows, assess in ((~partial, self._complete), (partial, self._partial)):
            if rows.any():
                parts = assess(values if rows.all() else values[rows])
                for target, part in zip(whole, parts, strict=True):
                    target[rows] = part
        return Assessment(*whole)

    def filled(self, values: Floats, group: int) -> Floats:
        return self._normals.filled(values, group)

    def split(self, values: Floats, group: int) -> tuple[Floats, Floats]:
        """Where scores blend columns, Shapley's parts would be huge, and cancel each other.

        So a cell gets its own residual, as far as that stands out from the noise, which all share
        alike. The rest of the distance goes by how far the cells' fitted values are off.
        """
        parts, pulls, expected = self._normals.split(values, group)
        if not self.space.reduces:
            return parts, expected
        distance, own = parts.sum(axis=1, keepdims=True), pulls**2 * self.space.noise
        fitted = np.nan_to_num(values - self.mean[group] - pulls * self.space.noise) ** 2
        rest = (distance - own.sum(axis=1, keepdims=True)).clip(0)
        noise = np.minimum(own, 2 * np.log(values.shape[1]))
        parts = own - noise + _shares(~np.isnan(values) * 1.0) * noise.sum(axis=1, keepdims=True)
        parts += _shares(fitted / self.variances[group]) * rest
        return _shares(parts) * distance, expected

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        space, (scores, group, bad) = self.space, self.inner.draw(count, rng)
        values = rng.standard_normal((count, len(space.noise))) * np.sqrt(space.noise)
        values += rng.standard_normal((count, space.loadings.shape[1])) @ space.loadings.T
        values += space.centre + (scores - values @ space.basis) @ space.slopes.T
        return values, group, bad

    def along(self, basis: Floats) -> Mixture:
        """Bad points keep their volume, and take the shape of the good ones."""
        shared, slopes = basis.T @ self.space.times(basis), basis.T @ self.space.slopes
        covariance, inflation = shared + slopes @ self._excess @ slopes.T, self.inflation
        if inflation is not None:
            wider = (inflation[:, None, None] - 1) * (slopes @ self.inner.covariance @ slopes.T)
            gain = np.linalg.slogdet(covariance + wider)[1] - np.linalg.slogdet(covariance)[1]
            inflation = np.exp(gain / len(shared)).clip(1)
        return Mixture(self.prior, self.mean @ basis, covariance, self.good_share, inflation)

    def marginal(self, columns: Sequence[int]) -> Mixture:
        return self.along(column_basis(len(self.space.noise), columns))

    def in_order(self, columns: Sequence[int]) -> Mixture:
        return EmbeddedMixture(self.inner, self.space.in_order(columns))

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        return EmbeddedMixture(self.inner, self.space.unscaled(scaling)) if scaling else self

    def reordered(self, order: Integers) -> Mixture:
        return EmbeddedMixture(self.inner.reordered(order), self.space)

    def of_carriers(self) -> Mixture:
        """Where the scores are columns: exactly their mixture, in the table's order."""
        space = self.space
        inner = self.inner.marginal(space.basis[space.carriers].argmax(axis=1).tolist())
        return replace(inner, mean=inner.mean + space.centre[space.carriers])

    @property
    def _excess(self) -> Floats:
        """Over the background's covariance of the scores. Rounding must not leave less than 0."""
        return self.inner.covariance - (1 - _ROUNDING) * self.space.spread

    @cached_property
    def _normals(self) -> LowRankNormals:
        """The good points of each group, and then any bad ones."""
        mean, covariance = self.inner.mean, self.inner.covariance
        if self.inflation is not None:
            mean = np.vstack([mean, mean])
            covariance = np.vstack([covariance, covariance * self.inflation[:, None, None]])
        return self.space.with_scores(mean, covariance)

    def _complete(self, values: Floats) -> tuple[Floats, ...]:
        rows, (distance, logs) = (
            self.inner.assess(self.space.scores(values)),
            self.space.outside(values),
        )
        return rows.posterior, rows.good, rows.distance + distance[:, None], rows.log_density + logs

    def _partial(self, values: Floats) -> tuple[Floats, ...]:
        groups, (distance, logs) = len(self.prior), self._normals.measure(values)
        good = np.ones((len(values), groups))
        if self.good_share is not None:
            usual = logs[:, :groups] + np.log(self.good_share)
            logs = np.logaddexp(usual, logs[:, groups:] + np.log1p(-self.good_share))
            good = np.exp(usual - logs)
        logs += np.log(self.prior)
        log_density = np.logaddexp.reduce(logs, axis=1)
        return np.exp(logs - log_density[:, None]), good, distance[:, :groups], log_density


def _shares(parts: Floats) -> Floats:
    return np.asarray(parts / parts.sum(axis=1, keepdims=True).clip(1e-300))


def column_basis(width: int, columns: Sequence[int] | Integers) -> Floats:
    """The (width, m) matrix that picks these columns."""
    basis = np.zeros((width, len(columns)))
    basis[list(columns), range(len(columns))] = 1.0
    return basis

"""Latent classes: a mixture of measurements, times independent laws for the discrete columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Flags, Floats, Integers
from .fields import items, require, whole
from .laws import Counts, Law, Levels
from .mixture import Assessment, Mixture, Wrapped, read_prior
from .scaling import Powers, Scaling
from .warped import WarpedMixture


class MixedMixture(Wrapped):
    """``inner`` describes the measurements, if there are any. Bad points differ in those alone.

    Its moments cover all columns, with a level taken as its position. An answer's part of a row's
    squared distance is twice the log of how much likelier the group's commonest answer is, just as
    a squared Mahalanobis distance is twice the log of how much denser the centre is.
    """

    def __init__(self, inner: Mixture, laws: Mapping[int, Law]) -> None:
        self.inner, self.laws = inner, dict(sorted(laws.items()))
        self._width = inner.mean.shape[1] + len(laws)
        self._measures = [j for j in range(self._width) if j not in laws]

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        saved = items(record, "answers", dict)
        laws = {
            whole(each, "column"): (Counts if "rate" in each else Levels).from_saved(each, groups)
            for each in saved
        }
        require(laws and len(laws) == len(saved) and max(laws) < columns, "answers")
        if len(laws) < columns:
            return cls(Mixture.from_saved(record, groups, columns - len(laws)), laws)
        return cls(_without_columns(read_prior(record, groups)), laws)

    def saved(self) -> dict[str, Any]:
        laws = [{"column": j, **asdict(law)} for j, law in self.laws.items()]
        return self.inner.saved() | {"answers": laws}

    @property
    def measured(self) -> Mixture:
        return self.inner

    @cached_property
    def mean(self) -> Floats:
        return self._joined(self.inner.mean, {j: law.mean for j, law in self.laws.items()})

    @cached_property
    def variances(self) -> Floats:
        return self._joined(self.inner.variances, {j: law.variance for j, law in self.laws.items()})

    @property
    def covariance(self) -> Floats:
        covariance = self.variances[:, :, None] * np.eye(self._width)
        covariance[np.ix_(range(len(self.prior)), *[self._measures] * 2)] = self.inner.covariance
        return covariance

    def assess(self, values: Floats) -> Assessment:
        logs = np.zeros((len(values), len(self.prior)))
        for j, law in self.laws.items():
            logs += law.logs(values[:, j])
        distance = 2 * (~np.isnan(values[:, list(self.laws)]) @ self._peaks - logs).clip(0)
        good, own = np.ones_like(logs), values[:, self._measures]
        # One group at a time, since the answers may revive a posterior that would round to 0.
        for g in range(len(self.prior) if self._measures else 0):
            rows = self.inner.reordered(np.array([g])).assess(own)
            logs[:, g] += rows.log_density  # which has the group's prior in it
            good[:, g], distance[:, g] = rows.good[:, 0], distance[:, g] + rows.distance[:, 0]
        logs += 0.0 if self._measures else np.log(self.prior)
        top = logs.max(axis=1, keepdims=True)
        density = (posterior := np.exp(logs - top)).sum(axis=1, keepdims=True)
        return Assessment(posterior / density, good, distance, (top + np.log(density))[:, 0])

    def filled(self, values: Floats, group: int) -> Floats:
        return self.impute(values, np.eye(len(self.prior))[[group] * len(values)])

    def impute(self, values: Floats, posterior: Floats) -> Floats:
        """A missing answer gets the likeliest one."""
        own = values[:, self._measures]
        guesses = {j: law.guess(posterior) for j, law in self.laws.items()}
        filled = self._joined(self.inner.impute(own, posterior) if own.size else own, guesses)
        return np.where(np.isnan(values), filled, values)

    def split(self, values: Floats, group: int) -> tuple[Floats, Floats]:
        own = values[:, self._measures]
        parts, expected = self.inner.split(own, group) if own.size else (own, own)
        drops = {
            j: 2 * (peak - law.logs(values[:, j])[:, group]) * ~np.isnan(values[:, j])
            for (j, law), peak in zip(self.laws.items(), self._peaks[:, group], strict=True)
        }
        modes = {j: law.mode[group] for j, law in self.laws.items()}
        return self._joined(parts, drops), self._joined(expected, modes)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        if self._measures:
            own, group, bad = self.inner.draw(count, rng)
        else:
            group = rng.choice(len(self.prior), count, p=self.prior / self.prior.sum())
            own, bad = np.empty((count, 0)), np.zeros(count, dtype=bool)
        answers = {j: law.draw(group, rng) for j, law in self.laws.items()}
        return self._joined(own, answers), group, bad

    def border(self) -> Floats:
        """There is none, since the distance counts answers, which make no row bad."""
        return np.full(len(self.prior), np.inf)

    def marginal(self, columns: Sequence[int]) -> Mixture:
        own = [self._measures.index(j) for j in columns if j not in self.laws]
        inner = self.inner.marginal(own) if own else _without_columns(self.prior)
        laws = {k: self.laws[j] for k, j in enumerate(columns) if j in self.laws}
        return MixedMixture(inner, laws) if laws else inner

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        return MixedMixture(
            self.inner.unscaled(scaling and scaling.take(self._measures)), self.laws
        )

    def warped(self, powers: Powers) -> Mixture:
        """The distribution of the rows whose transformed measurements follow this one."""
        return MixedMixture(WarpedMixture(self.inner, powers.take(self._measures)), self.laws)

    def reordered(self, order: Integers) -> Mixture:
        laws = {j: law.reordered(order) for j, law in self.laws.items()}
        return MixedMixture(self.inner.reordered(order), laws)

    @cached_property
    def _peaks(self) -> Floats:
        """The log probability of each group's likeliest answer, (d, G)."""
        return np.array([law.peak for law in self.laws.values()])

    def _joined(self, measured: Floats, answers: Mapping[int, Any]) -> Floats:
        joined = np.empty((len(measured), self._width), order="F")
        joined[:, self._measures] = measured
        for j, column in answers.items():
            joined[:, j] = column
        return joined


def _without_columns(prior: Floats) -> Mixture:
    return Mixture(prior, np.empty((len(prior), 0)), np.empty((len(prior), 0, 0)))

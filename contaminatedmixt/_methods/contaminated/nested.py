"""Classes that are each a mixture of their own (Hastie and Tibshirani, 1996)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import entry, items, require
from ..._core.mixture import Assessment, Mixture, read_normal_part
from ..._core.scaling import Scaling


@dataclass(frozen=True, eq=False)
class NestedMixture(Mixture):
    """Its groups are the classes. Their moments are those of all their good points."""

    classes: tuple[Mixture, ...] = field(kw_only=True)

    @classmethod
    def of(cls, prior: Floats, classes: Sequence[Mixture]) -> NestedMixture:
        """From the classes' shares, and the mixture within each."""
        centres, within, between = map(
            np.array, zip(*(each.moments() for each in classes), strict=True)
        )
        return cls(prior, centres, within + between, classes=tuple(classes))

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        records = items(record, "classes", dict)
        require(len(records) == groups, "classes")
        classes = [
            Mixture.from_saved(each, len(entry(each, "prior", list)), columns) for each in records
        ]
        return cls.of(read_normal_part(record, groups, columns)[0], classes)

    def saved(self) -> dict[str, Any]:
        return super().saved() | {"classes": [each.saved() for each in self.classes]}

    @property
    def flags(self) -> bool:
        return any(each.flags for each in self.classes)

    def components(self) -> tuple[Mixture, Integers]:
        owner = np.arange(len(self.prior)).repeat([len(each.prior) for each in self.classes])
        prior, mean, covariance = (
            np.concatenate([getattr(each, name) for each in self.classes])
            for name in ("prior", "mean", "covariance")
        )
        return Mixture(prior * self.prior[owner], mean, covariance), owner

    def component_of(self, values: Floats, group: Integers) -> Integers:
        found = np.searchsorted(self.components()[1], group)
        for g in np.unique(group):
            found[group == g] += self.classes[g].assess(values[group == g]).group
        return found

    def assess(self, values: Floats) -> Assessment:
        """A row's distance from a class is that from its likeliest component there."""
        within = [each.assess(values) for each in self.classes]
        logs = np.log(self.prior) + np.transpose([rows.log_density for rows in within])
        log_density = np.logaddexp.reduce(logs, axis=1)
        posterior = np.exp(logs - logs.max(axis=1, keepdims=True))
        good = np.transpose([(rows.posterior * rows.good).sum(axis=1) for rows in within]).clip(
            max=1
        )
        distance = np.transpose([rows.own(rows.distance) for rows in within])
        return Assessment(
            posterior / posterior.sum(axis=1, keepdims=True), good, distance, log_density
        )

    def filled(self, values: Floats, group: int) -> Floats:
        own = self.classes[group]
        return own.impute(values, own.assess(values).posterior)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        group = rng.choice(len(self.prior), count, p=self.prior / self.prior.sum())
        values, bad = np.empty((count, self.mean.shape[1])), np.empty(count, dtype=bool)
        for g, each in enumerate(self.classes):
            values[group == g], _, bad[group == g] = each.draw(int((group == g).sum()), rng)
        return values, group.astype(np.int64), bad

    def marginal(self, columns: Sequence[int]) -> Mixture:
        return self.of(self.prior, [each.marginal(columns) for each in self.classes])

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        return self.of(self.prior, [each.unscaled(scaling) for each in self.classes])

    def reordered(self, order: Integers) -> Mixture:
        return self.of(self.prior[order], [self.classes[g] for g in order])

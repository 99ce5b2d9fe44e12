"""Small far groups. They hold parameters alone, so a model file can keep them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fields import entry, items, require, whole
from ..._core.mixture import Mixture, read_normal_part
from ..._core.scaling import Scaling, read_scaling
from ..._core.subspace import Subspace
from .rule import chi_squared_at

_EDGE = 4.0  # a normal score


class Fault(NamedTuple):
    """The columns were multiplied by the factor; or if that is 1, the two changed places."""

    columns: tuple[int, ...]
    factor: float = 1.0

    def undo(self, values: Floats) -> Floats:
        """(m, p) rows as they would be without it."""
        mended, own = values.copy(), list(self.columns)
        mended[:, own] = values[:, own[::-1] if self.factor == 1 else own] / self.factor
        return mended

    def spoil(self, mixture: Mixture) -> Mixture:
        """The distribution of its rows, if they all had the fault."""
        places = np.arange(mixture.mean.shape[1], dtype=float)[None]
        if self.factor == 1:
            return mixture.marginal(self.undo(places)[0].astype(int).tolist())
        times = 1 / self.undo(np.ones_like(places))[0]
        covariance = mixture.covariance * np.outer(times, times)
        return replace(mixture, mean=mixture.mean * times, covariance=covariance)


@dataclass(frozen=True, eq=False)
class Lens:
    """The coordinates in which a group is far."""

    columns: Integers  # the measurements
    scaling: Scaling | None = None  # of those
    space: Subspace | None = None  # of the scaled ones

    def __call__(self, values: Floats) -> Floats:
        """Of (n, p) rows in the data's own units."""
        image = values[:, self.columns]
        image = self.scaling.apply(image) if self.scaling else image
        return self.space.scores(image) if self.space else image


@dataclass(frozen=True, eq=False)
class Suspect:
    """Rows that would be clear outliers if they were fewer."""

    lens: Lens
    groups: Mixture  # of all the rows, as the lens shows them
    parts: int  # how many of the first of those are the suspect's
    fault: Fault | None = None  # among the lens's columns, if one explains it; it is not saved

    def holds(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is likelier to belong to it than to the rest."""
        with np.errstate(all="ignore"):  # a far row can overflow, and is then a clear outlier
            return np.asarray(self.groups.assess(self.lens(values)).group < self.parts)

    def encloses(self, values: Floats) -> Flags:
        """Whether each of (n, p) rows is near enough to be its member, though a clear outlier."""
        with np.errstate(all="ignore"):
            rows = self.groups.assess(self.lens(values))
        limit = 2 * chi_squared_at(_EDGE, self.groups.mean.shape[1])
        return np.asarray((rows.group < self.parts) & (rows.own(rows.distance) < limit))

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        lens = self.lens
        return self.groups.saved() | {
            "parts": self.parts,
            "columns": lens.columns,
            "scaling": lens.scaling and lens.scaling.saved(),
            "subspace": lens.space and lens.space.saved(),
        }

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], width: int) -> Suspect:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        columns, saved = items(record, "columns", int), entry(record, "subspace", dict, type(None))
        require(columns and set(columns) <= set(range(width)), "columns")
        space = None if saved is None else Subspace.from_saved(saved, len(columns))
        count, dimensions = len(entry(record, "prior", list)), len(columns)
        groups = Mixture(
            *read_normal_part(record, count, space.dimensions if space else dimensions)
        )
        require(whole(record, "parts", 1) < count, "parts")
        lens = Lens(np.array(columns), read_scaling(record, dimensions), space)
        return cls(lens, groups, record["parts"])

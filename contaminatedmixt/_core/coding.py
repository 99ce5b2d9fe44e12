"""How the cells of a discrete column stand in a sample, which holds numbers alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .arrays import Floats
from .fields import entry, items, require
from .schema import DISCRETE, Kind

Level: TypeAlias = str | int | float | bool


@dataclass(frozen=True)
class Coding:
    """A count stands for itself. Any other cell is the position of its level.

    Pooled levels differ in their fractions, which the fit ignores, so that none is lost.
    """

    kind: Kind
    levels: tuple[Level, ...] = ()
    pooled: tuple[Level, ...] = ()  # rare ones, for which the last level stands

    @property
    def counts(self) -> bool:
        """Whether the cells are counts."""
        return self.kind == "count"

    @property
    def ranks(self) -> bool:
        """Whether a larger cell means more of something."""
        return self.kind in ("ordinal", "count")

    def level(self, cell: float) -> Level:
        """What an observed cell stands for."""
        if cell % 1:
            return self.pooled[round(cell % 1 * (len(self.pooled) + 1)) - 1]
        return int(cell) if self.counts else self.levels[int(cell)]

    @property
    def cells(self) -> dict[Level, float]:
        """The inverse of `level`."""
        last, step = len(self.levels) - 1, 1 / (len(self.pooled) + 1)
        rare = {level: last + k * step for k, level in enumerate(self.pooled, 1)}
        return {level: float(k) for k, level in enumerate(self.levels)} | rare

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return {"kind": self.kind, "levels": self.levels, "pooled": self.pooled}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any]) -> Coding:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        require((kind := entry(record, "kind", str)) in DISCRETE, "kind")
        levels, pooled = (items(record, key, str, int, float, bool) for key in ("levels", "pooled"))
        require(len(set(levels)) == len(levels) and bool(levels) != (kind == "count"), "levels")
        return cls(kind, levels, pooled)


def as_coordinates(values: Floats, codings: Sequence[Coding | None]) -> list[Floats]:
    """For each of (n, p) columns, (n, k) numbers between which distances mean something.

    Levels without order get an indicator each. Ranks, the roots of counts, and measurements, which
    have no coding, are standardised. All are centred, so that a missing cell is 0.
    """
    parts = []
    for column, coding in zip(values.T, codings, strict=True):
        seen = ~np.isnan(column)
        if coding is None or coding.ranks:
            part = (np.sqrt(column) if coding and coding.counts else column)[:, None]
        else:
            part = np.equal.outer(np.floor(column), np.arange(len(coding.levels))).astype(float)
        if seen.any():
            part = part - part[seen].mean(axis=0)
            part /= (part[seen].std() or 1.0) if coding is None or coding.ranks else 1.0
        parts.append(np.where(seen[:, None], part, 0.0))
    return parts

"""The checked sample that every method fits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Scaling:
    """The shift and divisor of each column that lead from the data's units to the fitted ones."""

    centre: Floats
    spread: Floats

    def apply(self, values: Floats) -> Floats:
        """From the data's own units to the fitted ones."""
        return (values - self.centre) / self.spread

    def undo(self, values: Floats) -> Floats:
        """From the fitted units to the data's own."""
        return values * self.spread + self.centre


@dataclass(frozen=True, eq=False)
class Sample:
    """Finite float64 rows with their names.

    ``original`` is (n, p) in the data's own units. ``values`` is what gets fitted: the same array,
    or its standardised form where there is a ``scaling``.
    """

    original: Floats
    columns: tuple[str, ...]
    index: pd.Index
    scaling: Scaling | None = None

    @cached_property
    def values(self) -> Floats:
        """The rows in the fitted units, (n, p)."""
        return self.original if self.scaling is None else self.scaling.apply(self.original)

    @property
    def size(self) -> float:
        """The n of the criteria."""
        return float(len(self.original))

    @cached_property
    def resolution(self) -> Floats:
        """The least gap between distinct values of each column, (p,); 0 if there is only one."""
        gaps = np.zeros(len(self.columns))
        for j, column in enumerate(self.original.T):
            ordered = np.sort(column)
            steps = np.diff(ordered)
            # 0.1 + 0.2 and 0.3 are one value, not a measurement to 17 digits.
            steps = steps[steps > 4 * np.spacing(np.abs(ordered[1:]))]
            gaps[j] = steps.min() if len(steps) else 0.0
        return gaps if self.scaling is None else gaps / self.scaling.spread

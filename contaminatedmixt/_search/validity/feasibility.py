"""What in a sample's columns and size stops some candidates."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Candidate
from ..._core.sample import Sample
from ..._words import some_names

_ROWS_EXAMINED = 20_000
_DEPENDENT = 1e-6  # of a column's spread is left once the columns before it are fitted to it


class Obstacles:
    """What in a sample stands in the way of some candidates."""

    def __init__(self, sample: Sample, floored: bool = False) -> None:
        self.sample = sample
        self.floored = floored  # a floor under the eigenvalues keeps any covariance regular

    def against(self, candidate: Candidate) -> str:
        """Why this candidate cannot be fitted, or "" if it may be."""
        count, p = self.sample.values.shape
        _, shape, orientation = candidate.structure.freedom
        groups, needed = candidate.groups, candidate.groups + 1
        if classes := self.sample.classes:
            if groups < len(classes.names):
                return f"the labels name {len(classes.names)} classes, and each needs a group"
            if groups > len(classes.names) and (classes.codes >= 0).all():
                return "every row is labelled, so none is left for a further group"
        if orientation and not self.floored:
            needed = groups * (p + 1) if shape == orientation == 2 else groups + p
        if count < needed:
            return f"it needs at least {needed} rows, and there are {count}"
        if self.floored or not p:
            return ""
        if len(self._constant) == p or (shape and self._constant):
            return f"column {self._constant[0]!r} is constant; leave it out"
        return self.dependence if orientation else ""

    @cached_property
    def _constant(self) -> list[str]:
        return [self.sample.columns[j] for j in np.flatnonzero(self.sample.resolution == 0)]

    @cached_property
    def dependent(self) -> list[str]:
        """A column that others determine, and then those others; empty if there is none."""
        values = self.sample.values
        if np.isnan(values.sum()):
            values = values[~np.isnan(values).any(axis=1)]
            # A few complete rows always look dependent, and some columns may be constant in them.
            if len(values) < 2 * (values.shape[1] + 1) or not np.ptp(values, axis=0).all():
                return []
        part = values[:: 1 + len(values) // _ROWS_EXAMINED]
        found = _dependent_column(part)
        if found and len(part) < len(values):
            found = _dependent_column(values)
        return [self.sample.columns[j] for j in found]

    @property
    def dependence(self) -> str:
        """The same as a reason."""
        if not self.dependent:
            return ""
        column, *sources = self.dependent
        if not sources:
            return f"column {column!r} is constant; leave it out"
        others = some_names(sources)
        when = "after the transformation, " * bool(self.sample.named_powers.keys() & self.dependent)
        return f"{when}column {column!r} is a linear combination of {others}; leave one of them out"


def _dependent_column(values: Floats) -> list[int]:
    """The first column that depends on those before it, and then the ones that it depends on."""
    design = np.column_stack([np.ones(len(values)), values - np.median(values, axis=0)])
    scale = np.quantile(np.abs(design), 0.8, axis=0)
    design /= np.where(scale > 0, scale, np.abs(design).max(axis=0) + 1e-300)
    # A far row would make all columns look alike. Scaling a row keeps exact relations exact.
    design /= np.abs(design).max(axis=1, keepdims=True)
    triangle = np.asarray(np.linalg.qr(design, mode="r"))
    lengths = np.linalg.norm(triangle, axis=0)[: len(triangle)]
    lost = np.flatnonzero(np.abs(triangle.diagonal()) <= _DEPENDENT * lengths)
    if not len(lost):
        return []
    j = int(lost[0])
    slopes = np.linalg.solve(triangle[:j, :j], triangle[:j, j])[1:]
    return [j - 1, *np.flatnonzero(np.abs(slopes) > 1e-4 * np.abs(slopes).max(initial=0)).tolist()]

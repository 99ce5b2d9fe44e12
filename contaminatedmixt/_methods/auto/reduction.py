"""Seek the groups in the leading principal components, when the columns are many."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._analysis.outliers.away import SubspaceRule, offsets
from ..._analysis.subspace.components import Outline
from ..._analysis.subspace.robust import Guarded, guarded_subspace
from ..._analysis.subspace.skew import column_quantiles, logs_for_skew
from ..._core.arrays import Floats
from ..._core.axes import principal_axes
from ..._core.fit import Fit
from ..._core.method import MOST_COLUMNS
from ..._core.sample import Sample
from ..._core.scaling import Curves
from ..._core.subspace import Subspace
from ..._errors import InputError
from ..._input.data import transformed
from ..._messages import arg
from ..._options.automatic import AutoSettings
from ..._words import counted
from ..call import Call
from ..contaminated.pilot import pilot_search
from .embedding import embed, estimate
from .screening import Pilot, Screening, screen, without_outliers
from .sites import Site

_DIMENSIONS = (5, 10)  # the best number differs between tables, so both are searched
_ROWS_PER_DIMENSION, _FEWEST_ROWS = 5, 10
# Columns are many if there are over so many, and fewer than so many rows for each.
_MANY = ((10, 3), (20, 6), (30, 20), (100, math.inf))
_MOST_ROWS = 2000  # that decide on the logarithms
_ROUNDING = 1e-12  # of the largest variance


def reduces(choice: str | int | None, rows: int, columns: int) -> bool:
    """Whether the option calls for components of such a table. It must be possible."""
    many = any(columns > least and rows < ratio * columns for least, ratio in _MANY)
    wanted = many and rows >= _FEWEST_ROWS if choice == "auto" else choice is not None
    if isinstance(choice, int) and choice >= columns:
        wanted = False
    if not wanted and columns > MOST_COLUMNS:
        remedy = (
            f"Leave out {arg('reduce=')}." if choice != "auto" else "Rows must be the observations."
        )
        raise InputError(
            f"The data have {columns:,} columns, and over {MOST_COLUMNS} must be reduced to a few "
            f"dimensions, which takes at least {_FEWEST_ROWS} rows. {remedy}"
        )
    if wanted and isinstance(choice, int) and rows < max(2 * choice, _FEWEST_ROWS):
        raise InputError(
            f"{arg(f'reduce={choice}')} needs at least {max(2 * choice, _FEWEST_ROWS)} rows, and "
            f"there are {rows}. Give fewer dimensions, or leave it out."
        )
    return wanted


class Components(Site):
    """The carriers' leading components, in one or two numbers of dimensions."""

    noun = "components"

    @cached_property
    def screening(self) -> Screening:
        sample, (space, limits) = self._sample, self._guarded
        far = (offsets(space, sample.values) > limits).any(axis=1)
        scores = sample.within(space).leaving_out(np.flatnonzero(far))
        return screen(scores, self.call.counts, self.call.plan(), Curves.none(space.dimensions))

    @cached_property
    def distance_rule(self) -> SubspaceRule:
        return SubspaceRule(self.screening.plain_rule, *self._guarded, self._sample.scaling)

    @property
    def samples(self) -> Sequence[Sample]:
        return [view.scores for view in self._views]

    @cached_property
    def pilot(self) -> Pilot:
        """Few rows may show their groups in the fewer dimensions alone."""
        pilots = [self.screening.pilot, *(view.pilot for view in self._views[:-1])]
        return max(pilots, key=lambda each: each.gain)

    def on_all_columns(self, fit: Fit) -> Fit:
        view = self._view_of(fit)
        return embed(fit, self._clean, view.outline, view.space)

    def describe(self, fit: Fit) -> list[str]:
        which = f"{'those' if self.selects else 'the'} {len(self.carriers):,} columns"
        scaled = ", each divided by its range," * self.call.settings.standardize
        told = f"Reduced {which}{scaled} to {self._view_of(fit)}."
        others = [view.outline.dimensions for view in self._views if view != self._view_of(fit)]
        return [*self._selection(), told + "".join(f" Fits in {k} competed too." for k in others)]

    def _view_of(self, fit: Fit) -> _View:
        return next(view for view in self._views if view.outline.dimensions == fit.dimensions)

    @cached_property
    def _curves(self) -> Curves:
        """Logarithms would bend a flat subspace, so all skewed columns get one or none does."""
        if self.imposed:
            return self.imposed
        active = self.call.sample.without_idle_rows()
        some = active.part(np.arange(min(len(active.original), _MOST_ROWS)))
        curves, (count, columns) = logs_for_skew(some.original), some.original.shape
        if (bent := (curves.power != 1).sum()) > columns / 2:
            gain = _loglik(transformed(some, curves, imposed=False)) - _loglik(some)
            if gain > bent * math.log(count):
                return curves
        return Curves.none(columns)

    @cached_property
    def _sample(self) -> Sample:
        return transformed(self.call.sample, self._curves, imposed=self.imposed is not None)

    @cached_property
    def _clean(self) -> Sample:
        plain = without_outliers(self.call.sample, self.outliers)
        return transformed(plain, self._curves, imposed=self.imposed is not None)

    @cached_property
    def _dimensions(self) -> list[int]:
        """Ascending. There is none beyond the rank of the rows, or that so few could not bear."""
        choice, count = self.call.settings.reduce, int(self.call.sample.counted.sum())
        most = min(max(count // _ROWS_PER_DIMENSION, 2), len(self.carriers) - 1)
        wanted = [choice] if isinstance(choice, int) else [min(k, most) for k in _DIMENSIONS]
        rank = _rank(self._sample.without_idle_rows().values[:, self.carriers], max(wanted))
        if not rank:
            raise InputError("No column varies, so there is nothing to reduce. Check the data.")
        return sorted({min(size, rank) for size in wanted})

    @cached_property
    def _outline(self) -> Outline:
        return Outline(self.carriers, self._dimensions[-1], self.call.settings.standardize)

    @cached_property
    def _guarded(self) -> Guarded:
        active = self._sample.without_idle_rows()
        return guarded_subspace(self._outline, active.values, active.row_weights)

    @cached_property
    def _views(self) -> list[_View]:
        """The fewer dimensions leave out a row's level, unless no groups are left then.

        A baseline, or the size of a specimen, often varies most and says least.
        """
        views = [_View(self.call, self._clean, self._outline)]
        for size in self._dimensions[:-1]:
            plain = replace(self._outline, dimensions=size)
            view = _View(self.call, self._clean, replace(plain, levelled=True))
            if view.pilot.groups == 1:
                view = replace(view, outline=plain)
            views.insert(0, view)
        return views


@dataclass(frozen=True, eq=False)
class _View:
    """One subspace of a sample."""

    call: Call[AutoSettings]
    sample: Sample
    outline: Outline

    def __str__(self) -> str:
        components = counted(self.outline.dimensions, "principal component")
        return components + ", leaving out each row's overall level" * self.outline.levelled

    @cached_property
    def space(self) -> Subspace:
        """Scaled so that one plain group has a BIC of 0, which makes all views comparable."""
        sample, space = self.sample, estimate(self.outline, self.sample)
        variances = sample.row_weights @ space.scores(sample.values) ** 2 / sample.size
        logs = np.log(2 * math.pi * math.e * variances.clip(_ROUNDING * variances.max()))
        unit = math.exp(logs.mean() / 2 + math.log(sample.size) / sample.size)
        return replace(space, basis=space.basis / unit)

    @cached_property
    def scores(self) -> Sample:
        return self.sample.within(self.space)

    @cached_property
    def pilot(self) -> Pilot:
        return Pilot.of(pilot_search(self.scores, self.call.counts, self.call.plan()))


def _rank(values: Floats, most: int) -> int:
    """A gross row must not make all others seem like rounding, so each row has one length."""
    some = values[:_MOST_ROWS]
    rows = np.nan_to_num(some - column_quantiles(some, [0.5]), copy=False)
    rows -= rows[np.linalg.norm(rows, axis=1).argmin()].copy()
    rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-100)
    variances = principal_axes(rows, most).variances
    return int((variances > _ROUNDING * variances[0]).sum())


def _loglik(sample: Sample) -> float:
    """Of a single normal with a few factors."""
    space = estimate(Outline(np.zeros(1, dtype=np.int64), 1), sample)
    logs = space.background.measure(sample.values)[1][:, 0]
    return sample.total(logs, sample.counted) + sample.log_jacobian

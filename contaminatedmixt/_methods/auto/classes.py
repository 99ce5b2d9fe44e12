"""Seek the groups as latent classes, where discrete columns are a large part of the table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._analysis.choice.parting import FROM_KMEANS
from ..._analysis.groups.coordinates import Coordinates
from ..._analysis.outliers.pattern_limits import make_mixed_rule
from ..._core.arrays import Floats, Integers
from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._core.scaling import Curves
from ..._core.structure import Structure
from ..._input.data import transformed
from ..._search.criteria import ranked
from ..._search.fitting import fit_candidates
from ..._search.plan import Plan
from ..._search.rows import Rows
from ..._search.starts.fresh import Starter
from ..contaminated.family import USUAL
from ..contaminated.pilot import pilot_search, pilot_structures
from .screening import Pilot, Screening, screen
from .sites import Columns

_MOST_ROWS = 3000  # that k-means sees
_ITERATIONS = 100


class LatentClasses(Columns):
    """All the columns, with the measurements as they are and transformed."""

    @cached_property
    def screening(self) -> Screening:
        """The measurements are screened by themselves, and the answers within a pilot's groups."""
        sample, counts, plan = self.call.sample, self.call.counts, self.call.plan()
        inner, curves, plain, rest = None, Curves.none(0), Curves.none(0), sample
        if names := sample.measured.columns:
            given = self.imposed and self.imposed.take([sample.places[name] for name in names])
            own = screen(sample.measured, counts, plan, given)
            inner, curves, plain = own.plain_rule, own.curves, own.plain
            rest = sample.leaving_out(own.outliers)
        curves, plain = sample.on_all_columns(curves), sample.on_all_columns(plain)
        pilot = pilot_search(transformed(rest, curves, imposed=False), counts, plan)
        rule = make_mixed_rule(ranked(pilot)[0], inner)
        outliers = np.flatnonzero(rule.is_clear(sample.original))
        return Screening(rule, outliers, curves, plain, Pilot.of(pilot))

    @property
    def structures(self) -> Sequence[Structure]:
        """The answers do much of the work, so a few will do."""
        asked = self.call.settings.model is not None
        return super().structures if asked else pilot_structures(self.call.sample)

    def further_fits(self, candidates: Sequence[Candidate], plan: Plan) -> list[Fit]:
        """The maxima near k-means. The highest may follow a few columns that echo each other."""
        sample, several = self.samples[-1], [key for key in candidates if key.groups > 1]
        if plan.start != "search" or sample.classes or not several:
            return []
        starts = {groups: self._by_kmeans(groups) for groups in {key.groups for key in several}}
        plan = replace(plan.brief(sample.size, _ITERATIONS), start="given", memberships=starts)
        fits = fit_candidates(sample, several, USUAL, plan)
        return [replace(fit, start=FROM_KMEANS) for fit in fits if fit.valid]

    def _by_kmeans(self, groups: int) -> Floats:
        """(G, n) memberships, from as many components as groups. Only the first rows have any."""
        sample, (rows, coordinates) = self.samples[-1], self._some_rows
        points = coordinates.leading(groups)
        some = Sample(points, tuple(map(str, range(points.shape[1]))), sample.index[rows])
        laid_out = Rows.of(replace(some, weights=sample.row_weights[rows]))
        memberships = np.zeros((groups, len(sample.original)))
        rng = np.random.default_rng([self.call.settings.seed, groups])
        memberships[:, rows] = Starter(laid_out).kmeans(groups, rng)
        return memberships

    @cached_property
    def _some_rows(self) -> tuple[Integers, Coordinates]:
        sample = self.samples[-1]
        rows = np.flatnonzero(sample.counted)[:_MOST_ROWS]
        return rows, Coordinates.of(sample, sample.values[rows])

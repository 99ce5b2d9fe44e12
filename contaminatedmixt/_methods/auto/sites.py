"""Where the groups are sought: in all the columns, in some of them, or in their components."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..._analysis.outliers.away import SubspaceRule
from ..._analysis.outliers.swaps import with_swaps
from ..._analysis.subspace.components import Outline
from ..._analysis.subspace.robust import guarded_subspace
from ..._analysis.subspace.skew import logs_for_skew
from ..._core.arrays import Integers
from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._core.scaling import Curves, Scaling
from ..._core.steps import Rule
from ..._core.structure import Structure
from ..._input.data import transformed
from ..._options.automatic import AutoSettings
from ..._search.plan import Plan
from ..._words import counted, listed
from ..call import Call
from .embedding import embed, estimate
from .screening import Pilot, Screening, screen, without_outliers


@dataclass(frozen=True, eq=False)
class Site(ABC):
    """Forms of the call's sample to search, and the way back from a fit to all its columns."""

    call: Call[AutoSettings]
    imposed: Curves | None  # None leaves them to us
    carriers: Integers  # the columns that are searched, ascending

    noun: ClassVar[str] = "columns"  # for what its samples hold

    @property
    @abstractmethod
    def screening(self) -> Screening:
        """What the pilot searches found here."""

    @property
    @abstractmethod
    def distance_rule(self) -> Rule:
        """What knows a row that is far out in any of the columns."""

    @property
    @abstractmethod
    def samples(self) -> Sequence[Sample]:
        """With no weight on the outliers, and such that BIC can compare their fits."""

    @abstractmethod
    def on_all_columns(self, fit: Fit) -> Fit:
        """A fit to one of the samples, as a model of the call's."""

    @abstractmethod
    def describe(self, fit: Fit) -> list[str]:
        """Sentences on how the site of this fit came about."""

    @property
    def pilot(self) -> Pilot:
        """A first idea of the groups."""
        return self.screening.pilot

    @property
    def structures(self) -> Sequence[Structure]:
        """Those that are searched."""
        return self.call.structures

    def further_fits(self, candidates: Sequence[Candidate], plan: Plan) -> list[Fit]:
        """Other maxima than the highest, which compete too."""
        return []

    @property
    def plainer(self) -> Sample | None:
        """The transformed sample, with curves from the data's own origin."""
        return None

    @cached_property
    def rule(self) -> Rule:
        """What knows a clear outlier."""
        return with_swaps(
            self.distance_rule, self.call.sample, self.screening.pilot.best.rows().group
        )

    @cached_property
    def outliers(self) -> Integers:
        """The positions of the clear ones."""
        return np.flatnonzero(self.rule.is_clear(self.call.sample.original))

    @property
    def selects(self) -> bool:
        """Whether some columns are idle."""
        return len(self.carriers) < len(self.call.sample.columns)

    def _selection(self) -> list[str]:
        names = sorted(self.call.sample.columns[j] for j in self.carriers)
        idle = counted(len(self.call.sample.columns) - len(names), "other column", ",")
        told = f"Sought the groups in {listed(names)}, and took {idle} for idle."
        return [told] * self.selects


class Columns(Site):
    """The carriers as they are, and transformed."""

    @cached_property
    def screening(self) -> Screening:
        given = self.imposed and self.imposed.take(self.carriers.tolist())
        return screen(self._own, self.call.counts, self.call.plan(), given)

    @cached_property
    def distance_rule(self) -> Rule:
        if not self.selects:
            return self.screening.rule
        sample = self._bent(self.call.sample, self._idle_curves)
        active = sample.without_idle_rows()
        guarded = guarded_subspace(self._outline, active.values, active.row_weights)
        return SubspaceRule(self.screening.plain_rule, *guarded, sample.scaling)

    @cached_property
    def samples(self) -> Sequence[Sample]:
        bent = self._bent(self._plain, self.screening.curves)
        return list(dict.fromkeys([*[self._plain] * (self.imposed is None), bent]))

    @property
    def plainer(self) -> Sample:
        return self._bent(self._plain, self.screening.plain)

    def on_all_columns(self, fit: Fit) -> Fit:
        if not self.selects:
            return fit
        sample = self._bent(without_outliers(self.call.sample, self.outliers), self._idle_curves)
        if sample.scaling or fit.sample.scaling:
            whole, own = (e.scaling or Scaling.none(len(e.columns)) for e in (sample, fit.sample))
            sample = replace(sample, scaling=whole.with_part(self.carriers, own))
        return embed(fit, sample, self._outline, estimate(self._outline, sample))

    def describe(self, fit: Fit) -> list[str]:
        return self._selection()

    @cached_property
    def _own(self) -> Sample:
        sample = self.call.sample
        return sample.of_columns(self.carriers.tolist()) if self.selects else sample

    @cached_property
    def _plain(self) -> Sample:
        return without_outliers(self._own, self.outliers)

    @property
    def _outline(self) -> Outline:
        return Outline(self.carriers, len(self.carriers))

    @cached_property
    def _idle_curves(self) -> Curves:
        if self.imposed:
            return self.imposed
        curves = logs_for_skew(self.call.sample.without_idle_rows().original)
        curves.power[self.carriers] = 1.0
        return curves

    def _bent(self, sample: Sample, curves: Curves) -> Sample:
        return transformed(sample, curves, imposed=self.imposed is not None)

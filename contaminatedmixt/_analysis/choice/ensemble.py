"""The fits of one search, taken together. What they decide is worked out when it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._core.steps import Rule
from ..._search.criteria import ranked
from ..outliers.away import SubspaceRule, Ways
from ..outliers.calibration import make_rule
from ..outliers.cells import Repairs, find_repairs
from ..outliers.detector import Detector, make_detector
from ..outliers.listing import Listing, gather_clear, list_clear
from ..outliers.pattern_limits import make_mixed_rule
from ..outliers.rule import OutlierRule
from ..outliers.swaps import with_swaps, without_swaps
from .consensus import Consensus, Standing
from .parting import Parting

Known = Rule | Detector | None  # of the outliers, if these fits are not to decide that


class Ensemble:
    """Each fit of a result points to this, so that one chosen fit still has the others' verdict."""

    def __init__(
        self, fits: Sequence[Fit], known: Known = None, saved: Sequence[Standing] = ()
    ) -> None:
        self.fits, self._known = fits, known
        self.consensus = (Parting if fits[0].sample.codings else Consensus)(fits, saved)

    def agreement(self, fit: Fit) -> float:
        """A fit's mean adjusted Rand index with the others of its G."""
        return float(self.consensus.standing(fit).agreement)

    def rank(self, fits: Sequence[Fit]) -> list[int]:
        """As `Consensus.rank`."""
        return self.consensus.rank(fits)

    @cached_property
    def rule(self) -> Rule:
        """What knows a clear outlier."""
        if isinstance(self._known, Detector):
            return self._known.rule
        if self._known:
            return self._known
        best = ranked(self.fits)[0]
        inner = self.own_rule if best.sample.measured.columns else None
        rule = make_mixed_rule(best, inner) if best.sample.codings else self.own_rule
        return with_swaps(rule, best.sample, best.parameters().assess(best.sample.values).group)

    @cached_property
    def own_rule(self) -> OutlierRule:
        """The rule that these fits make for the measurements, even if another was given."""
        return make_rule([fit.measured for fit in self.fits])

    @cached_property
    def own_scores(self) -> Floats:
        """That rule's score of each fitted row that is in memory, (n,)."""
        return self.own_rule.score(self.fits[0].sample.measured.original)

    @cached_property
    def scores(self) -> Floats:
        """The rule's score of each fitted row that is in memory, (n,)."""
        return self.rule.score(self.fits[0].sample.original)

    @cached_property
    def detector(self) -> Detector:
        """The rule, with the ranking of the other rows and the suspect groups."""
        if isinstance(self._known, Detector):
            return self._known
        # Whoever gave the rule has chosen the first fit, and its peers may lie in other columns.
        winner = self.fits[0] if self._known and self.fits[0].valid else ranked(self.fits)[0]
        return make_detector(winner, self.rule, self.scores)

    def repairs(self, fit: Fit, values: Floats, parts: Floats) -> Repairs:
        """As `find_repairs`, for one of its fits."""
        return find_repairs(fit, self.detector, self.clear, values, parts)

    @cached_property
    def clear(self) -> Listing:
        """The clear outliers among the fitted rows."""
        sample = self.fits[0].sample
        if sample.source and sample.source.reachable:
            return gather_clear(sample.source, self.rule)
        return list_clear(sample.original, self.scores)


def join(fits: Sequence[Fit], known: Known = None, saved: Sequence[Standing] = ()) -> list[Fit]:
    """The same fits, each with the ensemble of them all, unless they have one."""
    if fits[0].ensemble is not None:
        return list(fits)
    ensemble = Ensemble(fits, known, saved)
    return [replace(fit, ensemble=ensemble) for fit in fits]


def ensemble_of(fit: Fit) -> Ensemble:
    """A fit that belongs to no result stands alone."""
    return fit.ensemble if isinstance(fit.ensemble, Ensemble) else Ensemble([fit])


def ways_of(fit: Fit, values: Floats) -> Ways | None:
    """How far (m, p) rows lie within the fit's subspace and away from it, if it has one."""
    rule = without_swaps(ensemble_of(fit).rule) if fit.subspace else None
    return rule.ways(values) if isinstance(rule, SubspaceRule) else None


def standings(fits: Sequence[Fit]) -> list[Standing]:
    """What the consensus needs of these fits once their rows are gone."""
    consensus = ensemble_of(fits[0]).consensus
    return [consensus.standing(fit) for fit in fits]

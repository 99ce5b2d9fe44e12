"""Keep the groups that the fits agree on, and find the model that describes them best.

The most agreed groups often come from a simple model, such as one without correlations. Its density
is poor, and posteriors, draws and scores would all come from that.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._analysis.choice.ensemble import ensemble_of
from ..._core.classes import Classes
from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._search.criteria import compute_criteria, ranked
from ..._search.fitting import Recipe, fit_candidates
from ..._search.plan import Plan
from ..contaminated.family import USUAL

_UNCHANGED, _SAME_GROUPS, _MUCH_THE_SAME = 0.98, 0.95, 0.8  # adjusted Rand indices
_MOST_ROWS = 20_000  # with more, no further model is left free to find its own maximum
_TRIAL_ITERATIONS, _HELD_ITERATIONS, _TRIAL_TOLERANCE = 100, 12, 0.02
_MOST_TRIED = 3
_CLEAR_GAIN = 10.0  # in BIC, for which a fit that is no maximum of the likelihood is preferred


@dataclass(frozen=True, eq=False)
class Held(Recipe):
    """A model that was estimated with each row held in the group that another fit gave it."""

    source: Fit

    maximises = False

    def refit(self, fit: Fit, sample: Sample) -> Fit:
        source = super().refit(self.source, replace(sample, scaling=self.source.sample.scaling))
        if source.mixture is None:
            return source
        return _held(source, [fit.candidate], sample, replace(self.plan, n_jobs=1))[0]


@dataclass(frozen=True, eq=False)
class Describer:
    """Fits other models from the groups of the ``agreed`` fit."""

    agreed: Fit
    plan: Plan
    one_group: float  # the BIC to beat; NaN if there is none

    def best(self, peers: Sequence[Fit], samples: Sequence[Sample]) -> Fit:
        """Among its ``peers`` of the same G, and their models fitted to its groups."""
        agreed = self.agreed
        if not agreed.valid:
            return agreed
        if ranked(peers)[0] is agreed:
            return self._free([agreed])
        models, trials = list(dict.fromkeys(fit.candidate for fit in peers)), []
        brief = self.plan.brief(agreed.sample.size, _TRIAL_ITERATIONS)
        if agreed.sample.count <= _MOST_ROWS:
            trials = [fit for sample in samples for fit in _started(agreed, models, sample, brief)]
        free = self._free(peers, trials)
        return free if agreed.sample.classes else self._or_held(free, models, samples)

    def quick(self, peers: Sequence[Fit], samples: Sequence[Sample]) -> Fit:
        """The same, with no model left free to find a new maximum."""
        plain = (fit.candidate for fit in peers if not fit.candidate.contaminated)
        models, free = list(dict.fromkeys(plain)), self._free(peers)
        return self._or_held(free, models, samples) if models else free

    def _or_held(self, free: Fit, models: Sequence[Candidate], samples: Sequence[Sample]) -> Fit:
        agreed, brief = self.agreed, self.plan.brief(self.agreed.sample.size, _HELD_ITERATIONS)
        held = [fit for sample in samples for fit in _held(agreed, models, sample, brief)]
        for least in (_SAME_GROUPS, _MUCH_THE_SAME):
            able = (fit for fit in ranked(held) if _bic(fit) > _bic(free) + _CLEAR_GAIN)
            best = next((fit for fit in able if self._alike(agreed, fit, least)), free)
            if not _bic(best) < self.one_group:
                break
        if best is free:
            return free
        (settled,) = _held(agreed, [best.candidate], best.sample, self.plan)
        return settled if settled.valid else free

    def plainer(self, fit: Fit, sample: Sample, rivals: Sequence[Fit]) -> Fit:
        """The same model under the sample's plainer curves, if it is as good and finds the same.

        It must not fall behind any of the ``rivals`` that the fit leads.
        """
        own, plain = fit.sample.powers, sample.powers
        if own is None or plain is None or not (spared := (own.shift != plain.shift).sum()):
            return fit
        again, start = (_held, self.agreed) if isinstance(fit.recipe, Held) else (_started, fit)
        (other,) = again(start, [fit.candidate], sample, self.plan)
        led = (_bic(each) for each in rivals if _bic(each) <= _bic(fit))
        least = max([_bic(fit) - spared * math.log(max(sample.size, 2)), *led])
        return other if _bic(other) >= least and self._alike(fit, other, _UNCHANGED) else fit

    def _free(self, peers: Sequence[Fit], trials: Sequence[Fit] = ()) -> Fit:
        """The best maximum of the likelihood that has the agreed groups."""
        alike = [fit for fit in (*peers, *trials) if self._alike(self.agreed, fit, _SAME_GROUPS)]
        for fit in ranked(alike)[:_MOST_TRIED]:
            (settled,) = _started(fit, [fit.candidate], fit.sample, self.plan)
            kept = self._alike(self.agreed, settled, _SAME_GROUPS)
            if kept and settled.loglik > fit.loglik - _TRIAL_TOLERANCE:
                return settled
            if fit in peers:  # a trial may only have been passing by
                return fit
        return self.agreed

    def _alike(self, one: Fit, other: Fit, least: float) -> bool:
        return other.valid and ensemble_of(self.agreed).consensus.between(one, other) >= least


def _bic(fit: Fit) -> float:
    return fit.criteria["BIC"]


def _started(fit: Fit, models: Sequence[Candidate], sample: Sample, plan: Plan) -> list[Fit]:
    memberships = {fit.candidate.groups: fit.rows().posterior.T.copy()}
    plan = replace(plan, start="given", memberships=memberships)
    return fit_candidates(sample, models, USUAL, plan)


def _held(source: Fit, models: Sequence[Candidate], sample: Sample, plan: Plan) -> list[Fit]:
    """Fitted with the source's groups as labels, and then scored without them."""
    groups, codes = source.candidate.groups, source.rows().group
    labelled = replace(sample, classes=Classes(codes, tuple(range(1, groups + 1))))
    given = replace(plan, start="given", memberships={groups: np.eye(groups)[:, codes]})
    fits = []
    for fit in fit_candidates(labelled, models, USUAL, replace(given, keep_order=True)):
        fit = replace(fit, sample=sample, recipe=Held(USUAL, plan, source))
        if fit.caveats:
            reason = "a group has too few rows for its covariance"
            fit = replace(fit, status="degenerate", reason=reason, caveats=())
        fits.append(_scored(fit) if fit.mixture else fit)
    return fits


def _scored(fit: Fit) -> Fit:
    sample, rows = fit.sample, fit.rows()
    logs = rows.log_density[sample.counted], np.log(rows.posterior.max(axis=1)[sample.counted])
    loglik, certainty = (sample.total(each, sample.counted) for each in logs)
    loglik += sample.log_jacobian
    criteria = compute_criteria(loglik, fit.parameter_count, sample.size, certainty)
    return replace(fit, loglik=loglik, criteria=criteria)

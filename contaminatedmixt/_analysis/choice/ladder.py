"""One model with each number of groups, for a table and for the tests between its lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..._core.fit import Fit
from ..._search.criteria import compute_criteria, ranked
from ..._search.fitting import Recipe, fit_candidates
from ..._search.plan import Plan
from .ensemble import ensemble_of


def searched_with(fit: Fit) -> Sequence[Fit]:
    """The fits of its search. `automixt` keeps its answer alone."""
    return [fit] if fit.origin else ensemble_of(fit).fits


class Ladder:
    """The chosen fit's model. New fits are in the dimensions where the groups were sought.

    Their log-likelihoods and criteria cover all columns, as those of the chosen fit do.
    """

    def __init__(self, chosen: Fit, n_jobs: int | None = None) -> None:
        self.chosen, self._n_jobs, self._found = chosen, n_jobs, dict[int, Fit]()

    @property
    def can_fit(self) -> bool:
        """Whether numbers of groups that the search lacks can be added."""
        recipe, sample = self.chosen.within.recipe, self.chosen.sample
        fixed = sample.classes or (isinstance(recipe, Recipe) and recipe.family.by_group)
        return isinstance(recipe, Recipe) and sample.has_rows and not fixed

    def at(self, groups: int) -> Fit:
        """The search's own fit, or else a new one. An automatic answer may not be a maximum."""
        if groups not in self._found:
            wanted = replace(self.chosen.candidate, groups=groups).plainest
            known = [e for e in searched_with(self.chosen) if e.candidate.plainest == wanted]
            if self.chosen.origin or not known:
                known.append(self._fitted(groups))
            self._found[groups] = (ranked(known) or known)[0]
        return self._found[groups]

    def _fitted(self, groups: int) -> Fit:
        inner, whole = self.chosen.within, self.chosen
        recipe = inner.recipe
        assert isinstance(recipe, Recipe)
        plan = Plan(effort=recipe.plan.effort, seed=recipe.plan.seed, n_jobs=self._n_jobs)
        wanted, sample = replace(inner.candidate, groups=groups), inner.estimated_from()
        (fit,) = fit_candidates(sample, [wanted], recipe.family, plan)
        if not (whole.subspace and fit.mixture):
            return fit
        loglik = fit.loglik + self._outside
        count = fit.parameter_count + whole.subspace.parameter_count
        certainty = (fit.criteria["ICL"] - fit.criteria["BIC"]) / 2
        criteria = compute_criteria(loglik, count, sample.size, certainty)
        return replace(fit, loglik=loglik, parameter_count=count, criteria=criteria)

    @cached_property
    def _outside(self) -> float:
        """What the rest of the table adds to a log-likelihood in the subspace."""
        inner = self.chosen.within
        sample = inner.estimated_from()
        own = sample.total(inner.rows().log_density[sample.counted], sample.counted)
        return self.chosen.loglik - own - sample.log_jacobian

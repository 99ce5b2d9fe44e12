"""From a fit within a subspace to a model of all the columns."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..._analysis.subspace.components import Outline, turned_like
from ..._core.embedded import EmbeddedMixture
from ..._core.fit import Embedding, Fit
from ..._core.sample import Sample
from ..._core.subspace import Subspace
from ..._search.criteria import compute_criteria


def estimate(outline: Outline, sample: Sample) -> Subspace:
    """From the rows that count, in the fitted units."""
    active = sample.without_idle_rows()
    return outline.estimate(active.values, active.row_weights)


def embed(fit: Fit, sample: Sample, outline: Outline, space: Subspace) -> Fit:
    """The fit is to ``sample.within(space)``. The criteria then cover every cell."""
    inner, rows = fit.parameters(), sample.counted
    own = inner.assess(fit.sample.values).log_density
    if not space.reduces:
        inner = replace(inner, mean=inner.mean - space.centre[space.carriers])
    mixture = EmbeddedMixture(inner, space)
    added = sample.total((mixture.assess(sample.values).log_density - own)[rows], rows)
    loglik = fit.loglik - fit.sample.log_jacobian + added + sample.log_jacobian
    count = fit.parameter_count + space.parameter_count
    certainty = (fit.criteria["ICL"] - fit.criteria["BIC"]) / 2
    return replace(
        fit,
        sample=sample,
        mixture=mixture,
        loglik=loglik,
        parameter_count=count,
        criteria=compute_criteria(loglik, count, sample.size, certainty),
        recipe=fit.recipe and Embedding(fit.recipe, partial(_again, outline)),
    )


def _again(outline: Outline, fit: Fit, sample: Sample) -> Fit:
    """The subspace is estimated anew too, from the same carriers."""
    old, inner = fit.subspace, fit.within
    assert old is not None and inner.recipe is not None
    space = estimate(replace(outline, carriers=old.carriers), sample)
    if space.reduces:
        space = turned_like(space, old, sample.without_idle_rows().values)
    again = inner.recipe.refit(inner, sample.within(space))
    return embed(again, sample, outline, space) if again.mixture else again

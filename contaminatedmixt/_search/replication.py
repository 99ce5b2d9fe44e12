"""Was the maximum found? Count the independent starts that arrive at it.

The search cannot count its own, since they learn from each other, and it drops any that is heading
for a maximum that it knows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._core.fit import Fit
from .._core.sample import Sample
from .._core.verdict import Replication
from .em.engine import Engine, thrift_of
from .em.race import TIE
from .fitting import Recipe, fit_candidates, target_for
from .parallel.scheduling import start_workers
from .parallel.workers import Worker
from .rows import Rows
from .stages.refine import LOOSE
from .stages.single import start_from_fit
from .starts.fresh import Starter
from .starts.moves import give_tails

_STARTS, _AT_ONCE, _SEARCHES = 20, 10, 2
_MOST_ROWS = 5000
_DEAR = 0.25  # a fit that affords a smaller share of its starts is not searched for again
_SAME = 0.1  # in log-likelihood


def replicate(whole: Fit) -> Replication | None:
    """None unless it is a maximum from the shared search, of groups that had to be found."""
    fit, recipe = whole.within, whole.within.recipe
    able = fit.status == "converged" and fit.candidate.groups > 1 and not fit.sample.classes
    if not (able and isinstance(recipe, Recipe) and recipe.maximises):
        return None
    sample, partial = _rows_of(fit)
    rows, plan = Rows.of(sample), recipe.plan
    target = target_for(recipe.family.suited_to(rows), rows, fit.candidate)
    engine, tolerance = Engine(rows, target, Worker()), LOOSE * rows.size
    # Among ties, the search prefers the fit that flags fewest rows.
    same = TIE if fit.parameters().flags else _SAME

    def climb(start: Fit) -> float:
        run = start_from_fit(start.parameters(), rows).with_lines(target.lines, rows.columns)
        engine.advance(run, plan.iteration_limit, tolerance)
        return run.bar

    with start_workers(1), np.errstate(all="ignore"):
        if (own := climb(fit)) == -np.inf:  # a rare group has too few of these rows
            return None
        starter, rng, ends = Starter(rows), np.random.default_rng([plan.seed, 1]), list[float]()
        for _ in range(_STARTS // _AT_ONCE):
            starts = starter.draw(fit.candidate.groups, _AT_ONCE, rng, target.lines < rows.columns)
            give_tails(starts, target.alone)
            engine.advance(starts, plan.iteration_limit, tolerance, own - TIE)
            ends += starts.merit.tolist()
    searched, most = list[float](), _SEARCHES if thrift_of(target, rows) > _DEAR else 0
    while max(ends + searched) < own - same and len(searched) < most:
        anew = replace(plan, start="search", memberships={}, goodness=None, tolerance=None)
        anew = replace(anew, seed=plan.seed + len(searched) + 1, extra_starts=0)
        (other,) = fit_candidates(sample, [fit.candidate], recipe.family, anew)
        searched.append(climb(other) if other.valid else -np.inf)
    gain = max(ends + searched) - own
    return Replication(
        len(ends),
        sum(end >= own - same for end in ends),
        sum(end > own + TIE for end in ends),
        len(searched),
        sum(end >= own - same for end in searched),
        gain if gain > TIE else 0.0,
        sample.count if partial else 0,
    )


def _rows_of(fit: Fit) -> tuple[Sample, bool]:
    """In an order that the given one does not change; and whether they are only some."""
    sample = fit.estimated_from().without_idle_rows()
    order = np.argsort(fit.parameters().assess(sample.values).log_density.round(9), kind="stable")
    sample = sample.part(np.random.default_rng(0).permutation(order))
    if sample.count <= _MOST_ROWS:
        return sample, fit.sample.is_part
    return replace(sample.part(sample.some_rows(_MOST_ROWS)), weights=None), True

"""Repeat a whole analysis on subsamples, and gather how much its groups move."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._errors import FitError, InputError, without_fit_warnings
from ..._messages import marked
from ..._search.parallel.scheduling import start_workers
from ..._search.parallel.workers import Progress, Worker, ticker
from ..choice.consensus import rand_indices
from ..verdict.judging import verdict_of

_MOST_COMPARED, _MOST_DRAWN = 200_000, 10**9  # rows

Analysis = Callable[[Floats], Sequence[Fit]]  # from the rows' weights to the answers on offer


class Repeat(NamedTuple):
    """The answer for one subsample, against that for all rows."""

    groups: int
    verdict: str
    adjusted_rand: float
    overlap: Floats  # (G,): each group's Jaccard index with the one that is most like it
    stays: Flags  # (n,): whether a row is in the group that is paired with its own


def repeat_on_subsamples(
    fit: Fit,
    analyse: Analysis,
    count: int,
    share: float,
    seed: int,
    n_jobs: int | None,
    progress: Progress,
) -> list[Repeat | str]:
    """Each outcome, or why it failed. Each has its own seed, so workers change nothing."""
    own = fit.sample, fit.rows().assigned, fit.candidate.groups
    jobs = [(analyse, *own, share, [seed, number]) for number in range(count)]
    with start_workers(n_jobs) as workers:
        outcomes = workers.map(_repeat, jobs, ticker(progress, count))
    if all(isinstance(each, str) for each in outcomes):
        raise FitError(f"The analysis failed on every subsample. {marked(outcomes[0])}")
    return outcomes


def draw_subsample(sample: Sample, share: float, rng: np.random.Generator) -> Floats:
    """The rows' weights in it, (n,). A row that was seen several times may be drawn in part."""
    weights = sample.row_weights
    strata = np.zeros(len(weights)) if sample.classes is None else sample.classes.codes
    whole = (weights == weights.round()).all() and weights.sum() < _MOST_DRAWN
    copies, drawn = (weights if whole else weights > 0).astype(np.int64), np.zeros(len(weights))
    for stratum in np.unique(strata[sample.counted]):
        own = copies * (strata == stratum)
        drawn += rng.multivariate_hypergeometric(own, max(round(share * own.sum()), 1))
    return drawn if whole else drawn * weights


def _repeat(
    worker: Worker,
    analyse: Analysis,
    sample: Sample,
    ours: Integers,
    groups: int,
    share: float,
    seed: Sequence[int],
) -> Repeat | str:
    from scipy.optimize import linear_sum_assignment

    worker.check()
    try:
        with without_fit_warnings():
            offered = analyse(draw_subsample(sample, share, np.random.default_rng(seed)))
    except InputError as error:
        return marked(error)
    compared, assigned = (
        sample.some_rows(_MOST_COMPARED),
        [each.rows().assigned for each in offered],
    )
    indices = rand_indices([each[compared] for each in (ours, *assigned)])[0, 1:]
    again, theirs = offered[best := int(indices.argmax())], assigned[best]
    side = again.candidate.groups + 1
    table = np.bincount((ours + 1) * side + theirs + 1, sample.weights, (groups + 1) * side)
    table = table.reshape(-1, side)
    union = (table.sum(axis=1, keepdims=True) + table.sum(axis=0) - table)[1:, 1:]
    overlap = np.divide(table[1:, 1:], union, out=np.zeros(union.shape), where=union > 0)
    partner = np.append(np.full(groups, side), -1)  # the last is for the trimmed rows
    paired, others = linear_sum_assignment(overlap, maximize=True)
    partner[paired] = others
    verdict = verdict_of(again)
    assert verdict is not None
    found = float(indices[best]), overlap.max(axis=1), partner[ours] == theirs
    return Repeat(again.candidate.groups, verdict.word, *found)

"""Other groupings that the fits of a search support, and the columns that drive them.

Each fit votes for its own groups. An alternative is the fit that comes nearest to the votes that
the answer leaves far off, so a mere variant of the answer is none.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._core.choice import DIFFERENT, NARROW
from ..._core.fit import Fit
from ..._options.analysis import MOST_ALTERNATIVES
from ..._search.criteria import ranked
from ..choice.consensus import Consensus, rand_indices
from ..choice.ensemble import ensemble_of
from ..choice.leads import CLOSE_CALL
from ..groups.answers import list_chances
from .judging import verdict_of

_MOST_VOTERS, _MOST_TRIED, _MOST_ROWS = 16, 4, 5000  # the first for each G
_LEAST_AGREEMENT = 0.4
_LEAST_GAIN, _GAIN_IF_SETTLED = 0.03, 0.2  # of all votes
_ACROSS = 0.5  # adjusted Rand index. Above it, a fit may only cut the same dip worse
_NEAR = 6.0  # in BIC
_NEARLY_PAID = 0.25  # of BIC's price for one more mean
_MOST_DRIVERS = 3


class Alternative(NamedTuple):
    """A fit with other groups than the answer's."""

    fit: Fit
    columns: tuple[str, ...]  # that drive it

    @property
    def verdict(self) -> str:
        """Its own."""
        return _word(self.fit)


def alternatives_of(fit: Fit) -> Sequence[Alternative]:
    """The best supported first."""
    return fit.once(_alternatives)


def _alternatives(fit: Fit) -> Sequence[Alternative]:
    others: Sequence[Fit] = fit.alternatives
    if fit.sample.reachable and not fit.origin:
        others = find_alternatives(fit, fit, lambda other: replace(other, ensemble=fit.ensemble))
    return [Alternative(other, _drivers(other, fit)) for other in others]


def find_alternatives(
    answer: Fit, agreed: Fit, finish: Callable[[Fit], Fit], further: Sequence[Fit] = ()
) -> tuple[Fit, ...]:
    """Among the fits of the search in which the ``agreed`` one has the answer's groups.

    ``finish`` makes an answer of such a fit. One that has no votes, such as a ``further`` one from
    outside the search, must have distinct groups.
    """
    if answer.sample.classes or not agreed.valid:
        return ()
    ensemble, groups = ensemble_of(agreed), agreed.candidate.groups
    valid = [fit for fit in ranked(ensemble.fits) if fit.valid]
    best = {fit.candidate.groups: _bic(fit) for fit in reversed(valid)}
    counts = range(2, max(valid[0].candidate.groups, groups) + 2)
    if groups == 1 and not _nearly_pays(valid):
        return ()
    # To merge groups that are distinct, and that BIC is content with, is no other answer.
    if settled := best[groups] >= _bic(valid[0]) - _NEAR and _word(answer) == "distinct":
        close = [each for each in best if best[each] >= best[groups] - CLOSE_CALL]
        counts = range(groups + 1, max(close) + 1)
    voters = [fit for fit in valid if fit.candidate.groups in counts]
    least_gain = _GAIN_IF_SETTLED if settled else _LEAST_GAIN
    offers = [*_by_votes(ensemble.consensus, agreed, voters, least_gain), *further]
    alike = (fit for fit in valid if settled and fit.candidate.groups == groups)
    offers += [fit for fit in alike if ensemble.consensus.between(fit, agreed) < _ACROSS]

    taken, kept = [agreed], [answer]
    differing = (
        fit
        for fit in offers
        if all(ensemble.consensus.between(fit, each) < DIFFERENT for each in taken)
    )
    for fit in islice(differing, _MOST_TRIED):
        taken.append(fit)
        other = finish(fit)
        if _differs(other, kept) and (fit in voters or _word(other) == "distinct"):
            kept.append(other)
        if len(kept) > MOST_ALTERNATIVES:
            break
    return tuple(kept[1:])


def _nearly_pays(valid: Sequence[Fit]) -> bool:
    """Whether several groups trail one by little."""
    sample = valid[0].sample
    price = (len(sample.columns) + 1) * math.log(max(sample.size, 2))
    several = (_bic(fit) for fit in valid if fit.candidate.groups > 1)
    return next(several, -math.inf) > _bic(valid[0]) - _NEARLY_PAID * price


def _by_votes(
    consensus: Consensus, agreed: Fit, fits: Sequence[Fit], least_gain: float
) -> Iterator[Fit]:
    """Of fits that come best first by BIC. A vote counts by that order, and by its support."""
    voters, weights = list[Fit](), list[float]()
    for groups in sorted({fit.candidate.groups for fit in fits}):
        alike = [fit for fit in fits if fit.candidate.groups == groups]
        alike = alike[:: math.ceil(len(alike) / _MOST_VOTERS)]
        shares = np.linspace(1, 0, len(alike) + 1)[:-1]
        voters += alike
        weights += list(shares / shares.sum())
    support, least = np.array([_support(consensus, fit) for fit in voters]).reshape(-1, 2).T
    if not (able := support >= least).any():
        return
    votes, indices = weights * np.fmax(support, 0), consensus.among([agreed, *voters])[:, 1:]
    likeness = indices.clip(0) ** 2
    served, able = likeness[0], able & (indices[0] < DIFFERENT)
    while (gains := (likeness[1:] - served).clip(0) @ votes / sum(votes) * able).max() > least_gain:
        yield voters[best := int(gains.argmax())]
        served = np.maximum(served, likeness[best + 1])
        able &= indices[best + 1] < DIFFERENT


def _support(consensus: Consensus, fit: Fit) -> tuple[float, float]:
    """And the least that an alternative needs."""
    standing = consensus.standing(fit)
    if fit.sample.codings:
        return standing.silhouette, NARROW
    return (standing.agreement + standing.with_leaders) / 2, _LEAST_AGREEMENT


def _differs(fit: Fit, others: Sequence[Fit]) -> bool:
    """To finish a fit may move some rows."""
    fits = [each.on_part() for each in (fit, *others)]
    rows = fits[0].sample.some_rows(_MOST_ROWS)
    partitions = [each.parameters().assess(each.sample.values[rows]).assigned for each in fits]
    return fit.valid and bool(rand_indices(partitions)[0, 1:].max() < DIFFERENT)


def _word(fit: Fit) -> str:
    return verdict.word if (verdict := verdict_of(fit)) else ""


def _bic(fit: Fit) -> float:
    return fit.criteria["BIC"]


def _drivers(fit: Fit, answer: Fit) -> tuple[str, ...]:
    """Of the columns that part its groups well, those that part the answer's less come first."""
    own = _explained(fit)
    able = np.flatnonzero(own >= own.max() / 2)
    order = np.argsort(-(own - _explained(answer) / 2)[able].round(9), kind="stable")
    return tuple(fit.sample.columns[j] for j in able[order[:_MOST_DRIVERS]])


def _explained(fit: Fit) -> Floats:
    """The share of each column's variance that lies between the groups, or its like for answers."""
    mixture, sample = fit.parameters(), fit.sample
    _, within, between = mixture.column_moments()
    shares = between / (within + between).clip(1e-300)
    for each in list_chances(fit):
        shares[sample.places[each.name]] = -np.expm1(-2 * each.separation(mixture.prior))
    return np.asarray(shares)

"""How far the valid fits of a search agree with each other, and the choice that follows.

BIC picks the best density, and adds groups to describe skew or curvature. A real grouping is found
by models of many shapes, while each of them cuts a single cloud in its own way.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._search.criteria import is_near, rank, ranked
from .normality import looks_normal

_MOST_ROWS = 2000  # on which partitions are compared
_FEWEST_FITS = 4  # so few agree with each other too easily
_LEADING, _PLAUSIBLE = 0.25, 0.75  # shares of the fits with one G, the best by BIC first
_SETTLED = 0.95  # agreement with the leading fits, beyond which there is nothing to correct
_LEVEL = 0.02  # a smaller lead in agreement is a tie, which the larger G takes


class Standing(NamedTuple):
    """A fit's mean adjusted Rand index with others of its G. NaN if there is nothing to compare."""

    agreement: float = math.nan  # with all the valid ones
    with_leaders: float = math.nan  # with the best of them by BIC
    normal: bool = False  # it is the best by BIC, and its groups pass a test of their shape
    silhouette: float = math.nan  # of its groups, if there are discrete columns
    stands_out: bool = False  # BIC prefers one group to its two, but the columns clearly do not
    own_silhouette: float = math.nan  # in only as many components as it has groups


class Consensus:
    """The standing of each fit, worked out for one number of groups at a time.

    The fits may be of several samples, which are forms of the same rows.
    """

    def __init__(self, fits: Sequence[Fit], saved: Sequence[Standing] = ()) -> None:
        self._fits = fits
        self._standings = dict(zip((fit.identity for fit in fits), saved, strict=False))
        self._partitions: dict[object, Integers] = {}
        self._scaled: dict[Sample, Floats] = {}

    def standing(self, fit: Fit) -> Standing:
        """That of one of the fits."""
        if not fit.valid or fit.candidate.groups == 1:
            return Standing()
        if fit.identity not in self._standings:
            self._standings |= self._measure(fit.candidate.groups)
        return self._standings[fit.identity]

    def rank(self, fits: Sequence[Fit]) -> list[int]:
        """Positions of those that did not fail: the choice, and then the others by BIC."""
        order = rank(fits, "BIC")
        if not order or not fits[order[0]].valid:
            return order
        best_first = [fits[position] for position in order]
        chosen = self._choose([fit for fit in best_first if fit.valid])
        return sorted(order, key=lambda k: (fits[k] is not chosen, not fits[k].valid))

    def leaders(self, fits: Sequence[Fit]) -> list[Fit]:
        """The choice among the valid fits of each G, up to the G that BIC chooses."""
        valid = [fit for fit in ranked(fits) if fit.valid]
        return self._leaders(valid) if valid else []

    def support(self, fit: Fit) -> Floats:
        """(n,): the share of the valid fits with its G that give each row the same group."""
        from scipy.optimize import linear_sum_assignment

        groups, sample = fit.candidate.groups, fit.sample
        own, peers = fit.rows().group, self._peers(groups) or [fit]
        alike = np.zeros(len(own))
        for peer in peers:
            other = peer.rows().group
            table = np.bincount(other * groups + own, sample.weights, groups**2)
            alike += (
                linear_sum_assignment(table.reshape(groups, -1), maximize=True)[1][other] == own
            )
        return alike / len(peers)

    def between(self, one: Fit, other: Fit) -> float:
        """The adjusted Rand index of two fits."""
        return float(self.among([one, other])[0, 1])

    def among(self, fits: Sequence[Fit]) -> Floats:
        """The same for each pair of k fits, (k, k)."""
        return rand_indices([self._partition(fit) for fit in fits])

    def _choose(self, valid: Sequence[Fit]) -> Fit:
        """Among fits that come best first by BIC."""
        if not self.standing(valid[0]).with_leaders <= _SETTLED:
            return valid[0]
        leaders = self._leaders(valid)
        # Settled groups must not be lost because a further one gains next to nothing.
        for fit in reversed(leaders):
            if is_near(fit, valid[0]) and self.standing(fit).with_leaders > _SETTLED:
                return fit
        scores = np.nan_to_num([self.standing(fit).agreement for fit in leaders], nan=-1)
        return leaders[int(np.flatnonzero(scores >= scores.max() - _LEVEL)[-1])]

    def _leaders(self, valid: Sequence[Fit]) -> list[Fit]:
        return [
            self._choose_alike([fit for fit in valid if fit.candidate.groups == groups])
            for groups in sorted({fit.candidate.groups for fit in valid})
            if groups <= valid[0].candidate.groups
        ]

    def _choose_alike(self, alike: Sequence[Fit]) -> Fit:
        """Among fits of one G that come best first by BIC."""
        standing = self.standing(alike[0])
        # Where the model is right, BIC is too, however many simpler fits agree with each other.
        if standing.normal or not standing.with_leaders <= _SETTLED:
            return alike[0]
        plausible = alike[: math.ceil(_PLAUSIBLE * len(alike))]
        return max(plausible, key=lambda fit: self.standing(fit).agreement)

    def _peers(self, groups: int) -> list[Fit]:
        alike = [fit for fit in self._fits if fit.valid and fit.candidate.groups == groups]
        return ranked(alike)

    def _measure(self, groups: int) -> Mapping[object, Standing]:
        peers = self._peers(groups)
        if len(peers) < _FEWEST_FITS:
            return dict.fromkeys((fit.identity for fit in peers), Standing())
        indices = self.among(peers)
        np.fill_diagonal(indices, np.nan)
        leading = indices[:, : max(3, round(_LEADING * len(peers)))]
        both = zip(np.nanmean(indices, 1).tolist(), np.nanmean(leading, 1).tolist(), strict=True)
        found = [Standing(one, other) for one, other in both]
        found[0] = found[0]._replace(normal=self._looks_normal(peers[0]))
        return dict(zip((fit.identity for fit in peers), found, strict=True))

    def _looks_normal(self, fit: Fit) -> bool:
        has_rows = bool(len(fit.sample.original))
        return has_rows and looks_normal(fit.parameters(), self._values(fit.sample))

    def _partition(self, fit: Fit) -> Integers:
        if (mixture := fit.parameters()) not in self._partitions:
            rows = mixture.assess(self._values(fit.sample))
            self._partitions[mixture] = rows.assigned.astype(np.int16)
        return self._partitions[mixture]

    def _values(self, sample: Sample) -> Floats:
        """The rows that are compared, in a sample's fitted units."""
        if sample not in self._scaled:
            own = sample.original[self._positions] if len(sample.original) else self._drawn
            self._scaled[sample] = sample.in_fitted_units(own)
        return self._scaled[sample]

    @cached_property
    def _positions(self) -> Integers:
        """Each row as often as its weight calls for."""
        return ranked(self._fits)[0].on_part().sample.some_rows(_MOST_ROWS)

    @cached_property
    def _drawn(self) -> Floats:
        """A model file of version 1 has only its parameters."""
        return ranked(self._fits)[0].in_own_units().draw(_MOST_ROWS, np.random.default_rng(0))[0]


def rand_indices(partitions: Sequence[Integers]) -> Floats:
    """The adjusted Rand index of each pair of k partitions of the same rows, (k, k)."""
    codes = np.array(partitions)
    codes -= codes.min()
    (k, count), groups = codes.shape, int(codes.max()) + 1
    members = (codes[:, None, :] == np.arange(groups)[:, None]).reshape(-1, count).astype("f4")
    together = (members @ members.T).astype(np.float64)  # whole numbers, so they are exact
    pairs = (together * (together - 1)).reshape(k, groups, -1).sum(axis=1)
    pairs = pairs.reshape(k, k, groups).sum(axis=2)
    own = pairs.diagonal()
    expected = np.outer(own, own) / (count * (count - 1))
    room = (own[:, None] + own) / 2 - expected
    return np.asarray(np.divide(pairs - expected, room, out=np.ones((k, k)), where=room > 0))

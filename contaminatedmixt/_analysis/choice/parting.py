"""The choice among fits with discrete columns: the one whose groups lie farthest apart.

BIC adds latent classes until no two columns go together within any. There are too few other models
of such columns for their agreement to tell that from a real grouping, so the rows' distances do.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._search.criteria import ranked
from ..groups.coordinates import Coordinates, silhouette
from .consensus import Consensus, Standing

FROM_KMEANS = "k-means"  # the start of such a fit
_MOST_TESTED, _MOST_ROWS = 2000, 1000  # rows: that are tested; whose distances are compared
_LEVEL = 0.05  # a silhouette that is lower by this share is a tie, which BIC decides
_STILL_APART = 0.5  # of the widest silhouette. Below that, BIC's groups are slices of others
_ROWS_PER_PARAMETER = 2  # with fewer, any model passes the test
_SURE = 0.85  # the least mean posterior of groups that are taken on BIC's word


class Parting(Consensus):
    """A standing is ``normal`` if the fit is the best by BIC, and its model seems to be right."""

    def _choose(self, valid: Sequence[Fit]) -> Fit:
        several = [fit for fit in self._leaders(valid) if fit.candidate.groups > 1]
        if not several:
            return valid[0]
        widest, best = max(self.standing(e).silhouette for e in several), self.standing(valid[0])
        if best.normal and best.silhouette >= _STILL_APART * widest:
            return valid[0]
        least = widest - _LEVEL * abs(widest)
        level = {e.candidate.groups: e for e in several if self.standing(e).silhouette >= least}
        return level[next(e.candidate.groups for e in valid if e.candidate.groups in level)]

    def _leaders(self, valid: Sequence[Fit]) -> list[Fit]:
        most, counts = self._most_groups(valid), sorted({fit.candidate.groups for fit in valid})
        return [
            self._choose_alike([fit for fit in valid if fit.candidate.groups == groups])
            for groups in counts
            if groups <= most
        ]

    def _choose_alike(self, alike: Sequence[Fit]) -> Fit:
        if alike[0].candidate.groups == 1 or self.standing(alike[0]).normal:
            return alike[0]
        if alike[0].parameter_count > alike[0].candidate.groups * alike[0].sample.size:
            # Which maximum the search finds is then luck.
            alike = [fit for fit in alike if fit.start == FROM_KMEANS] or alike
        return max(alike, key=lambda fit: self.standing(fit).own_silhouette)

    def _most_groups(self, valid: Sequence[Fit]) -> int:
        """AIC3 suits latent classes better than BIC, once it is clear that there are any."""
        groups = valid[0].candidate.groups
        if groups == 1:
            two = [fit for fit in valid if fit.candidate.groups == 2]
            return 2 if two and self.standing(two[0]).stands_out else 1
        return max(groups, ranked(valid, "AIC3")[0].candidate.groups)

    def _measure(self, groups: int) -> Mapping[object, Standing]:
        found, peers = super()._measure(groups), self._peers(groups)
        best = ranked(self._fits)[0]
        alone = best.candidate.groups == 1 and groups == 2 and self._coordinates.stand_out()
        own = self._distances if groups == self._most_axes else self._distances_in(groups)
        return {
            fit.identity: found[fit.identity]._replace(
                normal=fit is best and self._is_right(fit),
                silhouette=silhouette(self._distances, self._partition(fit)[self._compared]),
                stands_out=alone,
                own_silhouette=silhouette(own, self._partition(fit)[self._compared]),
            )
            for fit in peers
        }

    def _looks_normal(self, fit: Fit) -> bool:
        return False  # answers have no such shape; `_is_right` judges their model

    def _is_right(self, fit: Fit) -> bool:
        rows = fit.parameters().assess(self._values(fit.sample))
        groups, own = fit.candidate.groups, rows.own(rows.posterior)
        sure = np.bincount(rows.group, own - _SURE, groups).min() > 0
        tested = len(own) >= _ROWS_PER_PARAMETER * fit.parameter_count
        return bool(sure and tested) and self._coordinates.tie(rows.posterior) is None

    @cached_property
    def _positions(self) -> Integers:
        """No more than the weights add up to, since copies of a row would pass for evidence."""
        sample = ranked(self._fits)[0].sample
        return sample.some_rows(min(_MOST_TESTED, math.ceil(sample.size)))

    @cached_property
    def _coordinates(self) -> Coordinates:
        """After the transformation, if any of the fits has one."""
        sample = max((fit.sample for fit in self._fits), key=lambda each: bool(each.powers))
        return Coordinates.of(sample, self._values(sample))

    @cached_property
    def _compared(self) -> slice:
        return slice(None, None, 1 + (len(self._coordinates.points) - 1) // _MOST_ROWS)

    @cached_property
    def _distances(self) -> Floats:
        return self._distances_in(self._most_axes)

    @cached_property
    def _most_axes(self) -> int:
        """A component for each group that there may be. The others would only blur them."""
        return max(ranked(self._fits, name)[0].candidate.groups for name in ("BIC", "AIC3"))

    def _distances_in(self, count: int) -> Floats:
        from scipy.spatial.distance import cdist

        points = self._coordinates.leading(max(count, 2))[self._compared]
        return cdist(points, points).astype(np.float32)

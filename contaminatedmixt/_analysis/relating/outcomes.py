"""Each group's mean of an outcome, by the weights of Bolck, Croon and Hagenaars (2004)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._columns.variables import Variable
from ..._core.arrays import Floats
from .memberships import Memberships
from .wald import Test, wald

_FEWEST = 2.0  # rows' worth of a group
_FEW = 5  # rows with a level, or without it


@dataclass(frozen=True, eq=False)
class Outcome:
    """Its m = G k estimates are the groups' means of its k columns, group by group."""

    variable: Variable
    members: Memberships

    def estimate(self, members: Memberships) -> Floats:
        """(m,), under these memberships."""
        shares = members.corrected[self.variable.seen].T * self._weights
        with np.errstate(divide="ignore", invalid="ignore"):  # `estimable` says so
            return np.asarray(shares @ self._values / shares.sum(axis=1, keepdims=True)).ravel()

    @cached_property
    def estimable(self) -> Floats:
        """(m,): 1, or NaN where the group has too few rows with this outcome."""
        able = self.members.correctable & (self._weights @ self._corrected >= _FEWEST)
        return np.where(able, 1.0, np.nan).repeat(self._values.shape[1])

    @cached_property
    def estimates(self) -> Floats:
        """(m,)."""
        return self.estimate(self.members) * self.estimable

    def covariance(self, moves: Floats) -> Floats:
        """A sandwich with the row as its unit, and what these (R, m) moves add."""
        sizes = (self._weights @ self._corrected).clip(_FEWEST)
        offsets = self._values[:, None] - np.nan_to_num(self.estimates).reshape(len(sizes), -1)
        pulls = (offsets * (self._corrected / sizes)[..., None]).reshape(len(offsets), -1)
        moves = np.nan_to_num(moves * self.estimable)
        covariance = (pulls.T * self._weights) @ pulls + moves.T @ moves
        if self.variable.levels:  # a level that nobody in a group has is not known to be absent
            rows = sizes.repeat(self._values.shape[1])
            few = np.minimum(self.estimates, 1 - self.estimates) * rows < _FEW
            covariance += np.diag(few * 2 / (rows + 4) ** 2)
        return np.asarray(covariance)

    def test(self, covariance: Floats, groups: list[int]) -> Test:
        """Whether these groups are alike."""
        count, width = len(self.members.prior), self._values.shape[1]
        between = np.eye(count)[groups[1:]] - np.eye(count)[groups[0]]
        contrasts = np.kron(between, np.eye(width)[: max(width - 1, 1)])  # shares add up to 1
        used = contrasts.any(axis=0)
        return wald(self.estimates[used], covariance[np.ix_(used, used)], contrasts[:, used])

    @cached_property
    def _values(self) -> Floats:
        return self.variable.columns[self.variable.seen]

    @cached_property
    def _weights(self) -> Floats:
        return self.members.weights[self.variable.seen]

    @cached_property
    def _corrected(self) -> Floats:
        return self.members.corrected[self.variable.seen]

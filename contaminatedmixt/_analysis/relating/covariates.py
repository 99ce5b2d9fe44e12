"""A multinomial logit of the true groups, with their densities held fixed (Bakk and Kuha, 2018)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._columns.variables import Variable
from ..._core.arrays import Flags, Floats
from ..._errors import InputError
from ..._words import counted, quoted
from .memberships import Memberships
from .wald import Test, wald

_RIDGE = 1e-4  # on slopes per standard deviation. It only keeps an infinite one finite
_LOST = 6.0  # a standard error of such a slope


@dataclass(frozen=True, eq=False)
class Logit:
    """Its m = (G - 1)(1 + k) coefficients are by group, for standardised terms after an intercept.

    The ``reference`` group has none. A category has a term for each level but its first.
    """

    variables: Sequence[Variable]  # of the rows that have them all
    rows: Flags  # those, among the members
    members: Memberships
    reference: int

    @classmethod
    def of(cls, variables: Sequence[Variable], members: Memberships, reference: int) -> Logit:
        """Refuse covariates that cannot be told from each other."""
        rows = np.logical_and.reduce([each.seen for each in variables])
        logit = cls([each.within(rows) for each in variables], rows, members, reference)
        if rows.sum() < len(logit.terms) + 2:
            raise InputError(
                f"Only {counted(rows.sum(), 'row')} have all the covariates, which is too few. "
                "Leave out those that are often missing, or have many levels."
            )
        for each in logit.variables:
            if np.ptp(each.cells) == 0:
                raise InputError(f"The covariate {quoted(each.name)} does not vary. Leave it out.")
        lengths = np.abs(np.linalg.qr(logit._design)[1].diagonal()) / np.sqrt(rows.sum())
        if (lengths < 1e-7).any():
            name = quoted(logit.variables[logit.sources[int((lengths < 1e-7).argmax()) - 1]].name)
            raise InputError(f"The covariate {name} follows from the others. Leave one out.")
        return logit

    @cached_property
    def terms(self) -> list[str]:
        """Their names."""
        names = (
            [f"{e.name}: {level}" for level in e.levels[1:]] or [e.name] for e in self.variables
        )
        return [name for each in names for name in each]

    @cached_property
    def sources(self) -> list[int]:
        """The position of each term's variable."""
        return [k for k, e in enumerate(self.variables) for _ in range(max(len(e.levels) - 1, 1))]

    @property
    def estimates(self) -> Floats:
        """(m,)."""
        return self._maximum[0]

    @cached_property
    def units(self) -> Floats:
        """(m,): what turns a coefficient into one per unit of its term."""
        return np.tile(np.append(1, 1 / self._terms.std(axis=0)), len(self.members.prior) - 1)

    @cached_property
    def lost(self) -> Flags:
        """(m,): whether a coefficient is infinite, or the rows say nothing of it."""
        return np.asarray(~(self._inverse.diagonal() < _LOST**2) | (self._inverse.diagonal() <= 0))

    def estimate(self, members: Memberships) -> Floats:
        """(m,): the move under other memberships, by one Newton step."""
        return -self._inverse @ self._loss(self.estimates, members)[1]

    def covariance(self, moves: Floats) -> Floats:
        """The inverse of the information, and what these (R, m) moves add."""
        return np.asarray(self._inverse + moves.T @ moves)

    def test(self, covariance: Floats, variable: int) -> Test:
        """Wald's; or by the likelihood ratio, which still holds if a coefficient is infinite."""
        own = np.tile(np.array([-1, *self.sources]) == variable, len(self.members.prior) - 1)
        if not self.lost[own].any():
            return wald(self.estimates, covariance, np.eye(len(own))[own])
        rest = [each for k, each in enumerate(self.variables) if k != variable]
        without = Logit(rest, self.rows, self.members, self.reference)
        return Test(max(2 * (without._maximum[1] - self._maximum[1]), 0.0), int(own.sum()))

    @cached_property
    def _terms(self) -> Floats:
        columns = [each.columns[:, len(each.levels) > 1 :] for each in self.variables]
        return np.hstack([np.empty((self.rows.sum(), 0)), *columns])

    @cached_property
    def _design(self) -> Floats:
        standard = (self._terms - self._terms.mean(axis=0)) / self._terms.std(axis=0)
        return np.column_stack([np.ones(len(standard)), standard])

    @cached_property
    def _maximum(self) -> tuple[Floats, float]:
        """The coefficients, and the loss there."""
        from scipy.optimize import minimize

        start = np.zeros((len(self.members.prior) - 1) * self._design.shape[1])
        found = minimize(  # type: ignore[call-overload]
            lambda point: self._loss(point, self.members),
            start,
            jac=True,
            hess=self._information,
            method="trust-exact",
            options={"gtol": 1e-7, "maxiter": 300},
        )
        return found.x, float(found.fun)

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.pinv(self._information(self.estimates), hermitian=True))

    def _chances(self, point: Floats, members: Memberships) -> tuple[Floats, Floats, Floats]:
        """Each row's likelihood, and its (n, G - 1) chances before and after its fitted cells."""
        scores = self._design @ point.reshape(-1, self._design.shape[1]).T
        scores = np.insert(scores, self.reference, 0.0, axis=1)
        before = np.exp(scores - scores.max(axis=1, keepdims=True))
        before /= before.sum(axis=1, keepdims=True)
        after = (before * members.posterior[self.rows] / members.prior).clip(1e-300)
        likelihood = after.sum(axis=1, keepdims=True)
        before, after = (np.delete(e, self.reference, 1) for e in (before, after / likelihood))
        return likelihood[:, 0], before, after

    def _loss(self, point: Floats, members: Memberships) -> tuple[float, Floats]:
        """Minus the log-likelihood, and its gradient."""
        (likelihood, before, after), weights = (
            self._chances(point, members),
            members.weights[self.rows],
        )
        gradient = (((before - after).T * weights) @ self._design).ravel() + _RIDGE * point
        return float(_RIDGE * point @ point / 2 - weights @ np.log(likelihood)), gradient

    def _information(self, point: Floats) -> Floats:
        _, before, after = self._chances(point, self.members)
        weighted, groups = self._design.T * self.members.weights[self.rows], range(before.shape[1])

        def block(s: int, t: int) -> Floats:
            own, known = (e[:, s] * ((s == t) - e[:, t]) for e in (before, after))
            return np.asarray((weighted * (own - known)) @ self._design)

        information = np.block([[block(s, t) for t in groups] for s in groups])
        return np.asarray(information + _RIDGE * np.eye(len(point)))

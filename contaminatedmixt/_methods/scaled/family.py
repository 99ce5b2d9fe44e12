"""Multiple scaled contaminated normal (MSCN) and t (MSt) mixtures."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Flags
from ..._core.fit import Candidate, Fit
from ..._kernels import layout
from ..._search.em.engine import Engine
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.family import Family, count_normal_parameters, plain_limits
from .mixture import ScaledMixture

# A single start takes the first. The second is next to a stationary point, from which the leaps of
# the iteration lead anywhere.
_CONTAMINATED_TAILS = np.array([[0.5, 2.0], [0.99, 1.01], [0.9, 5.0], [0.97, 30.0], [0.6, 10.0]])
_STUDENT_TAILS = np.array([[1.0, 20.0], [1.0, 3.0]])
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Scaled(Family):
    """The limits of each axis's tail. Without ``shares`` the tails are Student's t."""

    shares: tuple[float, float] | None
    tails: tuple[float, float]  # inflations, or degrees of freedom
    screen: bool = False
    least_size: float | None = None

    def target(self, candidate: Candidate, columns: int) -> Target:
        limits = plain_limits(candidate, columns, self.least_size)
        limits["least_inflation"], limits["most_inflation"] = self.tails
        tail, starts = layout.SCALED_STUDENT, _STUDENT_TAILS
        if self.shares is not None:
            limits["least_share"], limits["most_share"] = self.shares
            tail, starts = layout.SCALED_CONTAMINATED, _CONTAMINATED_TAILS
        model = layout.make_model(columns, (layout.VARYING,) * 3, tail)
        per_axis = 1 if self.shares is None else 2
        count = count_normal_parameters(candidate, columns) + candidate.groups * columns * per_axis
        return Target(candidate, model, limits, starts, count)

    def mixture(self, engine: Engine, run: Runs) -> ScaledMixture:
        prior, mean, _, _ = run.parameters(engine.rows.centre)
        axes, spreads, shares, tails = run.directions(engine.rows.columns)
        order = np.argsort(-spreads, axis=1, kind="stable")
        axes = np.take_along_axis(axes, order[:, :, None], axis=1)
        leading = np.take_along_axis(axes, np.abs(axes).argmax(axis=2, keepdims=True), axis=2)
        spreads, shares, tails = (
            np.take_along_axis(x, order, axis=1) for x in (spreads, shares, tails)
        )
        return ScaledMixture.of(
            prior, mean, axes * np.sign(leading), spreads, shares if self.shares else None, tails
        )

    def annotate(self, fit: Fit) -> Fit:
        mixture = fit.mixture
        assert isinstance(mixture, ScaledMixture)
        return (
            replace(fit, mixture=replace(mixture, watched=_screen(fit, mixture)))
            if self.screen
            else fit
        )


def _screen(fit: Fit, mixture: ScaledMixture) -> Flags:
    """The axes whose contamination earns BIC's charge for its two parameters and its direction.

    Along a clean axis the likelihood is nearly flat, and may drift to where half the rows are bad.
    With many columns, the fit also turns its axes to wherever chance has made a peak.
    """
    sample, counted = fit.sample, np.flatnonzero(fit.sample.counted)
    memberships = fit.rows().posterior * (
        1.0 if sample.weights is None else sample.weights[:, None]
    )
    logs, squares = np.zeros((2, *mixture.mean.shape))
    for rows in np.array_split(counted, 1 + len(counted) // _ROWS_AT_ONCE):
        coordinates, shares = mixture.coordinates(sample.values[rows]), memberships[rows, :, None]
        logs += (shares * mixture.along_axes(coordinates)[0]).sum(axis=0)
        squares += (shares * coordinates**2).sum(axis=0)
    mass = memberships.sum(axis=0)[:, None].clip(1e-300)
    normal = -mass / 2 * (np.log(2 * math.pi * squares.clip(1e-300) / mass) + 1)
    assert mixture.shares is not None
    # What fixes the axis's p - 1 angles is its bad rows, and how much thinner than it the core is.
    evidence = (1 - mixture.shares) * np.maximum(squares, mass)
    turning = (len(sample.columns) - 1) / 2 * np.log1p(evidence)
    return np.asarray(logs - normal > np.log(mass.clip(2)) + turning)

"""Gaussian mixtures with a uniform component for noise."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Candidate, Fit
from ..._core.noise import NoiseMixture, as_box
from ..._core.sample import Sample
from ..._kernels import layout
from ..._search.criteria import compute_criteria
from ..._search.em.engine import Engine
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.family import MOST_SHARE, Family, count_normal_parameters, plain_limits

_UNUSED = 2.0  # an inflation that does not read as "no tail"
_TAILS = np.array([[0.9, _UNUSED], [0.99, _UNUSED], [0.6, _UNUSED]])
_MOST_NOISE = 0.95


@dataclass(frozen=True, eq=False)
class Noisy(Family):
    """The noise has the density ``exp(level)``."""

    level: float
    box: Floats | None
    least_size: float | None = None

    def target(self, candidate: Candidate, columns: int) -> Target:
        limits = plain_limits(candidate, columns, self.least_size)
        limits["least_share"], limits["most_share"] = 1 - _MOST_NOISE, MOST_SHARE
        limits["least_inflation"] = limits["most_inflation"] = _UNUSED
        model = layout.make_model(
            columns, candidate.structure.freedom, layout.UNIFORM, shared_tail=True, level=self.level
        )
        count = count_normal_parameters(candidate, columns) + 2  # share and volume, as in mclust
        return Target(candidate, model, limits, _TAILS, count)

    def mixture(self, engine: Engine, run: Runs) -> NoiseMixture:
        prior, mean, covariance, tail = run.parameters(engine.rows.centre)
        share, box = 1 - float(tail[0, 0]), None if self.box is None else as_box(self.box)
        return NoiseMixture(prior, mean, covariance, level=self.level, noise_share=share, box=box)

    def annotate(self, fit: Fit) -> Fit:
        """Count noise as a class in the ICL, which the pass over rows does not."""
        mixture, sample = fit.mixture, fit.sample
        assert isinstance(mixture, NoiseMixture)
        largest = mixture.memberships(sample.values[sample.counted]).max(axis=1)
        certainty = sample.total(np.log(largest), sample.counted)
        return replace(
            fit, criteria=compute_criteria(fit.loglik, fit.parameter_count, sample.size, certainty)
        )


def find_box(sample: Sample, turned: bool) -> tuple[Floats, float]:
    """The box around the rows, or if ``turned`` a smaller principal one, and its log volume.

    The box is (p + 1, p): a corner, and then the edges that leave it.
    """
    values, frames = sample.values, [np.eye(len(sample.columns))]
    centre = np.average(values, axis=0, weights=sample.weights)
    if turned:
        centred = values - centre
        pulled = centred if sample.weights is None else centred * sample.weights[:, None]
        variances, axes = np.linalg.eigh(pulled.T @ centred)
        if variances[0] > 1e-14 * variances[-1]:  # or else the rows lie in a plane
            frames.append(axes)
    boxes = []
    for axes in frames:
        along = (values - centre) @ axes
        corner, sides = centre + axes @ along.min(axis=0), np.ptp(along, axis=0)
        boxes.append((np.vstack([corner, (axes * sides).T]), float(np.log(sides[sides > 0]).sum())))
    return min(boxes, key=lambda each: each[1])

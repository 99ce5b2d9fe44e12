"""Mixtures of t distributions, with free, common or fixed degrees of freedom."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._core.fit import Candidate
from ..._kernels import layout
from ..._search.em.engine import Engine
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.family import Family, count_normal_parameters, plain_limits
from . import COMMON, FIXED, FREE
from .mixture import StudentMixture

LEAST_DEGREES, MOST_DEGREES = 2.0, 200.0


@dataclass(frozen=True, eq=False)
class Student(Family):
    """The degrees of freedom start at ``degrees``, and stay there if they are fixed."""

    degrees: float
    least_size: float | None = None

    def target(self, candidate: Candidate, columns: int) -> Target:
        limits = plain_limits(candidate, columns, self.least_size)
        fixed = candidate.variant == FIXED
        limits["least_inflation"] = self.degrees if fixed else LEAST_DEGREES
        limits["most_inflation"] = self.degrees if fixed else MOST_DEGREES
        model = layout.make_model(
            columns,
            candidate.structure.freedom,
            layout.STUDENT,
            shared_tail=candidate.variant != FREE,
        )
        count = count_normal_parameters(candidate, columns)
        count += {FREE: candidate.groups, COMMON: 1, FIXED: 0}[candidate.variant]
        return Target(candidate, model, limits, np.array([[1.0, self.degrees]]), count)

    def mixture(self, engine: Engine, run: Runs) -> StudentMixture:
        prior, mean, covariance, tail = run.parameters(engine.rows.centre)
        return StudentMixture(prior, mean, covariance, degrees=tail[1])

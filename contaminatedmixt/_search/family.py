"""What a kind of mixture must say for itself, so that the search can do the rest."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._core.fit import Candidate, Fit
from .._core.mixture import Mixture
from .._kernels import layout
from .._kernels.layout import Records
from .em.engine import Engine
from .em.runs import Runs
from .em.target import Target
from .rows import Rows

MOST_SHARE = 1 - 1e-12  # of good rows; its logit must be finite


class Family(ABC):
    """One kind of mixture, with its settings."""

    @property
    def floored(self) -> bool:
        """Whether a floor under the eigenvalues keeps every covariance regular."""
        return False

    @property
    def by_group(self) -> bool:
        """Whether its limits tell the groups apart, and so fix their order."""
        return False

    @abstractmethod
    def target(self, candidate: Candidate, columns: int) -> Target:
        """A candidate in the kernels' terms."""

    @abstractmethod
    def mixture(self, engine: Engine, run: Runs) -> Mixture:
        """The parameters of the first of these runs."""

    def suited_to(self, rows: Rows) -> Family:
        """The family with any of its settings that depend on the rows filled in."""
        return self

    def choose(
        self, engine: Engine, pool: Runs, twin: Runs | None, until: int, tolerance: float
    ) -> Runs:
        """The run to report, given the pools of a candidate and of its Gaussian twin."""
        return pool.take([0])

    def annotate(self, fit: Fit) -> Fit:
        """The fit, with whatever its reader should know of it."""
        return fit


def count_normal_parameters(candidate: Candidate, columns: int) -> int:
    """The free parameters in the priors, means and covariances."""
    groups = candidate.groups
    return groups - 1 + groups * columns + candidate.structure.count_parameters(groups, columns)


def plain_limits(candidate: Candidate, columns: int, least_size: float | None = None) -> Records:
    """Limits that allow no tail, with the structure's own rule for the size of a group."""
    limits = np.ones(candidate.groups, dtype=layout.LIMITS)
    usual = candidate.structure.least_group_size(columns)
    limits["least_size"] = usual if least_size is None else least_size
    return limits


@dataclass(frozen=True, eq=False)
class Gaussian(Family):
    """Plain normal groups, which any method may fit on request or for its starts."""

    least_size: float | None = None

    def target(self, candidate: Candidate, columns: int) -> Target:
        model = layout.make_model(columns, candidate.structure.freedom, layout.NO_TAIL)
        limits = plain_limits(candidate, columns, self.least_size)
        count = count_normal_parameters(candidate, columns)
        return Target(candidate, model, limits, np.ones((1, 2)), count)

    def mixture(self, engine: Engine, run: Runs) -> Mixture:
        return Mixture(*run.parameters(engine.rows.centre)[:3])

"""The limits and starting tails of contaminated normals."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Candidate, Fit
from ..._core.mixture import Mixture
from ..._kernels import layout
from ..._search.em.engine import Engine
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.family import MOST_SHARE, Family, count_normal_parameters, plain_limits
from ..._search.rows import Rows
from .ties import WEAK_INFLATION, fewest_flags

LEAST_INFLATION = 1.001
# Good shares and inflations to start from. No iteration leads away from the papers' (0.999, 1.001).
_TAILS = np.array([[0.95, 10.0], [0.6, 4.0], [0.5, 20.0], [0.85, 4.0], [0.98, 50.0], [0.8, 30.0]])
_NO_TAIL = np.ones((1, 2))


@dataclass(frozen=True, eq=False)
class Contaminated(Family):
    """Limits on the parameters. Each array has one value for all groups, or one for each."""

    least_share: Floats
    fixed_share: Floats | None = None
    fixed_inflation: Floats | None = None
    most_inflation: Floats | None = None
    floor: float = 0.0  # on the eigenvalues of the covariances
    least_size: float | None = None  # None leaves it to the structure

    @property
    def by_group(self) -> bool:
        arrays = self.least_share, self.fixed_share, self.fixed_inflation, self.most_inflation
        return any(array is not None and len(array) > 1 for array in arrays)

    @property
    def floored(self) -> bool:
        return self.floor > 0

    def suited_to(self, rows: Rows) -> Contaminated:
        # A floor far below the rounding of the data can bind only in a fit that has collapsed.
        finest = rows.rounding.min(where=rows.rounding > 0, initial=1.0)
        return replace(self, floor=0.0) if self.floor < 1e-20 * finest else self

    def target(self, candidate: Candidate, columns: int) -> Target:
        structure, limits = candidate.structure, plain_limits(candidate, columns, self.least_size)
        if candidate.contaminated:
            share, inflation = self.fixed_share, self.fixed_inflation
            cap = 1e200 if self.most_inflation is None else self.most_inflation
            least_share = self.least_share if share is None else share
            limits["least_share"] = np.clip(least_share, 1 - MOST_SHARE, MOST_SHARE)
            limits["most_share"] = MOST_SHARE if share is None else limits["least_share"]
            limits["least_inflation"] = LEAST_INFLATION if inflation is None else inflation
            limits["most_inflation"] = cap if inflation is None else inflation
        tail = layout.CONTAMINATED if candidate.contaminated else layout.NO_TAIL
        model = layout.make_model(columns, structure.freedom, tail, self.floor)
        tails = _TAILS if candidate.contaminated else _NO_TAIL
        free = (self.fixed_share is None) + (self.fixed_inflation is None)
        count = count_normal_parameters(candidate, columns)
        count += candidate.contaminated * candidate.groups * free
        return Target(candidate, model, limits, tails, count)

    def mixture(self, engine: Engine, run: Runs) -> Mixture:
        prior, mean, covariance, tail = run.parameters(engine.rows.centre)
        return Mixture(
            prior, mean, covariance, *(tail if engine.target.candidate.contaminated else ())
        )

    def choose(
        self, engine: Engine, pool: Runs, twin: Runs | None, until: int, tolerance: float
    ) -> Runs:
        if engine.target.candidate.contaminated and pool.bar > -np.inf:
            return fewest_flags(engine, pool, twin, until, tolerance)
        return pool.take([0])

    def annotate(self, fit: Fit) -> Fit:
        share, inflation = fit.parameters().good_share, fit.parameters().inflation
        if share is None or inflation is None:
            return fit
        weak = (inflation < WEAK_INFLATION) & (share < 0.999)
        if self.fixed_share is None:
            weak |= share <= self.least_share + 1e-6
        return replace(fit, weak_groups=tuple(np.flatnonzero(weak).tolist()))


USUAL = Contaminated(least_share=np.array([0.5]), floor=1e-100)  # CNmixt's defaults

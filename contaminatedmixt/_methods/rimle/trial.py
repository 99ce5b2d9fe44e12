"""One run of RIMLE, at one log density of the noise."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._analysis.groups.chisquared import chi_squared_distance
from ..._core.arrays import Floats
from ..._core.noise import NoiseMixture
from ..._kernels import layout
from ..._search.parallel.workers import Worker
from . import kernel

FAILED, UNCONVERGED, CONVERGED = range(3)  # R's codes
COLLAPSED, OVER_CAP, CAPPED, BOUND = range(1, 5)  # R's flags
_WORK_PER_CALL = 5e8
_CAP_SLACK = 0.01
_FAILURES = {
    layout.EMPTY: "a group lost all its rows",
    layout.SINGULAR: "a covariance became singular, as the groups had too few distinct rows",
}


@dataclass(frozen=True)
class Limits:
    """The bounds on a fit and on its iteration."""

    most_noise: float
    ratio: float
    iterations: int
    tolerance: float


@dataclass(frozen=True, eq=False)
class Trial:
    """What a run leaves behind. A failed one has a reason, and no mixture."""

    level: float
    code: int
    flags: tuple[int, ...]
    iterations: int
    reason: str = ""
    mixture: NoiseMixture | None = None
    loglik: float = math.nan
    distance: float = math.nan  # from chi-squared: the criterion without its penalty
    noise: float = math.nan  # the mean probability of being noise
    noise_rows: float = math.nan  # those for which it is the most probable, by weight
    on_cap: bool = False
    emptied: bool = False  # some group is the likeliest of no row
    ratio: float = math.inf  # the bound on the eigenvalues

    @property
    def on_bound(self) -> bool:
        """Whether the bound holds the final covariances. The flag covers every iteration."""
        if self.mixture is None or BOUND not in self.flags:
            return False
        spreads = np.linalg.eigvalsh(self.mixture.covariance)
        return bool(spreads.max() >= self.ratio * (1 - 1e-6) * spreads.min())

    def criterion(self, penalty: float) -> float:
        """Smaller is better."""
        return self.distance + penalty * self.noise


@dataclass(frozen=True, eq=False)
class Start:
    """Memberships in the kernel's form, shared by all levels."""

    rows: Floats
    means: Floats
    noise_mass: float

    @classmethod
    def of(cls, tiles: Floats, memberships: Floats) -> Start:
        """From (n, G + 1) probabilities, with the noise first."""
        (count, groups), p = memberships[:, 1:].shape, len(tiles) - layout.ROW_EXTRAS
        rows, weights = np.zeros((groups, tiles.shape[1])), tiles[p + layout.ROW_WEIGHT]
        rows[:, :count] = memberships[:, 1:].T
        pulls = rows * weights
        means = pulls @ tiles[:p].T / np.maximum(pulls.sum(axis=1, keepdims=True), 1e-300)
        return cls(rows, means, float(memberships[:, 0] @ weights[:count]))


def run_trial(worker: Worker, tiles: Floats, start: Start, level: float, limits: Limits) -> Trial:
    """Iterate until the likelihood settles."""
    groups, p = start.means.shape
    weights, side = tiles[p + layout.ROW_WEIGHT], layout.padded(p)
    size = float(weights.sum())
    rows = np.ones((2 * groups + 3, tiles.shape[1]))
    run = np.zeros((layout.PLANES, groups, side, side))
    rows[:groups], run[layout.HEAD, :, layout.MEAN, :p] = start.rows, start.means
    run[layout.AXES, :, :p, :p] = np.eye(p)
    models = layout.make_model(p, (layout.VARYING,) * 3, layout.NO_TAIL, level=level)
    progress = np.zeros(1, dtype=kernel.PROGRESS)
    now = progress[0]
    now["most_noise"], now["ratio"] = limits.most_noise * size, limits.ratio
    now["tolerance"], now["loglik"], now["noise_mass"] = limits.tolerance, -np.inf, start.noise_mass
    step = max(int(_WORK_PER_CALL / (groups * (len(weights) + 30 * p) * (p * p + 50))), 1)
    while now["state"] == layout.RUNNING and now["iterations"] < limits.iterations:
        worker.check()
        until = min(int(now["iterations"]) + step, limits.iterations)
        kernel.advance(tiles, rows, run, models, progress, until)

    iterations, odds = int(now["iterations"]), math.exp(now["odds"])
    if reason := _FAILURES.get(now["state"]):
        return Trial(level, FAILED, (COLLAPSED,), iterations, reason)
    if now["capped"] and odds < 1e-300:
        return Trial(level, FAILED, (OVER_CAP,), iterations, "no share of noise meets npr_max")
    noise, rest = rows[2 * groups + kernel.NOISE], rows[2 * groups + kernel.NOT_NOISE]
    memberships = rows[:groups] * rest
    noise_rows = float(weights @ (noise >= memberships.max(axis=0)))
    raised = {
        OVER_CAP: now["capped"] and noise_rows > (limits.most_noise + _CAP_SLACK) * size,
        CAPPED: now["ever_capped"],
        BOUND: now["ever_bound"],
    }
    mixture = NoiseMixture(
        run[layout.HEAD, :, layout.SHARES, layout.PRIOR].copy(),
        run[layout.HEAD, :, layout.MEAN, :p].copy(),
        run[layout.COVARIANCE, :, :p, :p].copy(),
        level=level,
        noise_share=odds / (1 + odds),
        capped=bool(now["capped"]) or None,
    )
    return Trial(
        level,
        CONVERGED if now["state"] == layout.CONVERGED else UNCONVERGED,
        tuple(flag for flag in raised if raised[flag]),
        iterations,
        mixture=mixture,
        loglik=float(now["loglik"]),
        distance=chi_squared_distance(rows[groups : 2 * groups].T, (memberships * weights).T, p),
        noise=float(now["noise_mass"]) / size,
        noise_rows=noise_rows,
        on_cap=bool(now["capped"]),
        emptied=not np.bincount(rows[:groups].argmax(axis=0), weights, groups).all(),
        ratio=limits.ratio,
    )

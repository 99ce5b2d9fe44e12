"""Fits from one start that the user chose, with no search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from .._core.arrays import Floats
from .moves import give_tails
from .plan import Plan
from .rows import Rows
from .runs import Runs
from .settle import Settler
from .starts import Starter, random_memberships, seed_from_memberships
from .target import Target


def run_single_starts(settler: Settler, tick: Callable[[], None]) -> None:
    """Fill the settler's pools from the plan's start, which all candidates of one G share."""
    rows, plan = settler.rows, settler.plan
    for extra in range(plan.extra_starts + 1):
        seeds = {}
        for groups in sorted({candidate.groups for candidate in settler.targets}):
            rng = np.random.default_rng([plan.seed, groups, extra])
            memberships = _memberships(rows, groups, plan, extra > 0, rng)
            gaussian = seed_from_memberships(rows, memberships)
            for candidate, target in settler.targets.items():
                if candidate.groups == groups:
                    seeds[candidate] = _with_tails(gaussian, rows, memberships, plan, target)
        settler.challenge(seeds, tick)


def _memberships(rows: Rows, groups: int, plan: Plan, extra: bool, rng: Generator) -> Floats:
    if plan.memberships is not None and not extra:
        return plan.memberships
    if plan.start == "kmeans":
        return Starter(rows).kmeans(groups, rng)
    return random_memberships(rows.count, groups, plan.start == "soft", rng)


def _with_tails(
    gaussian: Runs, rows: Rows, memberships: Floats, plan: Plan, target: Target
) -> Runs:
    seed = gaussian.take([0])
    give_tails(seed, target)
    if plan.goodness is None or not target.candidate.contaminated:
        return seed
    # Bad rows pull on the mean and the scatter less, by the inflation.
    inflation = seed.tail[0, :, 1].clip(
        *(target.limits[f"{end}_inflation"] for end in ("least", "most"))
    )
    pull = plan.goodness + (1 - plan.goodness) / inflation[:, None]
    weighed = seed_from_memberships(rows, memberships * pull)
    mass = np.maximum(memberships @ rows.weights, 1e-300)
    seed.mean[:] = weighed.mean
    seed.covariance[:] = (
        weighed.covariance * ((memberships * pull) @ rows.weights / mass)[:, None, None]
    )
    seed.tail[0, :, 0] = (memberships * plan.goodness) @ rows.weights / mass
    return seed

"""Fits from one start that the user chose, with no search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..._core.arrays import Floats
from ..._core.mixed import MixedMixture
from ..._core.mixture import Mixture
from ..._kernels import layout
from ..em.runs import Runs
from ..em.target import Target
from ..plan import Plan
from ..rows import Rows
from ..starts.fresh import Starter, obey_labels, random_memberships, start_from_memberships
from ..starts.medoids import partition_around_medoids
from ..starts.moves import give_tails
from .refine import Refiner


def run_single_starts(refiner: Refiner, tick: Callable[[], None]) -> None:
    """Fill the refiner's pools from the plan's start, which all candidates of one G share."""
    rows, plan = refiner.rows, refiner.plan
    if plan.start == "warm":
        starts = {key: start_from_fit(plan.warm[key], rows) for key in refiner.targets}
        refiner.challenge(starts, tick)
        # No iteration grows a tail that a group has lost, and these rows may call for one.
        tailed = [key for key in starts if key.contaminated]
        revived = {
            key: starts[key]
            for key in tailed
            if give_tails(starts[key], refiner.targets[key].alone)
        }
        refiner.challenge(revived)
        return
    for extra in range(plan.extra_starts + 1):
        starts = {}
        for groups in sorted({candidate.groups for candidate in refiner.targets}):
            rng = np.random.default_rng([plan.seed, groups, extra])
            memberships = _memberships(rows, groups, plan, extra > 0, rng)
            gaussian = start_from_memberships(rows, memberships)
            for candidate, target in refiner.targets.items():
                if candidate.groups == groups:
                    starts[candidate] = _with_tails(gaussian, rows, memberships, plan, target)
        refiner.challenge(starts, tick)


def start_from_fit(mixture: Mixture, rows: Rows) -> Runs:
    """The start with these parameters."""
    ordered = mixture.reordered(rows.search_order(len(mixture.prior)))
    tables = None
    if rows.answers and isinstance(ordered, MixedMixture):
        tables, ordered = rows.answers.tables_of(ordered.laws), ordered.measured
    start = Runs.from_moments(
        ordered.prior[None], (ordered.mean - rows.centre)[None], ordered.covariance[None], tables
    )
    start.tail[0, :, 0], start.tail[0, :, 1] = ordered.tail()
    if own_axes := ordered.axes_and_tails():
        start.point(*own_axes)
    return start


def _memberships(rows: Rows, groups: int, plan: Plan, extra: bool, rng: Generator) -> Floats:
    if plan.start == "given" and not extra:
        return obey_labels(rows, rows.arranged(plan.memberships[groups]), match=not plan.keep_order)
    if plan.start == "uniform" and not extra:
        return obey_labels(rows, np.full((groups, rows.count), 1 / groups), match=False)
    if plan.start == "medoids":
        return obey_labels(
            rows, np.eye(groups)[partition_around_medoids(rows.filled, rows.weights, groups, rng)].T
        )
    if plan.start == "kmeans":
        return obey_labels(rows, Starter(rows).kmeans(groups, rng))
    return obey_labels(rows, random_memberships(rows.count, groups, plan.start == "soft", rng))


def _with_tails(
    gaussian: Runs, rows: Rows, memberships: Floats, plan: Plan, target: Target
) -> Runs:
    start = gaussian.take([0])
    start.tail[:] = target.tails[0]
    if target.model["tail"] == layout.UNIFORM and (noise := ~memberships.any(axis=0)).any():
        start.tail[0, :, 0] = 1 - rows.weights @ noise / rows.size
    if plan.goodness is None or not target.candidate.contaminated:
        return start
    # Bad rows pull on the mean and the scatter less, by the inflation.
    inflation = start.tail[0, :, 1].clip(
        *(target.limits[f"{end}_inflation"] for end in ("least", "most"))
    )
    goodness = rows.arranged(plan.goodness)
    pull = goodness + (1 - goodness) / inflation[:, None]
    weighed = start_from_memberships(rows, memberships * pull)
    mass = np.maximum(memberships @ rows.weights, 1e-300)
    start.mean[:] = weighed.mean
    start.covariance[:] = (
        weighed.covariance * ((memberships * pull) @ rows.weights / mass)[:, None, None]
    )
    start.tail[0, :, 0] = (memberships * goodness) @ rows.weights / mass
    return start

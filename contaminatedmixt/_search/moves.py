"""Seeds made from fits already found: with a group more or less, other tails, or a perturbation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from .._core.arrays import Floats, Integers
from .._kernels import layout
from .engine import Engine
from .rows import Rows
from .runs import Runs
from .target import Target

_PERTURBING_ITERATIONS = 3


def split(parent: Runs, count: int, p: int, rng: Generator) -> Runs:
    """Seeds with one group of the parent's first run cut in two, each group in its turn."""
    every = np.arange(count)
    old = rng.permutation(parent.groups).take(every, mode="wrap")
    seeds = _with_copy(parent, old)
    covariance = seeds.covariance[every, old, :p, :p]
    # A random direction, drawn towards the group's long axes in standard units or in its own.
    spread = np.sqrt(np.maximum(covariance.diagonal(axis1=1, axis2=2), 1e-300))[..., None]
    direction = rng.standard_normal((count, p, 1)) / spread
    for _ in range(int(rng.integers(3))):
        direction = covariance @ direction / spread**2
    step = covariance @ direction
    step *= 0.8 / np.sqrt((step * direction).sum(axis=1, keepdims=True) + 1e-300)
    narrower = covariance - step * step.transpose(0, 2, 1)
    share = rng.uniform(0.3, 0.7, count)
    for group, sign, part in ((old, 1.0, share), (-1, -1.0, 1 - share)):
        seeds.mean[every, group, :p] += sign * step[..., 0]
        seeds.covariance[every, group, :p, :p] = narrower
        seeds.prior[every, group] *= part
    return seeds


def add_group(parent: Runs, count: int, rows: Rows, rng: Generator) -> Runs:
    """Seeds with a small new group about one row, which is far from the others or just any."""
    p = rows.columns
    whitener = parent.arrays[0, layout.WHITENER, :, :p, :p]
    white = whitener @ (rows.filled.T - parent.mean[0, :, :p, None])
    distance = (white * white).sum(axis=1)
    # Ranks from the farthest, spread evenly in logs.
    ranks = (rows.count ** rng.random(count) - 1).astype(np.int64)
    ranks[0] = 0
    places = np.argsort(-distance.min(axis=0))[ranks]
    seeds = _with_copy(parent, distance[:, places].argmin(axis=0))
    seeds.mean[:, -1, :p] = rows.filled[places]
    seeds.prior[:, -1] *= 0.1
    seeds.covariance[:, -1] *= np.exp(rng.uniform(-5.0, 0.0, (count, 1, 1)) / max(p, 2))
    return seeds


def merge(parent: Runs, count: int, rows: Rows, rng: Generator) -> Runs:
    """Seeds with one group fewer: dropped, or joined to its nearest neighbour."""
    nearest = _gaps(parent, rows).argmin(axis=1)
    order = np.tile(free := rng.permutation(np.arange(rows.pinned, parent.groups)), 2)[:count]
    return Runs.join(
        [
            _without(parent, gone, nearest[gone] if k >= len(free) else None)
            for k, gone in enumerate(order)
        ]
    )


def merge_closest(parent: Runs, rows: Rows) -> Runs:
    """The seed with the two closest groups joined."""
    gone, into = divmod(int(_gaps(parent, rows)[rows.pinned :].argmin()), parent.groups)
    return _without(parent, rows.pinned + gone, into)


def permute(champion: Runs, count: int, target: Target, pinned: int, rng: Generator) -> Runs:
    """Seeds with the champion's groups in other orders, for limits that differ among groups."""
    orders = np.tile(np.arange(champion.groups), (count, 1))
    orders[:, pinned:] = rng.permuted(orders[:, pinned:], axis=1)
    seeds = _regrouped(champion, np.unique(orders, axis=0).repeat(2, axis=0))
    # Its old tail may not suit a group's new limits: take the start whose good share does.
    shares = target.tails[:, :1].clip(target.limits["least_share"], target.limits["most_share"])
    seeds.tail[::2] = target.tails[np.abs(shares - target.tails[:, :1]).argmin(axis=0)]
    return seeds


def swap_tails(champion: Runs, count: int, target: Target, rng: Generator) -> Runs:
    """Seeds like the champion, but with another good share and inflation in some groups.

    In the first, the groups pass their tails on: far rows may suit a neighbour better.
    """
    seeds = champion.take([0] * count).as_seeds(target.fits_axes and not target.by_axes)
    tails = target.tails[rng.integers(len(target.tails), size=seeds.prior.shape)]
    tails[0] = np.roll(champion.tail[0], rng.integers(champion.groups - 1 or 1) + 1, axis=0)
    changed = rng.random(seeds.prior.shape) < 0.5
    changed[np.arange(count), rng.integers(champion.groups, size=count)] = True
    changed[0] = True
    if target.by_axes:  # which forget their tails, and have none to pass on
        changed[:], tails[0] = True, target.tails[0]
    before = _breadth(seeds.tail)
    seeds.tail[changed] = tails[changed]
    seeds.covariance[1:] *= (before / _breadth(seeds.tail))[1:, :, None, None]
    return seeds


def give_tails(seeds: Runs, target: Target) -> bool:
    """Start the groups that have no tail with a usual one. Returns whether there were any."""
    plain = seeds.tail[..., 1] < 1.2
    if target.tails[0, 0] < 1:
        plain |= seeds.tail[..., 0] > 0.999
    seeds.tail[plain] = target.tails[0]
    return bool(plain.any())


def perturb(champion: Runs, engines: Sequence[Engine]) -> Runs:
    """Seeds that the champion becomes after a few iterations on each engine's reweighted rows."""
    target = engines[0].target
    seeds = champion.take([0] * len(engines)).as_seeds(target.fits_axes)
    order = np.arange(len(engines), dtype=np.int64)
    for k, engine in enumerate(engines):
        engine.advance(seeds, _PERTURBING_ITERATIONS, 0.0, chosen=order[k : k + 1])
    return seeds.as_seeds(target.fits_axes)


def _with_copy(parent: Runs, copied: Integers) -> Runs:
    """One seed for each entry of ``copied``: the parent's groups, and that one again."""
    order = np.tile(np.arange(parent.groups + 1), (len(copied), 1))
    order[:, -1] = copied
    return _regrouped(parent, order)


def _regrouped(parent: Runs, orders: Integers) -> Runs:
    """One seed for each line of ``orders``, made of those groups of the parent's first run."""
    arrays = parent.arrays[0][np.arange(layout.PLANES)[:, None], orders[:, None, :]]
    return Runs.seeds(np.ascontiguousarray(arrays))


def _gaps(parent: Runs, rows: Rows) -> Floats:
    """(G, G): squared distances between the means in standard units, infinite on the diagonal."""
    standard = parent.mean[0, :, : rows.columns] / rows.spread
    gaps = ((standard[:, None] - standard) ** 2).sum(axis=2)
    return np.asarray(gaps + np.diag(np.full(parent.groups, np.inf)))


def _without(parent: Runs, gone: int, into: int | None) -> Runs:
    """The seed without one group, whose rows go ``into`` another if one is named."""
    seed = parent.take([0])
    mean, prior, covariance = seed.mean[0], seed.prior[0], seed.covariance[0]
    if into is not None:
        share, step = prior[gone] / (prior[gone] + prior[into]), mean[gone] - mean[into]
        prior[into] += prior[gone]
        mean[into] += share * step
        covariance[into] += share * (covariance[gone] - covariance[into])
        covariance[into] += share * (1 - share) * np.outer(step, step)
    return _regrouped(seed, np.delete(np.arange(parent.groups), gone)[None])


def _breadth(tail: Floats) -> Floats:
    """How much wider a whole group is than its good part, on average in logs."""
    return np.asarray(tail[..., 1] ** (1 - tail[..., 0]))

"""Starts made from fits already found: with a group more or less, other tails, or a perturbation.

Each move takes a stack of parents, and makes ``count`` starts from each, for the parent's owner.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ..._core.arrays import Flags, Floats, Integers
from ..._kernels import layout
from ..em.engine import Engine
from ..em.runs import Runs, diagonals
from ..em.target import Batch
from ..rows import Rows

_PERTURBING_ITERATIONS = 3
_REWEIGHTINGS = 12  # that one batch draws from, each of which takes a call of the kernel
_RARE = 1e-3  # is added to a share before its log is taken
_TOWARDS_ROW, _ROWS_FOR_SPLIT = 0.6, 120


def split(parents: Runs, count: int, rows: Rows, rng: Generator) -> Runs:
    """Starts with one group cut in two, each group in its turn."""
    old = _in_turn(parents, 0, count, rng).ravel()
    starts, every = _with_copy(parents, old), np.arange(len(old))
    covariance = starts.covariance[every, old]
    # A random direction, drawn towards the group's long axes in standard units or in its own.
    variance = np.maximum(diagonals(covariance), 1e-300)
    variance[:, rows.columns :] = np.inf
    direction, pulls = rng.standard_normal(variance.shape) / np.sqrt(variance), rng.random(len(old))
    for pulled in (pulls > 1 / 3, pulls > 2 / 3):
        direction = np.where(pulled[:, None], _times(covariance, direction) / variance, direction)
    step = _times(covariance, direction)
    step *= 0.8 / np.sqrt((step * direction).sum(axis=1, keepdims=True) + 1e-300)
    narrower, share = covariance - _outer(step, starts), rng.uniform(0.3, 0.7, len(old))
    for group, sign, part in ((old, 1.0, share), (-1, -1.0, 1 - share)):
        starts.mean[every, group] += sign * step
        starts.covariance[every, group] = narrower
        starts.prior[every, group] *= part
    if starts.tables is not None:
        _split_answers(starts.tables[:, 1], old, rows, rng)
    return starts


def add_group(parents: Runs, count: int, rows: Rows, rng: Generator) -> Runs:
    """Starts with a small new group about one row, which is far from the others or just any."""
    p, each = rows.columns, np.arange(len(parents))[:, None]
    whitener = parents.arrays[:, layout.WHITENER, :, :p, :p]
    white = rows.filled.T - parents.mean[..., :p, None]
    white = white * whitener[..., 0, :, None] if parents.flat else whitener @ white
    distance = np.einsum("sgjn,sgjn->sng", white, white)
    if rows.answers and parents.tables is not None:
        logs = np.log(parents.tables[:, 1] + _RARE).reshape(-1, rows.answers.width)
        own = rows.answers.indicators[: rows.count] @ logs.T
        distance = distance - 2 * own.reshape(rows.count, len(parents), -1).swapaxes(0, 1)
    # Ranks from the farthest, spread evenly in logs.
    ranks = (rows.count ** rng.random((len(parents), count)) - 1).astype(np.int64)
    ranks[:, 0] = 0
    places = np.argsort(-distance.min(axis=2))[each, ranks]
    starts = _with_copy(parents, distance[each, places].argmin(axis=2).ravel())
    starts.mean[:, -1, :p] = rows.filled[places.ravel()]
    starts.prior[:, -1] *= 0.1
    if rows.answers and starts.tables is not None:
        moments = starts.tables[:, 1, -1]
        moments += _TOWARDS_ROW * (rows.answers.indicators[places.ravel()].toarray() - moments)
    starts.covariance[:, -1] *= np.exp(rng.uniform(-5.0, 0.0, (len(starts), 1, 1)) / max(p, 2))
    return starts


def merge(parents: Runs, count: int, rows: Rows, rng: Generator) -> Runs:
    """Starts with one group fewer: each is dropped, and then joined to its nearest neighbour."""
    free = parents.groups - rows.pinned
    gone = _in_turn(parents, rows.pinned, min(count, 2 * free), rng)
    into = np.take_along_axis(_gaps(parents, rows).argmin(axis=2), gone, axis=1)
    joined = np.tile(np.arange(gone.shape[1]) >= free, len(parents))
    return _without(parents, gone.ravel(), into.ravel(), joined)


def merge_closest(parents: Runs, rows: Rows) -> Runs:
    """For each parent, the start with its two closest groups joined."""
    closest = _gaps(parents, rows)[:, rows.pinned :].reshape(len(parents), -1).argmin(axis=1)
    gone, into = np.divmod(closest, parents.groups)
    return _without(parents, rows.pinned + gone, into, np.ones(len(parents), dtype=bool))


def permute(parents: Runs, count: int, batch: Batch, pinned: int, rng: Generator) -> Runs:
    """Starts with the groups in other orders, for limits that differ among groups."""
    orders = np.tile(np.arange(parents.groups), (count, 1))
    orders[:, pinned:] = rng.permuted(orders[:, pinned:], axis=1)
    orders = np.unique(orders, axis=0).repeat(2, axis=0)
    starts = _regrouped(parents, np.tile(orders, (len(parents), 1)))
    # Its old tail may not suit a group's new limits: take the start whose good share does.
    target = batch.targets[parents.owner[0]]
    shares = target.tails[:, :1].clip(target.limits["least_share"], target.limits["most_share"])
    starts.tail[::2] = target.tails[np.abs(shares - target.tails[:, :1]).argmin(axis=0)]
    return starts


def swap_tails(parents: Runs, count: int, batch: Batch, rng: Generator) -> Runs:
    """Starts like the parents, but with another good share and inflation in some groups.

    In each parent's first, the groups pass their tails on: far rows may suit a neighbour better.
    """
    target, starts = batch.targets[parents.owner[0]], _copies(parents, count, batch)
    tails = target.tails[rng.integers(len(target.tails), size=starts.prior.shape)]
    tails[::count] = np.roll(parents.tail, rng.integers(parents.groups - 1 or 1) + 1, axis=1)
    changed = rng.random(starts.prior.shape) < 0.5
    changed[np.arange(len(starts)), rng.integers(parents.groups, size=len(starts))] = True
    changed[::count] = True
    if target.by_axes:  # which forget their tails, and have none to pass on
        changed[:], tails[::count], starts = True, target.tails[0], starts.as_starts()
    before = _breadth(starts.tail)
    starts.tail[changed] = tails[changed]
    factor = before / _breadth(starts.tail)
    factor[::count] = 1.0
    starts.covariance[:] *= factor[..., None, None]
    return starts


def give_tails(starts: Runs, batch: Batch) -> bool:
    """Start the groups that have no tail with a usual one. Returns whether there were any."""
    tail, usual = starts.tail, batch.first_tails[starts.owner][:, None]
    plain = (tail[..., 1] < 1.2) | ((tail[..., 0] > 0.999) & (usual[..., 0] < 1))
    np.copyto(tail, usual, where=plain[..., None])
    return bool(plain.any())


def perturb(parents: Runs, count: int, engine: Engine, rng: Generator) -> Runs:
    """Starts that the parents become after a few iterations on randomly reweighted rows."""
    starts, choices = _copies(parents, count, engine.batch), max(_REWEIGHTINGS, count)
    picks = rng.random((len(parents), choices)).argsort(axis=1)[:, :count].ravel()
    first = int(rng.integers(_REWEIGHTINGS))
    for k in np.unique(picks).tolist():
        rows, chosen = engine.rows.thinned(first + k), (picks == k).nonzero()[0].astype(np.int64)
        Engine(rows, engine.batch, engine.worker).advance(
            starts, _PERTURBING_ITERATIONS, 0.0, chosen=chosen
        )
    return starts.as_starts(engine.batch.fits_axes[starts.owner])


def _split_answers(moments: Floats, old: Integers, rows: Rows, rng: Generator) -> None:
    """Move the two halves' (S, G, D) shares apart, along a line on which their rows spread."""
    assert rows.answers is not None
    every = np.arange(len(old))
    some = rows.answers.indicators[rng.integers(rows.count, size=_ROWS_FOR_SPLIT)].toarray()
    logs = np.log(moments[:, :-1] + _RARE) @ some.T
    members = logs.argmax(axis=1) == old[:, None]
    centre, scores = moments[every, old], rng.standard_normal(members.shape)
    for _ in range(2):  # steps of the power method, which lean a random line to the long axes
        scores *= members
        step = scores @ some - scores.sum(axis=1, keepdims=True) * centre
        scores = step @ some.T - (step * centre).sum(axis=1, keepdims=True)
    scores = np.sign(scores) * members / (members.sum(axis=1, keepdims=True) + 1)
    step = scores @ some - scores.sum(axis=1, keepdims=True) * centre
    step = step.clip(-0.9 * centre, 0.9 * centre)
    moments[every, old], moments[:, -1] = centre + step, centre - step


def _copies(parents: Runs, count: int, batch: Batch) -> Runs:
    copies = parents.take(np.arange(len(parents)).repeat(count))
    return copies.as_starts(batch.fits_axes[copies.owner])


def _in_turn(parents: Runs, first: int, count: int, rng: Generator) -> Integers:
    """(S, count): the groups from ``first`` on, in each parent's own random order, repeated."""
    order = rng.random((len(parents), parents.groups - first)).argsort(axis=1)
    return first + order.take(np.arange(count), axis=1, mode="wrap")


def _with_copy(parents: Runs, copied: Integers) -> Runs:
    """One start for each entry of ``copied``: its parent's groups, and that one again."""
    orders = np.tile(np.arange(parents.groups + 1), (len(copied), 1))
    orders[:, -1] = copied
    return _regrouped(parents, orders)


def _regrouped(parents: Runs, orders: Integers) -> Runs:
    """One start for each line of ``orders``, made of those groups. Each parent has equally many."""
    parent = np.arange(len(parents)).repeat(len(orders) // len(parents))
    planes = np.arange(layout.PLANES)[:, None]
    arrays = parents.arrays[parent[:, None, None], planes, orders[:, None, :]]
    if (tables := parents.tables) is not None:
        tables = np.ascontiguousarray(tables[parent[:, None, None], planes[:2], orders[:, None, :]])
    return Runs.starts(np.ascontiguousarray(arrays), parents.owner[parent], tables)


def _gaps(parents: Runs, rows: Rows) -> Floats:
    """(S, G, G): squared distances between means in standard units, infinite on the diagonal."""
    standard = parents.mean[..., : rows.columns] / rows.spread
    if parents.tables is not None:
        standard = np.concatenate([standard, parents.tables[:, 1]], axis=2)
    gaps = ((standard[:, :, None] - standard[:, None]) ** 2).sum(axis=3)
    return np.asarray(gaps + np.diag(np.full(parents.groups, np.inf)))


def _without(parents: Runs, gone: Integers, into: Integers, joined: Flags) -> Runs:
    """Starts without one group each, whose rows go ``into`` another where they are ``joined``."""
    every, kept = np.arange(len(gone)), np.arange(parents.groups - 1)
    starts = _regrouped(parents, kept + (kept >= gone[:, None]))
    source, at = (every // (len(gone) // len(parents)), gone), (every, into - (into > gone))
    prior, step = parents.prior[source] * joined, parents.mean[source] - starts.mean[at]
    share = (prior / (prior + starts.prior[at]))[:, None, None]
    starts.prior[at] += prior
    starts.mean[at] += share[:, 0] * step
    change = parents.covariance[source] - starts.covariance[at] + (1 - share) * _outer(step, starts)
    starts.covariance[at] += share * change
    if starts.tables is not None and parents.tables is not None:
        moments = starts.tables[:, 1]
        moments[at] += share[:, 0] * (parents.tables[:, 1][source] - moments[at])
    return starts


def _times(matrices: Floats, vectors: Floats) -> Floats:
    if matrices.shape[1] < matrices.shape[2]:
        return matrices[:, 0] * vectors
    return (matrices @ vectors[..., None])[..., 0]


def _outer(vectors: Floats, like: Runs) -> Floats:
    if like.flat:
        return np.eye(layout.HEAD_LINES, 1) * (vectors * vectors)[:, None]
    return vectors[:, :, None] * vectors[:, None, :]


def _breadth(tail: Floats) -> Floats:
    """How much wider a whole group is than its good part, on average in logs."""
    return np.asarray(tail[..., 1] ** (1 - tail[..., 0]))

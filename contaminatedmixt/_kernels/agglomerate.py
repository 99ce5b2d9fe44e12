"""Gaussian agglomeration: join the pair of clusters that raises the cost least, again and again.

A cluster of m rows with scatter matrix W costs ``m log(|W / m| + (tr W + ridge) / m)``.
"""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np

from .compiler import entry, inner
from .lanes import release, zeros
from .layout import (
    Array,
    Array2,
    Array3,
    Form,
)
from .matrices import copy, whiten

SIZE, TRACE, COST, LEAST_RISE = range(4)  # lines of ``facts``; a joined cluster has size 0
PARTNER, OWNER = range(2)  # lines of ``links``


@inner
def _join(a: int, b: int, means: Array, scatters: Array, facts: Array, out: Array) -> None:
    """The scatter matrix of two clusters together."""
    pull = facts[SIZE, a] * facts[SIZE, b] / (facts[SIZE, a] + facts[SIZE, b])
    for j in range(means.shape[1]):
        for k in range(means.shape[1]):
            between = pull * (means[a, j] - means[b, j]) * (means[a, k] - means[b, k])
            out[j, k] = scatters[a, j, k] + scatters[b, j, k] + between


@inner
def _rise(
    a: int, b: int, means: Array, scatters: Array, facts: Array, ridge: float, spare: Array
) -> float:
    p, size, apart = means.shape[1], facts[SIZE, a] + facts[SIZE, b], 0.0
    for j in range(p):
        apart += (means[a, j] - means[b, j]) * (means[a, j] - means[b, j])
    trace = facts[TRACE, a] + facts[TRACE, b] + apart * facts[SIZE, a] * facts[SIZE, b] / size
    cost = math.log((trace + ridge) / size)
    if size > p:
        _join(a, b, means, scatters, facts, spare[0])
        volume = whiten(spare[0], spare[0, 0], 0.0, spare[1], spare[2], p) - p * math.log(size)
        if not math.isnan(volume):
            cost = max(cost, volume) + math.log(1.0 + math.exp(-abs(cost - volume)))
    return float(size * cost - facts[COST, a] - facts[COST, b])


@inner
def _find_partner(a: int, rises: Array, facts: Array, links: Any) -> None:
    """Each pair belongs to its later cluster."""
    facts[LEAST_RISE, a] = math.inf
    for b in range(a):
        if facts[SIZE, b] and rises[a, b] < facts[LEAST_RISE, a]:
            facts[LEAST_RISE, a], links[PARTNER, a] = rises[a, b], b


@entry
def agglomerate(
    means: Array2,
    scatters: Array3,
    facts: Array2,
    links: Annotated[Any, Form(np.dtype("i8"), 2)],
    rises: Array2,
    ridge: float,
    fresh: bool,
    joins: int,
) -> None:
    """Make some joins among m clusters, with (m, p) means and (m, q, q) scatter matrices.

    ``rises``, (m, m), keeps the price of each join between calls. A ``fresh`` call fills it.
    """
    count, p = means.shape
    spare = zeros((3, scatters.shape[1], scatters.shape[1]))
    for a in range(count if fresh else 0):
        for b in range(a):
            rises[a, b] = _rise(a, b, means, scatters, facts, ridge, spare)
        _find_partner(a, rises, facts, links)
    for _ in range(joins):
        b = 0
        for k in range(count):
            if facts[LEAST_RISE, k] < facts[LEAST_RISE, b]:
                b = k
        a = links[PARTNER, b]
        _join(a, b, means, scatters, facts, spare[0])
        copy(scatters[a], spare[0], p)
        facts[COST, a] += facts[COST, b] + facts[LEAST_RISE, b]
        facts[SIZE, a] += facts[SIZE, b]
        facts[TRACE, a] = 0.0
        for j in range(p):
            means[a, j] += (means[b, j] - means[a, j]) * facts[SIZE, b] / facts[SIZE, a]
            facts[TRACE, a] += scatters[a, j, j]
        facts[SIZE, b], facts[LEAST_RISE, b] = 0.0, math.inf
        for k in range(count):
            if links[OWNER, k] == b:
                links[OWNER, k] = a
            if k == a or not facts[SIZE, k]:
                continue
            rise = _rise(a, k, means, scatters, facts, ridge, spare)
            rises[max(a, k), min(a, k)] = rise
            if links[PARTNER, k] == a or links[PARTNER, k] == b:
                _find_partner(k, rises, facts, links)
            elif k > a and rise < facts[LEAST_RISE, k]:
                facts[LEAST_RISE, k], links[PARTNER, k] = rise, a
        _find_partner(a, rises, facts, links)
    release((spare,))

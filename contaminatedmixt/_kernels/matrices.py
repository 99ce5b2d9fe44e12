"""Small dense linear algebra on (q, q) matrices whose leading p x p part is in use.

``np.linalg`` compiles slowly under numba, and costs more per call than these do in all.
"""

from __future__ import annotations

import math

from .compiler import inner
from .lanes import quad, quad_of, store
from .layout import (
    QUAD,
    Array,
)

# A pivot this far below its diagonal entry is rounding error, whatever the units.
_LOST = 1e-13


@inner
def blend(target: Array, kept: float, source: Array, added: float, p: int) -> None:
    """target = kept * target + added * source. Both must be finite."""
    for j in range(min(p, len(target))):
        for k in range(0, p, QUAD):
            store(target, (j, k), kept * quad(target, (j, k)) + added * quad(source, (j, k)))


@inner
def copy(target: Array, source: Array, lines: int) -> None:
    """Copy the first ``lines`` lines, or as many as there are."""
    for k in range(0, min(lines, len(target)) * target.shape[1], QUAD):
        store(target, (0, k), quad(source, (0, k)))


@inner
def fill(target: Array, on_diagonal: float, lines: int) -> None:
    """Make the first ``lines`` lines, or as many as there are, those of a multiple of I."""
    for j in range(min(lines, len(target))):
        for k in range(0, target.shape[1], QUAD):
            store(target, (j, k), quad_of(0.0))
        target[j, j] = on_diagonal


@inner
def multiply(left: Array, right: Array, out: Array, p: int) -> None:
    """out = left @ right."""
    for j in range(0, p, 4):  # four sums at a time, so that none waits for another
        for k in range(0, p, QUAD):
            a, b, c, d = quad_of(0.0), quad_of(0.0), quad_of(0.0), quad_of(0.0)
            for m in range(p):
                line = quad(right, (m, k))
                a += line * left[j, m]
                b += line * left[j + 1, m]
                c += line * left[j + 2, m]
                d += line * left[j + 3, m]
            store(out, (j, k), a)
            store(out, (j + 1, k), b)
            store(out, (j + 2, k), c)
            store(out, (j + 3, k), d)


@inner
def transform(basis: Array, symmetric: Array, out: Array, spare: Array, p: int) -> None:
    """out = basis @ symmetric @ basis.T."""
    multiply(basis, symmetric, out, p)
    for j in range(p):
        for k in range(p):
            spare[j, k] = out[k, j]
    multiply(basis, spare, out, p)


@inner
def sum_logs(values: Array, p: int) -> float:
    """Of the first p values, with few calls of the logarithm."""
    logs, product = 0.0, 1.0
    for h in range(p):
        product *= values[h]
        if not 1e-100 < product < 1e100:
            logs, product = logs + math.log(product), 1.0
    return logs + math.log(product)


@inner
def whiten(symmetric: Array, less: Array, times: float, out: Array, spare: Array, p: int) -> float:
    """Invert the lower Cholesky factor of ``symmetric - times * diag(less)`` into ``out``.

    Returns the log determinant, or NaN if the matrix is not positive definite.
    """
    copy(spare, symmetric, p)
    fill(out, 0.0, len(out))  # with its padding, which may have held notes
    for j in range(p):
        out[j, j] = 1.0
    logs, product = 0.0, 1.0
    for j in range(p):
        pivot = spare[j, j] - times * less[j]
        if not pivot > _LOST * symmetric[j, j] or not 0.0 < pivot < math.inf:
            return math.nan
        inverse = 1.0 / pivot
        for i in range(j + 1, p):
            factor = spare[i, j] * inverse
            for k in range(j - j % QUAD, p, QUAD):
                store(spare, (i, k), quad(spare, (i, k)) - factor * quad(spare, (j, k)))
            for k in range(0, j + 1, QUAD):
                store(out, (i, k), quad(out, (i, k)) - factor * quad(out, (j, k)))
        root = math.sqrt(inverse)
        for k in range(0, j + 1, QUAD):
            store(out, (j, k), root * quad(out, (j, k)))
        product *= pivot
        if not 1e-100 < product < 1e100:
            logs, product = logs + math.log(product), 1.0
    return logs + math.log(product)


@inner
def half_angle(along: float, across: float) -> tuple[float, float]:
    """The cosine and sine of half the angle of (along, across), without cancellation."""
    radius = math.sqrt(along * along + across * across)
    if not radius > 0.0:
        return 1.0, 0.0
    norm = 1.0 / math.sqrt(2.0 * radius * (radius + abs(along)))
    major, minor = (radius + abs(along)) * norm, across * norm
    return (major, minor) if along > 0.0 else (minor, major)


@inner
def turn_axes(turned: Array, first: int, last: int, weights: Array, axes: Array, p: int) -> float:
    """A sweep of plane rotations to lower the sum of ``weights[g, 0, h] * turned[g, h, h]``.

    ``turned[first:last]`` are symmetric matrices written in the basis whose lines are ``axes``, and
    both are updated. Each pair of axes gets its best angle. For one matrix and rising weights this
    is Jacobi's eigenvalue method, with the values in falling order. Returns the largest sine.
    """
    largest = 0.0
    for a in range(p - 1):
        for b in range(a + 1, p):
            along = across = 0.0
            for g in range(first, last):
                contrast = weights[g, 0, b] - weights[g, 0, a]
                along += 0.5 * contrast * (turned[g, a, a] - turned[g, b, b])
                across += contrast * turned[g, a, b]
            cos, sin = half_angle(along, across)
            if sin == 0.0:
                continue
            largest = max(largest, abs(sin))
            for g in range(first, last):
                aa, ab, bb = turned[g, a, a], turned[g, a, b], turned[g, b, b]
                for k in range(0, p, QUAD):
                    u, v = quad(turned, (g, a, k)), quad(turned, (g, b, k))
                    store(turned, (g, a, k), cos * u + sin * v)
                    store(turned, (g, b, k), cos * v - sin * u)
                turned[g, a, a] = cos * cos * aa + 2.0 * cos * sin * ab + sin * sin * bb
                turned[g, b, b] = sin * sin * aa - 2.0 * cos * sin * ab + cos * cos * bb
                turned[g, a, b] = (cos * cos - sin * sin) * ab + cos * sin * (bb - aa)
                turned[g, b, a] = turned[g, a, b]
                for k in range(p):
                    turned[g, k, a] = turned[g, a, k]
                    turned[g, k, b] = turned[g, b, k]
            for k in range(0, p, QUAD):
                u, v = quad(axes, (a, k)), quad(axes, (b, k))
                store(axes, (a, k), cos * u + sin * v)
                store(axes, (b, k), cos * v - sin * u)
    return largest

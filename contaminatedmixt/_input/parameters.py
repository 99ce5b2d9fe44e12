"""Check the parameters of a distribution as users give them."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.arrays import Flags, Floats, Integers
from .._core.covariances import are_covariances
from .._core.mixture import Mixture
from .._errors import InputError
from .._messages import arg
from .._options import checks
from .._options.checks import is_real

_MOST_DRAWS = 10**9


def read_numbers(value: Any, name: str) -> Floats:
    """A float copy of an array that holds finite real numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and np.isfinite(numbers := array.astype(float)).all():
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be given, and hold only finite numbers in a regular array.")


def read_matrices(value: Any, name: str, groups: int, columns: int) -> Floats:
    """(G, p, p) symmetric, positive definite matrices. Axes of length 1 may be left out."""
    matrices = shaped(read_numbers(value, name), name, (groups, columns, columns))
    if not are_covariances(matrices):
        raise InputError(f"{name} must be symmetric and positive definite. Check its values.")
    return matrices


def shaped(array: Floats, name: str, shape: tuple[int, ...]) -> Floats:
    """The array in this shape, which it must have apart from axes of length 1."""
    if array.squeeze().shape != tuple(length for length in shape if length != 1):
        wanted = shape[1:] if shape[0] == 1 else shape
        remedy = "Check its size." if shape[0] == 1 else "Put the group first, unlike in R."
        raise InputError(f"{name} has shape {array.shape}, but needs {wanted}. {remedy}")
    return array.reshape(shape)


def read_tails(alpha: Any, eta: Any, groups: int) -> tuple[Floats, Floats]:
    """Each group's good share and inflation, from one number or one for each."""
    share, inflation = read_numbers(alpha, "alpha").ravel(), read_numbers(eta, "eta").ravel()
    if {len(share), len(inflation)} - {1, groups}:
        each = f", or one for each of the {groups} groups" if groups > 1 else ""
        raise InputError(f"alpha and eta must each be one number{each}.")
    if ((share < 0) | (share > 1)).any():
        raise InputError("alpha is the share of good points. Give a number from 0 to 1.")
    if (inflation < 1).any():
        raise InputError("eta inflates the covariance of bad points. Give a number of at least 1.")
    return np.resize(share, groups), np.resize(inflation, groups)


def contaminated(prior: Floats, mean: Floats, covariance: Floats, alpha: Any, eta: Any) -> Mixture:
    """The mixture with these tails. Shares of 0 and 1, which have no log odds, are rewritten."""
    share, inflation = read_tails(alpha, eta, len(prior))
    covariance = covariance * np.where(share == 0, inflation, 1.0)[:, None, None]
    plain = (share == 0) | (share == 1)
    return Mixture(
        prior, mean, covariance, np.where(plain, 0.75, share), np.where(plain, 1.0, inflation)
    )


def draw_rows(mixture: Mixture, n: object, seed: object) -> tuple[Floats, Integers, Flags]:
    """Check ``n`` and ``seed``, and draw."""
    count = checks.whole("n", n, 0, _MOST_DRAWS)
    start = None if seed is None else checks.whole("seed", seed, 0, 2**64 - 1)
    return mixture.draw(count, np.random.default_rng(start))


def per_group(name: str, value: Any, counts: Sequence[int], low: float, high: float) -> Floats:
    """One number for all groups or one for each, from ``low`` to ``high``: (1,) or (G,)."""
    items = np.asarray(value, dtype=object).reshape(-1)
    if not len(items) or not all(is_real(item) and low <= item <= high for item in items):
        span = f"from {low:g} " + ("up" if high > 1e99 else f"to {high:g}")
        raise InputError(
            f"{arg(name)} must be a number {span}, or one for each group, not "
            f"{reprlib.repr(value)}."
        )
    if len(items) > 1 and list(counts) != [len(items)]:
        raise InputError(
            f"{arg(name)} has {len(items)} values, one for each group, so G must be {len(items)} "
            "alone. Give one value for all groups, or change G."
        )
    return items.astype(np.float64)

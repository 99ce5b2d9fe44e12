"""Check single options: switches, numbers and words."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._errors import InputError


def parse_seed(seed: object) -> int:
    """None is 0."""
    return 0 if seed is None else whole("seed", seed, -(2**63), 2**64) % 2**64


def parse_jobs(n_jobs: object) -> int | None:
    """As joblib takes it."""
    jobs = None if n_jobs is None else whole("n_jobs", n_jobs, -1024, 1024)
    if jobs == 0:
        raise InputError("n_jobs cannot be 0. Give a number of workers, or -1 for all cores.")
    return jobs


def switch(name: str, value: object) -> bool:
    """True or False, and nothing else."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {reprlib.repr(value)}.")
    return bool(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """A whole number from ``low`` to ``high``."""
    if not _is_real(value) or not low <= value <= high or value % 1:
        raise InputError(
            f"{name} must be a whole number from {low} to {high}, not {reprlib.repr(value)}."
        )
    return int(value)


def number(name: str, value: Any, low: float) -> float:
    """A finite number that is at least ``low``."""
    if not _is_real(value) or not low <= value < 1e300:
        raise InputError(f"{name} must be a number from {low:g} up, not {reprlib.repr(value)}.")
    return float(value)


def one_of(name: str, value: object, known: Sequence[str]) -> str:
    """One of the ``known`` words, in any letter case."""
    if not isinstance(value, str) or value.lower() not in known:
        raise InputError(f"Unknown {name} {reprlib.repr(value)}. Choose from {', '.join(known)}.")
    return value.lower()


def per_group(name: str, value: Any, counts: Sequence[int], low: float, high: float) -> Floats:
    """One number for all groups or one for each, from ``low`` to ``high``: (1,) or (G,)."""
    items = np.asarray(value, dtype=object).reshape(-1)
    if not len(items) or not all(_is_real(item) and low <= item <= high for item in items):
        span = f"from {low:g} " + ("up" if high > 1e99 else f"to {high:g}")
        raise InputError(
            f"{name} must be a number {span}, or one for each group, not {reprlib.repr(value)}."
        )
    if len(items) > 1 and list(counts) != [len(items)]:
        raise InputError(
            f"{name} has {len(items)} values, one for each group, so G must be {len(items)} alone. "
            "Give one value for all groups, or change G."
        )
    return items.astype(np.float64)


def _is_real(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)

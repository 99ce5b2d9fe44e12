"""From the options that steer a search to its plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._errors import InputError
from .._messages import arg
from .._options.checks import one_of
from .._options.settings import Settings
from .._search.plan import Plan

_STARTS = {
    "mixt": "search",
    "kmeans": "kmeans",
    "random.post": "soft",
    "random.soft": "soft",
    "random.clas": "hard",
    "random.hard": "hard",
    "manual": "given",
    "uniform": "uniform",
    "initclust": "given",
}


def make_plan(settings: Settings, count: int, counts: Sequence[int]) -> Plan:
    """The plan for ``count`` rows and these numbers of groups."""
    word, start_z, start_v = settings.initialization, settings.start_z, settings.start_v
    spelt = word.replace("_", ".") if isinstance(word, str) else word
    kind = _STARTS[one_of("initialization", spelt, _STARTS)]
    if settings.initial is not None and (kind not in ("search", "given") or start_z is not None):
        raise InputError("initial is a start of its own. Leave out that, or the other start.")
    by_row = start_z is not None or settings.initial is not None
    if kind == "search" and by_row:
        kind = "given"
    if (kind == "given") != by_row:
        raise InputError(
            f"{arg('initialization', 'manual')} and start_z, an (n, G) array of memberships, go "
            "together. Give both, or neither."
        )
    if kind == "search" and start_v is not None:
        raise InputError("start_v belongs to one start. Give start_z or an initialization too.")
    if kind != "search" and settings.effort != "normal":
        raise InputError(
            f"effort steers the search of {arg('initialization', 'mixt')}. Leave out one of them."
        )
    return Plan(
        effort=settings.effort,
        start=kind,
        memberships={}
        if start_z is None
        else {counts[0]: parse_memberships(start_z, count, counts)},
        keep_order=start_z is not None,
        goodness=None if start_v is None else _row_table("start_v", start_v, count, counts),
        extra_starts=settings.start,
        seed=settings.seed,
        iteration_limit=settings.iter_max,
        tolerance=settings.threshold,
        n_jobs=settings.workers,
    )


def _row_table(name: str, value: Any, count: int, counts: Sequence[int]) -> Floats:
    """(G, n) probabilities from an (n, G) table."""
    if len(counts) > 1:
        raise InputError(f"{name} has one column for each group, so G must be a single number.")
    try:
        table = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an (n, G) array of numbers.") from None
    if table.shape != (count, counts[0]):
        raise InputError(
            f"{name} has shape {table.shape}. It needs one row for each row of the data and one "
            f"column for each group: {(count, counts[0])}."
        )
    if not ((table >= 0) & (table <= 1 + 1e-9)).all():
        raise InputError(f"{name} holds probabilities, so every value must be from 0 to 1.")
    return np.ascontiguousarray(table.T).clip(0, 1)


def parse_memberships(value: object, count: int, counts: Sequence[int]) -> Floats:
    """(G, n) shares that sum to 1 for each row, from ``start_z``."""
    table = _row_table("start_z", value, count, counts)
    totals = table.sum(axis=0)
    if (off := np.abs(totals - 1) > 0.02).any():
        row = int(off.argmax())
        raise InputError(
            f"Each row of start_z must sum to 1, but row {row} sums to {totals[row]:g}."
        )
    if not table.any(axis=1).all():
        raise InputError("A column of start_z is all 0. Give every group some rows, or lower G.")
    return np.asarray(table / totals)

"""Check the options of a fit, and turn R's names into the library's own."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._core.classes import Classes
from .._core.fit import Candidate
from .._core.structure import Structure
from .._errors import InputError
from .._search.plan import EFFORTS, Plan
from .choices import parse_groups, parse_switch

MOST_CANDIDATES = 2000
_STARTS = {
    "mixt": "search",
    "kmeans": "kmeans",
    "random.post": "soft",
    "random.soft": "soft",
    "random.clas": "hard",
    "random.hard": "hard",
    "manual": "given",
}


def default_groups(start_z: object, classes: Classes | None) -> tuple[int, ...]:
    """The numbers of groups to try when none are given."""
    if start_z is None:
        return parse_groups(len(classes.names) if classes else "1:4")
    shape = np.asarray(start_z, dtype=object).shape
    return (shape[1] if len(shape) == 2 else 1,)


def list_candidates(
    counts: Sequence[int], structures: Sequence[Structure], kinds: Sequence[bool]
) -> list[Candidate]:
    """Every combination. Structures that coincide for one group count once, as the first."""
    distinct = {structure.for_one_group(): structure for structure in reversed(structures)}
    alone = [structure for structure in structures if structure in distinct.values()]
    candidates = [
        Candidate(structure, groups, kind)
        for groups in counts
        for structure in (structures if groups > 1 else alone)
        for kind in kinds
    ]
    return within_limit(candidates)


def within_limit(candidates: list[Candidate]) -> list[Candidate]:
    """The candidates, unless there are too many."""
    if len(candidates) > MOST_CANDIDATES:
        raise InputError(
            f"That makes {len(candidates)} candidates, and the limit is {MOST_CANDIDATES}. "
            "Ask for fewer values of G or fewer models."
        )
    return candidates


def make_plan(
    count: int,
    counts: Sequence[int],
    *,
    initialization: object,
    effort: object,
    start: object,
    seed: object,
    iter_max: object,
    threshold: object,
    parallel: object,
    n_jobs: object,
    start_z: object = None,
    start_v: object = None,
) -> Plan:
    """The plan of a search of ``count`` rows for these numbers of groups."""
    spelt = initialization.replace("_", ".") if isinstance(initialization, str) else initialization
    kind = _STARTS[one_of("initialization", spelt, list(_STARTS))]
    effort = one_of("effort", effort, list(EFFORTS))
    if kind == "search" and start_z is not None:
        kind = "given"
    if (kind == "given") != (start_z is not None):
        raise InputError(
            'initialization="manual" and start_z, an (n, G) array of memberships, go together. '
            "Give both, or neither."
        )
    if kind == "search" and start_v is not None:
        raise InputError("start_v belongs to one start. Give start_z or an initialization too.")
    if kind != "search" and effort != "normal":
        raise InputError(
            'effort steers the search of initialization="mixt". Leave out one of them.'
        )
    jobs = parse_jobs(n_jobs)
    if not switch("parallel", parallel):
        if jobs not in (None, 1):
            raise InputError(f"parallel=False contradicts n_jobs={jobs}. Leave out one of them.")
        jobs = 1
    return Plan(
        effort=effort,
        start=kind,
        memberships=None if start_z is None else _memberships(start_z, count, counts),
        goodness=None if start_v is None else _row_table("start_v", start_v, count, counts),
        extra_starts=whole("start", start, 0, 100_000),
        seed=parse_seed(seed),
        iteration_limit=whole("iter_max", iter_max, 1, 10**9),
        tolerance=None if threshold is None else number("threshold", threshold, 0.0),
        n_jobs=jobs,
    )


def start_name(initialization: object, start_z: object) -> object:
    """Memberships that are given without a word for them make a manual start."""
    usual = isinstance(initialization, str) and initialization == "mixt"
    return "manual" if usual and start_z is not None else initialization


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
    return parse_switch(value, name)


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


def _memberships(value: object, count: int, counts: Sequence[int]) -> Floats:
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

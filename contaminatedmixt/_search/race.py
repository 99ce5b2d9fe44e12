"""Racing: many seeds get a few iterations, and only the leaders get more."""

from __future__ import annotations

import math

import numpy as np

from .._core.arrays import Flags, Floats
from .engine import Engine
from .rows import Rows
from .runs import Runs

TIE = 1.0  # maxima this close in log-likelihood are equally well supported
_HEATS = (3, 8, 20)  # iterations after which the field is cut
_SURVIVING = 0.4
_POOL = 3
_ALIKE = 0.02


def race(
    engine: Engine, seeds: Runs, pool: Runs | None, finalists: int, until: int, tolerance: float
) -> Runs:
    """The best few distinct runs, best first, of the pool so far and what the seeds become."""
    bar = -np.inf if pool is None else pool.bar - TIE
    known = None if pool is None else fingerprints(pool, engine.rows)
    chosen = np.arange(len(seeds), dtype=np.int64)
    for heat in _HEATS:
        if len(chosen) <= finalists:
            break
        engine.advance(seeds, min(heat, until), tolerance, bar, chosen)
        merit = seeds.merit[chosen]
        ranking = np.argsort(-merit, kind="stable")
        chosen = chosen[ranking]
        # A run that is heading for a known maximum would only crowd out the others.
        new = unlike(fingerprints(seeds, engine.rows)[chosen], known)
        new[0] |= merit[ranking[0]] > bar + TIE
        chosen = chosen[new][: max(finalists, math.ceil(_SURVIVING * len(chosen)))]
    chosen = chosen[:finalists]
    if pool is not None and not len(chosen):
        return pool
    engine.advance(seeds, until, tolerance, bar, chosen)
    return pooled(seeds.take(chosen), pool, engine.rows)


def pooled(runs: Runs, pool: Runs | None, rows: Rows) -> Runs:
    """The best few distinct runs of both stacks, best first. A tie goes to the pool."""
    runs = runs if pool is None else Runs.join([pool, runs])
    order = np.argsort(-runs.merit, kind="stable")
    prints = np.column_stack([fingerprints(runs, rows), runs.tail[..., 0].mean(axis=1) / 5])
    return runs.take(order[unlike(prints[order], None)][:_POOL])


def fingerprints(runs: Runs, rows: Rows) -> Floats:
    """(S, 2G): numbers that two runs share if they have the same groups, in any order."""
    places = runs.mean[..., : rows.columns] @ rows.probe
    return np.concatenate([np.sort(places, axis=1), 2 * np.sort(runs.prior, axis=1)], axis=1)


def unlike(prints: Floats, known: Floats | None) -> Flags:
    """Whether each fingerprint differs from all known ones and from all before it."""
    others = prints if known is None else np.concatenate([known, prints])
    alike = np.abs(prints[:, None] - others).max(axis=2) < _ALIKE
    own = np.arange(len(others) - len(prints), len(others))
    alike[np.arange(len(prints)), own] = True
    return np.asarray(alike.argmax(axis=1) == own)

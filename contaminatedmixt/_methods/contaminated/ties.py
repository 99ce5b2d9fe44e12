"""The tie rule: of the maxima that are level with the highest, keep the one that flags least."""

from __future__ import annotations

import numpy as np

from ..._core.arrays import Flags
from ..._search.em.engine import Engine
from ..._search.em.race import ROUGH, TIE
from ..._search.em.runs import Runs
from ..._search.em.target import Target
from ..._search.rows import Rows

WEAK_INFLATION = 3.0
Tails = tuple[tuple[float, float], ...]  # good shares and inflations
_CALM_TAILS = ((0.98, 50.0), (1.0, 1.0))  # a few far bad rows, and none
_ENDS = ((1.0, 1.0), (0.5, 1.1))  # no bad rows, and half of them barely inflated


def fewest_flags(
    engine: Engine, pool: Runs, twin: Runs | None, until: int, tolerance: float
) -> Runs:
    """The run to report, given a candidate's pool and that of its Gaussian twin.

    Flat ridges, on which half of a group is slightly inflated, can be a little higher than a fit
    with few bad rows or none. So each group that may be on one is restarted from those two.
    """
    best, highest = pool.take([0]), pool.bar
    rivals = [pool.take(np.flatnonzero(pool.merit >= highest - TIE)[1:])]
    if twin is not None and twin.bar >= highest - TIE:
        rivals.insert(0, twin.take([0]).as_starts(engine.target.fits_axes))
    ridged = _on_ridge(best, engine.rows)
    if (len(rivals[0]) or ridged.any()) and (fewest := engine.report(best).flagged):
        runs = Runs.join([*rivals, _restarts(best, ridged, _CALM_TAILS, engine.target)])
        engine.advance(runs, min(4, until), tolerance)
        runs = runs.take(np.flatnonzero(runs.merit > highest - 3 * TIE))
        engine.advance(runs, until, max(tolerance, ROUGH / 5), highest - TIE)
        runs = runs.take(np.flatnonzero(runs.merit > highest - 1.2 * TIE))
        for k in np.argsort(-runs.merit, kind="stable"):
            rival = runs.take([k])
            # A row or two among dozens is the same finding, and no reason to give up likelihood.
            enough = fewest - min(3.0, max(fewest / 4, 0.5))
            if rival.bar > best.bar - ROUGH and best.bar < pool.bar:
                enough = fewest
            if engine.report(rival).flagged <= enough:
                engine.advance(rival, until, tolerance)
                flagged = engine.report(rival).flagged
                better = flagged <= enough and (flagged < fewest or rival.bar > best.bar)
                if better and rival.bar >= highest - TIE:
                    best, fewest, highest = rival, flagged, max(highest, rival.bar)
    return best if best.converged else _end_of_ridge(engine, best, until, tolerance)


def _end_of_ridge(engine: Engine, run: Runs, until: int, tolerance: float) -> Runs:
    """In place of a run that still creeps along a ridge, a maximum at its end that is as good."""
    if not (ridged := _on_ridge(run, engine.rows)).any():
        return run
    ends = _restarts(run, ridged, _ENDS, engine.target)
    engine.advance(ends, until, tolerance, run.bar - TIE)
    flagged = engine.report(run).flagged
    for k in np.argsort(-ends.merit, kind="stable"):
        end = ends.take([k])
        if end.converged and end.bar > run.bar - ROUGH and engine.report(end).flagged <= flagged:
            return end
    return run


def _restarts(run: Runs, ridged: Flags, tails: Tails, target: Target) -> Runs:
    """Starts with each of these tails in each ridged group alone, and in all of them.

    The good part of such a group then covers what the whole of it did.
    """
    alone = np.eye(run.groups, dtype=bool)[ridged]
    changed = (np.vstack([alone, ridged]) if len(alone) > 1 else alone).repeat(len(tails), axis=0)
    starts = run.take([0] * len(changed)).as_starts(target.fits_axes)
    share, inflation = starts.tail[changed].T
    starts.covariance[changed] *= np.minimum(share + (1 - share) * inflation, 4.0)[:, None, None]
    starts.tail[changed] = np.array(tails)[changed.nonzero()[0] % len(tails)]
    return starts


def _on_ridge(run: Runs, rows: Rows) -> Flags:
    """Which groups have many or barely inflated bad rows, and gain little from them."""
    share, inflation = run.tail[0].T
    inflation = np.minimum(inflation, 1e50)
    kurtosis = (share + (1 - share) * inflation**2) / (share + (1 - share) * inflation) ** 2 - 1
    # Mardia's statistic for that excess of kurtosis, halved, is about the gain in log-likelihood.
    gain = run.good_mass[0] * rows.columns * (rows.columns + 2) / 16 * np.minimum(kurtosis, 1) ** 2
    many = (share < 0.9) | (inflation < WEAK_INFLATION)
    return np.asarray(many & (share < 0.999) & (gain < 30 * TIE))

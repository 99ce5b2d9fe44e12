"""From sums to moments, and from moments to a mixture that obeys its constraints."""

from __future__ import annotations

from typing import Any

from .compiler import inner
from .layout import (
    BAD_DISTANCE,
    BAD_MASS,
    COVARIANCE,
    FIRST_MOMENT,
    GOOD_MASS,
    GOOD_SHARE,
    HEAD,
    IDENTITY,
    INFLATION,
    MASS,
    MASSES,
    MEAN,
    NEXT_COVARIANCE,
    NEXT_HEAD,
    PRIOR,
    PULL_MASS,
    SAFE_INFLATION,
    SHARES,
    SIZES,
    SPREADS,
    STUDENT,
    UNIFORM,
    VOLUME,
    Array,
)
from .matrices import copy
from .student import next_degrees

_JUMP = 10.0


@inner
def find_moments(run: Array, model: Any, limits: Any) -> None:
    """Turn the sums in the run's last two planes into moments, in place.

    The sums weigh bad rows by the present inflation. Where that is about to jump, as it does for
    a far outlier, they would wreck the group: means and covariances then wait for one step.
    """
    groups, p, slant = run.shape[1], model.columns, run.shape[2] // run.shape[3]
    head, after, scatter = run[HEAD], run[NEXT_HEAD], run[NEXT_COVARIANCE]
    all_good = all_bad = all_load = 0.0
    for g in range(groups):
        all_good += after[g, MASSES, GOOD_MASS]
        all_bad += after[g, MASSES, BAD_MASS]
        all_load += after[g, MASSES, BAD_DISTANCE]
    waiting = False
    for g in range(groups):
        good, bad = after[g, MASSES, GOOD_MASS], after[g, MASSES, BAD_MASS]
        inflation = safe = head[g, SHARES, INFLATION]
        mass, size, pull, share = good + bad, all_good + all_bad, good, good / (good + bad)
        if model.tail == STUDENT:
            pull, load = after[g, MASSES, PULL_MASS], after[g, MASSES, BAD_DISTANCE] / good
            inflation, safe = next_degrees(safe, p, all_load / size if model.shared_tail else load)
        elif model.tail == UNIFORM:
            mass, size, share = good, all_good, all_good / size
        elif bad > 0.0:
            pull, inflation = good + bad / safe, after[g, MASSES, BAD_DISTANCE] / (p * bad)
            waiting |= bad > 0.1 and min(inflation, limits[g].most_inflation) > _JUMP * safe
        limit = limits[g]
        after[g, SHARES, PRIOR] = mass / size
        after[g, SHARES, GOOD_SHARE] = min(max(share, limit.least_share), limit.most_share)
        after[g, SHARES, INFLATION] = min(
            max(inflation, limit.least_inflation), limit.most_inflation
        )
        after[g, SHARES, MASS], after[g, SIZES, SAFE_INFLATION] = good, safe
        for j in range(p):
            shift = after[g, FIRST_MOMENT, j] / pull
            for k in range(j if model.orientation == IDENTITY else 0, j + 1):
                value = scatter[g, j * slant, k] - shift * after[g, FIRST_MOMENT, k]
                scatter[g, j * slant, k] = scatter[g, k * slant, j] = value * (1.0 / mass)
        for j in range(p):
            after[g, MEAN, j] = head[g, MEAN, j] + after[g, FIRST_MOMENT, j] / pull
            after[g, SPREADS, j] = head[g, SPREADS, j]
        after[g, SIZES, VOLUME] = head[g, SIZES, VOLUME]
    for g in range(groups if waiting else 0):
        copy(scatter[g], run[COVARIANCE, g], p)
        for j in range(p):
            after[g, MEAN, j] = head[g, MEAN, j]


@inner
def limit_shares(run: Array, model: Any, limits: Any) -> bool:
    """Bring the mixture's shares and inflations within their limits. False if a group is empty."""
    head, whole = run[HEAD], 0.0
    for g in range(run.shape[1]):
        if not head[g, SHARES, PRIOR] > 1e-12:
            return False
        whole += head[g, SHARES, PRIOR]
    for g in range(run.shape[1]):
        limit, source = limits[g], 0 if model.shared_tail else g
        share, inflation = head[source, SHARES, GOOD_SHARE], head[source, SHARES, INFLATION]
        head[g, SHARES, PRIOR] /= whole
        head[g, SHARES, GOOD_SHARE] = min(max(share, limit.least_share), limit.most_share)
        head[g, SHARES, INFLATION] = min(
            max(inflation, limit.least_inflation), limit.most_inflation
        )
    return True

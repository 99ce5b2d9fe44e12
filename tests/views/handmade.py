"""Fits with known parameters, and plain arithmetic on them, so that no search is needed."""

import math

import numpy as np
import pandas as pd
from scipy.stats import multivariate_normal

from contaminatedmixt import Result
from contaminatedmixt._core.fit import Candidate, Fit
from contaminatedmixt._core.mixture import Mixture
from contaminatedmixt._core.sample import Sample
from contaminatedmixt._core.scaling import Scaling
from contaminatedmixt._core.structure import Structure
from contaminatedmixt._methods.contaminated import CN
from contaminatedmixt._options.analysis import CRITERIA

ALPHA, ETA = 0.9, 25.0
BAD_ROWS = [100, 101]


def two_groups(columns=("a", "b"), sizes=(60, 40), extra=(), index=None, scaled=False):
    """Good rows within 1.5 of 0, then of 8, in every column; a bad row beyond each; any extra."""
    p, random = len(columns), np.random.default_rng(1)
    parts = [8 * g + random.uniform(-1.5, 1.5, (size, p)) for g, size in enumerate(sizes)]
    values = np.vstack([*parts, np.full(p, -6.0), np.full(p, 15.0), *extra])
    scaling = Scaling(np.full(p, 3.0), np.arange(2.0, p + 2)) if scaled else None
    index = pd.RangeIndex(len(values)) if index is None else pd.Index(index)
    return Sample(values, tuple(columns), index, scaling)


def make_fit(
    sample, code="EII", G=2, contaminated=True, score=-500.0, status="converged", **changes
):
    """Unit-variance groups at 0, 8, 16 ... in the data's units. ``AIC=...`` sets one criterion."""
    p = len(sample.columns)
    mean, covariance = 8.0 * np.outer(range(G), np.ones(p)), np.tile(np.eye(p), (G, 1, 1))
    if sample.scaling is not None:
        mean, covariance = sample.scaling.apply(mean), covariance / sample.scaling.spread**2
    prior = np.array([0.6, 0.4]) if G == 2 else np.full(G, 1 / G)
    tails = (np.full(G, ALPHA), np.full(G, ETA)) if contaminated else ()
    failed = status == "failed"
    fields = {
        "reason": "" if status == "converged" else "a stated reason",
        "parameter_count": 10,
        "loglik": math.nan if failed else -200.0,
        "criteria": {name: math.nan if failed else changes.pop(name, score) for name in CRITERIA},
        "iterations": 7,
        "mixture": None if failed else Mixture(prior, mean, covariance, *tails),
    }
    candidate = Candidate(Structure(code), G, contaminated, CN)
    return Fit(candidate, sample, status, **{**fields, **changes})


def result_of(*fits):
    return Result(fits, {})


def search(sample=None):
    """BIC chooses position 2 and AIC position 3; a degenerate fit outscores both."""
    sample = sample or two_groups()
    return result_of(
        make_fit(sample, "EEE", 1, False, -900.0),
        make_fit(sample, "EII", 2, False, -560.0),
        make_fit(sample, "EII", 2, True, -500.0),
        make_fit(sample, "VVV", 3, True, -520.0, AIC=-400.0),
        make_fit(sample, "VVV", 3, False, -100.0, "degenerate"),
        make_fit(sample, "VVV", 2, True, status="failed"),
    )


def joint_density(points):
    """Prior times density, (n, 2), for `make_fit`'s default mixture."""
    p = points.shape[1]
    normal = multivariate_normal.pdf
    return np.column_stack(
        [
            prior * (ALPHA * normal(points, mean) + (1 - ALPHA) * normal(points, mean, ETA))
            for prior, mean in ((0.6, np.zeros(p)), (0.4, np.full(p, 8.0)))
        ]
    )

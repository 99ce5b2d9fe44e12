"""How cleanly the rows fall into a fit's groups."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._core.mixture import Assessment


class Separation(NamedTuple):
    """Both are 1 if every row's group is certain."""

    entropy: float  # relative (Ramaswamy, DeSarbo, Reibstein and Robinson, 1993); NaN for one group
    mean_posterior: Floats  # (G,): of its own rows; NaN if it has none


def measure_separation(fit: Fit, rows: Assessment | None = None) -> Separation:
    """Over the rows that are in a group, by their weights. ``rows`` saves a pass if it is at hand.

    Labels are ignored, since they would make any classes look separate.
    """
    fit = fit.on_part()
    sample, groups = fit.sample, fit.candidate.groups
    rows = rows or fit.rows()
    weights = (rows.assigned >= 0) * (1.0 if sample.weights is None else sample.weights)
    if sample.classes:
        rows = fit.parameters().assess(sample.values)
    posterior = rows.posterior
    doubt = -(posterior * np.log(posterior.clip(1e-300))).sum(axis=1) @ weights
    entropy = 1 - doubt / (weights.sum() * math.log(groups)) if groups > 1 else math.nan
    sums, sizes = (np.bincount(rows.group, weights * x, groups) for x in (rows.own(posterior), 1))
    means = np.divide(sums, sizes, out=np.full(groups, np.nan), where=sizes > 0)
    return Separation(float(entropy), means)

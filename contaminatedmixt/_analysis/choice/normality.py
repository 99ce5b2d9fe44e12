"""Whether many rows show no sign that a fit's groups are anything but normal."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from ..._core.arrays import Floats
from ..._core.mixture import Mixture

_LEAST_ROWS, _LEAST_IN_GROUP = 500, 50  # fewer would pass for normal whatever they are
_LEVEL = 0.001


def looks_normal(mixture: Mixture, values: Floats) -> bool:
    """Test the skew, kurtosis and correlations of each group's whitened good rows."""
    if len(values) < _LEAST_ROWS or np.isnan(values).any() or type(mixture) is not Mixture:
        return False
    rows, scores = mixture.assess(values), []
    shares, pairs = rows.posterior * rows.good, np.triu_indices(values.shape[1], 1)
    for share, mean, spread, root in zip(shares.T, mixture.mean, *mixture.factors, strict=True):
        if (mass := share.sum()) < _LEAST_IN_GROUP:
            return False
        white = np.linalg.solve(root, ((values - mean) / spread).T)
        square = white * white  # higher powers of negative numbers are slow
        scores += [
            (white * (square - 3)) @ share / np.sqrt(6 * mass),
            (square * (square - 6) + 3) @ share / np.sqrt(24 * mass),
            ((white * share) @ white.T)[pairs] / np.sqrt(mass),
        ]
    sizes = np.abs(np.concatenate(scores))
    return bool(sizes.max() < NormalDist().inv_cdf(1 - _LEVEL / 2 / len(sizes)))

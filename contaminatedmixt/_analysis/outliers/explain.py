"""Why a row is odd: its squared Mahalanobis distance, split among the columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit


class Explanation(NamedTuple):
    """Each array is (m, p)."""

    parts: Floats  # a row's parts add up to its squared distance; a missing cell's is 0
    observed: Floats  # in the data's own units
    expected: Floats  # the cell's mean, given the group and the row's other observed cells
    spread: Floats  # the column's standard deviation in the group


def explain_rows(fit: Fit, values: Floats, group: Integers) -> Explanation:
    """The Shapley split of (m, p) rows in the data's own units, each in its group, from 0."""
    mixture, powers = fit.parameters().unscaled(fit.sample.scaling), fit.sample.powers
    group, image = np.broadcast_to(group, len(values)), powers.apply(values) if powers else values
    parts, expected = np.empty(values.shape), np.empty(values.shape)
    ellipses, own = mixture.components()[0], mixture.component_of(image, group)
    for k in np.unique(own):
        parts[own == k], expected[own == k] = ellipses.split(image[own == k], int(k))
    spread = np.sqrt(fit.in_own_units().variances)[group]
    return Explanation(parts, values, powers.undo(expected) if powers else expected, spread)

"""One Gaussian M step from given memberships, outside any search."""

from __future__ import annotations

import numpy as np

from .._core.arrays import Floats
from .._core.mixture import Mixture
from .._core.structure import Structure
from .._kernels import layout
from .._kernels.iterate import advance
from .rows import Rows
from .starts.fresh import start_from_memberships


def maximise(
    rows: Rows, structure: Structure, memberships: Floats, tolerance: float, rounds: int
) -> Mixture | None:
    """The best normals for (G, n) memberships, or None if a covariance is singular.

    The covariance update is repeated on the same moments, at most ``rounds`` times, until no entry
    moves by more than ``tolerance`` on the scale of a correlation.
    """
    runs = start_from_memberships(rows, memberships)
    run, space = runs.arrays[0], np.zeros((2, *runs.arrays.shape[1:]))
    limits = np.ones((1, runs.groups), dtype=layout.LIMITS)
    model = layout.make_model(rows.columns, structure.freedom, layout.NO_TAIL)
    first, no_tiles = np.zeros(1, dtype=np.int64), np.zeros((1, 0))
    arguments = runs.arrays, runs.scores, first, model, limits, rows.rounding, space
    mixture, before = None, np.zeros(1)
    for _ in range(rounds):
        # Without tiles the kernel only proposes the next mixture, in space[0].
        if not advance(no_tiles, *arguments, True, 1, 0.0, np.full(1, -np.inf), None):
            return None
        run[: layout.NEXT_HEAD] = space[0, : layout.NEXT_HEAD]
        run[layout.NEXT_HEAD], runs.scores["fresh_axes"] = run[layout.HEAD], 0
        mixture = Mixture(*runs.parameters(rows.centre)[:3])
        spread = np.sqrt(mixture.covariance.diagonal(axis1=1, axis2=2))
        moved = np.abs(mixture.covariance - before) / spread[:, :, None] / spread[:, None, :]
        if moved.max() <= tolerance:
            break
        before = mixture.covariance
    return mixture

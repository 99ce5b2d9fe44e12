"""What a method tells the search about one candidate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Candidate
from ..._kernels import layout
from ..._kernels.layout import SCALED_CONTAMINATED, Records
from .runs import join_records


@dataclass(frozen=True, eq=False)
class Target:
    """A candidate in the kernels' terms."""

    candidate: Candidate
    model: Records  # (1,) of MODEL
    limits: Records  # (G,) of LIMITS
    tails: Floats  # (k, 2): good shares and inflations to start from, the likeliest first
    parameter_count: int

    @cached_property
    def by_axes(self) -> bool:
        """Whether each axis of a group has a tail of its own."""
        return bool(self.model["tail"][0] >= SCALED_CONTAMINATED)

    @property
    def fits_axes(self) -> bool:
        """Whether its axes are found by a climb of their own, and so are worth passing on."""
        return self.by_axes or self.candidate.structure.freedom[1:] == (2, 1)

    @property
    def uneven(self) -> bool:
        """Whether its limits differ among the groups."""
        return len(set(self.limits.tolist())) > 1

    @cached_property
    def lines(self) -> int:
        """Of the matrices in its runs: those of a diagonal structure are flat."""
        flat = self.candidate.structure.diagonal and not self.by_axes
        return layout.HEAD_LINES if flat else layout.padded(int(self.model["columns"][0]))

    @cached_property
    def alone(self) -> Batch:
        """The batch that has only this target."""
        return Batch([self])


class Batch:
    """Targets whose runs have one shape, and go through the kernels in one stack.

    Each run's ``owner`` is the position of its target. The arrays have an entry for each.
    """

    def __init__(self, targets: Sequence[Target]) -> None:
        self.targets, self.groups, self.lines = (
            targets,
            targets[0].candidate.groups,
            targets[0].lines,
        )
        self.models = join_records([target.model for target in targets])
        self.limits = join_records([target.limits for target in targets]).reshape(len(targets), -1)
        self.first_tails = np.array([target.tails[0] for target in targets])
        self.fits_axes = np.array([target.fits_axes for target in targets])
        self.uneven = [target.uneven for target in targets]

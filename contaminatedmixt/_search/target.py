"""What a method tells the search about one candidate."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .._core.arrays import Floats
from .._core.fit import Candidate
from .._kernels.layout import SCALED_CONTAMINATED, Records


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

"""A stack of fits in progress for one candidate. A *seed* is one that has only its moments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._core.arrays import Floats, Integers
from .._kernels import layout
from .._kernels.layout import Records

_UNTRIED = np.zeros(1, dtype=layout.SCORE)
_UNTRIED["loglik"], _UNTRIED["fresh_axes"], _UNTRIED["reach"] = -np.inf, 1, 4.0
_UNTRIED["outlook"] = _UNTRIED["leap_gain"] = np.inf
_UNTRIED["next_drop"], _UNTRIED["drops_wait"] = 8, 3


@dataclass(frozen=True, eq=False)
class Runs:
    """S runs of G groups. The properties are writable views of the moments."""

    arrays: Floats  # (S, 7, G, q, q)
    scores: Records  # (S,) of SCORE

    @classmethod
    def from_moments(cls, prior: Floats, mean: Floats, covariance: Floats) -> Runs:
        """Gaussian seeds from (S, G), (S, G, p) and (S, G, p, p) arrays."""
        count, groups, p = mean.shape
        side = layout.padded(p)
        seeds = cls.seeds(np.zeros((count, layout.PLANES, groups, side, side)))
        seeds.prior[:], seeds.tail[:] = prior, 1.0
        seeds.mean[..., :p], seeds.covariance[..., :p, :p] = mean, covariance
        seeds.arrays[:, layout.NEXT_HEAD, :, layout.SIZES, layout.VOLUME] = 1.0
        seeds.arrays[:, layout.AXES, :, :p, :p] = np.eye(p)
        return seeds

    @classmethod
    def seeds(cls, arrays: Floats) -> Runs:
        """Seeds with the moments in these arrays."""
        return cls(arrays, _UNTRIED.repeat(len(arrays)))

    @classmethod
    def join(cls, stacks: Sequence[Runs]) -> Runs:
        """One stack from several."""
        arrays = np.concatenate([stack.arrays for stack in stacks])
        # Joining records as bytes spares NumPy a slow comparison of their fields.
        scores = np.concatenate([stack.scores.view(np.uint8) for stack in stacks])
        return cls(arrays, scores.view(layout.SCORE))

    def __len__(self) -> int:
        return len(self.scores)

    def take(self, positions: Integers | Sequence[int]) -> Runs:
        """A copy of these runs."""
        return Runs(self.arrays.take(positions, axis=0), self.scores.take(positions))

    def as_seeds(self, keep_axes: bool = False) -> Runs:
        """The same arrays with their past forgotten, for other rows or another structure."""
        seeds = Runs.seeds(self.arrays)
        seeds.scores["fresh_axes"] = not keep_axes
        return seeds

    @property
    def groups(self) -> int:
        """G."""
        return int(self.arrays.shape[2])

    @property
    def prior(self) -> Floats:
        """(S, G)."""
        return self.arrays[:, layout.NEXT_HEAD, :, layout.SHARES, layout.PRIOR]

    @property
    def tail(self) -> Floats:
        """(S, G, 2): the good share and the inflation."""
        return self.arrays[:, layout.NEXT_HEAD, :, layout.SHARES, layout.GOOD_SHARE : layout.MASS]

    @property
    def good_mass(self) -> Floats:
        """(S, G)."""
        return self.arrays[:, layout.NEXT_HEAD, :, layout.SHARES, layout.MASS]

    @property
    def mean(self) -> Floats:
        """(S, G, q)."""
        return self.arrays[:, layout.NEXT_HEAD, :, layout.MEAN]

    @property
    def covariance(self) -> Floats:
        """(S, G, q, q)."""
        return self.arrays[:, layout.NEXT_COVARIANCE]

    @property
    def loglik(self) -> Floats:
        """(S,)."""
        return np.asarray(self.scores["loglik"])

    @property
    def usable(self) -> bool:
        """Whether the first run has not failed."""
        return bool(self.scores[0]["state"] <= layout.CONVERGED)

    @property
    def converged(self) -> bool:
        """Whether the first run has met its stopping rule."""
        return bool(self.scores[0]["state"] == layout.CONVERGED)

    @property
    def merit(self) -> Floats:
        """(S,): the log-likelihood if sound, far less if degenerate, and -inf if failed."""
        demotion = np.where(self.scores["flaw"] == layout.SOUND, 0.0, layout.DEMOTION)
        return np.where(self.scores["state"] <= layout.CONVERGED, self.loglik - demotion, -np.inf)

    @property
    def bar(self) -> float:
        """The log-likelihood that a rival must reach to displace the first run."""
        score = self.scores[0]
        sound = score["state"] <= layout.CONVERGED and score["flaw"] == layout.SOUND
        return float(score["loglik"]) if sound else -np.inf

    def parameters(self, centre: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The prior, mean, covariance and (2, G) tail of the first run, as last assessed."""
        p, run = len(centre), self.arrays[0]
        shares = run[layout.HEAD, :, layout.SHARES, : layout.MASS].T.copy()
        covariance = run[layout.COVARIANCE, :, :p, :p]
        mean = run[layout.HEAD, :, layout.MEAN, :p] + centre
        return shares[0], mean, (covariance + covariance.transpose(0, 2, 1)) / 2, shares[1:]

    def directions(self, p: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The first run's axes (G, p, p), and their spreads, good shares and inflations (G, p)."""
        run = self.arrays[0]
        spreads, tails = run[layout.HEAD, :, layout.SPREADS, :p], run[layout.DIRECTIONS, :, :, :p]
        axes = run[layout.WHITENER, :, :p, :p] * np.sqrt(spreads)[:, :, None]
        return axes, spreads, tails[:, layout.DIRECTION_SHARE], tails[:, layout.DIRECTION_INFLATION]

    def point(self, axes: Floats, spreads: Floats, shares: Floats, inflations: Floats) -> None:
        """Give the first seed these directions to go on from."""
        run, p = self.arrays[0], spreads.shape[1]
        run[layout.AXES, :, :p, :p], run[layout.NEXT_HEAD, :, layout.SPREADS, :p] = axes, spreads
        run[layout.DIRECTIONS, :, layout.NEXT_SHARE, :p] = shares
        run[layout.DIRECTIONS, :, layout.NEXT_INFLATION, :p] = inflations
        self.scores["fresh_axes"][0] = 0

"""A stack of fits in progress. A *start* is one that has only its moments."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._kernels import layout
from ..._kernels.layout import Records

_UNTRIED = np.zeros(1, dtype=layout.SCORE)
_UNTRIED["loglik"], _UNTRIED["fresh_axes"], _UNTRIED["reach"] = -np.inf, 1, 4.0
_UNTRIED["outlook"] = _UNTRIED["leap_gain"] = np.inf
_UNTRIED["next_drop"], _UNTRIED["drops_wait"] = 8, 3

_VERDICT = operator.itemgetter(*map(layout.SCORE.names.index, ("loglik", "state", "flaw")))  # type: ignore[union-attr]
_MATRICES = [layout.COVARIANCE, layout.WHITENER, layout.NEXT_COVARIANCE]


def join_records(parts: Sequence[Records]) -> Records:
    """Joining records as bytes spares NumPy a slow comparison of their fields."""
    return np.frombuffer(bytearray().join([part.tobytes() for part in parts]), parts[0].dtype)


@dataclass(frozen=True, eq=False)
class Runs:
    """S runs of G groups. The properties are writable views of the moments."""

    arrays: Floats  # (S, 7, G, q, q), or (S, 7, G, 4, q) if they are flat
    scores: Records  # (S,) of SCORE
    tables: Floats | None = None  # (S, 2, G, D), if there are discrete columns

    @classmethod
    def from_moments(
        cls, prior: Floats, mean: Floats, covariance: Floats, tables: Floats | None = None
    ) -> Runs:
        """Gaussian starts from (S, G), (S, G, p) and (S, G, p, p) arrays; flat for (S, G, p)."""
        count, groups, p = mean.shape
        side = layout.padded(p)
        lines = side if covariance.ndim == 4 else layout.HEAD_LINES
        starts = cls.starts(np.zeros((count, layout.PLANES, groups, lines, side)), 0, tables)
        starts.prior[:], starts.tail[:], starts.mean[..., :p] = prior, 1.0, mean
        starts.arrays[:, layout.NEXT_HEAD, :, layout.SIZES, layout.VOLUME] = 1.0
        if covariance.ndim == 4:
            starts.covariance[..., :p, :p] = covariance
        else:
            diagonals(starts.covariance)[..., :p] = covariance
        diagonals(starts.arrays[:, layout.AXES])[..., :p] = 1.0
        return starts

    @classmethod
    def starts(
        cls, arrays: Floats, owner: Integers | int = 0, tables: Floats | None = None
    ) -> Runs:
        """Starts with the moments in these arrays."""
        starts = cls(arrays, _UNTRIED.repeat(len(arrays)), tables)
        starts.owner[:] = owner
        return starts

    @classmethod
    def join(cls, stacks: Sequence[Runs]) -> Runs:
        """One stack from several."""
        arrays = np.concatenate([stack.arrays for stack in stacks])
        tables = [stack.tables for stack in stacks if stack.tables is not None]
        scores = join_records([stack.scores for stack in stacks])
        return cls(arrays, scores, np.concatenate(tables) if tables else None)

    @classmethod
    def gather(cls, stacks: Sequence[Runs | None]) -> Runs | None:
        """One stack in which each run's owner is the position of the stack that it came from."""
        owners = [k for k, stack in enumerate(stacks) if stack for _ in range(len(stack))]
        if not owners:
            return None
        runs = cls.join([stack for stack in stacks if stack])
        runs.owner[:] = owners
        return runs

    def scatter(self, count: int) -> list[Runs | None]:
        """The inverse of `gather`, for runs in the order of their owners."""
        borders = self.owner.searchsorted(np.arange(count + 1)).tolist()
        self.owner[:] = 0
        spans = (slice(*span) for span in itertools.pairwise(borders))
        return [Runs(self.arrays[k], self.scores[k], self._tables(k)) or None for k in spans]

    def __len__(self) -> int:
        return len(self.scores)

    def take(self, positions: Integers | Sequence[int]) -> Runs:
        """A copy of these runs."""
        arrays, scores = self.arrays.take(positions, axis=0), self.scores.take(positions)
        return Runs(arrays, scores, self._tables(positions))

    def _tables(self, positions: Any) -> Floats | None:
        return None if self.tables is None else self.tables[positions]

    def as_starts(self, keep_axes: bool | Flags = False) -> Runs:
        """The same arrays with their past forgotten, for other rows or another structure."""
        starts = Runs.starts(self.arrays, self.owner, self.tables)
        starts.scores["fresh_axes"] = np.logical_not(keep_axes)
        return starts

    def with_lines(self, lines: int, p: int) -> Runs:
        """These runs, flat or square as a target's must be. To flatten drops the correlations."""
        if lines == self.arrays.shape[3]:
            return self
        arrays = np.zeros((*self.arrays.shape[:3], lines, self.arrays.shape[4]))
        for plane in (layout.HEAD, layout.NEXT_HEAD):
            arrays[:, plane, :, : layout.HEAD_LINES] = self.arrays[:, plane, :, : layout.HEAD_LINES]
        for plane in _MATRICES:
            diagonals(arrays[:, plane])[:] = diagonals(self.arrays[:, plane])
        diagonals(arrays[:, layout.AXES])[..., :p] = 1.0
        return Runs(arrays, self.scores.copy(), self._tables(range(len(self))))

    def best_runs(self) -> Runs:
        """Each owner's first run, unless that has failed."""
        owner = self.owner
        first = self.scores["state"] <= layout.CONVERGED
        first[1:] &= owner[1:] != owner[:-1]
        return self.take(first.nonzero()[0])

    @property
    def flat(self) -> bool:
        """Whether the matrices are held as their diagonals."""
        return bool(self.arrays.shape[3] < self.arrays.shape[4])

    @property
    def owner(self) -> Integers:
        """(S,): the position of each run's target in its batch."""
        return self.scores["owner"]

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
        """(S, G, q, q), or flat."""
        return self.arrays[:, layout.NEXT_COVARIANCE]

    @property
    def loglik(self) -> Floats:
        """(S,): what the iteration raises, which includes the `smoothing`."""
        return np.asarray(self.scores["loglik"])

    @property
    def smoothing(self) -> Floats:
        """(S,): the log-likelihood of the pseudo-rows of any discrete columns."""
        return self.arrays[:, layout.HEAD, 0, layout.SIZES, layout.SMOOTHING]

    @property
    def usable(self) -> bool:
        """Whether the first run has not failed."""
        return bool(_VERDICT(self.scores.item(0))[1] <= layout.CONVERGED)

    @property
    def converged(self) -> bool:
        """Whether the first run has met its stopping rule."""
        return bool(self.scores[0]["state"] == layout.CONVERGED)

    @property
    def merit(self) -> Floats:
        """(S,): the log-likelihood if valid, far less if degenerate, and -inf if failed."""
        demotion = np.where(self.scores["flaw"] == layout.VALID, 0.0, layout.DEMOTION)
        return np.where(self.scores["state"] <= layout.CONVERGED, self.loglik - demotion, -np.inf)

    @property
    def bar(self) -> float:
        """The log-likelihood that a rival must reach to displace the first run."""
        loglik, state, flaw = _VERDICT(self.scores.item(0))
        return float(loglik) if state <= layout.CONVERGED and flaw == layout.VALID else -math.inf

    def parameters(self, centre: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The prior, mean, covariance and (2, G) tail of the first run, as last assessed."""
        p, run = len(centre), self.arrays[0]
        shares = run[layout.HEAD, :, layout.SHARES, : layout.MASS].T.copy()
        covariance = run[layout.COVARIANCE, :, :p, :p]
        if self.flat:
            covariance = covariance[:, :1] * np.eye(p)
        mean = run[layout.HEAD, :, layout.MEAN, :p] + centre
        return shares[0], mean, (covariance + covariance.transpose(0, 2, 1)) / 2, shares[1:]

    def directions(self, p: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The first run's axes (G, p, p), and their spreads, good shares and inflations (G, p)."""
        run = self.arrays[0]
        spreads, tails = run[layout.HEAD, :, layout.SPREADS, :p], run[layout.DIRECTIONS, :, :, :p]
        axes = run[layout.WHITENER, :, :p, :p] * np.sqrt(spreads)[:, :, None]
        return axes, spreads, tails[:, layout.DIRECTION_SHARE], tails[:, layout.DIRECTION_INFLATION]

    def point(self, axes: Floats, spreads: Floats, shares: Floats, inflations: Floats) -> None:
        """Give the first start these directions to go on from."""
        run, p = self.arrays[0], spreads.shape[1]
        run[layout.AXES, :, :p, :p], run[layout.NEXT_HEAD, :, layout.SPREADS, :p] = axes, spreads
        run[layout.DIRECTIONS, :, layout.NEXT_SHARE, :p] = shares
        run[layout.DIRECTIONS, :, layout.NEXT_INFLATION, :p] = inflations
        self.scores["fresh_axes"][0] = 0


def diagonals(matrices: Floats) -> Floats:
    """A writable view, (..., q), of flat or square matrices."""
    if matrices.shape[-2] < matrices.shape[-1]:
        return matrices[..., 0, :]
    return np.einsum("...jj->...j", matrices)  # type: ignore[no-any-return]

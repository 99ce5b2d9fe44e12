"""Normal distributions of many columns, which never need a p × p matrix."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Integers

_BLOCK = 2_000_000  # numbers in a temporary array


class _Block(NamedTuple):
    """Rows that are all complete, or that all have gaps."""

    rows: Integers
    gaps: Flags | None  # (m, p)
    hidden: Floats | None  # (m, s, s): the sum over a row's gaps of noise × span × span


@dataclass(frozen=True, eq=False)
class LowRankNormals:
    """K normals. The precision of each is ``diag(1 / noise) + span @ core[k] @ span.T``.

    That of a row's observed cells has the same form, with another core (Woodbury's identity).
    """

    mean: Floats  # (K, p)
    noise: Floats  # (p,)
    span: Floats  # (p, s)
    core: Floats  # (K, s, s)
    log_volume: Floats  # (K,): of each covariance, the log determinant

    def measure(self, values: Floats) -> tuple[Floats, Floats]:
        """The squared distances and log densities of (n, p) rows, by their observed cells."""
        distance, cost = np.empty((2, len(values), len(self.mean)))
        logs = np.log(2 * math.pi * self.noise)
        for block in self._blocks(values):
            some = values[block.rows]
            unseen = 0.0 if block.gaps is None else block.gaps @ logs
            for k, volume in enumerate(self.log_volume):
                offsets, pull, change = self._pull(some, block, k)
                whole = offsets**2 @ (1 / self.noise) + ((offsets @ self.span) * pull).sum(axis=1)
                distance[block.rows, k] = whole.clip(0)
                cost[block.rows, k] = volume + len(logs) * math.log(2 * math.pi) - unseen + change
        return distance, -(distance + cost) / 2

    def filled(self, values: Floats, k: int = 0) -> Floats:
        """(n, p) rows with each missing cell at its mean, given the row's others."""
        filled = values.copy()
        for block in self._blocks(values):
            if block.gaps is not None:
                pull = self._pull(some := values[block.rows], block, k)[1]
                expected = self.mean[k] - pull @ self.span.T * self.noise
                filled[block.rows] = np.where(block.gaps, expected, some)
        return filled

    def split(self, values: Floats, k: int) -> tuple[Floats, Floats, Floats]:
        """Each cell's part of the squared distance, its pull, and its mean given the row's others.

        The pulls are the precision times the offsets. A missing cell has none.
        """
        pulls, expected = np.empty(values.shape), self.filled(values, k)
        for block in self._blocks(values):
            offsets, pull, _ = self._pull(some := values[block.rows], block, k)
            cores = self.core[k, None]
            if block.hidden is not None:
                cores = np.asarray(np.linalg.solve(self._system(block.hidden, k), cores))
            own = 1 / self.noise + np.array([((self.span @ c) * self.span).sum(1) for c in cores])
            seen = ~np.isnan(some)
            pulls[block.rows] = (offsets / self.noise + pull @ self.span.T) * seen
            expected[block.rows] -= pulls[block.rows] / np.where(seen, own, 1.0)
        return np.nan_to_num(values - self.mean[k]) * pulls, pulls, expected

    def _pull(self, values: Floats, block: _Block, k: int) -> tuple[Floats, Floats, Floats | float]:
        """The offsets, their image under span and core, and what gaps add to the log volume."""
        offsets = values - self.mean[k]
        if block.hidden is None:
            return offsets, offsets @ self.span @ self.core[k], 0.0
        offsets[block.gaps] = 0.0
        system, pull = self._system(block.hidden, k), offsets @ self.span @ self.core[k]
        solved = np.linalg.solve(system, pull[..., None])[..., 0]
        return offsets, solved, np.linalg.slogdet(system)[1]

    def _system(self, hidden: Floats, k: int) -> Floats:
        return np.asarray(np.eye(self.span.shape[1]) + self.core[k] @ hidden)

    def _blocks(self, values: Floats) -> Iterator[_Block]:
        partial, (columns, size) = np.isnan(values.sum(axis=1)), self.span.shape
        for rows in _pieces(np.flatnonzero(~partial), columns):
            yield _Block(rows, None, None)
        for rows in _pieces(np.flatnonzero(partial), max(columns, size**2)):
            gaps, hidden = np.isnan(values[rows]), np.zeros((len(rows), size**2))
            for some in _pieces(np.flatnonzero(gaps.any(axis=0)), size**2):
                root = self.span[some] * np.sqrt(self.noise[some, None])
                squares = (root[:, :, None] * root[:, None, :]).reshape(len(some), size**2)
                hidden += gaps[:, some] @ squares
            yield _Block(rows, gaps, hidden.reshape(len(rows), size, size))


def _pieces(positions: Integers, width: int) -> list[Integers]:
    step = max(_BLOCK // max(width, 1), 1)
    return [positions[first : first + step] for first in range(0, len(positions), step)]

"""Find the small far groups among the fitted rows.

The fits only propose partitions. Each group is then judged by the rows: it must be small, far from
the main groups, and parted from them by a gap, which the far end of a long tail is not.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Flags, Floats, Integers
from ..._core.mixture import Mixture, observed_cells
from .reference import Reference, least_group
from .rule import as_if_complete
from .suspects import Lens, Suspect

_MOST_SHARE, _MOST_IN_ALL = 0.2, 0.25  # of the rows
_FARTHER = 5.0  # a group must lie 1 + this x its share times as far out as a clear outlier
_WIDTHS = 4.0  # and this x its share is the least gap, in widths of the other rows
_SMALLER, _SIGNIFICANT = 2.0, 2.5  # than the winner's other groups: as a ratio, in standard errors
_REMOTE, _REMOTE_SHARE = 2.0, 0.125  # so many widths of the rest away, this share is small anyway
_CROWD = 3.5  # times its size, or half the rows, must hang together elsewhere
_NEAR_END, _FAR_END, _GAP = 0.1, 0.99, 1.5  # quantiles of a group and of the rest; their ratio
_MOST_LINKED = 400  # rows
_NEIGHBOURS, _SPARSE = 3, 0.75  # a narrow gap is what this share of rows spans to reach so many


class _Lump(NamedTuple):
    """Groups that lie together, far from the main ones."""

    suspect: Suspect
    members: Flags
    reach: float  # times as far as a clear outlier


def find_suspects(
    rows: Reference, winner: Integers, views: Sequence[tuple[Lens, Sequence[Integers]]], size: float
) -> list[Suspect]:
    """The farthest first, among those of so many rows that are no clear outliers.

    Each view is a lens with the partitions to try in it.
    """
    offers: list[tuple[_Lump, _Groups]] = []
    for lens, partitions in views:
        distinct = {_renumbered(each).tobytes(): each for each in partitions}.values()
        if uneven := [each for each in distinct if _has_small_group(each, rows, size)]:
            seen = Reference(lens(rows.values), rows.weights)
            for groups in (_Groups(seen, each, size) for each in uneven):
                offers += [(lump, groups) for lump in groups.lumps(lens)]
    found, taken = list[Suspect](), np.zeros(len(rows.values), dtype=bool)
    for lump, groups in _whole_first(offers, rows):
        if rows[lump.members].share(taken[lump.members]) > 0.5:
            continue
        few = rows[taken | lump.members].size <= _MOST_IN_ALL * size
        if few and groups.stands_apart(lump, winner):
            found.append(lump.suspect)
            taken |= lump.members
    return found


def split_columns(rows: Reference, columns: Integers) -> Iterator[tuple[Lens, list[Integers]]]:
    """Views of single columns whose highest or lowest few cells lie beyond a wide gap."""
    for j in columns:
        for cells in (rows.values[:, j], -rows.values[:, j]):
            order = np.argsort(cells)[: np.count_nonzero(~np.isnan(cells))]
            ordered, below = cells[order], rows.weights[order].cumsum()
            gaps, ranges = np.diff(ordered), ordered[:-1] - ordered[:1]
            wide = (gaps > ranges) & (below[:-1] >= (1 - _MOST_SHARE) * below[-1:])
            if wide.any():
                yield Lens(np.array([j])), [1 * (cells > ordered[wide.argmax()])]


def _whole_first(
    offers: Sequence[tuple[_Lump, _Groups]], rows: Reference
) -> list[tuple[_Lump, _Groups]]:
    """The farthest first, but a part gives its turn to the largest lump that contains it."""

    def holders(part: _Lump) -> list[tuple[_Lump, _Groups]]:
        own = rows[part.members]
        around = [each for each in offers if own.share(each[0].members[part.members]) > 0.8]
        return sorted(around, key=lambda each: -round(rows[each[0].members].size, 6))

    farthest = sorted(offers, key=lambda each: -each[0].reach)
    ordered = {id(each): each for part, _ in farthest for each in holders(part)}
    return list(ordered.values())


def _renumbered(partition: Integers) -> Integers:
    _, first, group = np.unique(partition, return_index=True, return_inverse=True)
    return np.asarray(first[group])


def _has_small_group(partition: Integers, rows: Reference, size: float) -> bool:
    sizes = np.bincount(partition, rows.weights)
    return bool(((sizes > 0) & (sizes <= _MOST_SHARE * size)).any())


def _is_small(members: Flags, winner: Integers, rows: Reference, piece: float) -> bool:
    """Beside the group of a typical other row, or the piece of it that hangs together."""
    own, sizes = rows[members].size, np.bincount(winner, rows.weights * ~members).astype(float)
    other = min(rows[~members].quantile(sizes[winner[~members]], 0.5), piece)
    return other >= _SMALLER * own and other - own >= _SIGNIFICANT * math.sqrt(other + own)


class _Groups:
    """One partition of the rows, with each group's normal."""

    def __init__(self, rows: Reference, partition: Integers, size: float) -> None:
        self.rows, self.size = rows, size
        self.group = np.unique(partition, return_inverse=True)[1]
        self.sizes = np.bincount(self.group, rows.weights).astype(float)
        self._members = [rows[self.group == g] for g in range(len(self.sizes))]
        self._normals = rows.normals(self.group)
        self.mean, self.covariance = self._normals.mean, self._normals.covariance

    def lumps(self, lens: Lens) -> Iterator[_Lump]:
        """The main groups take in all that are not far from them. What is left falls into lumps."""
        order = np.argsort(-self.sizes, kind="stable").tolist()
        main = [g for g in order if self.sizes[g] > _MOST_SHARE * self.size] or order[:1]
        while left := [g for g in order if g not in main]:
            distance, rest = self._distances[:, main].min(axis=1), np.isin(self.group, main)
            others, usual = self.rows[rest], distance[rest]
            limit, rim = others.limit(usual), others.quantile(usual, _FAR_END)
            reach = {g: math.sqrt(self._at(g, distance, 0.5) / limit) for g in left}
            far = [g for g in left if reach[g] > 1 and self._is_apart(g, main, distance, rim)]
            if far == left:
                break
            main += [g for g in left if g not in far]
        while left:
            lump = self._around(left, {g: reach[g] ** 2 * limit for g in left})
            left, own = [g for g in left if g not in lump], self.sizes[lump].sum()
            mean = float(np.average([reach[g] for g in lump], weights=self.sizes[lump]))
            fitting = least_group(self.size) / 2 <= own <= _MOST_SHARE * self.size
            if fitting and mean > 1 + _FARTHER * own / self.size:
                groups = self._mixture(lump + [g for g in order if g not in lump])
                yield _Lump(Suspect(lens, groups, len(lump)), np.isin(self.group, lump), mean)

    def stands_apart(self, lump: _Lump, winner: Integers) -> bool:
        """Whether it lies well away from a crowd, and is small beside a typical piece of that.

        A fit with too few groups joins several, beside which any other one would seem small. So
        the other rows are linked to their neighbours, across wide gaps and then narrow ones.
        """
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial.distance import cdist

        inside, outside = np.flatnonzero(lump.members), np.flatnonzero(~lump.members)
        own, rest = (each[:: 1 + len(each) // _MOST_LINKED] for each in (inside, outside))
        spread, root = (each[0] for each in lump.suspect.groups.factors)
        near, others = (np.linalg.solve(root, (self._whole[k] / spread).T).T for k in (own, rest))
        apart, gap = cdist(others, others), np.median(cdist(near, others).min(axis=1))
        last = min(_NEIGHBOURS, len(rest)) - 1
        nearest = np.partition(np.where(apart > 0, apart, apart.max()), [0, last])
        wide = (gap + np.median(nearest[:, 0])) / 2
        narrow = max(np.quantile(nearest[:, last], _SPARSE), 1.0)
        weights = self.rows.weights[rest]
        linked = Reference(others, weights * (self.rows[~lump.members].size / weights.sum()))
        pieces = (connected_components(apart <= link)[1] for link in (wide, narrow))
        crowd, piece = (np.bincount(each, linked.weights)[each].astype(float) for each in pieces)
        size, widths = self.rows[lump.members].size, gap / max(np.quantile(apart, 0.95), 1.0)
        if crowd.max() < min(_CROWD * size, self.size / 2) or widths <= _WIDTHS * size / self.size:
            return False
        remote = bool(widths > _REMOTE and size <= _REMOTE_SHARE * self.size)
        return remote or _is_small(lump.members, winner, self.rows, linked.quantile(piece, 0.5))

    def _around(self, among: list[int], from_main: dict[int, float]) -> list[int]:
        """The first of these groups, and those that lie nearer to it than to the main ones."""
        lump = among[:1]
        for g in lump:  # which grows on the way
            nearer = (h for h in among if h not in lump)
            lump += [
                h
                for h in nearer
                if self._at(h, self._distances[:, g], 0.5) < min(from_main[g], from_main[h])
            ]
        return lump

    def _at(self, g: int, distance: Floats, share: float) -> float:
        return self._members[g].quantile(distance[self.group == g], share)

    def _is_apart(self, g: int, main: list[int], distance: Floats, rim: float) -> bool:
        all_round = self._at(g, distance, _NEAR_END) > _GAP * rim
        return all_round or all(self._has_gap(g, each) for each in main)

    def _has_gap(self, g: int, other: int) -> bool:
        """Along the line between the two, where stray rows in other directions do not count."""
        spread = np.sqrt(self.covariance[other].diagonal())
        offset = (self.mean[g] - self.mean[other]) / spread
        line = np.linalg.solve(self.covariance[other] / np.outer(spread, spread), offset) / spread
        ends = []
        for each, share in ((g, _NEAR_END), (other, _FAR_END)):
            rows = self._members[each]
            whole = np.where(np.isnan(rows.values), self.mean[each], rows.values)
            ends.append(rows.quantile((whole - self.mean[other]) @ line, share))
        return ends[0] > _GAP * ends[1]

    @cached_property
    def _distances(self) -> Floats:
        """(n, G): squared, and as if each row were complete."""
        values = self.rows.values
        distance = self._normals.assess(values).distance
        return as_if_complete(distance, observed_cells(values), values.shape[1])

    @cached_property
    def _whole(self) -> Floats:
        return np.where(np.isnan(self.rows.values), self.mean[self.group], self.rows.values)

    def _mixture(self, groups: list[int]) -> Mixture:
        sizes = self.sizes[groups]
        return Mixture(sizes / sizes.sum(), self.mean[groups], self.covariance[groups])

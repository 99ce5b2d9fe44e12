"""The plane in which a fit's groups lie farthest apart, and each group's profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Floats
from ..._core.axes import principal_axes
from ..._core.embedded import EmbeddedMixture, column_basis
from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._core.schema import Kind
from .coordinates import Coordinates

_MOST_COMPARED, _NEAR_COPY = 300, 0.9  # columns; their correlation
_MOST_ROWS = 5000
_NO_GAP = 0.01  # variance between the groups, against that within them


@dataclass(frozen=True, eq=False)
class Projection:
    """Two directions in the fitted units. Along each, a group's standard deviation is about 1."""

    centre: Floats  # (p,)
    basis: Floats  # (p, 2)
    loadings: Floats  # (p, 2): of the columns in their own standard deviations, with length 1
    separating: int  # how many of the two part the groups; the others show the widest spread

    def apply(self, values: Floats) -> Floats:
        """The coordinates of (n, p) rows."""
        return (values - self.centre) @ self.basis


def find_projection(mixture: Mixture) -> Projection:
    """Fisher's discriminant directions, from the parameters of a mixture of at least two columns.

    Where the centres span less than a plane, principal components of what is left complete it.
    """
    if isinstance(mixture, EmbeddedMixture):
        return _within_subspace(mixture)
    centre, within, between = mixture.components()[0].moments()
    spread = np.sqrt(within.diagonal())
    within, between = (matrix / np.outer(spread, spread) for matrix in (within, between))
    variances, axes = np.linalg.eigh(within)
    variances = variances.clip(1e-12 * variances[-1])
    whitener = axes / np.sqrt(variances)
    gaps, turned = np.linalg.eigh(whitener.T @ between @ whitener)
    separating = min(int((gaps > max(_NO_GAP, 1e-9 * gaps[-1])).sum()), 2)
    leading, rest = np.hsplit(turned[:, ::-1], [separating])
    widest = rest @ np.linalg.eigh((rest.T * variances) @ rest)[1][:, ::-1]
    directions = whitener @ np.hstack([leading, widest])[:, :2]
    directions *= np.sign(directions[np.abs(directions).argmax(axis=0), [0, 1]])
    loadings = directions / np.linalg.norm(directions, axis=0)
    return Projection(centre, directions / spread[:, None], loadings, separating)


def project_answers(fit: Fit) -> tuple[Floats, Floats, int]:
    """For a fit with discrete columns: the rows in the plane that holds the groups' centres best.

    Also each column's (p, 2) share in either direction, and how many of the two part the groups.
    """
    sample, shares = fit.sample, fit.rows().posterior
    coordinates = Coordinates.of(sample, fit.parameters().impute(sample.values, shares))
    points, weights = coordinates.points, fit.estimated_from().row_weights
    masses = (shares := shares * weights[:, None]).sum(axis=0)[:, None].clip(1e-12)
    centres = (shares.T @ points / masses - weights @ points / weights.sum()) * np.sqrt(masses)
    gaps, parting = principal_axes(centres, 2)
    parting = parting[:, : int((gaps > _NO_GAP * weights.sum()).sum())]
    rest = points[:: 1 + len(points) // _MOST_ROWS]
    widest = principal_axes(rest - rest @ parting @ parting.T, 2).directions
    axes = np.hstack([parting, widest, np.zeros((len(widest), 1))])[:, :2]
    parts = np.transpose([np.bincount(coordinates.column, axis**2) for axis in axes.T])
    return points @ axes, parts.astype(float), parting.shape[1]


def _within_subspace(mixture: EmbeddedMixture) -> Projection:
    """If that is a line, the column that has least to do with it completes the plane."""
    basis, (centre, within, _) = mixture.space.basis, mixture.column_moments()
    if basis.shape[1] == 1:
        other = int((basis[:, 0] ** 2 * within).argmin())
        basis = np.hstack([basis, column_basis(len(basis), [other])])
    found = find_projection(mixture.along(basis))
    directions = basis @ found.basis * np.sqrt(within)[:, None]
    loadings = directions / np.linalg.norm(directions, axis=0)
    return Projection(centre, basis @ found.basis, loadings, found.separating)


def telling_columns(mixture: Mixture, most: int) -> list[int]:
    """All columns in their order, or of many those whose centres lie farthest apart."""
    _, within, between = mixture.column_moments()
    order = np.argsort(-(between / within).round(9), kind="stable")
    return sorted(order[:most].tolist())


def carrying_columns(fit: Fit, most: int, kinds: Sequence[Kind] = ("measurement",)) -> list[int]:
    """The telling ones of these kinds; but no idle column, unless a plane needs it."""
    if (sample := fit.sample).codings:
        own = [j for j, name in enumerate(sample.columns) if sample.kind_of(name) in kinds]
        return [own[k] for k in telling_columns(fit.parameters().marginal(own), most)]
    if not (space := fit.subspace) or not space.selects:
        return telling_columns(fit.parameters(), most)
    _, within, between = fit.parameters().column_moments()
    idle = ~np.isin(np.arange(len(within)), space.carriers)
    order = np.lexsort([-(between / within).round(9), idle])
    return sorted(order[: min(most, max(len(space.carriers), 2))].tolist())


def columns_to_plot(fit: Fit, most: int) -> list[int]:
    """The same. Of columns that were reduced, those that are no near copy of a better one."""
    if not fit.subspace or not fit.subspace.reduces:
        return carrying_columns(fit, most)
    able = carrying_columns(fit, _MOST_COMPARED)
    _, within, between = fit.parameters().marginal(able).moments()
    spread, chosen = np.sqrt((within + between).diagonal()), list[int]()
    copies = np.abs(within + between) > _NEAR_COPY * np.outer(spread, spread)
    order = np.argsort(-(between.diagonal() / within.diagonal()).round(9), kind="stable").tolist()
    for j in order:
        chosen += [] if copies[j, chosen].any() else [j]
    return sorted(able[j] for j in (chosen if len(chosen) > 1 else order)[:most])

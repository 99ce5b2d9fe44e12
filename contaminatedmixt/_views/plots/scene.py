"""Which rows of a fit get drawn, with which symbols, and what the reader must be told of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.outliers.rule import CLEAR
from ..._core.arrays import Flags, Floats, Integers
from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._words import counted, printable
from .style import AS_TYPED, RED, UNCERTAINTY, Symbol, look
from .window import beyond, find_limits, point_beyond

MOST_GOOD_POINTS = 5000
_LEAST_KEPT = 50  # so that thinning cannot hide a small group
_MOST_VECTOR_POINTS = 5000  # beyond this a PDF or SVG gets a layer as one image
_CROWD = 1500  # more points than this get smaller symbols


@dataclass(frozen=True, eq=False)
class Layer:
    """Rows that share a symbol and a line in the legend."""

    label: str
    rows: Integers
    colour: str
    symbol: Symbol
    fill: str = "none"
    size: float = 1.0  # of its symbols, against the others'

    def key(self) -> Artist:
        """Its entry in a legend."""
        return Line2D(
            [],
            [],
            linestyle="none",
            marker=self.symbol,
            markeredgecolor=self.colour,
            markerfacecolor=self.fill,
            markersize=6 * self.size**0.7,
            label=self.label,
        )

    def draw(self, ax: Axes, points: Floats, area: float | Floats) -> None:
        """Draw its own (len(rows), 2) points, with symbols of this area in square points."""
        ax.scatter(
            points[:, 0],
            points[:, 1],
            s=area * self.size**2,
            marker=self.symbol,
            edgecolors=self.colour,
            facecolors=self.fill,
            linewidths=0.9 if np.max(area, initial=0) > 12 else 0.55,
            rasterized=len(points) > _MOST_VECTOR_POINTS,
            label=self.label,
            zorder=3,
        )


class Plane(NamedTuple):
    """Two coordinates of each row that are not columns."""

    values: Floats  # (n, 2)
    names: list[str]
    gaps: Flags  # (n,): whether they rest on imputed cells


class Scene:
    """A fit seen through some of its columns, in the data's own units.

    A plot of no columns, such as the distances, has no limits and so no rows beyond them. A
    ``plane`` takes the place of columns.
    """

    def __init__(
        self,
        fit: Fit,
        shown: Sequence[int],
        most: int = MOST_GOOD_POINTS,
        plane: Plane | None = None,
    ) -> None:
        self._all_rows = fit.sample.size if fit.sample.is_part else 0
        self.fit = fit = fit.on_part()
        self.shown = list(shown)
        self.names = [printable(fit.sample.columns[column]) for column in shown]
        self.rows = fit.rows()
        self.values = fit.sample.original[:, self.shown]
        self.gaps: Flags = np.asarray(np.isnan(self.values).any(axis=1))  # imputed rows
        if plane is not None:
            self.values, self.names, self.gaps = plane
        elif self.gaps.any():
            whole = fit.in_own_units()
            self.values = whole.impute(fit.sample.original, self.rows.posterior)[:, self.shown]
        self.limits = find_limits(self.values, self.rows)
        self._far = beyond(self.values, self.limits)
        self._clear = ensemble_of(fit).scores > CLEAR
        rings = Layer("clear outliers", np.flatnonzero(self._clear), RED, "o", size=2.0)
        self._rings = [rings] if len(rings.rows) else []
        self._good_count = int((~self.rows.bad).sum())
        self.groups = self._thinned_groups(most)
        self.aside = fit.parameters().set_aside_as
        bad = Layer(
            self.aside or "bad points", np.flatnonzero(self.rows.bad), "black", "o", "black"
        )
        if fit.sets_aside:  # they are the same rows
            bad, self._rings = replace(bad, label=rings.label, colour=RED, fill=RED), []
        self.layers = [*self.groups, bad] if len(bad.rows) else self.groups

    @cached_property
    def mixture(self) -> Mixture:
        """The fitted distribution of the columns shown."""
        return self.fit.in_own_units().marginal(self.shown)

    @cached_property
    def weights(self) -> Floats:
        """How much each row counts in bars and contours, (n,): 0 if imputed or in no group."""
        given = self.fit.sample.weights
        return np.where(self.gaps | (self.rows.assigned < 0), 0.0, 1.0 if given is None else given)

    @cached_property
    def uncertainty(self) -> Floats:
        """How unsure each row's group is, (n,). For a row in none, how unsure that is."""
        best = self.rows.posterior.max(axis=1)
        return np.where(self.rows.assigned < 0, self.rows.own(self.rows.good), 1 - best)

    def uncertainty_notes(self) -> list[str]:
        """What the uncertainty is."""
        aside = f"For a {self.aside} row it is the probability of being in a group after all."
        return [UNCERTAINTY, *[aside] * bool(self.aside)]

    def keys(self) -> list[Artist]:
        """The entries of the legend."""
        return [layer.key() for layer in [*self._rings, *self.layers]]

    def notes(self) -> list[str]:
        """Sentences that own up to rows left out or out of sight."""
        notes = []
        if (part := self.fit.sample.count) < self._all_rows:
            notes.append(
                f"All is drawn and counted from a random part of {part:,} of the "
                f"{self._all_rows:,.0f} rows, with each column's extremes."
            )
        drawn, far = sum(len(layer.rows) for layer in self.groups), int(self._far.sum())
        if drawn < self._good_count:
            rest = f", and every {self.aside or 'bad'} point" if self.rows.bad.any() else ""
            notes.append(f"Drawn: {drawn:,} of {self._good_count:,} good points at random{rest}.")
        if far == 1:
            notes.append("1 far row lies beyond the axes, where an arrow points.")
        elif far:
            notes.append(f"{far:,} far rows lie beyond the axes, where arrows point.")
        if gaps := int(self.gaps.sum()):
            notes.append(f"Drawn at imputed values: {counted(gaps, 'row')} with missing cells.")
        sample = self.fit.sample
        if idle := int((~sample.counted).sum()):
            notes.append(f"Drawn, though left out of the fit: {counted(idle, 'row')}.")
        if sample.weights is not None and (sample.weights[sample.counted] != 1).any():
            notes.append("Each symbol is one row, whatever its weight.")
        return notes

    def frame(self, ax: Axes) -> None:
        """Name and limit the x axis, and the y axis too if two columns are shown."""
        ax.set_xlim(*self.limits[:, 0])
        ax.set_xlabel(self.names[0], **AS_TYPED)
        if len(self.names) > 1:
            ax.set_ylim(*self.limits[:, 1])
            ax.set_ylabel(self.names[1], **AS_TYPED)

    def draw(
        self, ax: Axes, x: Floats, y: Floats, area: float | Floats = 22, arrow: float = 14
    ) -> None:
        """Draw each layer's share of (n,) coordinates, on axes whose limits are already set."""
        crowded = sum(len(layer.rows) for layer in self.layers) > _CROWD
        for layer in [*self.layers, *self._rings]:
            points = np.column_stack([x[layer.rows], y[layer.rows]])
            if isinstance(area, np.ndarray):
                layer.draw(ax, points, area[layer.rows])
            else:
                layer.draw(ax, points, area / 3 if crowded else area)
            if self._far[layer.rows].any() and layer not in self._rings:
                point_beyond(ax, points, layer.colour, arrow)

    def _thinned_groups(self, most: int) -> list[Layer]:
        random = np.random.default_rng(0)  # the same picture every time
        layers = []
        for group, name in enumerate(self.fit.group_names):
            members = np.flatnonzero((self.rows.group == group) & ~self.rows.bad)
            quota = max(round(len(members) * most / max(self._good_count, 1)), _LEAST_KEPT)
            if len(members) > quota:
                chosen = random.choice(members, quota, replace=False)
                members = np.union1d(chosen, members[(self._far | self._clear)[members]])
            layers.append(Layer(f"group {printable(name)}", members, *look(group)))
        return layers

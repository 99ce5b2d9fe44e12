"""The parameters of a fitted mixture, and what they say about rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._kernels.assess import assess_rows, prepare
from .._kernels.layout import CONTAMINATED, NO_TAIL
from .arrays import Flags, Floats, Integers
from .covariances import ROUNDING, Factors, are_covariances, factorise, spread_and_precision
from .fields import array, require
from .scaling import Scaling


@dataclass(frozen=True, eq=False)
class Assessment:
    """What a mixture says about n rows. Groups count from 0."""

    posterior: Floats  # (n, G): probability of each group
    good: Floats  # (n, G): probability of being good, given the group
    distance: Floats  # (n, G): squared Mahalanobis distance
    log_density: Floats  # (n,)
    trims: bool = False  # whether a bad row is in no group

    @cached_property
    def group(self) -> Integers:
        """Each row's most probable group, (n,)."""
        return np.asarray(self.posterior.argmax(axis=1), dtype=np.int64)

    def own(self, by_group: Floats) -> Floats:
        """Pick each row's entry for its own group from an (n, G) array."""
        return by_group[np.arange(len(by_group)), self.group]

    @cached_property
    def bad(self) -> Flags:
        """Whether each row is an outlier of its own group, (n,)."""
        return self.own(self.good) <= 0.5

    @property
    def assigned(self) -> Integers:
        """Each row's group, or -1 if it is trimmed, (n,)."""
        return np.where(self.bad, -1, self.group) if self.trims else self.group


@dataclass(frozen=True, eq=False)
class Mixture:
    """A mixture of normals, contaminated where ``good_share`` and ``inflation`` are given.

    Other families are subclasses. Views and results know them through these methods alone.
    """

    prior: Floats  # (G,)
    mean: Floats  # (G, p)
    covariance: Floats  # (G, p, p)
    good_share: Floats | None = None  # (G,): alpha
    inflation: Floats | None = None  # (G,): eta

    matrix_name: ClassVar[str] = "Covariance"
    meanings: ClassVar[str] = (  # of what `describe_groups` gives
        "α (alpha) is the share of a group that is good, or typical. The rest is bad. η (eta) is "
        "how many times larger the variances of a group's bad points are than those of its good "
        "ones. Near 1, the two hardly differ."
    )
    set_aside_as: ClassVar[str] = ""  # what its outliers are called, if they are in no group

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int, columns: int) -> Mixture:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        normal = read_normal_part(record, groups, columns)
        if "good_share" not in record:
            return Mixture(*normal)
        share, inflation = (array(record, key, (groups,)) for key in ("good_share", "inflation"))
        require(((share > 0) & (share <= 1)).all(), "good_share")
        require((inflation >= 1).all(), "inflation")
        return Mixture(*normal, share, inflation)

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        parts = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def flags(self) -> bool:
        """Whether it can call a row bad."""
        return self.good_share is not None

    @property
    def measured(self) -> Mixture:
        """The distribution of the columns that are measurements."""
        return self

    @property
    def variances(self) -> Floats:
        """The diagonals of the covariances, (G, p)."""
        return self.covariance.diagonal(axis1=1, axis2=2)

    @property
    def factors(self) -> Factors:
        """The covariances, taken apart."""
        return factorise(self.covariance)

    def tail(self) -> tuple[Floats | float, Floats | float]:
        """What the kernels hold as each group's good share and inflation."""
        if self.good_share is None or self.inflation is None:
            return 1.0, 1.0
        return self.good_share, self.inflation

    def axes_and_tails(self) -> tuple[Floats, Floats, Floats, Floats] | None:
        """If each axis has a tail: the axes, and their spreads, good shares and inflations."""
        return None

    def describe_directions(self) -> dict[str, Floats]:
        """Its parameters that have one value for each axis, (G, p), by their headings."""
        return {}

    def bad_cells(self, values: Floats, group: Integers) -> Flags | None:
        """(n, p): whether each row is bad along each axis of its group, if it tells them apart."""
        return None

    def describe_rule(self) -> str:
        """What makes a row bad, if it is not a probability of being good of at most 0.5."""
        return ""

    def describe_groups(self) -> dict[str, Floats]:
        """Its own parameters that have one value for each group, by their headings."""
        if self.good_share is None or self.inflation is None:
            return {}
        return {"alpha (good share)": self.good_share, "eta (variance inflation)": self.inflation}

    def components(self) -> tuple[Mixture, Integers]:
        """The mixture of all its ellipses, and the group of each. Most groups are one ellipse."""
        return self, np.arange(len(self.prior))

    def component_of(self, values: Floats, group: Integers) -> Integers:
        """(n,): each row's likeliest among the `components` of the group that is given for it."""
        return group

    def moments(self) -> tuple[Floats, Floats, Floats]:
        """The mean of all good points, and their covariances within and between the groups."""
        centre = self.prior @ self.mean
        offsets, within = self.mean - centre, np.tensordot(self.prior, self.covariance, 1)
        return centre, within, (offsets.T * self.prior) @ offsets

    def column_moments(self) -> tuple[Floats, Floats, Floats]:
        """The same with variances alone. Each is (p,)."""
        centre = self.prior @ self.mean
        return centre, self.prior @ self.variances, self.prior @ (self.mean - centre) ** 2

    def assess(self, values: Floats) -> Assessment:
        """Posteriors, distances and densities of (n, p) rows, by their observed cells."""
        tail = NO_TAIL if self.good_share is None else CONTAMINATED
        posterior, distance, log_density = self._pass(values, tail, self.inflation)
        if self.good_share is None:
            return Assessment(posterior, np.ones_like(posterior), distance, log_density)
        at_centre, slope = self._log_odds_of_good(cells := observed_cells(values))
        with np.errstate(over="ignore"):
            good = 1 / (1 + np.exp(slope * distance - at_centre))
        good[cells[:, 0] == 0] = np.maximum(self.good_share, 0.5 + 1e-12)  # no cells, no flag
        return Assessment(posterior, good, distance, log_density)

    def filled(self, values: Floats, group: int) -> Floats:
        """(n, p) rows with each missing cell at its mean, given the group and the row's others."""
        spread, precision = spread_and_precision(self.covariance[group])
        gaps, filled = np.isnan(values), values.copy()
        counts = gaps.sum(axis=1)
        for count in np.unique(counts[counts > 0]):  # one batch of equal-sized systems for each
            alike = np.flatnonzero(counts == count)
            for rows in np.array_split(alike, 1 + len(alike) * count**2 // 4_000_000):
                columns = gaps[rows].nonzero()[1].reshape(-1, count)
                pulls = np.nan_to_num((values[rows] - self.mean[group]) / spread) @ precision
                systems = precision[columns[:, :, None], columns[:, None, :]]
                shifts = np.linalg.solve(systems, np.take_along_axis(pulls, columns, 1)[..., None])
                estimates = self.mean[group, columns] - shifts[..., 0] * spread[columns]
                filled[rows[:, None], columns] = estimates
        return filled

    def split(self, values: Floats, group: int) -> tuple[Floats, Floats]:
        """Each cell's part of the squared distance, and its mean given the row's other cells."""
        spread, precision = spread_and_precision(self.covariance[group])
        # A cell at its conditional mean has no pull, and leaves the others theirs in the marginal.
        gaps, filled = np.isnan(values), self.filled(values, group)
        offsets = (filled - self.mean[group]) / spread
        pulls = offsets @ precision
        expected = filled - pulls / precision.diagonal() * spread
        if (partial := gaps.any(axis=1)).any():
            for column in range(values.shape[1]):
                hidden = values[partial]
                hidden[:, column] = np.nan
                expected[partial, column] = self.filled(hidden, group)[:, column]
        return np.where(gaps, 0.0, offsets * pulls), expected

    def impute(self, values: Floats, posterior: Floats) -> Floats:
        """(n, p) rows with each missing cell at its mean, given the (n, G) posteriors."""
        rows, completed = np.isnan(values).any(axis=1), values.copy()
        means = sum(
            posterior[rows, g, None] * self.filled(values[rows], g) for g in range(len(self.prior))
        )
        completed[rows] = np.where(np.isnan(values[rows]), means, values[rows])
        return completed

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Integers, Flags]:
        """Random rows (n, p), the group that each came from (n,), and whether it is bad (n,)."""
        group = rng.choice(len(self.prior), count, p=self.prior / self.prior.sum())
        values, bad = self._draw_standard(group, rng)
        for g, (spread, root) in enumerate(zip(*self.factors, strict=True)):
            values[group == g] = values[group == g] @ root.T * spread + self.mean[g]
        return values, group.astype(np.int64), bad

    def undrawn(self) -> str:
        """Why `draw` leaves out a part of the fit, if it does."""
        return ""

    def border(self) -> Floats:
        """The squared distance from which each group's rows are bad, (G,); infinite if Gaussian."""
        if self.good_share is None:
            return np.full(len(self.prior), np.inf)
        at_centre, slope = self._log_odds_of_good(self.mean.shape[1])
        return np.maximum(at_centre / slope, 0.0)

    def marginal(self, columns: Sequence[int]) -> Mixture:
        """The distribution of these columns alone."""
        kept = list(columns)
        covariance = self.covariance[:, kept][:, :, kept]
        return replace(self, mean=self.mean[:, kept], covariance=covariance)

    def in_order(self, columns: Sequence[int]) -> Mixture:
        """The same distribution with all its columns in this order."""
        return self.marginal(columns)

    def along(self, basis: Floats) -> Mixture:
        """The normal part of the distribution of the rows times a (p, m) matrix."""
        return Mixture(self.prior, self.mean @ basis, basis.T @ self.covariance @ basis)

    def unscaled(self, scaling: Scaling | None) -> Mixture:
        """The same distribution before the columns were standardised."""
        if scaling is None:
            return self
        covariance = self.covariance * np.outer(scaling.spread, scaling.spread)
        return replace(
            self, mean=self.mean * scaling.spread + scaling.centre, covariance=covariance
        )

    def reordered(self, order: Integers) -> Mixture:
        """The same distribution with its groups in another order. Arrays have the group first."""
        arrays = {each.name: getattr(self, each.name) for each in fields(self)}
        return replace(
            self, **{k: v[order] for k, v in arrays.items() if isinstance(v, np.ndarray)}
        )

    def _pass(self, values: Floats, tail: int, weight: Floats | None) -> tuple[Floats, ...]:
        """Posteriors, distances and log densities, given the inflations or degrees of freedom."""
        prepared = prepare(self.prior, self.mean, self.factors, tail, self.good_share, weight)
        return assess_rows(values, prepared)

    def _draw_standard(self, group: Integers, rng: np.random.Generator) -> tuple[Floats, Flags]:
        """Rows of these groups as they would be with mean 0 and covariance I, and which are bad."""
        values = rng.standard_normal((len(group), self.mean.shape[1]))
        bad = np.zeros(len(group), dtype=bool)
        if self.good_share is not None and self.inflation is not None:
            bad = rng.random(len(group)) >= self.good_share[group]
            values[bad] *= np.sqrt(self.inflation[group[bad]])[:, None]
        return values, bad

    def _log_odds_of_good(self, cells: Floats | int) -> tuple[Floats, Floats]:
        """The log odds at the centre, and how fast they fall with the squared distance."""
        assert self.good_share is not None and self.inflation is not None
        prior_odds = np.log(self.good_share) - np.log1p(-self.good_share)
        at_centre = prior_odds + cells / 2 * np.log(self.inflation)
        return at_centre, (1 - 1 / self.inflation) / 2


class Wrapped(Mixture):
    """A mixture that is seen through some change, and works out its moments on request."""

    inner: Mixture

    @property
    def prior(self) -> Floats:
        return self.inner.prior

    @property
    def good_share(self) -> Floats | None:
        return self.inner.good_share

    @property
    def inflation(self) -> Floats | None:
        return self.inner.inflation

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.inner!r})"


def read_prior(record: Mapping[str, Any], groups: int) -> Floats:
    """The priors in a saved mixture."""
    prior = array(record, "prior", (groups,))
    require(((prior > 0) & (prior < 2)).all() and abs(prior.sum() - 1) < 1e-6, "prior")
    return prior


def read_normal_part(
    record: Mapping[str, Any], groups: int, columns: int
) -> tuple[Floats, Floats, Floats]:
    """The priors, means and covariances in a saved mixture."""
    prior, mean = read_prior(record, groups), array(record, "mean", (groups, columns))
    covariance = array(record, "covariance", (groups, columns, columns))
    require(are_covariances(covariance, ROUNDING), "covariance")
    return prior, mean, covariance


def observed_cells(values: Floats) -> Floats:
    """The number of cells that each of (n, p) rows has, (n, 1)."""
    return np.asarray(values.shape[1] - np.isnan(values).sum(axis=1, keepdims=True), dtype=float)

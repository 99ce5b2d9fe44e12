"""Make the outlier rule from the fits of a search, and set its limits by the fitted rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._search.criteria import ranked
from ..._search.validity.oddities import repeated_row
from .rule import OutlierRule, Panel, chi_squared_at, log_volumes

_MEMBERS, _MEMBERS_IF_LARGE, _LARGE = 15, 7, 200_000
_MOST_ROWS = 20_000  # that set the limits
_LEVEL = 0.05  # the chance that any of n normal rows lies beyond the quantile
_LOWER_LEVEL = 0.01  # the same, for a row that is a clear outlier before the transformation
_BEHIND = 0.2  # in BIC, for each row
_MARGIN = 1.3  # on that quantile, since the parameters are estimates
_RANGES = 1.25  # how far a cell may lie outside the range of nearly all others, in such ranges
_FEW_ROWS = 20  # both limits are twice as wide for so few
_UPPER = 0.8  # the quantile of the distances that shows how heavy the tails are
_ROWS_PER_COLUMN = 4  # with fewer, a group's correlations are shrunk
_WIDE_GROUP = 2.0  # times the spread of the largest: scattered outliers, and no rare group


@dataclass(frozen=True, eq=False)
class Reference:
    """The rows that set the limits. Their weights sum to the size of the whole sample."""

    values: Floats
    weights: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats, size: float) -> Reference:
        """Those that have weight, or of many a random part."""
        if len(kept := np.flatnonzero(weights)) > _MOST_ROWS:
            kept = np.sort(np.random.default_rng(0).choice(kept, _MOST_ROWS, replace=False))
        return cls(values[kept], weights[kept] * (size / weights[kept].sum()))

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    @property
    def caution(self) -> float:
        """The factor that widens a limit which few rows have set."""
        return 1 + _FEW_ROWS / self.size

    def bulk(self, column: Floats) -> tuple[float, float]:
        """A column's range, once too few cells to be a group are taken off each end."""
        seen = ~np.isnan(column)
        if (cells := Reference(column[seen], self.weights[seen])).size < _FEW_ROWS / 2:
            return 0.0, 0.0
        share = (min(least_group(self.size) - 1, cells.size // 10) + 0.5) / cells.size
        return cells.quantile(cells.values, share), -cells.quantile(-cells.values, share)

    def quantile(self, of: Floats, share: float) -> float:
        """The least value that has this share of the weight at or below it."""
        order = np.argsort(of)
        below = self.weights[order].cumsum()
        return float(of[order[np.searchsorted(below, share * below[-1] * (1 - 1e-12))]])


def least_group(size: float) -> float:
    """Fewer rows than this are a clump of outliers, and no group: 6 to 1%, then less of many."""
    return max(6.0, min(0.01 * size, math.sqrt(size) / 2.5))


def make_rule(fits: Sequence[Fit]) -> OutlierRule:
    """The rule for fits of one sample, of which at least one has not failed."""
    best_first = ranked(fits)
    rows, repeated = _choose_rows(best_first[0])
    size, columns = rows.size, rows.values.shape[1]
    chosen = _choose_fits(best_first, _MEMBERS if size <= _LARGE else _MEMBERS_IF_LARGE)
    panel = Panel([_core(fit, rows) for fit in chosen], _count_trusted(chosen, best_first))
    distance, surprise = panel.measure(rows.values)

    def normal_rows(share: float) -> float:
        return float(chi_squared_at(NormalDist().inv_cdf(share), columns))

    median, upper = (rows.quantile(distance, share) for share in (0.5, _UPPER))
    heaviness = max(upper / median * normal_rows(0.5) / normal_rows(_UPPER), 1.0) if median else 1.0
    caution = rows.caution
    quantile = normal_rows(1 - max(_LEVEL / size, 1e-15))
    limit = _MARGIN * quantile * heaviness**2 * caution

    low, high = np.zeros((2, columns))
    if len(best_first[0].sample.original):
        low, high = np.transpose([rows.bulk(column) for column in rows.values.T])
    return OutlierRule(
        panel,
        limit,
        usual_surprise=rows.quantile(surprise, 0.5) - normal_rows(0.5),
        middle=low / 2 + high / 2,
        reach=(high - low) * (0.5 + _RANGES * caution),
        rare_groups=_rare_groups(best_first[0], rows, panel, limit),
        repeated_row=repeated,
        scaling=best_first[0].sample.scaling,
        lower_limit=max(normal_rows(1 - max(_LOWER_LEVEL / size, 1e-15)) * caution, limit / 2),
    )


def _count_trusted(chosen: Sequence[Fit], fits: Sequence[Fit]) -> int:
    """Fits far behind one group cut a long cloud into slices, and leave its ends far from all."""
    ones = [fit.criteria["BIC"] for fit in fits if fit.valid and fit.candidate.groups == 1]
    least = max(ones, default=-math.inf) - _BEHIND * fits[0].sample.size
    return sum(fit.criteria["BIC"] >= least for fit in chosen) or len(chosen)


def _choose_rows(best: Fit) -> tuple[Reference, Floats | None]:
    """Some of the fitted rows, and any repeated one whose copies were left out of them."""
    sample, rng, repeated = best.on_part().sample, np.random.default_rng(0), None
    if not len(sample.original):  # a model file of version 1 has only its parameters
        values = best.parameters().draw(_MOST_ROWS // 4, rng)[0]
        return Reference(values, np.full(len(values), max(sample.size, 2) / len(values))), None
    weights = sample.row_weights.copy()
    # Weights that are shares must not make the sample seem to have a row or two.
    weights *= max(best.sample.size, sample.counted.sum()) / weights.sum()
    if found := repeated_row(sample):
        repeated = sample.values[found[0]].copy()
        if found[1] > sample.size / 10:  # they would pass for the typical distance
            weights[(sample.values == repeated).all(axis=1)] = 0.0
        else:
            repeated = None
    return Reference.of(sample.values, weights, weights.sum()), repeated


def _choose_fits(best_first: Sequence[Fit], most: int) -> list[Fit]:
    """Fits from the best to the worst. Those with tails come first, as outliers sway them less."""
    # More groups than the winner's slice a cloud thin, and leave its ordinary edge far from all.
    groups = best_first[0].candidate.groups
    valid = [fit for fit in best_first if fit.valid and fit.candidate.groups <= groups]
    able = [fit for fit in valid if not fit.candidate.gaussian] or valid or best_first
    return [able[round(k)] for k in np.linspace(0, len(able) - 1, min(most, len(able)))]


def _core(fit: Fit, rows: Reference) -> Mixture:
    """The normal part of its real groups, scaled so that the median distance is the normal one."""
    core = _some(fit.parameters().components()[0], _are_groups(fit, rows.size))
    columns = core.mean.shape[1]
    trust = np.minimum(core.prior * rows.size / (_ROWS_PER_COLUMN * columns), 1.0)
    covariance = core.covariance * np.maximum(trust[:, None, None], np.eye(columns))
    core = replace(core, covariance=covariance)
    median = rows.quantile(Panel([core]).measure(rows.values).distance, 0.5)
    # Outliers widen a Gaussian group, but hardly one with a tail.
    least = 1e-4 if fit.candidate.gaussian else 1.0
    scale = float(np.clip(median / chi_squared_at(0.0, columns), least, 1e12)) if median else 1.0
    return replace(core, covariance=covariance * scale)


def _are_groups(fit: Fit, size: float) -> Flags:
    """Whether each component is large enough, or else the largest of a known class."""
    (parts, owner), classes = fit.parameters().components(), fit.sample.classes
    prior = parts.prior
    real = (prior * size > least_group(size) - 0.5) | (prior == prior.max())
    for group in () if classes is None else classes.places(fit.candidate.groups):
        real[(prior * (owner == group)).argmax()] = True
    return np.asarray(real)


def _some(mixture: Mixture, kept: Flags) -> Mixture:
    prior = mixture.prior[kept]
    return Mixture(prior / prior.sum(), mixture.mean[kept], mixture.covariance[kept])


def _rare_groups(best: Fit, rows: Reference, panel: Panel, limit: float) -> Mixture | None:
    """The winner's compact groups that the panel would take for outliers, whole or in part."""
    core = _core(best, rows)
    volumes, columns = log_volumes(core), core.mean.shape[1]
    compact = volumes - volumes[core.prior.argmax()] < 2 * columns * math.log(_WIDE_GROUP)
    rare = compact & (panel.measure(core.mean).distance > limit / 4)
    return _some(core, rare) if rare.any() else None

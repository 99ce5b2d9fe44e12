"""Make the outlier rule from the fits of a search, and set its limits by the fitted rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.fit import Fit
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._search.criteria import ranked
from ..._search.validity.oddities import repeated_row
from .reference import MOST_ROWS, Reference, full_size, least_group, shrunk
from .rule import OutlierRule, Panel, chi_squared_at, log_volumes

_MEMBERS, _MEMBERS_IF_LARGE, _LARGE = 15, 7, 200_000
_LOWER_LEVEL = 0.01  # that any of n normal rows is beyond the limit for one that was clear unbent
_BEHIND = 0.2  # in BIC, for each row
_RANGES = 1.25  # how far a cell may lie outside the range of nearly all others, in such ranges
_PLAIN_RANGES, _LONG_TAIL = 0.6, 2.5  # the same before a curve; the upper half over the lower
_SIZE_WEIGHT = 5.0  # the power of a group's share in the density that ranks rows
_LEAST_COMPANY, _MOST_COMPANY = 20, 0.08  # far rows that may be a rare group: a count, a share
_EDGE = 0.999  # the quantile within which such a group must have no other rows
_WIDE_GROUP = 2.0  # times the spread of the largest: scattered outliers, and no rare group


def make_rule(fits: Sequence[Fit]) -> OutlierRule:
    """The rule for fits of one sample, of which at least one has not failed."""
    best_first = ranked(fits)
    rows, repeated = _choose_rows(best_first[0])
    size, columns = rows.size, rows.values.shape[1]
    chosen = _choose_fits(best_first, _MEMBERS if size <= _LARGE else _MEMBERS_IF_LARGE)
    cores = [_core(fit, rows) for fit in chosen]
    panel = Panel(cores, _count_trusted(chosen, best_first), _SIZE_WEIGHT)
    distance, surprise = panel.measure(rows.values)
    limit, caution = rows.limit(distance), rows.caution
    low, high = rows.bulks() if len(best_first[0].sample.original) else np.zeros((2, columns))
    return OutlierRule(
        panel,
        limit,
        usual_surprise=rows.quantile(surprise, 0.5) - rows.normal_distance(0.5),
        middle=low / 2 + high / 2,
        reach=(high - low) * (0.5 + _RANGES * caution),
        rare_groups=_rare_groups(best_first[0], rows, panel, limit, distance),
        repeated_row=repeated,
        scaling=best_first[0].sample.scaling,
        lower_limit=max(rows.normal_distance(1 - _LOWER_LEVEL / size) * caution, limit / 2),
    )


def with_plain_limits(rule: OutlierRule, sample: Sample) -> OutlierRule:
    """A curve draws a slip in, so a column with no long tail is limited in its own units too."""
    if not (rule.scaling and rule.scaling.powers):
        return rule
    rows = Reference.of(sample.original, sample.row_weights, full_size(sample))
    low, high = rows.bulks()
    median = np.array([rows.quantile(column, 0.5) for column in rows.values.T])
    short = (rule.reach > 0) & (high > low) & (high - median <= _LONG_TAIL * (median - low))
    limit = rule.scaling.apply((high + _PLAIN_RANGES * rows.caution * (high - low))[None])[0]
    cut = np.where(short, np.fmax(rule.middle + rule.reach - limit, 0.0), 0.0) / 2
    return replace(rule, middle=rule.middle - cut, reach=rule.reach - cut)


def _count_trusted(chosen: Sequence[Fit], fits: Sequence[Fit]) -> int:
    """Fits far behind one group cut a long cloud into slices, and leave its ends far from all."""
    ones = [fit.criteria["BIC"] for fit in fits if fit.valid and fit.candidate.groups == 1]
    least = max(ones, default=-math.inf) - _BEHIND * fits[0].sample.size
    return sum(fit.criteria["BIC"] >= least for fit in chosen) or len(chosen)


def _choose_rows(best: Fit) -> tuple[Reference, Floats | None]:
    """Some of the fitted rows, and any repeated one whose copies were left out of them."""
    sample, rng, repeated = best.on_part().sample, np.random.default_rng(0), None
    if not len(sample.original):  # a model file of version 1 has only its parameters
        values = best.parameters().draw(MOST_ROWS // 4, rng)[0]
        return Reference(values, np.full(len(values), max(sample.size, 2) / len(values))), None
    weights = sample.row_weights.copy()
    weights *= full_size(best.sample) / weights.sum()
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
    covariance = shrunk(core.covariance, core.prior * rows.size)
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


def _rare_groups(
    best: Fit, rows: Reference, panel: Panel, limit: float, distance: Floats
) -> Mixture | None:
    """Compact groups that the panel would take for outliers: the winner's, or one that it lacks."""
    core = _core(best, rows)
    volumes, columns = log_volumes(core), core.mean.shape[1]
    compact = volumes - volumes[core.prior.argmax()] < 2 * columns * math.log(_WIDE_GROUP)
    if (rare := compact & (panel.measure(core.mean).distance > limit / 4)).any():
        return _some(core, rare)
    return _company(rows[distance > limit], rows, limit)


def _company(far: Reference, rows: Reference, limit: float) -> Mixture | None:
    """The normal of the far rows, if many of them lie together and share no one value."""
    least = max(_LEAST_COMPANY, 2 * least_group(rows.size))
    if not least <= far.size <= _MOST_COMPANY * rows.size or len(far.values) < _LEAST_COMPANY:
        return None
    own = far
    for _ in range(3):  # strays drop out
        normal = own.normals(np.zeros(len(own.values), dtype=np.int64))
        distance = Panel([normal]).measure(far.values).distance
        own = far[distance <= 3 * far.quantile(distance, 0.5)]
    edge = rows.normal_distance(_EDGE)
    inside = rows[Panel([normal]).measure(rows.values).distance <= edge]
    repeats = (np.ptp(far.quantiles(cells, np.array([0.2, 0.8]))) == 0 for cells in far.values.T)
    if own.size < least or inside.size > 1.1 * far.size or any(repeats):
        return None
    # A limit that heavy tails have widened would let it shelter rows far around.
    return replace(normal, covariance=normal.covariance * min(2 * edge / limit, 1.0))

"""Make the rule for patterns of answers from a fit's groups, and set its limits by the rows."""

from __future__ import annotations

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.coding import Coding
from ..._core.fit import Fit
from ..._core.laws import Levels
from .patterns import Item, MixedRule, Patterns
from .reference import Reference, full_size, least_group
from .rule import OutlierRule

_LEVEL, _LEAST_ROWS = 0.05, 100  # the chance that any of n rows, or of so many, is beyond the limit
_SLIP = 0.02  # anyone may give any answer this often, so that no single one makes an outlier
_PSEUDO_ROWS = 2.0  # in each group
_MOST_BINS = 12  # of counts
_UPPER = 0.8  # the quantile of the scores that shows how heavy their tail is
_LOWEST_MEDIAN = -0.5  # a bound errs low, so that the scores of a right model centre about here
_MOST_CARELESS = 0.15  # of the rows; more are a group, however they answer
_RANGES, _LEAST_RANGE = 1.25, 2.0  # how far the root of a count may lie beyond nearly all others


def make_mixed_rule(fit: Fit, inner: OutlierRule | None) -> MixedRule:
    """The rule for a fit with discrete columns. ``inner`` judges its measurements."""
    sample = fit.sample
    rows = Reference.of(sample.original, sample.row_weights, full_size(sample))
    shares = fit.parameters().assess(sample.in_fitted_units(rows.values)).posterior
    shares *= rows.weights[:, None]
    blank = [_blank_item(j, coding, rows) for j, coding in sample.discrete.items()]
    real = _are_groups(blank, rows, shares)
    if sample.classes:
        real[sample.classes.places(len(real))[: len(sample.classes.names)]] = True
    shares = shares[:, real]
    for _ in range(2):  # the second time, outliers have no part in the groups
        items = [replace(each, law=_law(each, rows, shares)) for each in blank]
        patterns = Patterns((mass := shares.sum(axis=0) + 1e-9) / mass.sum(), items)
        scores, surprise = patterns.measure(rows.values)
        shares = shares * (scores <= (limit := _limit(scores, rows, items)))[:, None]
    median, upper = (rows.quantile(surprise, share) for share in (0.5, _UPPER))
    measurements = np.setdiff1d(np.arange(len(sample.columns)), list(sample.discrete))
    return MixedRule(patterns, limit, (median, max(upper - median, 1.0)), inner, measurements)


def _blank_item(column: int, coding: Coding, rows: Reference) -> Item:
    unknown = Levels(np.ones((1, 1)))
    if not coding.counts:
        return Item(column, np.arange(1.0, len(coding.levels)), unknown)
    cells = rows.values[:, column]
    seen = Reference(cells[~np.isnan(cells)], rows.weights[~np.isnan(cells)])
    if not len(seen.values):
        return Item(column, np.zeros(0), unknown)
    shares = [*np.arange(1, _MOST_BINS - 2) / (_MOST_BINS - 2), 0.96, 0.99]
    tops = np.unique([seen.quantile(seen.values, share) for share in shares])
    low, high = np.sqrt(rows.bulk(cells))
    reach = (high - low) / 2 + _RANGES * max(high - low, _LEAST_RANGE) * rows.caution
    limits = (low + high) / 2, reach if seen.size >= 10 else 0.0
    return Item(column, tops[tops < seen.values.max()] + 1, unknown, limits)


def _tallies(item: Item, rows: Reference, shares: Floats) -> Floats:
    """(G, L)."""
    bins, width = np.nan_to_num(item.bins(rows.values), nan=-1).astype(int), len(item.edges) + 1
    return np.array([np.bincount(bins + 1, share, width + 1)[1:] for share in shares.T])


def _law(item: Item, rows: Reference, shares: Floats) -> Levels:
    """The rows' own shares, which no model of the column constrains."""
    tallies = _tallies(item, rows, shares) + 1e-9
    tallies += _PSEUDO_ROWS * tallies.sum(axis=0) / tallies.sum()
    tallies /= tallies.sum(axis=1, keepdims=True)
    return Levels((1 - _SLIP) * tallies + _SLIP / tallies.shape[1])


def _are_groups(items: list[Item], rows: Reference, shares: Floats) -> Flags:
    """Not those with very few rows, nor small ones whose answers might be drawn blindly.

    Blind answers are equally likely, or as likely as in the whole table.
    """
    sizes, misfit, freedom = shares.sum(axis=0), np.zeros((2, shares.shape[1])), 0
    for item in items:
        seen = _tallies(item, rows, shares) + 1e-9
        own = seen / seen.sum(axis=1, keepdims=True)
        for k, blind in enumerate((1 / seen.shape[1], seen.sum(axis=0) / seen.sum())):
            misfit[k] += 2 * (seen * np.log(own / blind)).sum(axis=1)
        freedom += len(item.edges)
    careless = (misfit.min(axis=0) < 2 * freedom) & (sizes < _MOST_CARELESS * rows.size)
    return np.asarray((sizes == sizes.max()) | ((sizes > least_group(rows.size) - 0.5) & ~careless))


def _limit(scores: Floats, rows: Reference, items: list[Item]) -> float:
    """Answers that go together within a group spread the scores, and the limit follows."""
    normal, (median, upper) = NormalDist(), (rows.quantile(scores, q) for q in (0.5, _UPPER))
    quantile = -normal.inv_cdf(max(_LEVEL / max(rows.size, _LEAST_ROWS), 1e-15))
    spread = max((upper - median) / normal.inv_cdf(_UPPER), 1.0)
    # No single answer gives a row this score, since the bound is above that answer's probability.
    one_answer = math.sqrt(-2 * math.log(_SLIP / (1 + max(len(each.edges) for each in items))))
    return max(one_answer, max(median, _LOWEST_MEDIAN) + quantile * spread)

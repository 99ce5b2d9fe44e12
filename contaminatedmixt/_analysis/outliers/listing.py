"""The clear outliers among the fitted rows, in memory or in partitions."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fit import Fit
from ..._core.source import RowSource
from ..._core.steps import Rule
from .rule import CLEAR

MOST_GATHERED = 10_000  # from partitions


class Listing(NamedTuple):
    """The oddest come first. From partitions there are at most `MOST_GATHERED` of them."""

    total: int  # of clear outliers, listed or not
    among: int  # rows
    positions: Integers
    scores: Floats
    values: Floats  # in the data's own units


def list_clear(values: Floats, scores: Floats, most: int | None = None) -> Listing:
    """The clear outliers among these rows."""
    clear = np.flatnonzero(scores > CLEAR)
    listed = clear[np.argsort(-scores[clear], kind="stable")][:most]
    return Listing(len(clear), len(values), listed, scores[listed], values[listed])


def gather_clear(source: RowSource, rule: Rule) -> Listing:
    """One pass over rows that lie elsewhere."""
    return source.gather(partial(_list_block, rule), _join)


def false_groups(fit: Fit, clear: Listing) -> Integers:
    """The groups, from 0, that consist mostly of clear outliers."""
    sample, mixture = fit.sample, fit.parameters()
    if fit.sets_aside:
        return np.zeros(0, dtype=np.int64)
    rows = mixture.assess(sample.in_fitted_units(clear.values))
    weights = None if sample.weights is None else sample.weights[clear.positions]
    held = np.bincount(rows.assigned + 1, weights, len(mixture.prior) + 1)[1:]
    sizes = mixture.prior * sample.size
    # Rows with gaps can lend a group much of its proportion, although none belongs to it.
    if sample.has_rows and np.isnan(sample.original.sum()) and (held > sizes / 10).any():
        own = np.bincount(fit.rows().assigned + 1, sample.weights, len(sizes) + 1)[1:]
        sizes = np.minimum(sizes, own)
    false = (held > sizes / 2) & (mixture.prior < mixture.prior.max())
    if sample.classes is not None:
        false[sample.classes.places(len(false))[: len(sample.classes.names)]] = False
    return np.flatnonzero(false)


def home_groups(fit: Fit, clear: Listing, distance: Floats, group: Integers) -> Integers:
    """The groups to explain rows by: their own, or the nearest real one if theirs is false."""
    false = false_groups(fit, clear)
    distance = np.where(np.isin(np.arange(distance.shape[1]), false), np.inf, distance)
    return np.where(np.isin(group, false), distance.argmin(axis=1), group)


def _list_block(rule: Rule, block: Floats) -> Listing:
    return list_clear(block, rule.score(block), MOST_GATHERED)


def _join(one: Listing, other: Listing) -> Listing:
    positions = np.concatenate([one.positions, other.positions + one.among])
    values, scores = np.vstack([one.values, other.values]), np.append(one.scores, other.scores)
    both = list_clear(values, scores, MOST_GATHERED)
    return both._replace(
        total=one.total + other.total,
        among=one.among + other.among,
        positions=positions[both.positions],
    )

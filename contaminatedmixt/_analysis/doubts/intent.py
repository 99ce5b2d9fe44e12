"""Doubts about weights and labels that may not mean what the fit takes them to mean."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._core.doubt import Doubt, doubt
from ..._core.sample import Sample
from ..findings import Findings
from .checks import check

_MOST_ROWS = 1500
_INFLATED = 2.0  # times the number of rows
_FINE = 5  # possible values for each row, beyond which equal rows are not to be expected
_APART = 0.5  # of the way from rows that are mixed at random to rows that lie by themselves


def weight_doubts(sample: Sample) -> Iterator[Doubt]:
    """Weights that are hardly counts, and that change the amount of evidence much."""
    if sample.weights is None or not sample.has_rows:
        return
    weights, rows = sample.weights[sample.counted], sample.original[sample.counted]
    total, count = weights.sum(), len(weights)
    if count / _INFLATED <= total <= count * _INFLATED:
        return
    ranges = np.fmax.reduce(rows) - np.fmin.reduce(rows)
    possible = np.log1p(ranges / np.where(sample.least_gaps > 0, sample.least_gaps, np.inf)).sum()
    if (weights % 1).any() or (sample.measured.columns and possible > np.log(_FINE * total)):
        effect = "BIC then finds groups in noise" if total > count else "BIC then misses groups"
        yield doubt(
            "sampling_weights",
            f"The weights make {count:,} rows count as {total:,.0f}.",
            f"If they are sampling weights and not counts, {effect}: divide them by their mean, "
            f"{total / count:.4g}.",
        )


@check(40)
def _labels(found: Findings) -> Iterator[Doubt]:
    return label_doubts(found.sample)


def label_doubts(sample: Sample) -> Iterator[Doubt]:
    """Rows with the label 0 that look like a class, where they are taken as unlabelled."""
    if not (sample.has_rows and sample.classes and sample.classes.unknown_is_zero):
        return
    zeros = sample.classes.codes < 0
    if len(sample.classes.names) == 1 or _lie_apart(sample):
        yield doubt(
            "label_zero",
            f"The label 0 means unknown, as in R, so {zeros.sum():,} rows have no class.",
            "If 0 is a class, add 1 to the labels, or give the classes names.",
        )


def _lie_apart(sample: Sample) -> bool:
    """Whether the nearest neighbours of unlabelled rows are mostly unlabelled too."""
    from scipy.spatial import KDTree

    assert sample.classes is not None
    rows = np.random.default_rng(0).permutation(sample.count)[:_MOST_ROWS]
    zeros, values = sample.classes.codes[rows] < 0, sample.original[rows]
    # Where few rows are labelled, the others' neighbours are unlabelled in any case.
    if not 0 < zeros.mean() < 0.7 or zeros.sum() < 8:
        return False
    with np.errstate(invalid="ignore", divide="ignore"):
        seen = np.ma.masked_invalid(values)
        scores = np.ma.filled((seen - seen.mean(axis=0)) / seen.std(axis=0), 0.0)
    neighbours = np.asarray(KDTree(scores).query(scores[zeros], 4)[1])[:, 1:]
    return bool(zeros[neighbours].mean() > zeros.mean() + _APART * (1 - zeros.mean()))

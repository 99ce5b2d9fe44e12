"""How well fitted groups agree with known classes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._core.arrays import Flags, Floats, Integers
from ..._core.classes import Classes
from ..._core.fit import Fit
from ..._errors import InputError


def tally(codes: Integers, weights: Floats | None, length: int = 0) -> NDArray[Any]:
    """How often each code but -1 was seen: integers, unless a weight is fractional."""
    counts = np.bincount(codes + 1, weights, length + 1)[1:]
    whole = weights is None or ((weights == weights.round()).all() and weights.sum() < 2**53)
    return counts.astype(np.int64) if whole else counts


def crosstab(classes: Classes, fit: Fit) -> pd.DataFrame:
    """Count each class's good rows by group, and its bad rows in a last column."""
    rows, counted = fit.rows(), _unlabelled(fit)
    groups, codes = len(fit.group_labels), classes.codes[counted]
    names = [*classes.names, np.nan] if (codes < 0).any() else list(classes.names)
    # The code of a missing class, -1, lands in the last row.
    cells = codes % len(names) * (groups + 1) + np.where(rows.bad, groups, rows.group)[counted]
    weights = None if fit.sample.weights is None else fit.sample.weights[counted]
    counts = tally(cells, weights, len(names) * (groups + 1)).reshape(len(names), -1)
    return pd.DataFrame(
        counts,
        index=pd.Index(names, name="givgroup", tupleize_cols=False),
        columns=pd.Index([*fit.group_labels, "bad points"], name="groups"),
    )


def match_to_classes(classes: Classes, fit: Fit) -> float:
    """The adjusted Rand index of a fit's groups, over the rows that it had no label for."""
    codes = np.where(_unlabelled(fit) & fit.sample.counted, classes.codes, -1)
    if (codes < 0).all():
        raise InputError(
            "Only labelled rows, or rows left out of the fit, have a known class, so there is "
            "nothing to compare."
        )
    return adjusted_rand(Classes(codes, classes.names), fit.rows().assigned + 1, fit.sample.weights)


def adjusted_rand(classes: Classes, group: Integers, weights: Floats | None = None) -> float:
    """Hubert and Arabie's adjusted Rand index, over the rows whose class is known."""
    known = classes.codes >= 0
    codes, group = classes.codes[known], group[known]
    seen = np.ones(len(codes)) if weights is None else weights[known]
    parts = codes, group, codes * (group.max() + 1) + group
    counts = [np.bincount(np.unique(part, return_inverse=True)[1], seen) for part in parts]
    if len({len(each) for each in counts}) == 1:  # the same partition; the formula may give 0 / 0
        return 1.0
    in_class, in_group, in_both = (float(each @ (each - 1)) / 2 for each in counts)
    if min(in_class, in_group) < 0 or seen.sum() <= 1 or in_class + in_group == 0:
        raise InputError("The weights are too small to count pairs of rows. Give them as counts.")
    expected = in_class * in_group / float(seen.sum() * (seen.sum() - 1) / 2)
    return (in_both - expected) / ((in_class + in_group) / 2 - expected)


def _unlabelled(fit: Fit) -> Flags:
    """The rows whose group the fit had to find; all rows if it was given every one."""
    labels = fit.sample.classes
    if labels is None or (labels.codes >= 0)[fit.sample.counted].all():
        return np.ones(len(fit.sample.index), dtype=bool)
    return labels.codes < 0

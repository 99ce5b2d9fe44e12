"""How well fitted groups agree with known classes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._core.arrays import Flags, Integers
from .._core.classes import Classes
from .._core.errors import InputError
from .._core.fit import Fit


def crosstab(classes: Classes, fit: Fit) -> pd.DataFrame:
    """Count each class's good rows by group, and its bad rows in a last column."""
    rows, counted = fit.rows(), _unlabelled(fit)
    groups, codes = len(fit.group_labels), classes.codes[counted]
    names = [*classes.names, np.nan] if (codes < 0).any() else list(classes.names)
    counts = np.zeros((len(names), groups + 1), dtype=np.int64)
    # The code of a missing class, -1, lands in the last row.
    np.add.at(counts, (codes, np.where(rows.bad, groups, rows.group)[counted]), 1)
    return pd.DataFrame(
        counts,
        index=pd.Index(names, name="givgroup", tupleize_cols=False),
        columns=pd.Index([*fit.group_labels, "bad points"], name="groups"),
    )


def match_to_classes(classes: Classes, fit: Fit) -> float:
    """The adjusted Rand index of a fit's groups, over the rows that it had no label for."""
    codes = np.where(_unlabelled(fit), classes.codes, -1)
    if (codes < 0).all():
        raise InputError("Only labelled rows have a known class, so there is nothing to compare.")
    return adjusted_rand(Classes(codes, classes.names), fit.rows().group)


def adjusted_rand(classes: Classes, group: Integers) -> float:
    """Hubert and Arabie's adjusted Rand index, over the rows whose class is known."""
    known = classes.codes >= 0
    codes, group = classes.codes[known], group[known]
    in_class, in_group = _pairs_alike(codes), _pairs_alike(group)
    in_both = _pairs_alike(codes * (group.max() + 1) + group)
    if in_class == in_group == in_both:  # the same partition; the formula may give 0 / 0
        return 1.0
    expected = in_class * in_group / (len(codes) * (len(codes) - 1) // 2)
    return (in_both - expected) / ((in_class + in_group) / 2 - expected)


def _pairs_alike(labels: Integers) -> int:
    counts = np.unique(labels, return_counts=True)[1]
    return int((counts * (counts - 1) // 2).sum())


def _unlabelled(fit: Fit) -> Flags:
    """The rows whose group the fit had to find; all rows if it was given every one."""
    labels = fit.sample.classes
    if labels is None or (labels.codes >= 0).all():
        return np.ones(len(fit.sample.index), dtype=bool)
    return labels.codes < 0

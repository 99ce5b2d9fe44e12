"""Weights and repeated rows take one form, so that either gives the same fit to the last digit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.choice.ensemble import ensemble_of, join
from .._columns.levels import tally
from .._core.arrays import Floats, Integers
from .._core.fit import Fit
from .._errors import without_fit_warnings
from .._input.labels import read_labels
from .._result.result import Result

_MANY_COPIES = 0.1  # of the rows; fewer are not worth a sort


def distinct_rows(
    data: pd.DataFrame, weights: Floats | None, label: Integers | None
) -> tuple[Integers, Integers] | None:
    """The positions of the distinct rows that count, in sorted order; and each row's among those.

    None if the rows may as well be fitted as they are.
    """
    table = pd.DataFrame({j: _ranks(data[name]) for j, name in enumerate(data)})
    table = table.assign(label=0 if label is None else label)
    if weights is None and table.duplicated().mean() < _MANY_COPIES:
        return None
    codes = table.groupby(list(table), dropna=False).ngroup().to_numpy()
    first, sums = np.unique(codes, return_index=True)[1], np.bincount(codes, weights)
    kept = sums > 0
    return (first[kept], (kept.cumsum() - 1).clip(0)[codes]) if kept.sum() > 1 else None


def on_all_rows(
    search: Result,
    data: pd.DataFrame,
    places: Integers,
    label: Integers | None,
    weights: Floats | None,
) -> Result:
    """The same fits, as a result about the rows that were given."""
    with without_fit_warnings():  # about the levels of rows that have no weight
        values = search._reader(data)[0]
    empty = np.isnan(values).all(axis=1)
    if empty.any():
        weights = ~empty * (np.ones(len(values)) if weights is None else weights)
    classes = read_labels(label, None, data.index)

    def moved(fits: Sequence[Fit]) -> list[Fit]:
        detector, sample = ensemble_of(fits[0]).detector, replace(fits[0].sample, original=values)
        sample = replace(sample, index=data.index, weights=weights, classes=classes)
        removed = np.flatnonzero(detector.rule.is_clear(values)) if fits[0].sets_aside else None
        others = tuple(moved([each])[0] for each in fits[0].alternatives)
        fits = [replace(fit, sample=sample, removed=removed, ensemble=None) for fit in fits]
        return join([replace(fit, alternatives=others) for fit in fits], detector)

    result = type(search)(moved(search._fits), search._settings)
    result._again = search._again and partial(_again, search._again, data, places, label)
    return result


def _again(
    again: Callable[[Floats], Result],
    data: pd.DataFrame,
    places: Integers,
    label: Integers | None,
    weights: Floats,
) -> Result:
    return on_all_rows(
        again(np.bincount(places, weights).astype(float)), data, places, label, weights
    )


def _ranks(column: pd.Series[Any]) -> Any:
    """Numbers that sort as the cells do."""
    return column.to_numpy() + 0.0 if column.dtype.kind == "f" else tally(column).codes

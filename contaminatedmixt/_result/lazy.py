"""What a fit says of each row of a Dask collection, as another collection."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.choice.ensemble import ensemble_of, join, standings
from .._core.fit import Fit
from .verdicts import outlier_table, score_table, verdict_table


def lazy_verdicts(fit: Fit, data: Any, read: Callable[[Any], Any]) -> Any:
    """A Dask DataFrame like ``Result.assess``'s. ``read`` gives a partition's values and index."""
    return _as_frame(data).map_partitions(
        partial(_verdicts, without_rows([fit])[0], read),
        meta=_meta(fit, _as_frame(data)),
        clear_divisions=False,
    )


def lazy_groups(fit: Fit, data: Any, read: Callable[[Any], Any]) -> Any:
    """Each row's group: a Dask Series for a DataFrame, and else a Dask array."""
    groups = lazy_verdicts(fit, data, read)["group"]
    return groups if hasattr(data, "divisions") else groups.to_dask_array(_lengths(data))


def lazy_by_group(fit: Fit, data: Any, read: Callable[[Any], Any], name: str) -> Any:
    """One (n, G) field of the assessment, as a Dask array."""
    frame, groups = _as_frame(data), fit.candidate.groups
    meta = pd.DataFrame(np.empty((0, groups)), index=frame._meta.index)
    table = frame.map_partitions(partial(_by_group, without_rows([fit])[0], read, name), meta=meta)
    return table.to_dask_array(_lengths(data))


def lazy_outliers(fit: Fit, data: Any, read: Callable[[Any], Any]) -> Any:
    """A Dask DataFrame like ``Result.getOutliers``'s."""
    frame = _as_frame(data)
    return frame.map_partitions(
        partial(_outliers, without_rows([fit], keep_rule=True)[0], read),
        meta=score_table(np.empty(0), frame._meta.index),
        clear_divisions=False,
    )


def _outliers(fit: Fit, read: Callable[[Any], Any], part: pd.DataFrame) -> pd.DataFrame:
    return outlier_table(fit, *read(part))


def _verdicts(fit: Fit, read: Callable[[Any], Any], part: pd.DataFrame) -> pd.DataFrame:
    return verdict_table(fit, *read(part))


def _by_group(fit: Fit, read: Callable[[Any], Any], name: str, part: pd.DataFrame) -> pd.DataFrame:
    values, index = read(part)
    return pd.DataFrame(getattr(fit.assess(values), name), index=index)


def _meta(fit: Fit, frame: Any) -> pd.DataFrame:
    one_row = verdict_table(fit, fit.in_own_units().mean[:1], pd.RangeIndex(1))
    return one_row.iloc[:0].set_axis(frame._meta.index)


def without_rows(fits: Sequence[Fit], keep_rule: bool = False) -> list[Fit]:
    """Fits of one sample, light enough to travel with every task or in a pickle."""
    sample = fits[0].sample
    classes = sample.classes and replace(sample.classes, codes=sample.classes.codes[:0].copy())
    empty = {"original": np.empty((0, len(sample.columns))), "index": pd.RangeIndex(0)}
    bare = replace(sample, **empty, classes=classes, weights=None, partitions=None)  # type: ignore[arg-type]
    light = [replace(fit, sample=bare, recipe=None, removed=None, ensemble=None) for fit in fits]
    return join(light, ensemble_of(fits[0]).rule, standings(fits)) if keep_rule else light


def _as_frame(data: Any) -> Any:
    from dask import dataframe

    if hasattr(data, "divisions"):
        return data.to_frame() if data.ndim == 1 else data
    return dataframe.from_dask_array(data[:, None] if data.ndim == 1 else data.rechunk({1: -1}))


def _lengths(data: Any) -> Any:
    chunks = (
        getattr(data, "chunks", [(np.nan,)])[0] if not hasattr(data, "divisions") else (np.nan,)
    )
    return None if np.isnan(chunks).any() else chunks

"""The profiles of a fit's groups, for the fitted rows or for those of a loaded model's table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.profiles import find_profiles, shares_of
from .._columns.dummies import source_columns
from .._columns.variables import Variable, describable
from .._core.fit import Fit
from .._input.variables import aligned, is_array
from .._views.profiles import profile_table
from .lazy import Reader


def profiles_of(fit: Fit, data: Any, beside: Sequence[Variable], read: Reader) -> pd.DataFrame:
    """The table of ``Result.getProfiles``."""
    sample = fit.sample
    if sample.has_rows or data is None:
        shares = shares_of(fit, fit.on_part().rows())
    else:
        values, index = read(data)
        rows, sample = fit.assess(values), replace(sample.bare, original=values, index=index)
        usual = (rows.assigned >= 0) & ~ensemble_of(fit).rule.is_clear(values)
        shares = rows.posterior * usual[:, None]
    if data is not None:
        frame, fitted = (
            aligned(data, sample.index, "data"),
            source_columns(fit.steps, sample.columns),
        )
        unnamed = frame.shape[1] == len(fitted) and is_array(data)
        beside = (
            ()
            if unnamed
            else describable(frame.drop(columns=[*fitted, *sample.columns], errors="ignore"))
        )
    return profile_table(find_profiles(sample, shares, beside), fit.group_labels)

"""What a fit says of rows that are given in the data's own units."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.outliers.rule import CLEAR
from .._core.arrays import Floats
from .._core.fit import Fit
from .._views.directions import name_bad_directions


def verdict_table(fit: Fit, values: Floats, index: pd.Index) -> pd.DataFrame:
    """The table of ``Result.assess``."""
    rows, scaling = fit.assess(values), fit.sample.scaling
    stretch = 0.0 if scaling is None else scaling.log_stretch(values)
    verdicts = {
        "group": fit.label(rows.assigned),
        "innergroup": np.where(rows.bad, "bad", "good"),
        "p_group": np.where(rows.assigned >= 0, rows.own(rows.posterior), np.nan),
        "p_good": rows.own(rows.good),
        "log_density": rows.log_density + stretch,
    }
    if (
        cells := fit.parameters().bad_cells(fit.sample.in_fitted_units(values), rows.group)
    ) is not None:
        verdicts["bad_directions"] = np.array(name_bad_directions(cells), dtype=str)
    posterior = pd.DataFrame(rows.posterior, columns=list(fit.group_names))
    parts = [pd.DataFrame(verdicts), posterior.add_prefix("posterior_")]
    return pd.concat(parts, axis=1).set_axis(index.copy())


def outlier_table(fit: Fit, values: Floats, index: pd.Index) -> pd.DataFrame:
    """The table of ``Result.getOutliers``."""
    return score_table(ensemble_of(fit).rule.score(values), index)


def score_table(scores: Floats, index: pd.Index) -> pd.DataFrame:
    """The same, from the scores."""
    return pd.DataFrame({"score": scores, "clear": scores > CLEAR}, index=index.copy())


def as_added_columns(outliers: pd.DataFrame) -> pd.DataFrame:
    """That table under the names that it has in a file of rows."""
    return outliers.set_axis(["outlier_score", "clear_outlier"], axis=1)

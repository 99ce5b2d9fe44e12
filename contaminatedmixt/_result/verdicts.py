"""Tables of what a fit says of rows in the data's own units, and of rows drawn from it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from .._analysis.outliers.detector import Detector
from .._analysis.outliers.rule import CLEAR
from .._columns.encoding import decode
from .._core.arrays import Floats
from .._core.fit import Fit
from .._errors import warn_of_fit
from .._input.parameters import draw_rows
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


def by_group_table(name: str, fit: Fit, values: Floats, index: pd.Index) -> pd.DataFrame:
    """One (n, G) field of the assessment."""
    return pd.DataFrame(getattr(fit.assess(values), name), index=index)


def outlier_table(
    detector: Detector, values: Floats, index: pd.Index, scores: Floats | None = None
) -> pd.DataFrame:
    """The table of ``Result.getOutliers``. The rows' scores under the rule may be known."""
    own = detector.rule.score(values) if scores is None else scores
    table = {"score": detector.score(values, own), "clear": own > CLEAR}
    table["suspect_group"] = (own <= CLEAR) & (detector.suspect_of(values) >= 0)
    return pd.DataFrame(table, index=index.copy())


def as_added_columns(outliers: pd.DataFrame) -> pd.DataFrame:
    """That table under the names that it has in a file of rows."""
    return outliers.rename(columns={"score": "outlier_score", "clear": "clear_outlier"})


def place_table(fit: Fit, values: Floats, index: pd.Index) -> pd.DataFrame:
    """The table of ``Result.project``."""
    sample = replace(fit.sample, original=values)
    sample = sample.within(fit.subspace) if fit.subspace else sample
    return decode(sample.original.copy(), sample).set_axis(index.copy())


def draw_table(fit: Fit, n: object, seed: object) -> pd.DataFrame:
    """The table of ``Result.sample``."""
    mixture = fit.in_own_units()
    values, group, bad = draw_rows(mixture, n, seed)
    warn_of_fit(filter(None, [mixture.undrawn()]))
    table = decode(values, fit.sample)
    origins = {"group": fit.label(group), "innergroup": np.where(bad, "bad", "good")}
    for name, column in origins.items():
        while name in table:
            name = f"drawn_{name}"
        table[name] = column
    return table

"""The tests of the number of groups, in words."""

from __future__ import annotations

import pandas as pd

from .._core.fit import Fit


def conclusion(fit: Fit, tests: pd.DataFrame, replicates: int, level: float) -> str:
    """A few sentences on a table of ``bootstrapLRT``."""
    lead = f"Each G was tested against G + 1 for {fit.candidate.title}, with {replicates} samples."
    kept = tests.loc[tests["p_value"] > level, "G"].tolist()
    if kept:
        found = f"The first that is not rejected at level {level:g} is G = {kept[0]}."
    else:
        found = f"Every G tested is rejected at level {level:g}."
    return f"{lead} {found} Skew, or a structure that is too rigid, can also lead to a rejection."

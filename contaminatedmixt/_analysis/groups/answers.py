"""What a fit says of its discrete columns, as tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core.arrays import Floats
from ..._core.coding import Coding, Level
from ..._core.fit import Fit
from ..._core.laws import Counts, Law, Levels
from ..._core.mixed import MixedMixture
from ..._core.mixture import Mixture

_MOST_COUNTS, _NEGLIGIBLE = 10, 0.001  # listed one by one; the share that may be left to the last
COUNT_PARAMETERS = ("mean", "dispersion", "extra_zeros")


class Chances(NamedTuple):
    """One discrete column."""

    name: str
    coding: Coding
    levels: list[Level]
    probabilities: Floats  # (G, L)

    def separation(self, prior: Floats) -> float:
        """How much the answer says of the group: their mutual information."""
        chances = self.probabilities.clip(1e-300)
        return float(prior @ (chances * np.log(chances / (prior @ chances))).sum(axis=1))


def laws_of(mixture: Mixture) -> dict[int, Law]:
    """By the column's position; none for a mixture of measurements."""
    return mixture.laws if isinstance(mixture, MixedMixture) else {}


def list_chances(fit: Fit) -> Iterator[Chances]:
    """For counts, the small ones are levels, and the last level stands for all others."""
    for j, law in laws_of(fit.parameters()).items():
        name, coding = fit.sample.columns[j], fit.sample.discrete[j]
        if isinstance(law, Levels):
            yield Chances(name, coding, list(coding.levels), law.probabilities)
            continue
        small = np.exp(law.logs(np.arange(_MOST_COUNTS, dtype=float))).T
        rest = (1 - small.cumsum(axis=1)).clip(0)
        last = min(int((rest.max(axis=0) > _NEGLIGIBLE).sum()), _MOST_COUNTS - 1)
        levels: list[Level] = [*range(last + 1), f"{last + 1}+"]
        yield Chances(name, coding, levels, np.column_stack([small[:, : last + 1], rest[:, last]]))


def telling_chances(fit: Fit) -> list[Chances]:
    """Those that part the groups best come first."""
    prior = fit.parameters().prior
    return sorted(list_chances(fit), key=lambda each: -round(each.separation(prior), 9))


def probability_table(fit: Fit) -> pd.DataFrame:
    """``Result.probabilities``."""
    lines = [
        [each.name, level, *chances]
        for each in list_chances(fit)
        for level, chances in zip(each.levels, each.probabilities.T, strict=True)
    ]
    return _table(fit, "level", lines)


def count_table(fit: Fit) -> pd.DataFrame:
    """``Result.count_parameters``."""
    lines = [
        [fit.sample.columns[j], name, *getattr(law, name)]
        for j, law in laws_of(fit.parameters()).items()
        if isinstance(law, Counts)
        for name in COUNT_PARAMETERS
    ]
    return _table(fit, "parameter", lines)


def _table(fit: Fit, what: str, lines: list[list[object]]) -> pd.DataFrame:
    cells = np.array(lines, dtype=object).reshape(-1, 2 + fit.candidate.groups)
    table = pd.concat([pd.DataFrame(cells[:, :2]), pd.DataFrame(cells[:, 2:], dtype=float)], axis=1)
    return table.set_axis(pd.Index(["column", what, *fit.group_labels], dtype=object), axis=1)

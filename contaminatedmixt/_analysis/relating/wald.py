"""Estimates with their covariance."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Floats


class Test(NamedTuple):
    """A statistic that is chi-squared if nothing differs."""

    statistic: float = math.nan
    df: int = 0

    @property
    def p_value(self) -> float:
        """NaN if there is no statistic."""
        from scipy.special import chdtrc

        return float(chdtrc(self.df, self.statistic))


def wald(estimates: Floats, covariance: Floats, contrasts: Floats) -> Test:
    """Whether (c, m) contrasts of m estimates are all 0."""
    differences, variance = contrasts @ estimates, contrasts @ covariance @ contrasts.T
    if not (np.isfinite(variance).all() and np.isfinite(differences).all()):
        return Test(df=len(contrasts))
    unit = np.sqrt(variance.diagonal()).clip(1e-150)
    inverse = np.linalg.pinv(variance / np.outer(unit, unit), 1e-10, hermitian=True)
    return Test(float(differences / unit @ inverse @ (differences / unit)), len(contrasts))

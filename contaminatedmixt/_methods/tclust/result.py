"""What TCLUST's entry points return, under R's field names."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ..._analysis.groups.agreement import tally
from ..._core.arrays import Floats, Integers
from ..._errors import InputError
from ..._result.result import Result


class TclustResult(Result):
    """What `tclust` and `ot_tclust` return: a `Result`, with these fields of the best fit by BIC.

    Trimmed rows are in group 0. Groups are ordered by falling size, and arrays have the group
    first. As in R, ``alpha`` is the trimmed share. In `getPar` that key is the groups' shares of
    good points, and so is None.

    Examples
    --------
    >>> from contaminatedmixt import datasets, tclust
    >>> res = tclust(datasets.faithful(), 2, 0.1)
    >>> res.centers.shape, int(res.size.sum())
    ((2, 2), 244)
    """

    @property
    def k(self) -> int:
        """The number of groups that have rows."""
        return self.G

    @property
    def obj(self) -> float:
        """The objective: the kept rows' classification or mixture log-likelihood."""
        return self.loglik

    @property
    def NlogL(self) -> float:
        """Minus twice the objective."""
        return -2 * self.loglik

    @property
    def cluster(self) -> Integers:
        """Each row's group from 1, or 0 if it is trimmed, (n,)."""
        return self.group

    @property
    def size(self) -> Floats:
        """The kept rows in each group, counted by their weights, (k,)."""
        return np.asarray(tally(self._fit.rows().assigned, self._sample.weights, self.G))

    @property
    def weights(self) -> Floats:
        """The groups' shares of the kept rows, (k,). The same as ``prior``."""
        return self.prior

    @property
    def centers(self) -> Floats:
        """The means, (k, p). The same as ``mu``."""
        return self.mu

    @property
    def cov(self) -> Floats:
        """The bounded covariances, (k, p, p). The same as ``Sigma``."""
        return self.Sigma

    @property
    def mah(self) -> Floats:
        """Each row's squared Mahalanobis distance from its most probable group, (n,)."""
        rows = self._fit.rows()
        return rows.own(rows.distance)

    @property
    def trimmed_share(self) -> float:
        """The ``alpha`` that was given, or that `ot_tclust` chose."""
        return float(self._fit.detail("alpha"))

    @property
    def alpha(self) -> float:  # type: ignore[override]
        """The same as ``trimmed_share``."""
        return self.trimmed_share

    def _parameter(self, name: str) -> Any:
        return None if name == "alpha" else super()._parameter(name)

    @property
    def unrestr_fact(self) -> float:
        """The ratio that ``restr_fact`` bounds, for the groups' own covariances."""
        return float(self._fit.detail("free_ratio") or math.inf)

    @property
    def CLACLA(self) -> float:
        """The penalised classification likelihood. As in R, smaller is better."""
        return float(self._fit.detail("penalised"))

    @property
    def optimization(self) -> pd.DataFrame:
        """From `ot_tclust`: the ``criterion`` and ``obj`` at each ``alpha`` that it tried."""
        if "trimming" not in self._fit.details:
            raise InputError("This fit tried a single alpha. ot_tclust tries several.")
        return pd.DataFrame(self._fit.detail("trimming"), dtype=float)

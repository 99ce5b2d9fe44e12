"""What OCLUST returns."""

from __future__ import annotations

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._result.result import Result


class OclustResult(Result):
    """What `oclust` returns: a `Result` of one fit, with these fields. Positions count from 0.

    Outliers are in group 0 of `getCluster`, which is R's ``class``. The log-likelihood and the
    criteria are those of the kept rows. A new row is trimmed if it is less likely than all of them.

    Examples
    --------
    >>> from contaminatedmixt import datasets, oclust
    >>> res = oclust(datasets.artificial()[["x1", "x2"]], 30, 2)
    >>> res.numO, res.KL.shape
    (19, (31,))
    """

    @property
    def numO(self) -> int:
        """The number of outliers, gross ones included."""
        return int(self._fit.detail("numO"))

    @property
    def outliers(self) -> Integers:
        """Their positions, in the order of removal, (numO,)."""
        return self.allCand[: self.numO]

    @property
    def grossOuts(self) -> Integers:
        """The positions of the rows that were removed at the outset."""
        return np.array(self._fit.detail("grossOuts"), dtype=np.int64)

    @property
    def allCand(self) -> Integers:
        """Those rows, and then the least likely row of each round."""
        return np.array(self._fit.detail("allCand"), dtype=np.int64)

    @property
    def KL(self) -> Floats:
        """Entry i is the divergence without ``len(grossOuts) + i`` rows; NaN if no fit exists."""
        return np.array(self._fit.detail("KL"), dtype=np.float64)

    @property
    def pval(self) -> Floats | None:
        """Kuiper's p-value for each entry of `KL`; None without ``kuiper=True``."""
        values = self._fit.detail("pval")
        return None if values is None else np.array(values, dtype=np.float64)

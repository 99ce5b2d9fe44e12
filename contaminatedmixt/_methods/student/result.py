"""The result of `teigen`, under R's field names."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._core.arrays import Floats
from ..._core.classes import Classes
from ..._core.fit import Candidate
from ..._result.result import Result
from . import FREE
from .mixture import StudentMixture

_THEIRS = str.maketrans("EV", "CU")


class TResult(Result):
    """What `teigen` returns: a `Result`, with teigen's fields of the best fit by BIC.

    Examples
    --------
    >>> from contaminatedmixt import datasets, teigen
    >>> res = teigen(datasets.faithful(), 2, models="UUUC")
    >>> res.model, res.modelname, res.df.shape
    ('VVV', 'UUUC', (2,))
    """

    _parameter_names = (*Result._parameter_names, "df")
    _known: Classes | None = None  # with those of the rows that were not for training

    @property
    def df(self) -> Floats | None:
        """Each group's degrees of freedom, (G,); None for a Gaussian fit."""
        mixture = self._fit.mixture
        return mixture.degrees.copy() if isinstance(mixture, StudentMixture) else None

    @property
    def modelname(self) -> str:
        """teigen's name for the model: volume, orientation, shape and degrees of freedom."""
        return _their_name(self._fit.candidate)

    @property
    def allbic(self) -> pd.DataFrame:
        """Each candidate's BIC, by teigen's name and G; NaN if it was not fitted or failed."""
        table: dict[int, dict[str, float]] = {}
        for fit in self._fits:
            name = _their_name(fit.candidate)
            table.setdefault(fit.candidate.groups, {})[name] = fit.criteria["BIC"]
        return pd.DataFrame(table).rename_axis(index="model", columns="G")

    @property
    def iter(self) -> int:
        """The number of iterations."""
        return self.iter_stop

    @property
    def logl(self) -> float:
        """The log-likelihood."""
        return self.loglik

    @property
    def bic(self) -> float:
        """The BIC. Larger is better."""
        return self.IC["BIC"]

    @property
    def classification(self) -> Any:
        """Each row's group, (n,)."""
        return self.getCluster()

    @property
    def fuzzy(self) -> Floats:
        """Each row's probability of each group, (n, G)."""
        return self.posterior

    @property
    def tab(self) -> pd.DataFrame | None:
        """The ``known`` classes against the groups, for the rows outside ``training``.

        None without ``known``.
        """
        if self._known is None or self._sample.classes is None:
            return None
        tested = (self._known.codes >= 0) & (self._sample.classes.codes < 0)
        known = np.array(self._known.names, dtype=object)[self._known.codes[tested]]
        return pd.crosstab(known, self.getCluster()[tested], rownames=["known"], colnames=["group"])


def _their_name(candidate: Candidate) -> str:
    code = candidate.structure.code.translate(_THEIRS)
    stem = f"univ{code}" if len(code) == 1 else code[0] + code[2] + code[1]
    return stem + ("U" if candidate.variant == FREE else "C")

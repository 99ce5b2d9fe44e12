"""The result of RIMLE and OTRIMLE."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._core.arrays import Floats, Integers
from ..._core.noise import NoiseMixture
from ..._errors import InputError
from ..._result.noise import NoiseResult


class RimleResult(NoiseResult):
    """What `rimle`, `otrimle` and `otrimleg` return: a `NoiseResult` with R's fields.

    They belong to the best fit by BIC; ``getBestModel(G=3)`` gives those of another G. Besides
    ``"classification"`` and the other views, `plot` draws ``what="fit"`` and ``what="tuning"``.

    Examples
    --------
    >>> from contaminatedmixt import datasets, rimle
    >>> res = rimle(datasets.banknote().drop(columns="Status"), 2, logicd=-8)
    >>> res.size.tolist(), res.code, res.flag
    ([19, 96, 85], 2, (4,))
    """

    @property
    def code(self) -> int:
        """2 if the fit converged, and 1 if it reached ``iter_max``."""
        return int(self._fit.detail("code"))

    @property
    def flag(self) -> tuple[int, ...]:
        """2: more rows are noise than ``npr_max``. 3: that cap, or 4: ``erc``, was ever applied."""
        return tuple(self._fit.detail("flag"))

    @property
    def iter(self) -> int:
        """The number of iterations."""
        return self.iter_stop

    @property
    def iloglik(self) -> float:
        """The improper log-likelihood, which is ``loglik``."""
        return self.loglik

    @property
    def criterion(self) -> float:
        """How far the groups' distances are from chi-squared, with any penalty. Less is better."""
        return float(self._fit.detail("criterion"))

    @property
    def mean(self) -> Floats:
        """``mu``, (G, p)."""
        return self.mu

    @property
    def cov(self) -> Floats:
        """``Sigma``, (G, p, p)."""
        return self.Sigma

    @property
    def smd(self) -> Floats:
        """Each row's squared Mahalanobis distance from each group, (n, G)."""
        return self._fit.rows().distance

    @property
    def cluster(self) -> Integers:
        """``group``, (n,): 0 for noise."""
        return self.group

    @property
    def size(self) -> Integers | Floats:
        """The rows in the noise, and then in each group, by their weights, (G + 1,)."""
        return np.bincount(self.group, self._sample.weights, self.G + 1)

    @property
    def exproportion(self) -> Floats:
        """The means of the columns of ``tau``, (G + 1,)."""
        return np.asarray(np.average(self.tau, axis=0, weights=self._sample.weights))

    @property
    def optimization(self) -> pd.DataFrame:
        """One row for each ``logicd`` that `otrimle` tried.

        It has the ``criterion``, ``iloglik``, ``enpr`` (the mean probability of being noise),
        ``code`` (0 for a failure), ``flag``, and whether the fit ended ``capped``.
        """
        if "optimization" not in self._fit.details:
            raise InputError("rimle tries one logicd, so it has no such table. Use otrimle.")
        table = pd.DataFrame(self._fit.detail("optimization"))
        numbers = dict.fromkeys(["logicd", "criterion", "iloglik", "enpr"], float)
        return table.astype(numbers).assign(flag=table["flag"].map(tuple))

    @property
    def solutions(self) -> pd.DataFrame:
        """One row for each G: ``iloglik``, ``npar``, ``ibic``, ``criterion``, ``logicd`` and
        ``noiseprob``. As in R, ``ibic`` is minus the BIC. A failed fit has NaN.
        """
        rows = [
            {
                "G": fit.candidate.groups,
                "iloglik": fit.loglik,
                "npar": fit.parameter_count,
                "ibic": -fit.criteria["BIC"],
                "criterion": fit.details.get("criterion", np.nan),
                "logicd": fit.mixture.level if isinstance(fit.mixture, NoiseMixture) else np.nan,
                "noiseprob": fit.details.get("enpr", np.nan),
            }
            for fit in self._fits
        ]
        return pd.DataFrame(rows).set_index("G")

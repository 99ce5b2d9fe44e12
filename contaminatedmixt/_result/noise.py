"""The result of the methods whose outliers are noise."""

from __future__ import annotations

import numpy as np

from .._core.arrays import Floats
from .._core.noise import NoiseMixture
from .result import Result


class NoiseResult(Result):
    """What `noisemixt` returns: a `Result`, with these fields of the best fit by BIC.

    Noise is group 0. ``prior`` and ``posterior`` are those of a row that is not noise.

    Examples
    --------
    >>> from contaminatedmixt import datasets, noisemixt
    >>> noisemixt(datasets.artificial()[["x1", "x2"]], 2, model="EEI").tau.shape
    (420, 3)
    """

    _parameter_names = (*Result._parameter_names, "pi", "logicd")

    @property
    def pi(self) -> Floats:
        """The weight of the noise, and then of each group, (G + 1,).

        These are their shares, unless RIMLE's noise is on its cap. Its weight is then lowered to
        offset too high a density, and ``exproportion`` has the shares.
        """
        noise = self._noise.noise_share
        return np.append(noise, (1 - noise) * self.prior)

    @property
    def logicd(self) -> float:
        """The log density of the noise, in the fitted units: see ``standardized``."""
        return self._noise.level

    @property
    def tau(self) -> Floats:
        """Each row's probability of being noise, and then of each group, (n, G + 1)."""
        self._sample.require_rows()
        return self._noise.memberships(self._sample.values)

    @property
    def _noise(self) -> NoiseMixture:
        mixture = self._fit.parameters()
        assert isinstance(mixture, NoiseMixture)
        return mixture

"""The result of a multiple scaled mixture, with the fields of R's MSclust."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._result.result import Result
from .mixture import ScaledMixture


class ScaledResult(Result):
    """What `mscn` and `mst` return: a `Result`, with these fields of the best fit by BIC.

    A *direction* is a principal direction of one group, numbered from the widest. It is not a
    column of the data, and differs between groups: `directions` gives its loadings. With
    ``standardize=True``, ``Gamma`` and ``Lambda`` refer to the standardised columns. `assess`
    adds each row's ``bad_directions``, such as ``"1 3"``.

    Examples
    --------
    >>> from contaminatedmixt import datasets, mscn
    >>> res = mscn(datasets.artificial()[["x1", "x2"]], 2)
    >>> res.Gamma.shape, list(res.detect.columns)
    ((2, 2, 2), ['direction 1', 'direction 2'])
    >>> res.assess([[2, 2], [40, -40]])["bad_directions"].tolist()
    ['', '1 2']
    """

    _parameter_names = (*Result._parameter_names, "df", "Lambda", "Gamma")

    @property
    def alpha(self) -> Floats | None:
        """The share of good values along each direction, (G, p); None for `mst`."""
        shares = _scaled(self._fit).shares
        return None if shares is None else shares.copy()

    @property
    def eta(self) -> Floats | None:
        """The inflation along each direction, (G, p); None for `mst`."""
        return None if self.alpha is None else _scaled(self._fit).tails.copy()

    @property
    def df(self) -> Floats | None:
        """The degrees of freedom along each direction, (G, p); None for `mscn`."""
        return _scaled(self._fit).tails.copy() if self.alpha is None else None

    @property
    def Lambda(self) -> Floats:
        """Each direction's squared scale, (G, p), in the fitted units: see ``standardized``."""
        return _scaled(self._fit).spreads.copy()

    @property
    def Gamma(self) -> Floats:
        """The directions as columns, (G, p, p), in the fitted units: see ``standardized``."""
        return _scaled(self._fit).axes.transpose(0, 2, 1).copy()

    @property
    def v(self) -> Floats:
        """Each row's probability of being good along each direction of each group, (n, G, p)."""
        return self._along_axes(1)

    @property
    def weight(self) -> Floats:
        """The weight of each row along each direction of each group, (n, G, p)."""
        return self._along_axes(2)

    @property
    def detect(self) -> pd.DataFrame:
        """``"good"`` or ``"bad"`` for each row along each direction of its own group, (n, p)."""
        bad = _scaled(self._fit).bad_cells(self._sample.values, self._fit.rows().group)
        names = [f"direction {h + 1}" for h in range(bad.shape[1])]
        return pd.DataFrame(np.where(bad, "bad", "good"), self._sample.index.copy(), names)

    @property
    def cluster(self) -> Any:
        """Each row's group, (n,)."""
        return self.getCluster()

    @property
    def z(self) -> Floats:
        """Each row's probability of each group, (n, G)."""
        return self.posterior

    @property
    def pi(self) -> Floats:
        """The mixing proportions, (G,)."""
        return self.prior

    @property
    def k(self) -> int:
        """The number of groups."""
        return self.G

    def directions(self, criterion: str = "BIC") -> pd.DataFrame:
        """Give the loadings of each group's principal directions.

        Parameters
        ----------
        criterion : str, default "BIC"

        Returns
        -------
        DataFrame of shape (G p, p)
            One row for each group and direction, and one column for each of the data's.

        Examples
        --------
        >>> from contaminatedmixt import datasets, mscn
        >>> mscn(datasets.artificial()[["x1", "x2"]], 2).directions().loc[(1, 1)].round().abs()
        x1    1.0
        x2    0.0
        Name: (1, 1), dtype: float64
        """
        fit, count = self._best(criterion)._fit, len(self.columns)
        index = pd.MultiIndex.from_product(
            [fit.group_labels, range(1, count + 1)], names=["group", "direction"]
        )
        return pd.DataFrame(
            _scaled(fit).axes.reshape(-1, count), index, list(self.columns), copy=True
        )

    def _along_axes(self, which: int) -> Floats:
        self._sample.require_rows()
        mixture, values = _scaled(self._fit), self._sample.values
        complete = ~np.isnan(values).any(axis=1)
        found = np.full((len(values), *mixture.mean.shape), np.nan)
        found[complete] = mixture.along_axes(mixture.coordinates(values[complete]))[which]
        return found


def _scaled(fit: Fit) -> ScaledMixture:
    mixture = fit.parameters()
    assert isinstance(mixture, ScaledMixture)
    return mixture

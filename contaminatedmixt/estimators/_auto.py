"""The estimator of the automatic analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._input.transform import TransformChoice
from .._methods.auto.entry import automixt
from .._options.checks import GroupChoice, NameChoice
from .._result.result import Result
from ._roles import MixedClusterer


@dataclass(eq=False, repr=False)
class AutoMixture(MixedClusterer):
    """Clustering by `automixt`, which sets outliers aside, takes out skew, and seeks a consensus.

    Parameters
    ----------
    n_components : int, list of int or str, default "1:9"
        The numbers of groups to consider.
    model, drop, reduce, select, categorical, effort
        As in `automixt`.
    powers : "auto", None, "log", "sqrt" or dict, default "auto"
        Its ``transform``, a name that scikit-learn keeps for a method.
    max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    n_components_ : int
    model_ : str
    features_ : ndarray of shape (q,)
        The positions of the columns that were kept.
    weights_ : ndarray of shape (G,)
    means_ : ndarray of shape (G, q)
    covariances_ : ndarray of shape (G, q, q)
        As ``mu`` and ``Sigma`` of the result, in the data's own units. Beyond 500 columns
        ``covariances_`` is None, and ``result_.Sigma`` builds it. They leave out any columns that
        were fitted as categories.
    probabilities_ : DataFrame
        For those columns, as in `LatentClasses`.
    labels_, outliers_ : ndarray of shape (n,)
        Each training row's group, from 0, and whether it is a clear outlier.
    result_ : Result

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> AutoMixture().fit(datasets.faithful()).n_components_
    2
    """

    n_components: GroupChoice = "1:9"
    _: KW_ONLY
    model: NameChoice | None = None
    powers: TransformChoice | None = "auto"
    drop: bool = True
    reduce: str | int | None = "auto"
    select: str | bool = "auto"
    effort: str = "quick"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None
    categorical: Sequence[str | int] | str | None = "auto"

    criterion = "consensus"

    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        names = ("model", "drop", "reduce", "select", "categorical", "effort")
        own = {name: getattr(self, name) for name in names}
        return automixt(data, transform=self.powers, **own, **arguments)

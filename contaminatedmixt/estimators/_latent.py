"""The estimator for latent classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._methods.latent.entry import lca
from .._options.checks import GroupChoice, NameChoice
from .._result.result import Result
from ._roles import MixedClusterer


@dataclass(eq=False, repr=False)
class LatentClasses(MixedClusterer):
    """Clustering by `lca`, for any mix of categories, ratings, counts and measurements.

    Parameters
    ----------
    n_components : int, list of int or str, default "1:4"
        The numbers of groups to try.
    categorical, counts, ordinal, measurements, model, effort
        As in `lca`.
    criterion, max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    n_components_ : int
    model_ : str
    features_ : ndarray of shape (q,)
        The positions of the columns that were fitted.
    weights_ : ndarray of shape (G,)
    probabilities_ : DataFrame
        As ``probabilities`` of the result, with the groups counted from 0.
    means_ : ndarray of shape (G, m)
    covariances_ : ndarray of shape (G, m, m)
        Of the measurements, which ``result_.measurements`` names.
    labels_, outliers_ : ndarray of shape (n,)
        Each training row's group, from 0, and whether its measurements make it a bad point.
    result_ : Result

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> LatentClasses().fit(datasets.make_survey().filter(regex="^uses")).n_components_
    3
    """

    n_components: GroupChoice = "1:4"
    _: KW_ONLY
    categorical: Sequence[str | int] | None = None
    counts: Sequence[str | int] | None = None
    ordinal: Sequence[str | int] | None = None
    measurements: Sequence[str | int] | None = None
    model: NameChoice | None = None
    criterion: str = "BIC"
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        names = ("categorical", "counts", "ordinal", "measurements", "model", "effort")
        return lca(data, **{name: getattr(self, name) for name in names}, **arguments)

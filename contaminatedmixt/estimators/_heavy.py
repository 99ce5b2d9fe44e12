"""The estimators for t mixtures and multiple scaled mixtures."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.arrays import Flags
from .._methods.scaled.mixture import ScaledMixture
from .._methods.scaled.result import ScaledResult
from .._methods.student.result import TResult
from .._options.checks import GroupChoice, NameChoice, one_of
from .._result.result import Result
from .._tasks.cluster import cluster
from ._base import SearchEstimator
from ._roles import Clusterer


@dataclass(eq=False, repr=False)
class TMixture(Clusterer):
    """Clustering with multivariate t groups, whose heavy tails take in the outliers.

    Parameters
    ----------
    model : str or list of str, default "all"
        Covariance structures or teigen's names, as ``models`` in `teigen`.
    df : {"free", "common"} or float, optional
        As in `teigen`.
    n_components, criterion, min_size, effort, max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    df_ : ndarray of shape (G,)
    covariances_ : ndarray of shape (G, p, p)
        The scale matrices.

    The others are those of `ContaminatedMixture`, less ``contaminated_``, ``alpha_`` and ``eta_``.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> TMixture([1, 2], model="VVV").fit(datasets.faithful()).df_.shape
    (2,)
    """

    _renamed: ClassVar[dict[str, str]] = {**SearchEstimator._renamed, "models": "model"}

    n_components: GroupChoice = (1, 2, 3, 4)
    _: KW_ONLY
    model: NameChoice = "all"
    df: str | float | None = None
    criterion: str = "BIC"
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        same = {name: getattr(self, name) for name in ("model", "df", "min_size", "effort")}
        return cluster(data, method="t", **same, **arguments)

    def _describe(self, result: Result) -> None:
        assert isinstance(result, TResult)
        self.df_ = result.df


@dataclass(eq=False, repr=False)
class MultipleScaledMixture(Clusterer):
    """Clustering that says along which principal directions of its group an outlier is bad.

    Parameters
    ----------
    tails : {"contaminated", "t"}, default "contaminated"
        Fit `mscn` or `mst`. Neither takes missing cells.
    n_components, criterion, min_size, effort, max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    directions_ : ndarray of shape (G, p, p)
        Each group's directions as rows, the widest first, like ``components_`` of a PCA.
    alpha_, eta_, df_ : ndarray of shape (G, p), or None
        By group and direction: the first two for contaminated tails, the last for t.
    covariances_ : ndarray of shape (G, p, p)
        The scale matrices.

    The others are those of `ContaminatedMixture`, less ``contaminated_``.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> X = datasets.artificial()[["x1", "x2"]].to_numpy()
    >>> MultipleScaledMixture(2).fit(X).predict_bad_directions(X).shape
    (420, 2)
    """

    n_components: GroupChoice = (1, 2, 3, 4)
    _: KW_ONLY
    tails: str = "contaminated"
    criterion: str = "BIC"
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 5000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = False
        return tags

    def predict_bad_directions(self, X: ArrayLike) -> Flags:
        """Say whether each row is bad along each direction of its most probable group, (n, p)."""
        values, mixture = self._new_rows(X), self.result_._fit.parameters()
        assert isinstance(mixture, ScaledMixture)
        return mixture.bad_cells(values, mixture.assess(values).group)

    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        method = "mst" if one_of("tails", self.tails, ("contaminated", "t")) == "t" else "mscn"
        return cluster(data, method=method, min_size=self.min_size, effort=self.effort, **arguments)

    def _describe(self, result: Result) -> None:
        assert isinstance(result, ScaledResult)
        self.directions_ = result.Gamma.transpose(0, 2, 1)
        self.alpha_, self.eta_, self.df_ = result.alpha, result.eta, result.df

"""The estimators that fit mixtures of contaminated normals."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._methods.contaminated.entry import CNmixt
from .._options.checks import GroupChoice, NameChoice
from .._result.result import Result
from ._base import SearchEstimator
from ._roles import Classifier, Clusterer


class ContaminatedSearch(SearchEstimator):
    """Searches with `CNmixt`."""

    # In scikit-learn, "contamination" is a share of outliers, and its checks hold us to that.
    _renamed: ClassVar[dict[str, str]] = {
        **SearchEstimator._renamed,
        "contamination": "contaminated",
    }

    contaminated: bool | None

    def _search(self, data: pd.DataFrame, **arguments: Any) -> Result:
        names = ("model", "alphamin", "etamax", "min_size", "effort")
        same = {name: getattr(self, name) for name in names}
        return CNmixt(data, contamination=self.contaminated, **same, **arguments)

    def _describe(self, result: Result) -> None:
        self.contaminated_ = result.contamination
        self.alpha_ = np.ones(result.G) if result.alpha is None else result.alpha
        self.eta_ = np.ones(result.G) if result.eta is None else result.eta


@dataclass(eq=False, repr=False)
class ContaminatedMixture(Clusterer, ContaminatedSearch):
    """Clustering that chooses the number of groups and their shapes, and flags outliers.

    Parameters
    ----------
    n_components : int, list of int or str such as "1:4", default (1, 2, 3, 4)
        The numbers of groups to try.
    model : str or list of str, optional
        Covariance structures, from "EII" to "VVV". By default all.
    contaminated : bool, optional
        True for contaminated groups, False for Gaussian ones. By default both are tried.
    criterion : str, default "BIC"
        Chooses among the candidates: AIC, AIC3, AICc, AICu, AWE, BIC, CAIC, ICL or consensus.
    alphamin, etamax, min_size, effort
        As in `CNmixt`.
    max_iter : int, default 1000
        The most iterations from any one start.
    n_jobs : int, optional
        The number of workers: 1 unless ``joblib.parallel_config`` says otherwise, -1 for all.
    random_state : int or RandomState, optional
        Chooses other random starts, and seeds `sample`. A fit repeats exactly without it too.

    Attributes
    ----------
    n_components_ : int
    model_ : str
    contaminated_ : bool
        The candidate that won.
    weights_ : ndarray of shape (G,)
    means_ : ndarray of shape (G, p)
    covariances_ : ndarray of shape (G, p, p)
        Those of the good points, in this shape for every model.
    alpha_, eta_ : ndarray of shape (G,)
        The share of good points, and the inflation of the bad ones. 1 for a Gaussian fit.
    labels_, outliers_ : ndarray of shape (n,)
        Each training row's group, from 0, and whether it is a bad point.
    n_iter_ : int
    converged_ : bool
    result_, search_ : Result
        The chosen fit, and every candidate, for summaries and plots. Their groups count from 1.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> mixture = ContaminatedMixture().fit(datasets.artificial()[["x1", "x2"]])
    >>> mixture.n_components_, mixture.model_, int(mixture.outliers_.sum())
    (2, 'EEI', 18)
    """

    n_components: GroupChoice = (1, 2, 3, 4)
    _: KW_ONLY
    model: NameChoice | None = None
    contaminated: bool | None = None
    criterion: str = "BIC"
    alphamin: ArrayLike | None = 0.5
    etamax: ArrayLike | None = None
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None


@dataclass(eq=False, repr=False)
class ContaminatedClassifier(Classifier, ContaminatedSearch):
    """Discriminant analysis that outliers do not sway.

    Parameters
    ----------
    n_components : int, list of int or str such as "1:3", optional
        Let each class be a mixture of so many components, as ``components`` does in `CNmixt`. By
        default each class is one group.
    unlabeled : int or str, optional
        The value of ``y``, such as -1, that marks rows of unknown class. They then take part in
        the fit. By default every value is a class.
    model, contaminated, criterion, alphamin, etamax, min_size, effort
    max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    classes_ : ndarray of shape (G,)
        The classes, in the order of the groups.
    transduction_ : ndarray of shape (n,)
        Each training row's class: the given one, or else the most probable.

    The other attributes are those of `ContaminatedMixture`, apart from ``labels_``.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> X = datasets.faithful()
    >>> y = np.where(X["eruptions"] > 3, "long", "short")
    >>> ContaminatedClassifier().fit(X, y).predict(X[:2]).tolist()
    ['long', 'short']
    """

    _renamed: ClassVar[dict[str, str]] = {
        **ContaminatedSearch._renamed,
        "components": "n_components",
    }

    _: KW_ONLY
    n_components: GroupChoice | None = None
    unlabeled: int | str | None = None
    model: NameChoice | None = None
    contaminated: bool | None = None
    criterion: str = "BIC"
    alphamin: ArrayLike | None = 0.5
    etamax: ArrayLike | None = None
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

"""The entry point for mixtures of t distributions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..._options.checks import GroupChoice, NameChoice
from ..call import entry_point
from . import T
from .fitting import TSettings, fit_student
from .result import TResult


@entry_point(T, TSettings, fit_student)
def teigen(
    x: Any,
    Gs: GroupChoice | None = None,
    *,
    models: NameChoice = "all",
    init: str | ArrayLike | Sequence[ArrayLike | None] | Mapping[int, ArrayLike] = "mixt",
    initial: ArrayLike | str | None = None,
    scale: bool = True,
    df: str | float | None = None,
    dfstart: float = 50,
    dfupdate: str | bool = "numeric",
    known: ArrayLike | None = None,
    training: ArrayLike | None = None,
    gauss: bool = False,
    eps: float | Sequence[float] | None = None,
    maxit: int | Sequence[float] = 1000,
    min_size: float | None = None,
    weights: ArrayLike | None = None,
    missing: str = "use",
    seed: int | None = None,
    effort: str = "normal",
    n_jobs: int | None = None,
    parallel_cores: bool | int | None = None,
    verbose: bool = False,
) -> TResult:
    """Cluster rows with mixtures of multivariate t distributions, as R's teigen does.

    A row is flagged if its squared distance from its group is above the 0.95 quantile of
    chi-squared.

    Parameters
    ----------
    x : DataFrame or array-like of shape (n, p) or (n,)
    Gs : int, list of int, range or str, optional
        The numbers of groups. By default those of ``init`` or ``known``, or else 1 to 9.
    models : str or list of str, default "all"
        Our codes ("VEV"), teigen's names ("UUCU", "VEVE", "univCC"), or a set: "all",
        "dfconstrained", "dfunconstrained" or "univariate". The sets "gaussian" (14 structures)
        and "mclust" (10 of them) have normal groups.
    init : str, array-like of shape (n,) or (n, G), list or dict, default "mixt"
        "mixt" (or "emem") searches from many starts. "kmeans", "soft" and "hard" run one, as does
        a partition or a table of memberships. "uniform" starts from the ``known`` rows. A list
        has a partition, or None, for G = 1, 2 and so on; a dict leads from G to a partition.
    scale : bool, default True
        Fit the columns' z-scores. The log-likelihood is theirs.
    df : {"free", "common"} or float, optional
        One estimate of the degrees of freedom for each group, one for all, or a fixed value. By
        default it follows the models' names: both for "all", and free for our codes.
    dfstart : float, default 50
        The degrees of freedom to start from. Estimates lie between 2 and 200.
    dfupdate : {"numeric", "approx"} or bool, default "numeric"
        True and both words give the exact maximum. False fixes them at ``dfstart``.
    known : array-like of shape (n,), optional
        Known classes, with 0 or a missing value for unknown.
    training : array-like of int, optional
        The positions, from 0, of the rows whose ``known`` class is used. By default all.
    gauss : bool, default False
        Fit normal groups instead.
    eps, maxit
        As ``threshold`` and ``iter_max`` of `CNmixt`. Of R's pairs, the second number is used.
    parallel_cores : bool or int, optional
        R's form of ``n_jobs``: True for all cores, False for one, or their number.
    initial, min_size, weights, missing, seed, effort, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    TResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, teigen
    >>> res = teigen(datasets.artificial()[["x1", "x2"]], "1:2", models="EEI")
    >>> res.G, bool(res.df.min() < 5)
    (2, True)
    """

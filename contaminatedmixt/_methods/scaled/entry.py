"""The entry points for multiple scaled mixtures, with the arguments of R's MSclust."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..._options.checks import GroupChoice
from ..call import entry_point
from . import MSCN, MST
from .fitting import ScaledSettings, fit_scaled
from .result import ScaledResult

SETTINGS: dict[str, Any] = {
    "standardize": False,
    "missing": "error",
    "effort": "normal",
    "iter_max": 5000,
    **dict.fromkeys(("weights", "label", "ind_label", "min_size", "seed", "threshold", "n_jobs")),
    "initial": None,
}


@entry_point(MSCN, ScaledSettings, fit_scaled)
def mscn(
    X: Any,
    k: GroupChoice | None = None,
    *,
    ini: str = "mixt",
    sz: ArrayLike | None = None,
    al: tuple[float, float] = (0.5, 0.999),
    eta_min: float = 1.001,
    eta_max: float = 1000.0,
    screen: bool = True,
    m: str = "BFGS",
    stop: tuple[float, int] | None = None,
    VB: bool = False,
    **settings: Any,
) -> ScaledResult:
    """Cluster rows, and find in which principal directions of its group each outlier is bad.

    Along each of its principal directions, a group is a contaminated normal with an ``alpha`` and
    an ``eta`` of its own (Punzo and Tortora's multiple scaled contaminated normal).

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
        At most 50 columns.
    k : int, list of int, range or str, optional
        The numbers of groups. By default the columns of ``sz``, or else 1 to 4.
    ini : {"mixt", "km", "pam", "mclust", "random.soft", "random.hard", "manual"}, default "mixt"
        "mixt" searches from many starts. The others run one: k-means, k-medoids, the best
        Gaussian mixture, random memberships, or ``sz``.
    sz : array-like of shape (n, k), optional
        Memberships to start from.
    al : pair of float, default (0.5, 0.999)
        The least and the greatest share of good values along a direction.
    eta_min, eta_max : float, default 1.001 and 1000
        The limits of the inflation. Without the upper one the likelihood has no bound.
    screen : bool, default True
        Let a direction flag rows only if its contamination earns BIC's charge for it. False gives
        the paper's rule, which can flag many ordinary rows.
    m : {"BFGS"}
        MSclust's optimiser. The directions have an exact update here, so there is no other choice.
    stop : pair, optional
        ``threshold`` and ``iter_max``, as in `CNmixt`.
    VB : bool, default False
        Show a progress bar, if standard error is a terminal.
    **settings
        ``standardize``, ``weights``, ``label``, ``ind_label``, ``min_size``, ``seed``, ``effort``,
        ``initial``, ``threshold``, ``iter_max`` (by default 5000) and ``n_jobs``, as in
        `CNmixt`. ``missing`` is "error" (the default) or "drop".

    Returns
    -------
    ScaledResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, mscn
    >>> res = mscn(datasets.artificial()[["x1", "x2"]], 2)
    >>> res.alpha.shape, res.detect.shape
    ((2, 2), (420, 2))
    """


@entry_point(MST, ScaledSettings, fit_scaled)
def mst(
    X: Any,
    k: GroupChoice | None = None,
    *,
    ini: str = "mixt",
    sz: ArrayLike | None = None,
    df_min: float = 1.0,
    dfU: str = "num",
    frm: str = "dir",
    m: str = "BFGS",
    stop: tuple[float, int] | None = None,
    VB: bool = False,
    **settings: Any,
) -> ScaledResult:
    """Cluster rows with groups that follow a t distribution along each principal direction.

    A row is flagged along a direction if it lies beyond 1.96 scales. About 5% of normal cells do,
    and so 1 - 0.95^p of normal rows: 23% with 5 columns, and 40% with 10.

    Parameters
    ----------
    X, k, ini, sz, m, stop, VB, **settings
        As in `mscn`.
    df_min : float, default 1
        The least degrees of freedom. The greatest are 200.
    dfU, frm : {"num"} and {"dir"}
        MSclust's ways to update and to compute. Ours are exact, so there is no other choice.

    Returns
    -------
    ScaledResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, mst
    >>> mst(datasets.artificial()[["x1", "x2"]], 2).df.shape
    (2, 2)
    """

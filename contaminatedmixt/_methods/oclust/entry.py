"""The entry point for OCLUST."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ..._options.checks import GroupChoice, NameChoice
from ..call import entry_point
from . import OCLUST
from .fitting import OclustSettings, fit_oclust
from .result import OclustResult


@entry_point(OCLUST, OclustSettings, fit_oclust)
def oclust(
    X: Any,
    maxO: int | None = None,
    G: GroupChoice | None = None,
    grossOuts: ArrayLike | None = None,
    modelNames: NameChoice | None = None,
    *,
    nmax: int = 1000,
    kuiper: bool = False,
    pval: float = 0.05,
    B: int = 100,
    scale: bool = True,
    initial: ArrayLike | str | None = None,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> OclustResult:
    """Cluster rows with Gaussian groups, trimming one row at a time until the rest look normal.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
        At most 10,000 rows.
    maxO : int, optional
        The most outliers to try, gross ones included. By default those and an eighth of the rest.
    G : int, list of int, range or str, optional
        The number of groups. If there are several (by default 1 to 4), or several structures,
        `noisemixt` chooses by BIC before any trimming, and the result says so.
    grossOuts : array-like of int, optional
        Positions, from 0, of rows to remove at the outset. See `findGrossOuts`.
    modelNames : str or list of str, optional
        The covariance structure. By default "VVV", or "V" for one column.
    nmax : int, default 1000
        The most iterations of any fit.
    kuiper : bool, default False
        Stop as soon as Kuiper's test accepts the kept rows, instead of at the least KL divergence.
    pval, B : float and int, default 0.05 and 100
        The level of that test, and its number of simulated samples.
    scale : bool, default True
        Standardise the columns once, outliers included.
    initial : array-like of shape (n,) or "InitClust", optional
        As in `CNmixt`. Each round's fit starts from it, in place of Ward's partition.
    missing : {"error", "drop"}, default "error"
    seed, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    OclustResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, oclust
    >>> crabs = datasets.blue_crabs()[["RW", "CL"]]
    >>> crabs.loc[24, "CL"] = -5
    >>> oclust(crabs, 10, 2, modelNames="EEV", scale=False).outliers
    array([24, 43, 99, 64])
    """

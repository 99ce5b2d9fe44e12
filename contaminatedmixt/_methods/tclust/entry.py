"""The entry points of trimmed clustering."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..._core.method import keyword_defaults
from ..._errors import InputError
from ..._options.checks import GroupChoice
from ..call import Call, entry_point
from . import OT_TCLUST, TCLUST
from .arguments import TclustSettings, fit_grid, parse_shares
from .fitting import choose_share, compare_counts
from .result import TclustResult


def _fit(call: Call[TclustSettings]) -> TclustResult:
    if len(shares := parse_shares(call.settings.alpha)) > 1:
        raise InputError("tclust takes one alpha. For several, use ctlcurves or ot_tclust.")
    fits = compare_counts(fit_grid(call, shares), call.counts)
    return TclustResult(fits, call.record(alpha=shares[0]))


def _fit_best_share(call: Call[TclustSettings]) -> TclustResult:
    if len(call.counts) > 1:
        raise InputError(
            "ot_tclust takes one number of groups, since fits that trim different shares have no "
            "likelihood in common. Choose it first, as with ctlcurves."
        )
    alpha, penalty = call.settings.alpha, call.settings.beta
    shares = parse_shares([step / 50 for step in range(16)] if alpha is None else alpha)
    fit = choose_share(fit_grid(call, shares), shares, penalty)
    fit = replace(fit, candidate=replace(fit.candidate, method=OT_TCLUST))
    return TclustResult([fit], call.record(alpha=shares, beta=penalty))


@entry_point(TCLUST, TclustSettings, _fit)
def tclust(
    X: Any,
    k: GroupChoice | None = None,
    alpha: float = 0.05,
    *,
    restr_fact: float = 12,
    restr: str = "eigen",
    cshape: float = 1e10,
    opt: str = "HARD",
    equal_weights: bool = False,
    nstart: int = 500,
    niter1: int = 3,
    niter2: int = 500,
    nkeep: int = 5,
    initial: ArrayLike | str | None = None,
    standardize: bool = False,
    weights: ArrayLike | None = None,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> TclustResult:
    """Cluster rows with Gaussian groups, after trimming a given share of the least likely ones.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    k : int, list of int, range or str, optional
        The numbers of groups, by default that of ``initial``, or 1 to 4. Several are compared by
        criteria on each fit's own kept rows, which is a rough guide: see `ctlcurves` too.
    alpha : float, default 0.05
        The share to trim. It is imposed, not estimated: floor(n (1 - alpha)) rows are kept.
    restr_fact : float, default 12
        The largest ratio allowed between the covariances' eigenvalues, or their determinants.
    restr : {"eigen", "deter"}, default "eigen"
        What that bounds. The ratio of eigenvalues depends on the columns' units.
    cshape : float, default 1e10
        With ``restr="deter"``, the largest ratio between the eigenvalues of one group.
    opt : {"HARD", "MIXT"}, default "HARD"
        Maximise the classification likelihood of the kept rows, or their mixture likelihood.
    equal_weights : bool, default False
        Give all groups the same prior.
    nstart, niter1, nkeep, niter2 : int, default 500, 3, 5 and 500
        Take ``niter1`` steps from each of ``nstart`` random starts, and up to ``niter2`` more
        from the best ``nkeep``.
    initial : array-like of shape (n,) or "InitClust", optional
        As in `CNmixt`: this one start takes the place of the random ones.
    missing : {"error", "drop"}, default "error"
    standardize, weights, seed, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    TclustResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, tclust
    >>> res = tclust(datasets.banknote().select_dtypes("number"), 2, 0.1, restr_fact=50)
    >>> round(res.obj, 4), res.size.astype(int).tolist()
    (-496.9406, [95, 85])
    """


SETTINGS = keyword_defaults(tclust)


@entry_point(OT_TCLUST, TclustSettings, _fit_best_share)
def ot_tclust(
    X: Any,
    k: GroupChoice | None = None,
    alpha: ArrayLike | None = None,
    *,
    beta: float = 0,
    restr_fact: float = 20,
    **settings: Any,
) -> TclustResult:
    """Run `tclust` at the trimmed share that makes the groups look most Gaussian.

    The criterion is that of Coretto and Hennig (2016): the gap between the distribution of each
    group's squared distances and chi-squared, plus ``beta * alpha``.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    k : int
        One number, since fits that trim different shares have no likelihood in common.
    alpha : array-like, optional
        The shares to try. By default 0 to 0.3 in steps of 0.02.
    beta : float, default 0
        The penalty on trimming. With 1/3, groups may have heavier tails.
    restr_fact : float, default 20
    **settings
        The other arguments of `tclust`.

    Returns
    -------
    TclustResult
        ``trimmed_share`` is the choice, ``optimization`` the table behind it, and
        ``plot(what="trimming")`` its curve.

    Examples
    --------
    >>> from contaminatedmixt import datasets, ot_tclust
    >>> ot_tclust(datasets.banknote().select_dtypes("number"), 2, [0, 0.1, 0.2]).trimmed_share
    0.1
    """

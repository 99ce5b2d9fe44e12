"""The entry points for RIMLE and OTRIMLE."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import Integers
from ..._errors import FitError
from ..._input.candidates import list_candidates
from ..._input.initial import Initial
from ..._options import checks
from ..._options.checks import GroupChoice, random_seed
from ..._options.settings import Settings
from ..._search.starts.denoising import first_partition
from ..call import Call, entry_point, require_one
from ..names import shared_names
from . import OTRIMLE, RIMLE
from .arguments import RimleSettings, as_recorded, parse_levels, parse_share
from .fitting import Recipe, fit_levels
from .result import RimleResult
from .trial import Limits


def _fit(call: Call[RimleSettings]) -> RimleResult:
    given = call.settings
    recipe = Recipe(
        Limits(given.npr_max, given.erc, given.iter_max, given.threshold),
        parse_levels(given.logicd, several=call.method == OTRIMLE),
        given.beta,
        given.keep_capped,
        call.initial or Initial(None, given.seed),
    )
    candidates = list_candidates(call.method, call.counts, call.structures[-1:])
    with call.working(f"Fitting {call.method.title}") as (workers, progress):
        fits = require_one(fit_levels(call.sample, candidates, recipe, workers, progress))
    return RimleResult(fits, call.record(logicd=np.array(as_recorded(recipe.levels), dtype=object)))


@entry_point(RIMLE, RimleSettings, _fit)
def rimle(
    X: Any,
    G: GroupChoice | None = None,
    *,
    initial: ArrayLike | str | None = None,
    logicd: float | None = None,
    npr_max: float = 0.5,
    erc: float = 20,
    iter_max: int = 500,
    tol: float = 1e-6,
    standardize: bool = False,
    weights: ArrayLike | None = None,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> RimleResult:
    """Cluster rows with Gaussian groups, over noise of a given constant density.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, optional
        The numbers of groups, apart from the noise. By default that of ``initial``, or 1 to 4.
    initial : array-like of shape (n,) or "InitClust", optional
        The start: 0 for noise, or a group from 1 to G. By default, or by name, it is
        ``InitClust(X, G, knnd_trim=npr_max, rescale=True)``.
    logicd : float, optional
        The log density of the noise, in the fitted units; -inf allows none. By default the least
        that a group of the start would give to the farthest of n rows.
    npr_max : float, default 0.5
        The cap on the mean probability of being noise.
    erc : float, default 20
        The most by which any two eigenvalues of the covariances may differ, as a ratio.
    iter_max : int, default 500
    tol : float, default 1e-6
        Stop when the log-likelihood changes by less.
    missing : {"error", "drop"}, default "error"
    seed : int, optional
        Draws the rows for the start, if there are more than 2,000.
    standardize, weights, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    RimleResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, rimle
    >>> rimle(datasets.artificial()[["x1", "x2"]], 2, logicd=-7).size.tolist()
    [18, 202, 200]
    """


@entry_point(OTRIMLE, RimleSettings, _fit)
def otrimle(
    X: Any,
    G: GroupChoice | None = None,
    *,
    initial: ArrayLike | str | None = None,
    logicd: ArrayLike | str | None = None,
    npr_max: float = 0.5,
    erc: float = 20,
    beta: float = 0,
    keep_capped: bool = False,
    iter_max: int = 500,
    tol: float = 1e-6,
    standardize: bool = False,
    weights: ArrayLike | None = None,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> RimleResult:
    """Run `rimle` over a grid of noise densities, and keep the fit whose groups look most Gaussian.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    logicd : list of float or "R", optional
        The grid of log densities. The default has 50 values that follow the data's units. "R" is
        the fixed grid of R's package.
    beta : float, default 0
        The penalty on the share of noise. 1/3 tolerates groups that are only roughly Gaussian.
    keep_capped : bool, default False
        Let a fit that ends on the cap ``npr_max`` win, as R does. Otherwise it can only if all do.
    G, initial, npr_max, erc, iter_max, tol, standardize, weights, missing, seed, n_jobs, verbose
        As in `rimle`.

    Returns
    -------
    RimleResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, otrimle
    >>> res = otrimle(datasets.banknote().drop(columns="Status"), 2, logicd="R")
    >>> res.logicd, res.size.tolist()
    (-8.0, [19, 96, 85])
    """


@shared_names(OTRIMLE)
def otrimleg(
    X: Any,
    G: GroupChoice = "1:6",
    *,
    beta0: float = 0,
    fixlogicd: ArrayLike | str | None = None,
    **settings: Any,
) -> RimleResult:
    """Run `otrimle` for each number of groups. The result's ``solutions`` sets them side by side.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, default "1:6"
    beta0, fixlogicd : optional
        ``beta`` and ``logicd`` of `otrimle`. One number for the latter makes the fits comparable.
    **settings
        Its other arguments.

    Returns
    -------
    RimleResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, otrimleg
    >>> otrimleg(datasets.banknote().drop(columns="Status"), "1:3").solutions["npar"].tolist()
    [28, 56, 84]
    """
    return otrimle(X, G, **{"beta": beta0, "logicd": fixlogicd, **settings})


@shared_names(RIMLE)
def InitClust(
    X: Any,
    G: int,
    k: int = 3,
    knnd_trim: float | None = 0.5,
    *,
    rescale: bool = False,
    seed: int | None = None,
) -> Integers:
    """Make a start for any method: isolated rows are noise, and the rest are joined into G groups.

    Of more than 2,000 rows, that many are drawn, and each other row follows the nearest of them.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int
    k : int, default 3
        A row's isolation is the distance to its k-th nearest neighbour.
    knnd_trim : float or None, default 0.5
        The share of the rows that become noise. None estimates it from the isolations, by the
        method of Byers and Raftery (1998), as the study of Coretto and Hennig (2016) did.
    rescale : bool, default False
        Divide all columns by one common spread first, so that their unit has no effect.
    seed : int, optional
        Draws the 2,000 rows.

    Returns
    -------
    ndarray of shape (n,)
        0 for noise, or a group from 1 to G.

    Examples
    --------
    >>> import numpy as np
    >>> from contaminatedmixt import InitClust, datasets
    >>> np.bincount(InitClust(datasets.artificial()[["x1", "x2"]], 2)).tolist()[0]
    210
    """
    values = Call.of(RIMLE, Settings, X, {}).sample.values
    groups = checks.whole("G", G, 1, 1000)
    try:
        return first_partition(
            values,
            groups,
            trim=None if knnd_trim is None else parse_share("knnd_trim", knnd_trim),
            rescale=checks.switch("rescale", rescale),
            seed=random_seed("seed", seed),
            neighbour=checks.whole("k", k, 1, max(min(len(values) - 1, 1000), 1)),
        )
    except FitError as error:
        raise FitError(f"For G = {groups}, {error}. Lower G or knnd_trim.") from None

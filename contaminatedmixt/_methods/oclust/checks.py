"""OCLUST's companions: the search for gross outliers, and the test for one outlier."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.arrays import Integers
from ..._core.fit import Candidate
from ..._errors import InputError
from ..._options import checks
from ..._options.checks import one_of, whole
from ..._options.option import option
from ..._options.settings import Settings
from ..call import Call, entry_point
from ..names import shared_names
from . import OCLUST
from .fitting import asked_structures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_DRAWS = 199


@shared_names(OCLUST)
def findGrossOuts(
    X: Any,
    minPts: int = 10,
    xlim: Sequence[float] | None = None,
    elbow: int | None = None,
    *,
    scale: bool = False,
    missing: str = "error",
    plot: bool = False,
    ax: Axes | None = None,
) -> Integers:
    """Find the rows that are far from every dense region, to pass to `oclust` as ``grossOuts``.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    minPts : int, default 10
        How many rows within DBSCAN's radius make a region dense.
    xlim : pair of float, optional
        Plot the sorted distances, for this range of ranks.
    elbow : int, optional
        Return the ``elbow - 1`` farthest rows. By default, those that come before the knee of the
        sorted distances and are too far for any row of a normal group.
    scale : bool, default False
        Standardise the columns first.
    missing : {"error", "drop"}, default "error"
    plot : bool, default False
        Plot the sorted distances.
    ax : matplotlib Axes, optional
        Plot them here.

    Returns
    -------
    ndarray of int
        Positions from 0, the farthest first.

    Examples
    --------
    >>> from contaminatedmixt import datasets, findGrossOuts
    >>> crabs = datasets.blue_crabs()[["RW", "CL"]]
    >>> crabs.loc[24, "CL"] = -5
    >>> findGrossOuts(crabs)
    array([24])
    """
    from .gross import count_gross, least_distances
    from .refits import require_few_rows

    sample = Call.of(OCLUST, Settings, X, {"scale": scale, "missing": missing}).sample
    values = sample.values[sample.counted]
    require_few_rows(len(values))
    distances = least_distances(values, checks.whole("minPts", minPts, 2, len(values)))
    order = np.argsort(-distances, kind="stable")
    if elbow is None:
        count = count_gross(distances[order], values.shape[1])
    else:
        count = checks.whole("elbow", elbow, 1, len(values)) - 1
    if checks.switch("plot", plot) or xlim is not None or ax is not None:
        from ..._views.plots.canvas import axes_or_new
        from .plots import draw_gross

        limits = None if xlim is None else [checks.number("xlim", x, 0.0) for x in np.ravel(xlim)]
        if limits is not None and not (len(limits) == 2 and limits[0] < limits[1]):
            raise InputError("xlim must be two ranks, the lower first, as in (0, 50).")
        with axes_or_new(ax) as axes:
            draw_gross(axes, distances[order], count, limits)
    return np.flatnonzero(sample.counted)[order[:count]]


@dataclass(frozen=True)
class OutlierTest:
    """What `outlier_test` returns.

    Attributes
    ----------
    row : int
        The position, from 0, of the row whose removal raises the log-likelihood most.
    name
        Its label in the data's index.
    statistic : float
        That rise.
    p_value : float
        The chance of so large a rise from any row, if none is an outlier.
    method : {"formula", "bootstrap", "thesis", "distance"}
        "distance" means that far rows left no fit to all rows. The most isolated row was then
        tested by its distance from the groups of the others: ``statistic`` is minus its log
        density there, and ``loglik`` is NaN.
    model, G, loglik
        The fit to all rows.
    """

    row: int
    name: Hashable
    statistic: float
    p_value: float
    method: str
    model: str
    G: int
    loglik: float


@dataclass(frozen=True, eq=False)
class _TestSettings(Settings):
    method: str = option("calibrated", one_of, ("calibrated", "bootstrap", "thesis"))
    B: int | None = option(None, whole, 1, 10**6)


def _test(call: Call[_TestSettings]) -> OutlierTest:
    from .refits import require_feasible
    from .significance import examine_worst, has_formula

    given, sample, method = call.settings, call.sample.without_idle_rows(), call.settings.method
    structure, *others = asked_structures(call)
    if others:
        raise InputError("The test is of one model. Give one structure as modelNames.")
    groups = whole("G", call.given["G"], 1, sample.count)
    candidate = Candidate(structure, groups, False, OCLUST.gaussian)
    if method == "calibrated":
        method = "formula" if has_formula(candidate) else "bootstrap"
    if method != "bootstrap" and given.B is not None:
        raise InputError('B belongs to the bootstrap. Add method="bootstrap", or leave B out.')
    draws = given.B or _USUAL_DRAWS
    rounds = 1 + draws * (method == "bootstrap")
    require_feasible(sample, candidate, rounds, "Lower B, pass fewer rows or columns")
    with call.working("Testing") as (workers, _):
        found = examine_worst(sample, candidate, method, draws, given.iter_max, given.seed, workers)
    row = int(np.flatnonzero(call.sample.counted)[found.row])
    name, model = call.sample.index.tolist()[row], (structure.code, groups, found.loglik)
    return OutlierTest(row, name, found.gain, found.p_value, found.method, *model)


@entry_point(OCLUST, _TestSettings, _test)
def outlier_test(
    X: Any,
    G: int,
    modelNames: str | None = None,
    *,
    method: str = "calibrated",
    B: int | None = None,
    nmax: int = 1000,
    scale: bool = False,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
) -> OutlierTest:
    """Test whether the least likely row of a Gaussian mixture is an outlier.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int
    modelNames : str, optional
        The covariance structure. By default "VVV", or "V" for one column.
    method : {"calibrated", "bootstrap", "thesis"}, default "calibrated"
        "calibrated" uses a formula where the covariances are unconstrained, and otherwise the
        parametric bootstrap. "thesis" is the published test, which rejects far too often in small
        samples: use it only to reproduce published values.
    B : int, optional
        The bootstrap's number of samples, by default 199. Its least p-value is 1 / (B + 1).
    nmax, scale, missing, seed, n_jobs
        As in `oclust`, but the columns are not standardised by default.

    Returns
    -------
    OutlierTest

    Examples
    --------
    >>> from contaminatedmixt import datasets, outlier_test
    >>> test = outlier_test(datasets.iris().iloc[:, :4], 3, method="thesis")
    >>> test.row, round(test.p_value, 4)
    (118, 0.0753)
    """

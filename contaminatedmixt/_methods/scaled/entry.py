"""The entry points for multiple scaled mixtures, with the arguments of R's MSclust."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._errors import InputError
from ..._input import options
from ..._input.candidates import list_candidates
from ..._input.choices import GroupChoice
from ..._search.criteria import rank
from ..._search.family import Gaussian
from ..._search.fitting import fit_candidates
from ..._search.plan import Plan
from ..call import Call, require_one
from ..names import entry_point
from . import MSCN, MST
from .family import Scaled
from .result import ScaledResult

MOST_COLUMNS = 50  # an iteration costs n G p³
_MOST_DEGREES = 200.0
_STARTS = {"km": "kmeans", "pam": "kmeans", "mclust": "kmeans"}  # the last two are set afterwards
SETTINGS: dict[str, Any] = {
    "standardize": False,
    "missing": "error",
    "effort": "normal",
    "iter_max": 5000,
    **dict.fromkeys(("weights", "label", "ind_label", "min_size", "seed", "threshold", "n_jobs")),
    "initial": None,
}


@entry_point(MSCN)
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
    call = Call(MSCN, locals())
    options.one_of("m", m, ["bfgs"])
    shares = options.per_group("al", al, [np.size(al)], 1e-6, 1 - 1e-12)
    if len(shares) != 2 or shares[0] > shares[1]:
        raise InputError("al must be two shares between 0 and 1, the smaller first.")
    least = options.number("eta_min", eta_min, 1 + 1e-9)
    family = Scaled(
        (float(shares[0]), float(shares[1])),
        (least, options.number("eta_max", eta_max, least)),
        options.switch("screen", screen),
    )
    return _fit(call, family, settings)


@entry_point(MST)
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
    call = Call(MST, locals())
    for name, value, only in (("m", m, "bfgs"), ("dfU", dfU, "num"), ("frm", frm, "dir")):
        options.one_of(name, value, [only])
    least = options.number("df_min", df_min, 0.1)
    return _fit(call, Scaled(None, (least, max(least, _MOST_DEGREES))), settings)


def _fit(call: Call, family: Scaled, settings: dict[str, Any]) -> ScaledResult:
    if (stop := call.given.pop("stop")) is not None:
        if np.size(stop) != 2 or settings.keys() & {"threshold", "iter_max"}:
            raise InputError("stop is a threshold and an iteration limit. Give it, or those two.")
        call.given |= {"threshold": stop[0], "iter_max": stop[1]}
    sample, ini = call.sample, call["initialization"]
    if len(sample.columns) > MOST_COLUMNS:
        raise InputError(
            f"The data have {len(sample.columns)} columns, and this method takes {MOST_COLUMNS}. "
            'Choose some of them, or use method="cn" or "t".'
        )
    family = replace(family, least_size=call.least_size)
    plan = call.plan(initialization=_STARTS.get(ini, ini) if isinstance(ini, str) else ini)
    candidates = list_candidates(call.method, call.counts, structures_for(len(sample.columns))[-1:])
    if ini == "mclust":
        fits = require_one([_from_gaussian(sample, each, family, plan) for each in candidates])
    else:
        plan = replace(plan, start="medoids") if ini == "pam" else plan
        fits = call.search(candidates, family, plan)
    return ScaledResult(fits, call.record())


def _from_gaussian(sample: Sample, candidate: Candidate, family: Scaled, plan: Plan) -> Fit:
    """Start from the memberships of the best Gaussian mixture with as many groups."""
    structures = structures_for(len(sample.columns))
    normals = list_candidates(candidate.method.gaussian, [candidate.groups], structures)
    fits = fit_candidates(sample, normals, Gaussian(), Plan(seed=plan.seed, n_jobs=plan.n_jobs))
    for best in rank(fits, "BIC")[:1]:
        memberships = {candidate.groups: fits[best].rows().posterior.T}
        plan = replace(plan, start="given", memberships=memberships, keep_order=True)
    return fit_candidates(sample, [candidate], family, plan)[0]

"""The entry point for mixtures of t distributions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.fit import Candidate
from ..._core.structure import Structure
from ..._errors import InputError
from ..._input import options
from ..._input.candidates import list_candidates, within_limit
from ..._input.choices import GroupChoice, NameChoice
from ..._input.labels import as_column, read_classes, read_positions
from ..._input.steering import parse_memberships
from ..._search.family import Family, Gaussian
from ..._search.plan import Plan
from ..call import Call
from ..names import entry_point
from . import T
from .arguments import named_models, start_tables
from .family import LEAST_DEGREES, Student
from .mixture import FIXED
from .result import TResult

_USUAL_START = 50
_STARTS = {"soft": "random.post", "hard": "random.clas", "emem": "mixt"}


@entry_point(T)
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
    call = Call(T, locals())
    _translate(call)
    if call.given.pop("training") is not None:
        _keep_training_labels(call, training)
    tables = {} if isinstance(init, str) else start_tables(init, call.sample.index)
    if Gs is None and (tables or not call.sets_groups):
        call.given["G"] = list(tables) or "1:9"
    variant, degrees = _degrees(df, dfstart, dfupdate)
    if isinstance(models, Iterable) and not isinstance(models, str):
        models = [str(name) for name in models]
    named, normal = named_models(models, len(call.sample.columns), variant)
    family: Family = Student(degrees, call.least_size)
    if options.switch("gauss", gauss) or normal:
        if variant or dfstart != _USUAL_START:
            raise InputError("Normal groups have no degrees of freedom. Leave out gauss or df.")
        family = Gaussian(call.least_size)
        candidates = list_candidates(T.gaussian, call.counts, list(dict(named)))
    else:
        candidates = _list_candidates(call.counts, named)
    res = TResult(call.search(candidates, family, _plan(call, tables)), call.record(model=models))
    res._known = None if known is None else read_classes(known, call.sample.index, "known")
    return res


def _translate(call: Call) -> None:
    """Put R's forms of the limits and of the number of cores into CNmixt's."""
    for name in ("threshold", "iter_max"):
        if np.shape(np.asarray(call[name], dtype=object)) == (2,):  # the first is for R's M step
            call.given[name] = list(call[name])[1]
    if isinstance(call["iter_max"], float) and call["iter_max"] == np.inf:
        call.given["iter_max"] = 10**9
    if (cores := call.given.pop("parallel_cores")) is not None:
        if call["n_jobs"] is not None:
            raise InputError("parallel_cores and n_jobs are one option. Leave out one of them.")
        call.given["n_jobs"] = (-1 if cores else 1) if isinstance(cores, bool) else cores


def _plan(call: Call, tables: Mapping[int, Any]) -> Plan:
    init, count = call["initialization"], len(call.sample.index)
    if not tables:
        return call.plan(initialization=_STARTS.get(init.lower(), init))
    if lacking := [groups for groups in call.counts if groups not in tables]:
        raise InputError(
            f"init has no start with {lacking[0]} groups. Give one, or take that G out of Gs. "
            "If 0 stands for noise, pass the labels as initial."
        )
    if call.initial:
        raise InputError("init and initial are both starts. Leave out one of them.")
    memberships = {g: parse_memberships(tables[g], count, [g]) for g in call.counts}
    plan = call.plan(initialization="kmeans")  # checked as any single start is
    return replace(plan, start="given", memberships=memberships, keep_order=True)


def _keep_training_labels(call: Call, training: Any) -> None:
    if call["label"] is None:
        raise InputError("training says which rows' known classes to use. Give known too.")
    rows = Call(T, {"x": call.data, "missing": "use"}).sample.index
    positions = read_positions(training, len(rows), "training")
    known = as_column(call["label"], rows, "known", "Give one class for each row.")
    call.given |= {"label": known.iloc[positions], "ind_label": positions}


def _degrees(df: object, start: object, update: object) -> tuple[str, float]:
    """The variant that is asked for, or "", and the degrees of freedom to start from."""
    if not isinstance(update, bool):
        options.one_of("dfupdate", update, ("numeric", "approx"))
    if df is not None and not isinstance(df, str):
        if start != _USUAL_START:
            raise InputError("A number for df fixes it, so dfstart has no use. Leave it out.")
        return FIXED, options.number("df", df, 0.1)
    if update is False:
        if df is not None:
            raise InputError(f"dfupdate=False contradicts df={df!r}. Leave out one of them.")
        return FIXED, options.number("dfstart", start, 0.1)
    variant = "" if df is None else options.one_of("df", df, ("free", "common")) + " df"
    return variant, options.number("dfstart", start, LEAST_DEGREES)


def _list_candidates(
    counts: tuple[int, ...], named: list[tuple[Structure, str]]
) -> list[Candidate]:
    """For one group, free and common degrees of freedom coincide, and so do many structures."""
    distinct: dict[Candidate, Candidate] = {}
    for groups in counts:
        for structure, variant in named:
            candidate = Candidate(structure, groups, False, T, variant)
            same = replace(candidate.plainest, variant="") if groups == 1 else candidate
            distinct.setdefault(same, candidate)
    return within_limit(list(distinct.values()))

"""The entry point for mixtures of t distributions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.fit import Candidate
from ..._core.structure import Structure, structures_for
from ..._errors import InputError
from ..._input import options
from ..._input.candidates import list_candidates, within_limit
from ..._input.choices import GroupChoice, NameChoice, parse_models
from ..._input.labels import as_column, read_classes, read_positions
from ..._search.family import Family, Gaussian
from ..call import Call
from . import T
from .family import LEAST_DEGREES, Student
from .mixture import COMMON, FIXED, FREE
from .result import TResult

_USUAL_START = 50
_STARTS = {"soft": "random.post", "hard": "random.clas", "emem": "mixt"}
_SETS = {"ALL": (COMMON, FREE), "DFCONSTRAINED": (COMMON,), "DFUNCONSTRAINED": (FREE,)}
_OURS = str.maketrans("CU", "EV")


def teigen(
    x: Any,
    Gs: GroupChoice | None = None,
    *,
    models: NameChoice = "all",
    init: str | ArrayLike = "mixt",
    scale: bool = True,
    df: str | float | None = None,
    dfstart: float = 50,
    dfupdate: str | bool = "numeric",
    known: ArrayLike | None = None,
    training: ArrayLike | None = None,
    gauss: bool = False,
    eps: float | None = None,
    maxit: int = 1000,
    min_size: float | None = None,
    weights: ArrayLike | None = None,
    missing: str = "use",
    seed: int | None = None,
    effort: str = "normal",
    n_jobs: int | None = None,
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
        Our codes ("VEV"), teigen's names ("UUCU", "univCC"), or one of "all", "dfconstrained"
        and "dfunconstrained".
    init : str or array-like of shape (n,) or (n, G), default "mixt"
        "mixt" (or "emem") searches from many starts. "kmeans", "soft" and "hard" run one, as does
        a partition or a table of memberships.
    scale : bool, default True
        Fit the columns' z-scores. The log-likelihood is theirs.
    df : {"free", "common"} or float, optional
        One estimate of the degrees of freedom for each group, one for all, or a fixed value. By
        default it follows the models' names: both for "all", and free for our codes.
    dfstart : float, default 50
        The degrees of freedom to start from. Estimates lie between 2 and 200.
    dfupdate : {"numeric", "approx"} or False, default "numeric"
        Both words give the exact maximum. False fixes the degrees of freedom at ``dfstart``.
    known : array-like of shape (n,), optional
        Known classes, with 0 or a missing value for unknown.
    training : array-like of int, optional
        The positions, from 0, of the rows whose ``known`` class is used. By default all.
    gauss : bool, default False
        Fit normal groups instead.
    eps, maxit
        As ``threshold`` and ``iter_max`` of `CNmixt`.
    min_size, weights, missing, seed, effort, n_jobs, verbose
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
    if call.given.pop("training") is not None:
        _keep_training_labels(call, training)
    if not isinstance(init, str):
        call.given["start_z"] = _start_table(init, call.sample.index)
    elif Gs is None and not call.sample.classes:
        call.given["G"] = "1:9"
    variant, degrees = _degrees(df, dfstart, dfupdate)
    if isinstance(models, Iterable) and not isinstance(models, str):
        models = [str(name) for name in models]
    named = _named_models(models, len(call.sample.columns), variant)
    family: Family = Student(degrees, call.least_size)
    if options.switch("gauss", gauss):
        if variant or dfstart != _USUAL_START:
            raise InputError("Normal groups have no degrees of freedom. Leave out gauss or df.")
        family = Gaussian(call.least_size)
        candidates = list_candidates(T.gaussian, call.counts, list(dict(named)))
    else:
        candidates = _list_candidates(call.counts, named)
    plan = call.plan(initialization=_STARTS.get(init, init) if isinstance(init, str) else "manual")
    return TResult(call.search(candidates, family, plan), call.record(model=models))


def _keep_training_labels(call: Call, training: Any) -> None:
    if call["label"] is None:
        raise InputError("training says which rows' known classes to use. Give known too.")
    rows = Call(T, {"x": call.data, "missing": "use"}).sample.index
    positions = read_positions(training, len(rows), "training")
    known = as_column(call["label"], rows, "known", "Give one class for each row.")
    call.given |= {"label": known.iloc[positions], "ind_label": positions}


def _start_table(init: Any, index: Any) -> Any:
    """Memberships from a partition, or from a table of them."""
    if np.asarray(init, dtype=object).ndim == 2 and np.shape(init)[1] > 1:
        return init
    classes = read_classes(init, index, "init")
    if (classes.codes < 0).any():
        raise InputError("init has a missing value. Give every row a group to start in.")
    return np.eye(len(classes.names))[classes.codes]


def _degrees(df: object, start: object, update: object) -> tuple[str, float]:
    """The variant that is asked for, or "", and the degrees of freedom to start from."""
    if update is not False:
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


def _named_models(models: Any, columns: int, variant: str) -> list[tuple[Structure, str]]:
    """Each structure that is named, with its kind of degrees of freedom."""
    names = models if isinstance(models, list) else str(models).split(",")
    pairs = []
    for name in (name.strip().upper() for name in names):
        if name in _SETS:
            structures, variants = structures_for(columns), _SETS[name]
        elif match := re.fullmatch(r"(?:UNIV([CU])|([CU])([CUI])([CUI]))([CU])", name):
            code = match[1] or match[2] + match[4] + match[3]
            structures = parse_models(code.translate(_OURS), columns)
            variants = (COMMON if match[5] == "C" else FREE,)
        else:
            structures, variants = parse_models(name, columns), (variant or FREE,)
        if variant not in (*variants, "", FIXED):
            raise InputError(f"The model {name!r} does not have {variant}. Leave out df.")
        pairs += [(each, variant or kind) for each in structures for kind in variants]
    if not pairs:
        raise InputError('No model was named. Choose "all", or codes such as "VVV".')
    return list(dict.fromkeys(pairs))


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

"""The entry point for mixtures of t distributions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.arrays import Floats
from .._core.fit import Candidate
from .._core.structure import Structure, structures_for
from .._core.student import StudentMixture
from .._errors import InputError
from .._methods.contaminated import Contaminated
from .._methods.student import COMMON, FIXED, FREE, LEAST_DEGREES, Student
from .._search.family import Family
from . import options
from .choices import GroupChoice, NameChoice, parse_groups, parse_models
from .labels import as_column, read_classes, read_positions
from .result import Result
from .searching import prepare, recorded, run_search

_USUAL_START = 50
_STARTS = {"soft": "random.post", "hard": "random.clas", "emem": "mixt"}
_SETS = {"ALL": (COMMON, FREE), "DFCONSTRAINED": (COMMON,), "DFUNCONSTRAINED": (FREE,)}
_OURS, _THEIRS = str.maketrans("CU", "EV"), str.maketrans("EV", "CU")


class TResult(Result):
    """What `teigen` returns: a `Result`, with teigen's fields of the best fit by BIC.

    Examples
    --------
    >>> from contaminatedmixt import datasets, teigen
    >>> res = teigen(datasets.faithful(), 2, models="UUUC")
    >>> res.model, res.modelname, res.df.shape
    ('VVV', 'UUUC', (2,))
    """

    _parameter_names = (*Result._parameter_names, "df")

    @property
    def df(self) -> Floats | None:
        """Each group's degrees of freedom, (G,); None for a Gaussian fit."""
        mixture = self._fit.mixture
        return mixture.degrees.copy() if isinstance(mixture, StudentMixture) else None

    @property
    def modelname(self) -> str:
        """teigen's name for the model: volume, orientation, shape and degrees of freedom."""
        return _their_name(self._fit.candidate)

    @property
    def allbic(self) -> pd.DataFrame:
        """Each candidate's BIC, by teigen's name and G; NaN if it was not fitted or failed."""
        table: dict[int, dict[str, float]] = {}
        for fit in self._fits:
            name = _their_name(fit.candidate)
            table.setdefault(fit.candidate.groups, {})[name] = fit.criteria["BIC"]
        return pd.DataFrame(table).rename_axis(index="model", columns="G")

    @property
    def iter(self) -> int:
        """The number of iterations."""
        return self.iter_stop

    @property
    def logl(self) -> float:
        """The log-likelihood."""
        return self.loglik

    @property
    def bic(self) -> float:
        """The BIC. Larger is better."""
        return self.IC["BIC"]

    @property
    def classification(self) -> Any:
        """Each row's group, (n,)."""
        return self.getCluster()

    @property
    def fuzzy(self) -> Floats:
        """Each row's probability of each group, (n, G)."""
        return self.posterior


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
    if known is not None and training is not None:
        rows = prepare(x, False, missing="use").index
        training = read_positions(training, len(rows), "training")
        known = as_column(known, rows, "known", "Give one class for each row.").iloc[training]
    elif training is not None:
        raise InputError("training says which rows' known classes to use. Give known too.")
    sample = prepare(x, scale, weights, missing, known, training, seed=seed)
    start = None if isinstance(init, str) else _start_table(init, sample.index)
    counts = tuple(range(1, 10)) if Gs is None else parse_groups(Gs)
    if Gs is None and (start is not None or sample.classes):
        counts = options.default_groups(start, sample.classes)
    variant, degrees = _degrees(df, dfstart, dfupdate)
    least = None if min_size is None else options.number("min_size", min_size, 0.0)
    if isinstance(models, Iterable) and not isinstance(models, str):
        models = [str(name) for name in models]
    named = _named_models(models, len(sample.columns), variant)
    family: Family = Student(degrees, least)
    if options.switch("gauss", gauss):
        if variant or dfstart != _USUAL_START:
            raise InputError("Normal groups have no degrees of freedom. Leave out gauss or df.")
        family = Contaminated(np.zeros(1), least_size=least)
        candidates = options.list_candidates(counts, list(dict(named)), [False])
    else:
        candidates = _list_candidates(counts, named)
    steering = {"effort": effort, "seed": seed, "iter_max": maxit, "threshold": eps}
    word = _STARTS.get(init, init) if isinstance(init, str) else "manual"
    plan = options.make_plan(
        len(sample.index),
        counts,
        **steering,
        initialization=word,
        start=0,
        start_z=start,
        parallel=True,
        n_jobs=n_jobs,
    )
    fits = run_search(sample, candidates, family, plan, verbose)
    settings = {"G": counts, "initialization": word, "dfstart": degrees, "standardize": scale}
    settings |= {"missing": missing, "weighted": weights is not None, "min_size": min_size}
    settings |= {"model": models, "df": degrees if variant == FIXED else df, "gauss": gauss}
    if variant == FIXED:
        del settings["dfstart"]
    return TResult(fits, recorded("t", settings | steering))


def _their_name(candidate: Candidate) -> str:
    code = candidate.structure.code.translate(_THEIRS)
    stem = f"univ{code}" if len(code) == 1 else code[0] + code[2] + code[1]
    return stem + ("U" if candidate.variant == FREE else "C")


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
            candidate = Candidate(structure, groups, False, "t", variant)
            same = replace(candidate.plainest, variant="") if groups == 1 else candidate
            distinct.setdefault(same, candidate)
    return options.within_limit(list(distinct.values()))

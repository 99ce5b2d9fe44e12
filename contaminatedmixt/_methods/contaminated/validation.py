"""Choosing among candidates by cross-validation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._core.arrays import Floats
from ..._core.fit import CV_SCORE
from ..._errors import InputError
from ..._options import checks
from ..._options.checks import GroupChoice, KindChoice, NameChoice
from ..._result.result import Result
from ..._result.validated import Validated
from ..._search.fitting import recipe_of
from ..._views.progress import show_progress
from ..names import shared_names
from . import CN
from .classifiers import add_cross_validation, make_folds
from .entry import CNmixt


@shared_names(CN)
def CNmixtCV(X: Any, G: GroupChoice | None = None, *, k: int = 10, **settings: Any) -> Result:
    """Fit every candidate as `CNmixt` does, and score it by k-fold cross-validation.

    With labels, the labelled rows are held out in stratified folds and classified. Without, each
    fold scores the log-likelihood of its held-out rows.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
    G : int, list of int, range or str, optional
    k : int, default 10
        The number of folds.
    **settings
        Any other argument of `CNmixt`. ``seed`` also chooses the folds.

    Returns
    -------
    Result
        The fits to all rows, with one more criterion, ``"CVscore"``: the held-out accuracy or
        log-likelihood. Larger is better. Pass it to any extractor, or see `getCV`. Its
        `summary` and `report` describe the winner by that, unless they are given another.

    Examples
    --------
    >>> from contaminatedmixt import CNmixtCV, datasets, getCV
    >>> iris = datasets.iris()
    >>> res = CNmixtCV(iris.iloc[:, :4], label=iris["Species"], model="EEE", contamination=False)
    >>> getCV(res)["CV"].round(2).tolist()
    [0.02]
    """
    k = checks.whole("k", k, 2, 10**6)
    if settings.get("components") is not None:
        raise InputError(
            "With components, BIC chooses within each class and leaves no candidates to compare. "
            "Leave it out, or cross-validate ContaminatedClassifier with scikit-learn."
        )
    return _cross_validated(CNmixt(X, G, **settings), k, settings.get("verbose", False))


def _validated_again(again: Callable[[Floats], Result], k: int, weights: Floats) -> Result:
    return _cross_validated(again(weights), k, False)


def _cross_validated(fitted: Result, k: int, verbose: bool) -> Result:
    fits = fitted._fits
    sample = fits[0].sample
    sample.require_rows()
    folds = make_folds(sample, k, recipe_of(fits[0]).plan.seed)
    if folds.max() + 1 < k:
        raise InputError(f"k is {k}, but only {folds.max() + 1} rows can be held out. Lower k.")
    if sample.classes is not None:
        sizes = np.bincount(sample.classes.codes + 1)[1:]
        if sizes.min() < 2:
            raise InputError(
                f"Class {sample.classes.names[int(sizes.argmin())]!r} has one labelled row, so it "
                "cannot be both learnt and tested. Label more rows."
            )
    with show_progress(f"Fitting {k} folds", verbose) as progress:
        scored = add_cross_validation(fits, folds, progress)
    result = Validated(scored, {**fitted._settings, "k": k})
    result._again = fitted._again and partial(_validated_again, fitted._again, k)
    return result


def getCV(res: Result) -> pd.DataFrame:
    """Tabulate the cross-validation of every candidate.

    Parameters
    ----------
    res : Result
        From `CNmixtCV`.

    Returns
    -------
    DataFrame
        ``model``, ``contamination``, ``G`` and ``CV``, with one row for each of ``res.models``.
        With labels ``CV`` is the error rate, as in R, and smaller is better. Without, it is the
        held-out log-likelihood, and larger is better. It is NaN if any fold failed.

    Examples
    --------
    >>> from contaminatedmixt import CNmixtCV, datasets
    >>> getCV(CNmixtCV(datasets.faithful(), 2, k=3, model="VVV")).attrs["direction"]
    'held-out log-likelihood: larger is better'
    """
    table = _validated(res).getIC(CV_SCORE)
    score = table.pop(CV_SCORE).replace(-np.inf, np.nan)
    labelled = res._fits[0].sample.classes is not None
    table["CV"] = 1 - score if labelled else score
    table.attrs["direction"] = (
        "error rate: smaller is better" if labelled else "held-out log-likelihood: larger is better"
    )
    return table


def whichBestCV(
    res: Result,
    G: GroupChoice | None = None,
    model: NameChoice | None = None,
    contamination: KindChoice | None = None,
) -> int:
    """Find the winner of the cross-validation. A tie goes to the fewest parameters.

    Parameters
    ----------
    res : Result
        From `CNmixtCV`.
    G, model, contamination : optional
        Choose only among these candidates.

    Returns
    -------
    int
        A position in ``res.models``, counted from 0.

    Examples
    --------
    >>> from contaminatedmixt import CNmixtCV, datasets
    >>> res = CNmixtCV(datasets.faithful(), "1:2", k=3, model="VVV")
    >>> res.models[whichBestCV(res)].G
    2
    """
    return _validated(res).whichBest(CV_SCORE, G, model, contamination)[CV_SCORE]


def _validated(res: object) -> Result:
    if not isinstance(res, Result) or CV_SCORE not in res.models[0].IC:
        raise InputError("That is not the result of a cross-validation. Fit with CNmixtCV.")
    return res

"""The entry point of the automatic analysis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..._input.transform import TransformChoice
from ..._options.automatic import AutoSettings
from ..._options.checks import GroupChoice, KindChoice, NameChoice
from ..._result.result import Result
from ..call import entry_point
from . import AUTO
from .analysis import analyse


@entry_point(AUTO, AutoSettings, analyse)
def automixt(
    X: Any,
    G: GroupChoice | None = None,
    *,
    model: NameChoice | None = None,
    contamination: KindChoice | None = None,
    transform: TransformChoice | None = "auto",
    drop: bool = True,
    reduce: str | int | None = "auto",
    select: str | bool = "auto",
    categorical: Sequence[str | int] | str | None = "auto",
    counts: Sequence[str | int] | str | None = None,
    ordinal: Sequence[str | int] | str | None = None,
    measurements: Sequence[str | int] | str | None = None,
    standardize: bool = True,
    label: ArrayLike | None = None,
    ind_label: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    missing: str = "use",
    initial: ArrayLike | str | None = None,
    effort: str = "quick",
    iter_max: int = 1000,
    seed: int | None = None,
    parallel: bool = True,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Result:
    """Find the groups that are really there, and the rows that are clearly outliers.

    It leaves out the columns that would distort a mixture, and sets the clear outliers aside. It
    then fits the models of `CNmixt` with and without a transformation for skew, and takes the fit
    whose groups the others agree with most. The summary says what each step did.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p) or (n,)
        Columns of any kind. Identifiers, dates, free text and a column that looks like the answer
        are left out.
    G : int, list of int, range or str, optional
        The numbers of groups to consider. By default 1 to 9, or the number of labelled classes.
        The larger ones are skipped once two more groups have not raised BIC clearly.
    transform : "auto", None, "log", "sqrt" or dict, default "auto"
        "auto" searches both ways. Anything else is imposed, as in `CNmixt`.
    drop : bool, default True
        Leave out the columns that others determine, and those that a normal cannot describe, such
        as a flag or a column that is mostly zeros.
    reduce : "auto", None or int, default "auto"
        Seek the groups in so many principal components. "auto" does that when the columns are many
        for the rows, and chooses the number. The result is still a model of all the columns, of
        which there may be 50,000.
    select : "auto", True or False, default "auto"
        Seek the groups in the columns that are more than noise, and name those in
        ``res.selected``. "auto" does that when at least half are idle, and True when any are.
    categorical : "auto", "all", None or list of str or int, default "auto"
        Whether categories, ratings and counts form the groups too, as the latent classes of `lca`.
        "auto" lets them where they are at least half of the columns. None leaves out the text,
        and takes all numbers for measurements. A list names the columns to fit as categories.
    counts, ordinal, measurements : list of str or int, optional
        Columns to fit as these kinds, as in `lca`.
    standardize : bool, default True
        With it, the groups do not depend on the columns' units.
    effort : {"quick", "normal", "thorough"}, default "quick"
        The choice rests on many fits, so it gains little from a higher maximum of each.
    initial : array-like of shape (n,) or "InitClust", optional
        As in `CNmixt`: every model is fitted from this one start, and ``effort`` has no effect.
    model, contamination, label, ind_label, weights, missing
        As in `CNmixt`.
    iter_max, seed, parallel, n_jobs, verbose
        Likewise.

    Returns
    -------
    Result
        It holds the chosen fit alone, whose bad rows are the clear outliers. They have a group,
        but no part in the estimates and criteria.

    Examples
    --------
    >>> from contaminatedmixt import automixt, datasets
    >>> wine = datasets.wine()
    >>> res = automixt(wine.select_dtypes("number"))
    >>> res.G, res.adjusted_rand(wine["Type"]) > 0.9
    (3, True)
    """

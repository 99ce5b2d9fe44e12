"""The entry point for latent classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..._core.method import MOST_COLUMNS
from ..._input.candidates import list_candidates
from ..._input.data import check_width
from ..._input.transform import TransformChoice
from ..._options.categories import MixedSettings
from ..._options.checks import GroupChoice, KindChoice, NameChoice
from ..._result.result import Result
from ..call import Call, entry_point
from ..contaminated.family import USUAL
from ..contaminated.fitting import with_transformation
from ..contaminated.pilot import with_true_orders
from . import LCA


def _fit(call: Call[MixedSettings]) -> Result:
    check_width(len(call.sample.measured.columns), MOST_COLUMNS)
    call = with_true_orders(call, call.sample)
    call = replace(call, sample=with_transformation(call))
    family = replace(USUAL, least_size=call.settings.min_size)
    fits = call.search(list_candidates(LCA, call.counts, call.structures, call.kinds), family)
    record = call.record(model=[each.code for each in call.structures], contamination=call.kinds)
    return Result([replace(fit, steps=call.steps) for fit in fits], record)


@entry_point(LCA, MixedSettings, _fit)
def lca(
    X: Any,
    G: GroupChoice | None = None,
    *,
    categorical: Sequence[str | int] | str | None = None,
    counts: Sequence[str | int] | str | None = None,
    ordinal: Sequence[str | int] | str | None = None,
    measurements: Sequence[str | int] | str | None = None,
    model: NameChoice | None = None,
    contamination: KindChoice | None = None,
    standardize: bool = False,
    transform: TransformChoice | None = None,
    label: ArrayLike | None = None,
    ind_label: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    missing: str = "use",
    initialization: str = "mixt",
    start_z: ArrayLike | None = None,
    initial: ArrayLike | str | None = None,
    start: int = 0,
    min_size: float | None = None,
    effort: str = "normal",
    iter_max: int = 1000,
    threshold: float | None = None,
    seed: int | None = None,
    parallel: bool = True,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Result:
    """Find latent classes in any mix of yes/no answers, categories, ratings, counts and measures.

    Within a group the measurements follow the contaminated normal of `CNmixt`, and each other
    column is independent of the rest. The summary says which kind each column was taken for.
    Identifiers, dates, free text and a column that looks like the answer are left out.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
        Text, categories, truth values and numbers, with missing cells where there are any.
    G : int, list of int, range or str such as "1:4", optional
        The numbers of groups to try. By default the number of labelled classes, or else 1 to 4.
    categorical : list of str or int, optional
        Columns to fit as categories, by name or by position from 0. Each level has a free
        probability in each group, as in poLCA, unless the column declares an order.
    counts : list of str or int, optional
        Columns to fit as counts, by a negative binomial with extra zeros.
    ordinal : list of str or int, optional
        Columns to fit as ratings, whose levels have an order. A group then shifts along the scale.
    measurements : list of str or int, optional
        Columns to fit as measurements, even if they hold a few whole numbers.
    model, contamination, standardize, transform
        As in `CNmixt`. They apply to the measurements. Without any, the only model is "LC".
    label, ind_label, weights, missing
        As in `CNmixt`.
    initialization, start_z, initial, start, min_size, effort, iter_max, threshold
        Likewise.
    seed, parallel, n_jobs, verbose
        Likewise.

    Returns
    -------
    Result
        Every candidate with its fit. ``probabilities`` describes the discrete columns of the best,
        and ``mu`` and ``Sigma`` its ``measurements``.

    Examples
    --------
    >>> from contaminatedmixt import datasets, lca
    >>> res = lca(datasets.make_survey().filter(regex="^uses"))
    >>> res.G, list(res.probabilities.columns)
    (3, ['column', 'level', 1, 2, 3])
    """

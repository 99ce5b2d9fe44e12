"""The entry point of the automatic analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._analysis.choice.account import describe_consensus
from ..._analysis.choice.ensemble import join
from ..._core.fit import CONSENSUS, Fit
from ..._core.sample import Sample
from ..._input import options
from ..._input.candidates import list_candidates
from ..._input.choices import GroupChoice, KindChoice, NameChoice, parse_contamination, parse_models
from ..._input.data import make_sample
from ..._input.transform import TransformChoice, parse_transform
from ..._result import Result
from ..._search.criteria import rank
from ..._search.fitting import fit_candidates
from ..call import Call, require_one
from ..contaminated import CN
from ..contaminated.family import USUAL
from ..names import entry_point
from . import AUTO
from .account import describe_steps, same_fit
from .columns import reasons_to_leave_out, without_columns
from .steps import ScreenedRecipe, screen, search_in_stages, versions


@entry_point(AUTO)
def automixt(
    X: Any,
    G: GroupChoice | None = None,
    *,
    model: NameChoice | None = None,
    contamination: KindChoice | None = None,
    transform: TransformChoice | None = "auto",
    drop: bool = True,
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
    G : int, list of int, range or str, optional
        The numbers of groups to consider. By default 1 to 9, or the number of labelled classes.
        The larger ones are skipped once two more groups have not raised BIC clearly.
    transform : "auto", None, "log", "sqrt" or dict, default "auto"
        "auto" searches both ways. Anything else is imposed, as in `CNmixt`.
    drop : bool, default True
        Leave out the columns that others determine, and those that a normal cannot describe, such
        as a flag or a column that is mostly zeros.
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
    call = Call(AUTO, locals())
    if not call.sets_groups:
        call.given["G"] = "1:9"
    given = parse_transform(transform, call.sample.columns)
    left_out = reasons_to_leave_out(call.sample) if options.switch("drop", drop) else {}
    sample = make_sample(without_columns(call.sample, left_out), standardize, call.sample.weights)
    power = None if isinstance(given, str) else given[np.isin(call.sample.columns, sample.columns)]
    structures = parse_models(model, len(sample.columns))
    kinds, steering = parse_contamination(contamination), effort if initial is None else "normal"
    call.check_classes()

    with call.progress("Looking for outliers and skew"):
        screening = screen(sample, call.counts, call.plan(sample, effort=steering), power)

    def search(rows: Sample, counts: Sequence[int]) -> list[Fit]:
        candidates = list_candidates(CN, counts, structures, kinds)
        plan = call.plan(rows, effort=steering)
        with call.progress(f"Fitting {len(candidates)} candidates") as progress:
            return fit_candidates(rows, candidates, USUAL, plan, progress)

    samples = versions(sample, screening, both=power is None)
    searches = search_in_stages(samples, call.counts, screening.groups, search)
    fits = join(require_one([fit for each in searches for fit in each.fits]), screening.rule)
    chosen = fits[rank(fits, CONSENSUS)[0]]

    searched = sorted({groups for each in searches for groups in each.counts})
    stage = next(each.counts for each in searches if chosen.candidate.groups in each.counts)
    aside = int(sample.counted[screening.outliers].sum())
    details = {
        "kept": chosen.sample.size,
        "left_out": left_out,
        "steps": list(describe_steps(chosen, left_out, aside, len(samples) > 1, searched)),
        "same_fit": same_fit(call, chosen, stage, aside),
        "choice": describe_consensus(fits).saved(),
    }
    fit = replace(
        chosen,
        candidate=replace(chosen.candidate, method=AUTO),
        sample=replace(chosen.sample, weights=sample.weights),
        weak_groups=(),
        details=details,
        removed=screening.outliers,
        recipe=ScreenedRecipe(chosen.recipe),
    )
    checked: dict[str, Any] = {"model": [each.code for each in structures], "contamination": kinds}
    if isinstance(transform, Mapping):
        checked["transform"] = fit.sample.named_powers
    return Result([fit], call.record(**checked))

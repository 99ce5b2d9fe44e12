"""The entry point for OCLUST."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.fit import Candidate
from ..._core.sample import Sample
from ..._core.structure import Structure
from ..._errors import InputError
from ..._input import options
from ..._input.choices import GroupChoice, NameChoice, parse_models
from ..call import Call
from ..names import entry_point
from . import OCLUST
from .result import OclustResult


@entry_point(OCLUST)
def oclust(
    X: Any,
    maxO: int | None = None,
    G: GroupChoice | None = None,
    grossOuts: ArrayLike | None = None,
    modelNames: NameChoice | None = None,
    *,
    nmax: int = 1000,
    kuiper: bool = False,
    pval: float = 0.05,
    B: int = 100,
    scale: bool = True,
    initial: ArrayLike | str | None = None,
    missing: str = "error",
    seed: int | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> OclustResult:
    """Cluster rows with Gaussian groups, trimming one row at a time until the rest look normal.

    Parameters
    ----------
    X : DataFrame or array-like of shape (n, p)
        At most 10,000 rows.
    maxO : int, optional
        The most outliers to try, gross ones included. By default those and an eighth of the rest.
    G : int, list of int, range or str, optional
        The number of groups. If there are several (by default 1 to 4), or several structures,
        `noisemixt` chooses by BIC before any trimming, and the result says so.
    grossOuts : array-like of int, optional
        Positions, from 0, of rows to remove at the outset. See `findGrossOuts`.
    modelNames : str or list of str, optional
        The covariance structure. By default "VVV", or "V" for one column.
    nmax : int, default 1000
        The most iterations of any fit.
    kuiper : bool, default False
        Stop as soon as Kuiper's test accepts the kept rows, instead of at the least KL divergence.
    pval, B : float and int, default 0.05 and 100
        The level of that test, and its number of simulated samples.
    scale : bool, default True
        Standardise the columns once, outliers included.
    initial : array-like of shape (n,) or "InitClust", optional
        As in `CNmixt`. Each round's fit starts from it, in place of Ward's partition.
    missing : {"error", "drop"}, default "error"
    seed, n_jobs, verbose
        As in `CNmixt`.

    Returns
    -------
    OclustResult

    Examples
    --------
    >>> from contaminatedmixt import datasets, oclust
    >>> crabs = datasets.blue_crabs()[["RW", "CL"]]
    >>> crabs.loc[24, "CL"] = -5
    >>> oclust(crabs, 10, 2, modelNames="EEV", scale=False).outliers
    array([24, 43, 99, 64])
    """
    call = Call(OCLUST, locals())
    from .refits import require_feasible, require_few_rows  # numba takes half a second to import
    from .trimming import Trimming, trim

    sample, counts = call.sample, call.counts
    count, columns = int(sample.size), len(sample.columns)
    require_few_rows(count)
    structures = parse_models(usual_model(columns) if modelNames is None else modelNames, columns)
    gross = _positions(grossOuts, sample)
    usual = len(gross) + (count - len(gross)) // 8
    most = usual if maxO is None else options.whole("maxO", maxO, 0, count)
    if most < len(gross):
        raise InputError(f"maxO is {most}, but it includes the {len(gross)} grossOuts. Raise it.")
    draws = options.whole("B", B, 1, 10**6)
    level = _kuiper_level(kuiper, pval, draws)
    until = options.whole("nmax", nmax, 1, 10**9)
    if not (possible := [each for each in counts if each * (columns + 2) <= count - most]):
        raise InputError(
            f"With maxO = {most}, {count - most} rows are left, and G = {min(counts)} needs "
            f"{min(counts) * (columns + 2)}. Lower maxO or G, or use fewer columns."
        )
    candidate, notes = Candidate(structures[0], possible[0], False, OCLUST), []
    codes = [each.code for each in structures]
    if len(counts) * len(structures) > 1:
        from ..noise.entry import noisemixt

        rest = np.delete(sample.values, gross, axis=0)
        pilot = noisemixt(rest, possible, model=codes, missing=missing, seed=seed, n_jobs=n_jobs)
        candidate = Candidate(Structure(pilot.model), pilot.G, False, OCLUST)
        notes.append(
            f"{pilot.model} with G = {pilot.G} was chosen before trimming, as the best by BIC of "
            f"{len(pilot.models)} mixtures with uniform noise. Give one G and model to set them."
        )
    remedy = "Lower maxO, pass grossOuts"
    require_feasible(sample.without_idle_rows(), candidate, most + 1 - len(gross), remedy)
    labels = call.initial.for_all_rows(sample, candidate.groups) if call.initial else None
    plan = Trimming(most, gross, level, draws, until, call.seed, labels)
    with call.working("Trimming") as (workers, progress):
        fit = trim(sample, candidate, plan, workers, progress)
    fit = replace(fit, caveats=(*fit.caveats, *notes))
    return OclustResult([fit], call.record(model=codes, maxO=most, grossOuts=gross))


def usual_model(columns: int) -> str:
    """The structure with no constraints."""
    return "V" if columns == 1 else "VVV"


def _kuiper_level(kuiper: object, pval: object, draws: int) -> float | None:
    level = options.number("pval", pval, 0.0)
    if not options.switch("kuiper", kuiper):
        if (level, draws) != (0.05, 100):
            raise InputError("pval and B belong to Kuiper's test. Add kuiper=True, or drop them.")
        return None
    if not 1 / (draws + 1) <= level < 1:
        raise InputError(
            f"With B = {draws}, pval must be from {1 / (draws + 1):.3g} to below 1, or the test "
            "would always give one answer. Change pval or B."
        )
    return level


def _positions(rows: object, sample: Sample) -> tuple[int, ...]:
    items = () if rows is None else np.asarray(rows, dtype=object).reshape(-1)
    name = "Each of grossOuts, a row's position,"
    positions = tuple(options.whole(name, item, 0, sample.count - 1) for item in items)
    if len(set(positions)) < len(positions) or not sample.counted[list(positions)].all():
        raise InputError("grossOuts repeats a row, or has one with missing cells. Leave that out.")
    return positions

"""From a call of `teigen` to its result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._core.fit import Candidate
from ..._core.structure import Structure
from ..._errors import InputError
from ..._input.candidates import list_candidates, within_limit
from ..._input.labels import as_column, read_classes, read_positions
from ..._input.steering import parse_memberships
from ..._messages import arg
from ..._options.checks import group_counts, number, one_of, switch
from ..._options.option import option
from ..._options.settings import Settings
from ..._search.family import Family, Gaussian
from ..._search.plan import Plan
from ..call import Call
from . import FIXED, T
from .arguments import named_models, start_tables
from .family import LEAST_DEGREES, Student
from .result import TResult

_USUAL_START = 50
_STARTS = {"soft": "random.post", "hard": "random.clas", "emem": "mixt"}


@dataclass(frozen=True, eq=False)
class TSettings(Settings):
    """With teigen's own options. ``known`` has the classes of the rows outside the training too."""

    df: object = option()
    dfstart: object = option()
    dfupdate: object = option()
    gauss: bool = option(False, switch)
    known: object = option(recorded=False)

    @classmethod
    def translated(cls, given: Mapping[str, Any]) -> Mapping[str, Any]:
        shared = {"known": given["label"]}
        for name in ("threshold", "iter_max"):  # of a pair, the first is for R's M step
            paired = np.shape(np.asarray(given[name], dtype=object)) == (2,)
            shared[name] = list(given[name])[1] if paired else given[name]
        if isinstance(shared["iter_max"], float) and shared["iter_max"] == np.inf:
            shared["iter_max"] = 10**9
        if (cores := given["parallel_cores"]) is not None:
            if given["n_jobs"] is not None:
                raise InputError(
                    f"parallel_cores and {arg('n_jobs')} are one option. Leave out one of them."
                )
            shared["n_jobs"] = (-1 if cores else 1) if isinstance(cores, bool) else cores
        return {**given, **shared} | ({} if given["training"] is None else _training(given))


def fit_student(call: Call[TSettings]) -> TResult:
    """Search the t mixtures that are named, or the normal ones."""
    settings, index, models = call.settings, call.sample.index, call.settings.model
    init = settings.initialization
    tables = {} if isinstance(init, str) else start_tables(init, index)
    if tables and settings.G is None:
        call = call.changed(G=group_counts("Gs", list(tables)))
    variant, degrees = _degrees(settings.df, settings.dfstart, settings.dfupdate)
    if isinstance(models, Iterable) and not isinstance(models, str):
        models = [str(name) for name in models]
    named, normal = named_models(models, len(call.sample.columns), variant)
    family: Family = Student(degrees, settings.min_size)
    if settings.gauss or normal:
        if variant or settings.dfstart != _USUAL_START:
            raise InputError("Normal groups have no degrees of freedom. Leave out gauss or df.")
        family = Gaussian(settings.min_size)
        candidates = list_candidates(T.gaussian, call.counts, list(dict(named)))
    else:
        candidates = _list_candidates(call.counts, named)
    res = TResult(call.search(candidates, family, _plan(call, tables)), call.record(model=models))
    res._known = None if settings.known is None else read_classes(settings.known, index, "known")
    return res


def _plan(call: Call[TSettings], tables: Mapping[int, Any]) -> Plan:
    if isinstance(init := call.settings.initialization, str):
        return call.changed(initialization=_STARTS.get(init.lower(), init)).plan()
    if lacking := [groups for groups in call.counts if groups not in tables]:
        raise InputError(
            f"init has no start with {lacking[0]} groups. Give one, or take that G out of Gs. "
            "If 0 stands for noise, pass the labels as initial."
        )
    if call.initial:
        raise InputError("init and initial are both starts. Leave out one of them.")
    memberships = {g: parse_memberships(tables[g], call.sample.count, [g]) for g in call.counts}
    plan = call.changed(initialization="kmeans").plan()  # checked as any single start is
    return replace(plan, start="given", memberships=memberships, keep_order=True)


def _training(given: Mapping[str, Any]) -> dict[str, Any]:
    """The labels of the training rows alone."""
    if (known := given["label"]) is None:
        raise InputError("training says which rows' known classes to use. Give known too.")
    rows = pd.RangeIndex(len(known) if isinstance(known, Sized) else 0)
    column = as_column(known, rows, "known", "Give one class for each row.")
    positions = read_positions(given["training"], len(rows), "training")
    return {"label": column.iloc[positions], "ind_label": positions}


def _degrees(df: object, start: object, update: object) -> tuple[str, float]:
    """The variant that is asked for, or "", and the degrees of freedom to start from."""
    if not isinstance(update, bool):
        one_of("dfupdate", update, ("numeric", "approx"))
    if df is not None and not isinstance(df, str):
        if start != _USUAL_START:
            raise InputError("A number for df fixes it, so dfstart has no use. Leave it out.")
        return FIXED, number("df", df, 0.1)
    if update is False:
        if df is not None:
            raise InputError(f"dfupdate=False contradicts df={df!r}. Leave out one of them.")
        return FIXED, number("dfstart", start, 0.1)
    variant = "" if df is None else one_of("df", df, ("free", "common")) + " df"
    return variant, number("dfstart", start, LEAST_DEGREES)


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

"""From a call of `CNmixt` to its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._core.arrays import Floats
from ..._core.fit import Candidate, Fit
from ..._core.sample import Sample
from ..._errors import InputError
from ..._input.candidates import list_candidates
from ..._input.data import transformed
from ..._input.parameters import per_group
from ..._input.transform import parse_transform
from ..._messages import arg
from ..._options.settings import Settings
from ..._result.result import Result
from ..._search.fitting import fit_candidates
from ..._words import with_and
from ..call import Call
from . import CN
from .classes import ClassesResult, fit_by_class
from .classifiers import add_conditional_criteria
from .family import LEAST_INFLATION, Contaminated
from .pilot import straighten


def fit_contaminated(call: Call[Settings]) -> Result:
    """Search all candidates, or those of each class."""
    settings, kinds = call.settings, call.settings.contamination
    if settings.AICcond and not call.sample.classes:
        raise InputError("AICcond compares classifiers, so it needs labels. Give label too.")
    structures, family = call.structures, _constraints(call)
    if True not in kinds:
        _refuse_unused(settings, family)
    call = replace(call, sample=with_transformation(call))
    record = call.record(model=[each.code for each in structures], contamination=kinds)
    if settings.components:
        fit = _by_class(call, list_candidates(CN, settings.components, structures, kinds), family)
        return ClassesResult([fit], record | {"components": list(settings.components)})
    fits = call.search(list_candidates(CN, call.counts, structures, kinds), family)
    fits = [_warn_if_unused(fit, settings) for fit in fits]
    return Result(add_conditional_criteria(fits) if settings.AICcond else fits, record)


def _by_class(call: Call[Settings], candidates: Sequence[Candidate], family: Contaminated) -> Fit:
    settings, classes = call.settings, call.sample.classes
    if classes is None:
        raise InputError(
            f"{arg('components')} are those of each known class. Give label too, or use G."
        )
    if call.counts != (len(classes.names),):
        raise InputError("With components, the groups are the labelled classes. Leave out G.")
    starts = settings.start_z, settings.start_v, settings.initial
    if any(each is not None for each in starts) or family.by_group or settings.AICcond:
        raise InputError(
            "components fits each class apart, so it cannot use a given start, limits for each "
            "group, or AICcond. Leave out those, or components."
        )
    plan = call.plan()

    def search(rows: Sample) -> list[Fit]:
        with call.progress(f"Fitting {len(candidates)} candidates to a class") as progress:
            return fit_candidates(rows, candidates, family, plan, progress)

    return fit_by_class(call.sample, search)


def with_transformation(call: Call[Settings]) -> Sample:
    """The call's sample, with its measurements on the curves that were asked for."""
    sample = call.sample
    curves = parse_transform(call.settings.transform, sample.measured.columns)
    if sample.is_part and (isinstance(curves, str) or curves.bend):
        raise InputError(
            f"{arg('transform=')} needs the rows in memory. Transform the columns beforehand, or "
            "fit a part."
        )
    if isinstance(curves, str):
        _, remedy, usual = straighten(sample.measured, call.counts, call.plan())
        return transformed(sample, sample.on_all_columns(remedy.plain), usual, imposed=False)
    return transformed(sample, sample.on_all_columns(curves))


def _constraints(call: Call[Settings]) -> Contaminated:
    def read(name: str, value: object, low: float, high: float) -> Floats | None:
        return None if value is None else per_group(name, value, call.counts, low, high)

    given, off = call.settings, "For no bad points, turn contamination off."
    share, least = read("alphafix", given.alphafix, 0, 1), read("alphamin", given.alphamin, 0, 1)
    inflation = read("etafix", given.etafix, 1.0, 1e100)
    cap = read("etamax", given.etamax, LEAST_INFLATION, np.inf)
    if share is not None and not ((share > 0) & (share < 1)).all():
        raise InputError(f"{arg('alphafix')} must lie strictly between 0 and 1. {off}")
    if inflation is not None and (inflation <= 1).any():
        raise InputError(f"{arg('etafix')} must be above 1. {off}")
    if inflation is not None and cap is not None and (inflation > cap).any():
        raise InputError(f"{arg('etafix')} is above {arg('etamax')}. Leave out one of them.")
    if share is not None and least is not None and (share < least).any():
        name = arg("alphamin")
        raise InputError(
            f"{arg('alphafix')} is below {name}. Lower {name}, which is 0.5 by default."
        )
    return Contaminated(
        least_share=np.zeros(1) if least is None else least,
        fixed_share=share,
        fixed_inflation=inflation,
        most_inflation=None if cap is None else np.minimum(cap, 1e200),
        floor=given.eps,
        least_size=given.min_size,
    )


def _warn_if_unused(fit: Fit, settings: Settings) -> Fit:
    fixed = [arg(name) for name in ("alphafix", "etafix") if getattr(settings, name) is not None]
    if fit.candidate.contaminated or not fixed:
        return fit
    return fit.doubted(
        "limits_unused",
        f"The chosen fit is Gaussian, so it ignores {with_and(fixed)} and flags no bad points.",
        f"To impose contamination, give {arg('contamination=True')}.",
    )


def _refuse_unused(settings: Settings, family: Contaminated) -> None:
    usual = (family.least_share == 0.5).all()
    for name in ("alphafix", "alphamin", "etafix", "etamax", "start_v"):
        if getattr(settings, name) is not None and not (name == "alphamin" and usual):
            raise InputError(
                f"{arg(name)} applies to contaminated fits, but contamination is off. "
                "Leave out one of them."
            )

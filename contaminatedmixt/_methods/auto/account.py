"""The automatic analysis in its own words: what it did, and the call that gives the same fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._core.fit import Fit
from ..._core.steps import ChooseColumns, SetAside
from ..._input.initial import BY_NAME
from ..._options.settings import Settings
from ..call import Call
from .steps import Search

_MOST_NAMED = 6


def describe_search(fit: Fit, searches: Sequence[Search], tried_powers: bool) -> str:
    """A sentence on the last step."""
    searched = sorted({groups for each in searches for groups in each.counts})
    scale = "the standardised columns" if fit.sample.standardized else "the columns"
    both = ", with and without a transformation for skew" * tried_powers
    return f"Searched G = {_span(searched, ' to ')} on {scale}{both}."


def same_fit(
    call: Call[Settings], fit: Fit, counts: Sequence[int], columns: ChooseColumns, aside: SetAside
) -> str:
    """Source code, in which ``res`` is the automatic result."""
    sample, model, settings, written = fit.sample, fit.candidate, call.settings, call.given
    data = f"X.drop(columns={list(unwanted)})" if (unwanted := columns.schema.left_out) else "X"
    powers: Any = {name: int(v) if v % 1 == 0 else v for name, v in sample.named_powers.items()}
    given = {
        "G": repr(_span(counts, ":")),
        "standardize": sample.standardized,
        "transform": "res.transform" if len(powers) > _MOST_NAMED else powers,
        "effort": call.initial is None and repr(settings.effort),
        "initial": call.initial
        and ("initial" if call.initial.labels is not None else repr(BY_NAME)),
        **{
            k: repr(written[k])
            for k in ("model", "contamination", "seed")
            if written[k] is not None
        },
        **{k: k for k in ("label", "ind_label", "weights") if written[k] is not None},
        "missing": settings.missing == "drop" and "'drop'",
        "iter_max": settings.iter_max != Settings.iter_max and settings.iter_max,
    }
    if aside.count:
        given["weights"] = "weights * " * ("weights" in given) + "~res.getOutliers()['clear']"
    arguments = ", ".join([data, *(f"{name}={value}" for name, value in given.items() if value)])
    chosen = f"G={model.groups}, model={model.structure.code!r}, contamination={model.contaminated}"
    return f"CNmixt({arguments}).getBestModel({chosen})"


def _span(counts: Sequence[int], dash: str) -> str:
    if len(counts) > 1 and counts[-1] - counts[0] == len(counts) - 1:
        return f"{counts[0]}{dash}{counts[-1]}"
    return ",".join(map(str, counts))

"""The automatic analysis in its own words: what it did, and the call that gives the same fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..._core.fit import Fit
from ..._input.initial import BY_NAME
from ..._words import counted
from ..call import Call

_MOST_NAMED = 6


def describe_steps(
    fit: Fit,
    left_out: Mapping[str, str],
    outliers: int,
    tried_powers: bool,
    searched: Sequence[int],
) -> Iterator[str]:
    """A sentence for each step that changed anything."""
    if left_out:
        named = [f"{name!r} ({why})" for name, why in left_out.items()]
        more = f" and {len(named) - _MOST_NAMED} more" * (len(named) > _MOST_NAMED)
        yield f"Left out {'; '.join(named[:_MOST_NAMED])}{more}, which would distort the groups."
    if outliers:
        yield f"Set aside {counted(outliers, 'clear outlier')}, so that none can sway the groups."
    scale = "the standardised columns" if fit.sample.standardized else "the columns"
    both = ", with and without a transformation for skew" * tried_powers
    yield f"Searched G = {_span(searched, ' to ')} on {scale}{both}."


def same_fit(call: Call, fit: Fit, counts: Sequence[int], outliers: int) -> str:
    """Source code, in which ``res`` is the automatic result."""
    sample, model, data = fit.sample, fit.candidate, "X"
    if sample.offered:
        data = f"X.drop(columns={[name for name in sample.offered if name not in sample.columns]})"
    powers: Any = {name: int(v) if v % 1 == 0 else v for name, v in sample.named_powers.items()}
    given = {
        "G": repr(_span(counts, ":")),
        "standardize": sample.standardized,
        "transform": "res.transform" if len(powers) > _MOST_NAMED else powers,
        "effort": call.initial is None and repr(call["effort"].lower()),
        "initial": call.initial
        and ("initial" if call.initial.labels is not None else repr(BY_NAME)),
        **{k: repr(call[k]) for k in ("model", "contamination", "seed") if call[k] is not None},
        **{k: k for k in ("label", "ind_label", "weights") if call[k] is not None},
        "missing": call["missing"].lower() == "drop" and "'drop'",
        "iter_max": call["iter_max"] != 1000 and call["iter_max"],
    }
    if outliers:
        given["weights"] = "weights * " * ("weights" in given) + "~res.getOutliers()['clear']"
    arguments = ", ".join([data, *(f"{name}={value}" for name, value in given.items() if value)])
    chosen = f"G={model.groups}, model={model.structure.code!r}, contamination={model.contaminated}"
    return f"CNmixt({arguments}).getBestModel({chosen})"


def _span(counts: Sequence[int], dash: str) -> str:
    if len(counts) > 1 and counts[-1] - counts[0] == len(counts) - 1:
        return f"{counts[0]}{dash}{counts[-1]}"
    return ",".join(map(str, counts))

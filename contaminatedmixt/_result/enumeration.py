"""The table of models that a paper shows: a line for each number of groups."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._analysis.choice.ladder import Ladder, searched_with
from .._analysis.groups.counts import count_rows
from .._analysis.groups.separation import measure_separation
from .._core.fit import Fit
from .._options.analysis import CONSENSUS, SABIC
from .._options.settings import Settings
from .._search.criteria import ranked
from .resampling import run_tests

_CRITERIA = ("AIC", "BIC", SABIC, "ICL")
_ONE_MODEL = "Every line has the chosen model, {title}."
_FITTED_AGAIN = (
    " The lines but for the chosen G were fitted afterwards, to the same rows and scale."
)
_MAXIMA = " Each line is the highest maximum that was found, which the answer need not be."
_TESTED = " Each test is of the line above against this one, with {count} simulated samples."


def enumeration_table(
    chosen: Fit, criterion: str, recorded: Mapping[str, Any], replicates: int, settings: Settings
) -> pd.DataFrame:
    """The table of ``Result.getEnumeration``."""
    ladder, counts = Ladder(chosen, settings.n_jobs), _counts(chosen, recorded)
    note, tests = _ONE_MODEL.format(title=chosen.candidate.title), {}
    if replicates:
        fewer = (g for g in counts if g + 1 in counts and ladder.at(g).valid)
        outcomes = run_tests(ladder, fewer, replicates, settings)
        tests = {each.G + 1: each for each in outcomes if math.isfinite(each.loglik_next)}
        fits = [ladder.at(groups) for groups in counts]
        note += _MAXIMA * bool(chosen.origin) + _TESTED.format(count=replicates)
    elif chosen.origin:
        others = [each for each in counts if ladder.can_fit and each != chosen.candidate.groups]
        fits = sorted([chosen, *map(ladder.at, others)], key=lambda fit: fit.candidate.groups)
        note += _FITTED_AGAIN * bool(others)
    else:
        by = "BIC" if criterion == CONSENSUS else criterion
        fits = _best_of_each(chosen, by)
        note = f"Each line but the chosen one has the best model by {by} for its G."
    table = pd.DataFrame([_line(fit) for fit in fits])
    table["chosen"] = table["G"] == chosen.candidate.groups
    for name in ("statistic", "p_value") if replicates else ():
        table[name] = [getattr(tests[g], name) if g in tests else math.nan for g in table["G"]]
    table.attrs |= {"direction": "larger is better", "note": note}
    return table


def _counts(chosen: Fit, recorded: Mapping[str, Any]) -> list[int]:
    """The numbers of groups that were searched."""
    own = chosen.candidate.groups
    if not chosen.origin:
        return sorted({fit.candidate.groups for fit in searched_with(chosen)})
    return sorted(
        {own, *(g for g in recorded.get("G", ()) if g <= chosen.origin.choice.most_groups)}
    )


def _best_of_each(chosen: Fit, criterion: str) -> list[Fit]:
    best = {fit.candidate.groups: fit for fit in searched_with(chosen)}  # if all have failed
    best |= {fit.candidate.groups: fit for fit in ranked(searched_with(chosen), criterion)[::-1]}
    return [fit for _, fit in sorted((best | {chosen.candidate.groups: chosen}).items())]


def _line(fit: Fit) -> dict[str, object]:
    entropy = smallest = math.nan
    if fit.mixture and fit.sample.reachable:
        entropy = measure_separation(fit).entropy
        smallest = (
            count_rows(fit.on_part()).sizes.min() * fit.sample.size / fit.on_part().sample.size
        )
    return {
        "G": fit.candidate.groups,
        "model": fit.candidate.structure.code,
        "contamination": fit.candidate.contaminated,
        **({"variant": fit.candidate.variant} if fit.candidate.variant else {}),
        "loglik": fit.loglik,
        "npar": fit.parameter_count,
        **{name: fit.value(name) for name in _CRITERIA},
        "entropy": entropy,
        "smallest": smallest,
        "smallest_share": smallest / fit.sample.size,
        "status": fit.status,
    }

"""The stability of a whole analysis: make its call again, and pick from that as before."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from .._analysis.findings import Findings
from .._analysis.resampling.subsamples import repeat_on_subsamples
from .._analysis.verdict.alternatives import alternatives_of
from .._core.arrays import Floats
from .._core.fit import Fit
from .._errors import InputError
from .._options.analysis import MOST_REPLICATES
from .._options.checks import is_real, refusal, whole
from .._options.settings import Settings
from .._views.progress import show_progress
from .._views.relation import Relation
from .._views.stability import Stability, digest, tabulate_repeats

Again = Callable[[Floats], Any]  # gives the call's result for other weights
_CLOSEST = (
    "This is an alternative, so each repeat counts with whichever of its answer and its "
    "alternatives is closest."
)
_IMPOSED = "G was imposed, so these figures say nothing of its choice."


def stability_of(
    fit: Fit,
    again: Again | None,
    recorded: Mapping[str, Any],
    replicates: object,
    share: Any,
    settings: Settings,
) -> Stability:
    """What ``Result.stability`` returns, for a result that holds this fit alone."""
    count = whole("replicates", replicates, 1, MOST_REPLICATES)
    if not is_real(share) or not 0 < share < 1:
        raise refusal("share", "between 0 and 1, such as 0.8", share)
    if again is None:
        raise InputError("This result does not know the call that made it. Fit the data again.")
    picked, other = recorded.get("picked", {}).get("by", {}), "alternative" in recorded
    analyse = partial(_answers, again, picked, other)
    with show_progress(f"Repeating the analysis {count} times", settings.verbose) as bar:
        steering = settings.seed, settings.n_jobs, bar
        outcomes = repeat_on_subsamples(fit, analyse, count, float(share), *steering)
    imposed = len(picked.get("G", recorded["G"])) == 1
    return tabulate_repeats(fit, outcomes, float(share), [_CLOSEST] * other + [_IMPOSED] * imposed)


def require_own(found: Findings, **given: tuple[object, type[Stability | Relation]]) -> None:
    """Refuse anything but these kinds of finding about the winner's own groups."""
    for name, (finding, kind) in given.items():
        if finding is None:
            continue
        if not isinstance(finding, kind) or finding._of != digest(found.winner):
            raise InputError(
                f"That {name} is not of the best fit by {found.criterion}, with its present names. "
                f"Pass a {kind.__name__} that this result gave for the same criterion."
            )


def _answers(again: Again, picked: Mapping[str, Any], other: bool, weights: Floats) -> list[Fit]:
    fit: Fit = again(weights).getBestModel(**picked)._fit
    return [fit, *(each.fit for each in alternatives_of(fit))] if other else [fit]

"""The bootstrap of a fit, and the bootstrap test of its number of groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._analysis.choice.ladder import Ladder
from .._analysis.resampling.bootstrap import flatten, resample
from .._analysis.resampling.ratio_test import RatioTest
from .._core.fit import Fit
from .._errors import FitError, InputError
from .._options.analysis import LEAST_REFITS, MOST_REPLICATES
from .._options.checks import is_real, number, refusal, whole
from .._options.settings import Settings
from .._search.parallel.scheduling import start_workers
from .._views.bootstrap import Bootstrap, tabulate_refits
from .._views.progress import show_progress

if TYPE_CHECKING:
    from .._analysis.resampling.ratio_test import Outcome


def bootstrap_fit(fit: Fit, B: object, level: Any, settings: Settings) -> Bootstrap:
    """What ``Result.bootstrap`` returns."""
    count = whole("B", B, LEAST_REFITS, MOST_REPLICATES)
    if not is_real(level) or not 0 < level < 1:
        raise refusal("level", "between 0 and 1, such as 0.95", level)
    if fit.recipe is None:
        raise InputError(
            f"The fit of {fit.candidate} does not say how to make it again, so it cannot be "
            "bootstrapped. Fit the data with CNmixt or teigen."
        )
    with show_progress(f"Refitting {count} times", settings.verbose) as bar:
        refits = resample(fit, count, settings.seed, settings.n_jobs, bar)
    return tabulate_refits(fit, refits, float(level))


def run_tests(
    ladder: Ladder, counts: Iterable[int], replicates: int, settings: Settings
) -> Iterator[Outcome]:
    """Of each of these numbers of groups against one more."""
    test = RatioTest(ladder)
    for groups in counts:
        title = f"Testing {groups} against {groups + 1}"
        with (
            start_workers(settings.n_jobs) as workers,
            show_progress(title, settings.verbose) as bar,
        ):
            outcome = test.run(groups, replicates, settings.seed, workers, bar)
        yield outcome


def ratio_tests(
    chosen: Fit, most: int, replicates: object, level: float, settings: Settings
) -> pd.DataFrame:
    """The table of ``Result.bootstrapLRT``. Unless G is given, it tests ``most`` groups at most."""
    count = whole("replicates", replicates, 1, MOST_REPLICATES)
    if not 1 / (count + 1) <= number("level", level, 0.0) < 1:
        raise InputError(
            f"With {count} replicates, level must be from {1 / (count + 1):.3g} to below 1, or "
            "the test would always give one answer. Use more replicates, or change level."
        )
    ladder, outcomes, stop = Ladder(chosen, settings.n_jobs), [], ""
    try:
        for outcome in run_tests(ladder, settings.G or range(1, most + 1), count, settings):
            outcomes.append(outcome)
            enough = not settings.G and chosen.candidate.groups <= outcome.G
            if enough and any(each.p_value > level for each in outcomes):
                break
    except FitError as error:
        if settings.G or not outcomes:
            raise
        stop = f" {error}"
    found = f"Every G tested is rejected at level {level:g}."
    if kept := [each.G for each in outcomes if each.p_value > level]:
        found = f"The first that is not rejected at level {level:g} is G = {kept[0]}."
    if chosen.subspace:
        stop = f" So can the choice of the dimensions from these same rows.{stop}"
    table = pd.DataFrame(outcomes)
    table.attrs["conclusion"] = (
        f"Each G was tested against G + 1 for {chosen.candidate.title}, with {count} samples. "
        f"{found} Skew, or a structure that is too rigid, can also lead to a rejection.{stop}"
    )
    return table


def require_bootstrap_of(fit: Fit, given: Bootstrap, criterion: str) -> None:
    """Refuse the bootstrap of another fit."""
    estimates, own = given.parameters["estimate"].to_numpy(), flatten(fit.in_own_units())
    if not (given.flagged.index.equals(fit.sample.index) and np.array_equal(estimates, own)):
        raise InputError(
            f"That bootstrap is not of the best fit by {criterion}. Pass what this result's "
            "bootstrap gives for the same criterion, or a number of replicates."
        )

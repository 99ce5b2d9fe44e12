"""From a chosen run to a fit, with what its reader should know."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._core.arrays import Floats
from ..._core.doubt import Doubt, doubt
from ..._core.fit import Candidate, Fit, Status
from ..._core.sample import Sample
from ..._search.criteria import compute_criteria
from ..._search.family import count_normal_parameters
from ..._search.validity.status import failed_fit
from ..._words import counted
from .levels import choose
from .trial import CONVERGED, Trial

PENALTIES = {"0": 0.0, "1/3": 1 / 3}  # the paper's two
_WIDE_GAP = 0.05  # of the rows


def count_parameters(candidate: Candidate, sample: Sample) -> int:
    """With the noise's share, and without its density, which is a tuning constant."""
    return count_normal_parameters(candidate, len(sample.columns)) + 1


def make_fit(
    candidate: Candidate, sample: Sample, trial: Trial, penalty: float, keep_order: bool
) -> Fit:
    """Describe a run, with the largest group first unless ``keep_order``."""
    count, mixture = count_parameters(candidate, sample), trial.mixture
    if mixture is None:
        return failed_fit(candidate, sample, count, trial.reason)
    active = sample.without_idle_rows()
    memberships = mixture.memberships(active.values)
    certainty = sample.total(np.log(memberships.max(axis=1)), sample.counted)
    sizes = np.bincount(memberships.argmax(axis=1), active.weights, candidate.groups + 1)[1:]
    order = np.arange(len(sizes)) if keep_order else np.lexsort([mixture.mean[:, 0], -sizes])
    status: Status = "converged" if trial.code == CONVERGED else "iteration limit"
    return Fit(
        candidate,
        sample,
        status,
        ""
        if status == "converged"
        else f"it had not converged after {trial.iterations} iterations",
        count,
        trial.loglik,
        compute_criteria(trial.loglik, count, sample.size, certainty),
        trial.iterations,
        mixture.reordered(order),
        caveats=tuple(_caveats(trial, sizes[order].astype(np.float64), len(sample.columns))),
        remarks=tuple(_remarks(trial)),
        details={
            "code": trial.code,
            "flag": list(trial.flags),
            "criterion": trial.criterion(penalty),
            "enpr": trial.noise,
        },
    )


def with_tuning(fit: Fit, trials: Sequence[Trial], penalty: float, keep_capped: bool) -> Fit:
    """Add the table of all runs, and what the other penalties would choose."""
    table = {
        "logicd": [trial.level for trial in trials],
        "criterion": [trial.criterion(penalty) for trial in trials],
        "iloglik": [trial.loglik for trial in trials],
        "enpr": [trial.noise for trial in trials],
        "code": [trial.code for trial in trials],
        "flag": [list(trial.flags) for trial in trials],
        "capped": [trial.on_cap for trial in trials],
    }
    named = PENALTIES | ({} if penalty in PENALTIES.values() else {f"{penalty:g}": penalty})
    choices = {name: choose(trials, value, keep_capped) for name, value in named.items()}
    remarks = [
        f"With beta = {name}{' (this fit)' if named[name] == penalty else ''}: log density "
        f"{trial.level:.4g}, criterion {trial.criterion(named[name]):.4f}, and "
        f"{trial.noise_rows:.10g} of {fit.sample.size:.10g} rows are noise."
        for name, trial in choices.items()
    ]
    most, least = (choices[name].noise_rows for name in PENALTIES)
    if most - least > _WIDE_GAP * fit.sample.size:
        remedy = (
            " Try a larger erc too: groups that its bound distorts do not look Gaussian."
            if choices["0"].on_bound
            else ""
        )
        fit = fit.doubted(
            "noise_depends_on_penalty",
            f"The noise depends on the penalty: {most:.10g} rows with beta = 0, and {least:.10g} "
            "with beta = 1/3. The first trims until the groups look Gaussian, which can take "
            "ordinary rows.",
            f"Prefer beta = 1/3 unless only Gaussian cores are wanted.{remedy}",
        )
    found = {
        "beta": penalty,
        "optimization": table,
        "choices": {name: trials.index(trial) for name, trial in choices.items()},
        "curves": {name: [trial.criterion(named[name]) for trial in trials] for name in named},
    }
    return replace(fit, remarks=(*remarks, *fit.remarks), details={**fit.details, **found})


def _remarks(trial: Trial) -> Iterator[str]:
    if trial.on_cap:
        yield (
            f"The rows' mean probability of being noise is {trial.noise:.3g}, which is the cap. "
            "They count as noise where that is likelier than any one group."
        )
    if trial.on_bound:
        yield f"The bound erc = {trial.ratio:g} shapes the covariances."


def _caveats(trial: Trial, sizes: Floats, p: int) -> Iterator[Doubt]:
    for group in np.flatnonzero(sizes <= p):
        yield doubt(
            "small_group",
            f"Group {group + 1} has only {counted(sizes[group], 'row', 'g')}, too few for a "
            "covariance, so it may be outliers and no group.",
            "Try fewer groups, a larger logicd or another erc.",
        )
    if trial.on_cap:
        yield doubt(
            "noise_capped",
            "The noise sits on its cap. At this logicd it would take more of the rows, so npr_max "
            f"holds their mean probability of being noise at {trial.noise:.3g}, and the data did "
            "not set it.",
            "Try a smaller logicd, or a larger npr_max.",
        )

"""The steps that the entry points of all searched families have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.fit import Candidate, Fit
from .._core.sample import Sample
from .._errors import FitError, InputError
from .._methods.fitting import fit_candidates
from .._search.family import Family
from .._search.plan import Plan
from .._views.progress import show_progress
from . import options
from .data import make_sample
from .labels import read_labels
from .partitioned import is_partitioned, make_partitioned_sample


def prepare(
    data: Any,
    standardize: object,
    weights: Any = None,
    missing: object = "error",
    label: Any = None,
    ind_label: Any = None,
    *,
    uses_gaps: bool = True,
    seed: object = None,
) -> Sample:
    """The checked sample, with its weights and labels."""
    choices = ("use", "drop", "error") if uses_gaps else ("drop", "error")
    if missing == "use" and not uses_gaps:
        raise InputError('This method cannot use rows with missing cells. Choose missing="drop".')
    policy = options.one_of("missing", missing, choices)
    if is_partitioned(data):
        if not uses_gaps:
            raise InputError(
                "This method needs its rows in memory. Pass X.compute() or a random part of it, "
                "or use CNmixt or teigen."
            )
        if not (weights is None and label is None and ind_label is None):
            raise InputError(
                "Weights and labels need rows in memory. Pass X.compute(), or leave them out."
            )
        scaled = options.switch("standardize", standardize)
        return make_partitioned_sample(data, scaled, policy, options.parse_seed(seed))
    try:
        sample = make_sample(data, options.switch("standardize", standardize), weights, policy)
    except InputError as error:
        if uses_gaps:
            raise
        raise InputError(str(error).replace('missing="use" or ', "")) from None
    return replace(sample, classes=read_labels(label, ind_label, sample.index))


def run_search(
    sample: Sample, candidates: Sequence[Candidate], family: Family, plan: Plan, verbose: object
) -> list[Fit]:
    """One fit for each candidate, of which at least one has not failed."""
    most = max(candidate.groups for candidate in candidates)
    if sample.classes and most < len(sample.classes.names):
        raise InputError(
            f"The labels name {len(sample.classes.names)} classes, so G cannot be {most}. "
            "Raise G, or leave it out."
        )
    if sample.partitions and (plan.memberships is not None or plan.goodness is not None):
        raise InputError(
            "A start for each row needs rows in memory. Choose another initialization."
        )
    title = f"Fitting {len(candidates)} candidates"
    with show_progress(title, options.switch("verbose", verbose)) as progress:
        return require_one(fit_candidates(sample, candidates, family, plan, progress))


def require_one(fits: list[Fit]) -> list[Fit]:
    """The fits, or one error with the commonest reason if all have failed."""
    if all(fit.status == "failed" for fit in fits):
        reason = Counter(fit.reason for fit in fits).most_common(1)[0][0]
        example = next(fit for fit in fits if fit.reason == reason)
        raise FitError(
            f"No candidate could be fitted. For {example.candidate}, {reason}. "
            "Try fewer groups, a simpler model or more rows."
        )
    return fits


def recorded(method: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in Python's own types, for a model file."""
    return {"method": method} | {
        name: np.asarray(value).tolist() for name, value in settings.items()
    }

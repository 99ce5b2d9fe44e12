"""Relate a fit's groups to covariates and outcomes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.groups.separation import measure_separation
from .._analysis.relating.covariates import Logit
from .._analysis.relating.memberships import Memberships, memberships_of, under_refits
from .._analysis.relating.outcomes import Outcome
from .._columns.dummies import source_columns
from .._columns.variables import Variable
from .._core.arrays import Floats
from .._core.fit import Fit
from .._errors import InputError, warn_of_fit
from .._options.analysis import MOST_REPLICATES
from .._options.checks import is_real, refusal, whole
from .._options.settings import Settings
from .._views.progress import show_progress
from .._views.relation import Relation, means_table, odds_table, pairs_table, tests_table
from .._views.stability import digest
from .._words import counted, listed, quoted

_SURE, _UNSURE = 0.995, 0.6  # entropies: at which refits change nothing; below which all is rough
_LEAST_REFITS = 10


def relate_fit(
    fit: Fit,
    covariates: Sequence[Variable],
    outcomes: Sequence[Variable],
    reference: Any,
    level: Any,
    replicates: object,
    settings: Settings,
) -> Relation:
    """What ``Result.relate`` returns."""
    count, labels = whole("replicates", replicates, 0, MOST_REPLICATES), fit.group_labels
    if not is_real(level) or not 0 < level < 1:
        raise refusal("level", "between 0 and 1, such as 0.95", level)
    if reference is not None and reference not in labels:
        raise refusal("reference", f"one of the groups {listed(labels)}", reference)
    _require_others(fit, [*covariates, *outcomes])
    members, used = memberships_of(fit)
    first = 0 if reference is None else labels.index(reference)
    logit = Logit.of([e.within(used) for e in covariates], members, first) if covariates else None
    means = [_outcome(each.within(used), members) for each in outcomes]

    models: list[Logit | Outcome] = [*filter(None, [logit]), *means]
    entropy, sizes = measure_separation(fit).entropy, [len(each.estimates) for each in models]
    moves, wanted = np.zeros((0, sum(sizes))), count > 0 and entropy < _SURE
    if wanted and fit.recipe:
        with show_progress(f"Refitting {count} times", settings.verbose) as bar:
            steering = settings.seed, settings.n_jobs, bar
            moves = under_refits(fit, partial(_estimates, models), count, *steering)
    parts = np.hsplit(moves, np.cumsum(sizes)[:-1])
    covariances = [each.covariance(part) for each, part in zip(models, parts, strict=True)]
    known = list(zip(means, covariances[len(models) - len(means) :], strict=True))

    warned = list(_failures(logit, means, labels))
    warn_of_fit(warned)
    notes = [*warned, *_left_out(fit, members, logit, means), *_limits(fit, means, entropy)]
    if entropy < _SURE and len(moves) < min(_LEAST_REFITS, count or 1):
        cause = "too few of its refits succeeded" if wanted else "there were no refits"
        notes.append(
            f"The intervals take the mixture as known, since {cause}. They are too narrow."
        )
    errors = pd.DataFrame(
        members.errors, pd.Index(labels, name="true"), pd.Index(labels, name="assigned")
    )
    return Relation(
        odds_table(logit, covariances[0], labels, level),
        means_table(known, labels, level),
        tests_table(logit, covariances[0], known),
        pairs_table(known, labels),
        errors,
        labels[first],
        float(level),
        len(moves),
        tuple(notes),
        digest(fit),
    )


def _require_others(fit: Fit, variables: Sequence[Variable]) -> None:
    if not variables:
        raise InputError("Give covariates, outcomes or both, each as a table of the fitted rows.")
    if fit.candidate.groups == 1:
        raise InputError("The fit has one group, so there is nothing to compare. Fit more groups.")
    sample, fitted = fit.sample, {*source_columns(fit.steps, fit.sample.columns)}
    for each in variables:
        # The columns of two arrays may have one name by chance.
        measured = each.name in sample.places and each.name not in sample.codings
        own = sample.original[each.seen, sample.places[each.name]] if measured else None
        if each.name in fitted and (
            own is None or np.array_equal(own, each.cells[each.seen], True)
        ):
            raise InputError(
                f"Column {quoted(each.name)} formed the groups, so a test of it would be circular. "
                "Fit without it, or describe it with getProfiles."
            )


def _outcome(variable: Variable, members: Memberships) -> Outcome:
    if len(np.unique(variable.cells[variable.seen])) < 2:
        raise InputError(f"The outcome {quoted(variable.name)} does not vary. Leave it out.")
    return Outcome(variable, members)


def _estimates(models: Sequence[Logit | Outcome], members: Memberships) -> Floats:
    return np.concatenate([each.estimate(members) for each in models])


def _failures(
    logit: Logit | None, means: Sequence[Outcome], labels: Sequence[Any]
) -> Iterator[str]:
    """Why some estimates are missing."""
    if logit and (lost := logit.lost.reshape(len(labels) - 1, -1)[:, 1:].any(axis=0)).any():
        yield (
            f"Some odds ratios of {listed(np.array(logit.terms)[lost])} have no estimate. Such a "
            "term separates a group perfectly, or too few rows have it. Its variable is tested "
            "by the likelihood ratio."
        )
    if means and not (members := means[0].members).correctable:
        never = [labels[g] for g in np.setdiff1d(range(len(labels)), members.assigned)]
        cause = (
            f"no row is assigned to group {never[0]}" if never else "the groups overlap too much"
        )
        yield f"The outcomes have no estimates, since {cause}. Try fewer groups."
    elif thin := [each.variable.name for each in means if np.isnan(each.estimates).any()]:
        yield f"Some group has too few rows with {listed(thin)} for an estimate."


def _left_out(
    fit: Fit, members: Memberships, logit: Logit | None, means: Sequence[Outcome]
) -> Iterator[str]:
    if aside := int(fit.sample.counted.sum()) - len(members.weights):
        yield f"Left out {counted(aside, 'row', ',')} that the fit set aside."
    if logit and (lacking := int((~logit.rows).sum())):
        yield f"The odds ratios leave out {counted(lacking, 'row', ',')} with a missing covariate."
    for each in means:
        if lacking := int((~each.variable.seen).sum()):
            rows = counted(lacking, "row", ",")
            yield f"The outcome {quoted(each.variable.name)} is missing in {rows}."


def _limits(fit: Fit, means: Sequence[Outcome], entropy: float) -> Iterator[str]:
    shares = (each for each in means if each.variable.levels)
    if outside := [e.variable.name for e in shares if (np.abs(e.estimates - 0.5) > 0.505).any()]:
        yield (
            f"A share of {listed(outside)} lies outside 0 to 1, since the correction gives some "
            "rows negative weights. Read it as close to that limit."
        )
    if entropy < _UNSURE:
        yield f"The groups overlap much (entropy {entropy:.2f}), so the correction is rough."
    if fit.origin and fit.origin.choice.one_group_bic > fit.criteria["BIC"]:
        yield "One group describes the rows better than this model, so the correction is rough."

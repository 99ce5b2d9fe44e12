"""The report on one search, from its answer to the command that repeats it."""

from __future__ import annotations

import math
import platform
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import pandas as pd

from ..._analysis.choice.account import by_consensus, describe_consensus
from ..._analysis.choice.ensemble import ensemble_of
from ..._analysis.doubts.search import find_doubts
from ..._analysis.groups import agreement
from ..._analysis.groups.counts import count_rows
from ..._analysis.groups.projection import telling_columns
from ..._analysis.outliers.listing import false_groups
from ..._core.classes import Classes
from ..._core.fit import CV_SCORE, Fit
from ..._core.mixture import Assessment
from ..._errors import InputError
from ..._search.criteria import rank
from ..._words import counted
from ..consensus import steps_of
from ..plots import embedded
from ..plots.agreement import has_agreement
from ..summary import describe_powers, gaps_and_weights, refers_to_scale
from ..text import count_text
from . import choice, findings
from .pages import render

_MOST_PLOTTED = 5  # columns; more panels than ten are too small to read on a page
_PACKAGES = ("contaminatedmixt", "numpy", "scipy", "pandas", "numba", "matplotlib")


@dataclass(frozen=True)
class Extras:
    """What a report shows beside the fits."""

    title: str
    notes: Sequence[str]
    command: str
    count_from: int
    truth: Classes | None
    bootstrap: Any
    tests: pd.DataFrame | None  # of the number of groups
    imposed: Collection[str]  # which of "G" and "model" had only one value to choose from


def build_report(
    fits: Sequence[Fit], criteria: Sequence[str], criterion: str, extras: Extras
) -> bytes:
    """The page for the best of ``fits``, which must hold its rows or a random part of them."""
    fit = fits[rank(fits, criterion)[0]]
    rows, mixture = fit.on_part().rows(), fit.parameters()
    bad = int((count_rows(fit).bad if fit.sample.partitions else rows.bad).sum())
    verdict, clarity = choice.describe_choice(fits, criterion)
    flagged = None if extras.bootstrap is None else extras.bootstrap.flagged
    real_groups = fit.candidate.groups - len(false_groups(fit, ensemble_of(fit).clear))
    shown = telling_columns(mixture, _MOST_PLOTTED)
    agreed = describe_consensus(fits) if by_consensus(fit, criterion) else None
    can_plot = (
        has_agreement(agreed) if agreed else len(fits) > 1 and math.isfinite(fit.value(criterion))
    )
    steps, same_fit = steps_of(fit)
    compared = bool(agreed.most_groups) if agreed else len({f.candidate.groups for f in fits}) > 1
    return render(
        "report.html",
        title=extras.title,
        extras=extras,
        criterion=criterion,
        fit=fit,
        size=f"{_many(fit.sample.count, 'row')} and {_many(len(fit.sample.columns), 'column')}",
        answer=_answer(fit, real_groups, compared, "G" in extras.imposed),
        imposed=_imposed(fit, extras.imposed),
        alone=len(fits) == 1 and not (agreed and agreed.candidates > 1),
        validated=criterion == CV_SCORE,
        real_groups=real_groups,
        clear_count=ensemble_of(fit).clear.total,
        clear=findings.clear_table(fit, extras.count_from),
        flags=fit.flags,
        rule=" ".join([mixture.describe_rule(), *fit.remarks]).strip(),
        trims=rows.trims,
        aside=fit.parameters().set_aside_as,
        has_structure=fit.candidate.method.has_structures,
        directions=findings.directions_table(fit, rows),
        bad_count=bad,
        part=len(rows.bad) if fit.sample.partitions else 0,
        verdict=verdict,
        clarity=clarity,
        doubts=find_doubts(fits, criterion, rows, extras.count_from),
        criterion_image=embedded.criterion_image(fits, criterion) if can_plot else "",
        leaders=agreed and choice.leaders_table(agreed),
        tests=None if extras.tests is None else findings.tests_table(extras.tests),
        steps=steps,
        same_fit=same_fit,
        winners=choice.winners_table(fits, criteria, criterion),
        candidates=choice.candidates_table(fits, criterion),
        groups=findings.groups_table(fit, rows),
        meanings=findings.meanings(fit, rows),
        centres=findings.centres_table(fit),
        shown=[fit.sample.columns[j] for j in shown],
        projection_image=embedded.projection_image(fit),
        loadings=findings.loadings_table(fit),
        profile_image=embedded.profile_image(fit),
        groups_image=embedded.groups_image(fit, shown) if len(shown) > 1 else "",
        own_images=embedded.own_images(fit),
        bad_rows=findings.bad_table(fit, rows, flagged, extras.count_from),
        named_rows=fit.sample.named,
        agreement=None if extras.truth is None else _agreement(fit, extras.truth),
        sureness=None if extras.bootstrap is None else _sureness(fit, rows, extras),
        facts=[*extras.notes, *_facts(fit)],
        most_rows=findings.MOST_ROWS,
        versions=_versions(),
    )


def _answer(fit: Fit, groups: int, compared: bool, imposed: bool) -> str:
    lead = "The rows are best described as" if compared else "The fit has"
    if imposed:
        lead = f"With G = {fit.candidate.groups} imposed, the fit has"
    lead += f" {counted(groups, 'group')}"
    if not (clear := ensemble_of(fit).clear).total:
        return f"{lead}, and no row is a clear outlier."
    share = 100 * clear.total / clear.among
    percent = "under 0.1" if share < 0.1 else f"{share:.1f}"
    answer = f"{lead}, with {_many(clear.total, 'clear outlier')} ({percent}% of the rows)."
    if spent := fit.candidate.groups - groups:
        answer += f" The fit spends {counted(spent, 'further group')} on them."
    return answer


def _imposed(fit: Fit, names: Collection[str]) -> str:
    words = {"G": "the number of groups", "model": f"the structure {fit.candidate.structure.code}"}
    given = [words[name] for name in words if name in names]
    if not given:
        return ""
    verb = "were" if len(given) > 1 else "was"
    return f"In this run {' and '.join(given)} {verb} imposed, and not chosen from the data."


def _agreement(fit: Fit, truth: Classes) -> dict[str, Any]:
    try:
        index = f"The adjusted Rand index is {agreement.match_to_classes(truth, fit):.3f}."
    except InputError as error:  # the table is still worth showing
        index = f"There is no adjusted Rand index. {error}"
    return {"index": index, "table": findings.agreement_table(agreement.crosstab(truth, fit))}


def _sureness(fit: Fit, rows: Assessment, extras: Extras) -> dict[str, Any]:
    resampled = extras.bootstrap
    return {
        "estimates": findings.estimates_table(resampled.parameters),
        "stability": findings.stability_table(resampled.stability),
        "borderline": findings.borderline_table(fit, rows, resampled.flagged, extras.count_from),
    }


def _facts(fit: Fit) -> list[str]:
    sample = fit.sample
    facts = [f"Columns fitted: {', '.join(sample.columns)}.", *gaps_and_weights(sample)]
    if sample.classes is not None:
        facts.append(
            f"Labels were given for {_many(int((sample.classes.codes >= 0).sum()), 'row')}."
        )
    if sample.powers:
        facts.append(f"{describe_powers(sample)} Their centres are medians.")
    if sample.standardized:
        facts.append(
            f"The columns were standardised. {refers_to_scale(fit)} "
            "that scale; centres and plots are in the data's own units."
        )
    return [*facts, f"The criteria use n = {count_text(fit.criteria_size)}."]


def _many(count: int, noun: str) -> str:
    return counted(count, noun).replace(str(count), f"{count:,}")


@cache
def _versions() -> str:
    packages = [f"{name} {import_module(name).__version__}" for name in _PACKAGES]
    return ", ".join([*packages, f"Python {platform.python_version()}"])

"""The sections that open and close an account: the answer, the doubts, and the data and run."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from functools import cache
from importlib import import_module

import numpy as np

from ... import __version__
from ..._analysis.choice.leads import describe_validation
from ..._analysis.doubts import find_doubts
from ..._analysis.outliers.listing import false_groups
from ..._core.fit import CV_SCORE, Fit
from ..._core.noise import NoiseMixture
from ..._core.sample import Sample
from ..._core.subspace import Subspace
from ..._words import counted, first_few, printable
from ..blocks import Bullets, Paragraph, Passage
from ..text import count_text
from ..verdict import describe_replication, describe_verdict
from ..winners import rule_of_choice
from . import outliers, verdict
from .choice import how_clear, imposed
from .story import Content, Story

_MOST_FORMULAS, _MOST_LISTED = 4, 60
_MOST_SELECTED = 8
_COLUMNS_ROOM, _KIND_ROOM = 210, 125  # characters
_KINDS = {"binary": "Categories", "nominal": "Categories", "ordinal": "Ratings", "count": "Counts"}
_PACKAGES = ("contaminatedmixt", "numpy", "scipy", "pandas", "numba", "matplotlib")


def headline(story: Story) -> list[Passage]:
    """The winner and the verdict, what it was fitted to, and the clear outliers."""
    found, winner, sample = story.found, story.found.winner, story.found.sample
    structure, validated = winner.candidate.structure, found.criterion == CV_SCORE
    scale = "BIC" if validated else found.scale
    score = f"{scale} {winner.value(scale):.2f}"
    by = rule_of_choice(winner) if found.choice else "cross-validation" if validated else ""
    count = found.choice.candidates if found.choice else len(found.fits)
    choice = f"Best of {count} candidates by {by or f'{scale} (larger is better)'}"
    if count == 1:
        choice, score = "Fit", f"{score} (larger is better)"
    if story.alternative:
        choice = f"Alternative {story.alternative}"
    if sample.reachable and winner.candidate.groups > 1:
        score += f", entropy {found.separation.entropy:.2f}"
    lines = [
        f"{choice}: {winner.name}",
        *verdict.lead(story),
        *[f"{structure.code}: {structure.words}"] * winner.candidate.method.has_structures,
        f"Log-likelihood {winner.loglik:.2f}, n = {count_text(winner.criteria_size)}, "
        f"{winner.parameter_count} parameters, {score}",
        *describe_validation(winner),
        *([describe_replication(tried)] if sample.codings and (tried := found.replication) else []),
        *_columns_by_kind(sample, _KIND_ROOM if sample.codings else _COLUMNS_ROOM),
        *_gaps_and_weights(sample),
    ]
    if (classes := sample.classes) is not None and len(classes.codes):
        known = int((classes.codes >= 0).sum())
        lines.append(f"Labelled rows: {known}. Unlabelled: {len(classes.codes) - known}.")
    if space := winner.subspace:
        lines.append(_where(space, sample.columns))
    if sample.standardized:
        lines.append(f"{_refers_to_scale(winner)} standardised columns.")
    if sample.powers:
        lines.append(sample.powers.describe(sample.columns, _MOST_FORMULAS))
    return [[*map(Paragraph, lines), *outliers.clear_brief(story)]]


def page(story: Story) -> Content:
    """The answer in a sentence, how clear it is, and the doubts."""
    found, fit, fixed = story.found, story.found.winner, imposed(story)
    groups = fit.candidate.groups - len(false_groups(fit, found.clear))
    counts = {each.candidate.groups for each in found.fits}
    compared = found.most_groups if found.choice else len(counts) > 1
    lead = "The rows are best described as" if compared else "The fit has"
    if "G" in fixed:
        lead = f"With G = {fit.candidate.groups} imposed, the fit has"
    if story.alternative:
        lead = "This alternative answer has"
    ending = "and no row is a clear outlier."
    if (clear := found.clear).total:
        share = 100 * clear.total / clear.among
        percent = "under 0.1" if share < 0.1 else f"{share:.1f}"
        ending = f"with {counted(clear.total, 'clear outlier', ',')} ({percent}% of the rows)."
        if spent := fit.candidate.groups - groups:
            ending += f" The fit spends {counted(spent, 'further group')} on them."
    choice, clarity = how_clear(story)
    return {
        "answer": f"{lead} {counted(groups, 'group')}, {ending}",
        "real_groups": groups,
        "imposed": list(fixed.values()),
        "choice": choice,
        "verdict": found.verdict and found.verdict.word,
        "meaning": describe_verdict(fit, found.verdict) if found.verdict else "",
        "others": len(story.alternatives),
        "clarity": clarity,
        "doubts": find_doubts(found),
    }


def fields(story: Story) -> Content:
    """What was fitted."""
    sample, fit = story.found.sample, story.found.winner
    return {
        "method": story.settings["method"],
        "n": sample.count,
        "n_fitted": int(sample.size) if sample.size.is_integer() else sample.size,
        "columns": sample.columns,
        "criterion": story.found.criterion,
        "selected": fit.selected,
        "dimensions": fit.dimensions,
    }


def doubts_brief(story: Story) -> list[Passage]:
    """They end the summary."""
    texts = [story.spell(each.text) for each in find_doubts(story.found)]
    return [[Bullets("Doubts", texts)]] if texts else []


def doubts_fields(story: Story) -> Content:
    """Each doubt's text and code, in one order."""
    doubts = find_doubts(story.found)
    texts = [printable(story.spell(each.text)) for each in doubts]
    return {"doubts": texts, "doubt_codes": [each.code for each in doubts]}


def run_page(story: Story) -> Content:
    """The facts about the data."""
    fit, sample = story.found.winner, story.found.sample
    fitted = [f"{line}." for line in _columns_by_kind(sample, 20 * _MOST_LISTED)]
    facts = [
        *story.notes,
        *(
            fitted
            if sample.codings
            else [f"Columns fitted: {first_few(sample.columns, _MOST_LISTED)}."]
        ),
        *_gaps_and_weights(sample),
    ]
    if sample.classes is not None:
        facts.append(
            f"Labels were given for {counted((sample.classes.codes >= 0).sum(), 'row', ',')}."
        )
    if sample.powers:
        facts.append(
            f"{sample.powers.describe(sample.columns, _MOST_LISTED)} Their centres are medians."
        )
    if sample.standardized:
        facts.append(
            f"The columns were standardised. {_refers_to_scale(fit)} "
            "that scale; centres and plots are in the data's own units."
        )
    facts.append(f"The criteria use n = {count_text(fit.criteria_size)}.")
    return {"link": "Data and run", "facts": facts}


def run_fields(story: Story) -> Content:
    """What it takes to repeat the run."""
    return {"seed": story.settings.get("seed") or 0, "version": __version__}


@cache
def versions() -> str:
    """Of Python, and of the packages that bear on the result."""
    packages = [f"{name} {import_module(name).__version__}" for name in _PACKAGES]
    return ", ".join([*packages, f"Python {platform.python_version()}"])


def _columns_by_kind(sample: Sample, room: int) -> list[str]:
    """A line for each kind, with as many names as have room."""
    plain = "Measurements" if sample.codings else "Column" + "s" * (len(sample.columns) > 1)
    kinds: dict[str, list[str]] = {}
    for name in sample.columns:
        kinds.setdefault(_KINDS.get(sample.kind_of(name), plain), []).append(name)
    lines = []
    for kind, own in kinds.items():
        names = [printable(name) for name in own[:room]]
        most = max(int((np.cumsum([len(name) + 2 for name in names]) <= room).sum()), 1)
        lines.append(f"{kind}: {first_few(names, most, total=len(own))}")
    return lines


def _where(space: Subspace, names: Sequence[str]) -> str:
    if space.reduces:
        return f"The structure is that of {counted(space.dimensions, 'principal component')}."
    shown = [printable(names[j]) for j in space.carriers[:_MOST_SELECTED]]
    return f"Selected: {first_few(shown, _MOST_SELECTED, total=len(space.carriers))}"


def _refers_to_scale(fit: Fit) -> str:
    """The start of a sentence on what depends on standardising."""
    by_axes = fit.parameters().axes_and_tails()
    own = "directions, " if by_axes else "structure, " * fit.candidate.method.has_structures
    own *= not (fit.subspace and fit.subspace.reduces)
    own += "noise density, " * isinstance(fit.mixture, NoiseMixture)
    return f"The {own}log-likelihood and criteria refer to"


def _gaps_and_weights(sample: Sample) -> list[str]:
    lines, gaps = [], np.isnan(sample.original)
    if sample.is_part:
        if gaps.any():
            lines.append(
                f"Missing: {gaps.sum()} of {gaps.size} cells in a random part of the rows."
            )
        if idle := sample.count - int(sample.size):
            lines.append(f"Left out of the fit and the counts: {counted(idle, 'row')}.")
        return lines
    if gaps.any():
        rows = counted(int(gaps.any(axis=1).sum()), "row")
        lines.append(f"Missing: {gaps.sum()} of {gaps.size} cells, in {rows}.")
    if idle := int((~sample.counted).sum()):
        lines.append(f"Left out of the fit and the counts, but assessed: {counted(idle, 'row')}.")
    if sample.weights is not None and (sample.weights[sample.counted] != 1).any():
        lines.append(f"The {sample.count - idle} fitted rows count by their weights.")
    return lines

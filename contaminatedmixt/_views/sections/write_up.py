"""A methods paragraph that is true of one run, and the papers that it cites."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ... import __version__
from ..._analysis.choice.ladder import searched_with
from ..._analysis.findings import Findings
from ..._core.fit import CV_SCORE, Fit
from ..._core.steps import ChooseColumns, SetAside
from ..._words import counted, first_few, printable, with_and
from ..papers import PAPERS
from ..text import count_text
from ..verdict import describe_replication, describe_verdict
from .story import Story

_MOST_NAMED = 20
_KINDS = {
    "measurement": "measurements",
    "binary": "categories",
    "nominal": "categories",
    "ordinal": "ratings",
    "count": "counts",
}


class WriteUp(NamedTuple):
    """Users' names in it are printable."""

    paragraph: str
    references: list[str]

    def __str__(self) -> str:
        return "\n".join(
            [self.paragraph, *["", "References"] * bool(self.references), *self.references]
        )


def write_up(story: Story) -> WriteUp:
    """From the rows to the verdict, and then whatever else the story holds."""
    found = story.found
    parts = _data(found), _steps(found.winner), _search(story), _answer(story), _further(story)
    paragraph = printable(" ".join(sentence for part in parts for sentence in part if sentence))
    keys = _models(story)[1]
    if relation := story.relation:
        keys += [name for name in ("covariates", "outcomes") if len(getattr(relation, name))]
    return WriteUp(paragraph, sorted(PAPERS[key].reference for key in keys))


def _data(found: Findings) -> Iterator[str]:
    sample, fit = found.sample, found.winner
    idle = int((~sample.counted).sum()) if sample.has_rows else 0
    kinds: dict[str, list[str]] = {}
    for name in sample.columns:
        kinds.setdefault(_KINDS[sample.kind_of(name)], []).append(name)
    named = "; ".join(
        f"as {kind}: " * bool(sample.codings) + first_few(names, _MOST_NAMED)
        for kind, names in kinds.items()
    )
    yield (
        f"We analysed {counted(sample.count - idle, 'row', ',')} and "
        f"{counted(len(sample.columns), 'column', ',')} ({named}) with the Python package "
        f"contaminatedmixt, version {__version__}."
    )
    if idle:
        yield f"We left out {counted(idle, 'further row', ',')} that lacked cells or had no weight."
    if sample.size != sample.count - idle and sample.has_rows:
        yield f"The rows counted by their frequencies, which add up to {count_text(sample.size)}."
    for step in fit.steps:
        if isinstance(step, ChooseColumns) and step.schema.left_out:
            yield f"We did not fit {step.schema.describe_left_out()}."
    if sample.has_rows and (gaps := int(np.isnan(sample.original[sample.counted]).sum())):
        yield (
            f"Each row counted by the cells that it had, which takes the "
            f"{counted(gaps, 'empty cell', ',')} to be missing at random."
        )
    if sample.classes is not None and len(codes := sample.classes.codes):
        yield f"The class of {counted(int((codes >= 0).sum()), 'row', ',')} was given."


def _steps(fit: Fit) -> Iterator[str]:
    sample, space = fit.sample, fit.subspace
    for step in fit.steps:
        if isinstance(step, SetAside) and step.count:
            outliers = counted(step.count, "clear outlier", ",")
            yield f"A first search found {outliers}, which took no part in the estimates."
    if sample.powers:
        yield sample.powers.describe(sample.columns, _MOST_NAMED)
    if space and space.selects:
        yield f"The groups were sought in {first_few(fit.selected, _MOST_NAMED)} alone."
    if space and space.reduces:
        yield f"The columns were reduced to {counted(space.dimensions, 'principal component')}."
    elif sample.standardized:
        yield "The measurements were standardised."


def _search(story: Story) -> Iterator[str]:
    found, fit, fits = story.found, story.found.winner, searched_with(story.found.winner)
    method, count = (
        fit.candidate.method,
        found.choice.candidates if fit.origin and found.choice else len(fits),
    )
    counts = sorted({each.candidate.groups for each in fits})
    if fit.origin and (most := fit.origin.choice.most_groups):
        counts = [groups for groups in story.settings.get("G", counts) if groups <= most]
    what, papers = _models(story)
    cited = "; ".join(PAPERS[key].cited for key in papers)
    yield (
        f"We fitted {counted(count, 'candidate')} with {_span(counts)} "
        f"group{'s' * (counts != [1])}. The candidates were {what}{f' ({cited})' * bool(cited)}."
    )
    codes = list(dict.fromkeys(each.candidate.structure.code for each in fits))
    if method.has_structures and fit.spanned and len(codes) > 1:
        yield f"Their covariance structures were {with_and(codes)}."
    yield _rule(story) if count > 1 else ""
    yield from (fit.account, *fit.remarks)


def _models(story: Story) -> tuple[str, list[str]]:
    """What was tried, and the papers on just that."""
    fit = story.found.winner
    method = fit.candidate.method
    what, papers = method.described or f"fitted by {method.name}", [*method.papers]
    if method.has_twins:
        tried = [each.candidate.contaminated for each in searched_with(fit)]
        kinds = sorted(set(story.settings.get("contamination") or tried if fit.origin else tried))
        named = " or ".join("contaminated normal" if kind else "normal" for kind in kinds)
        what = f"mixtures of {named} distributions"
        papers = ["normal"] * (False in kinds) + papers * (True in kinds)
    if not fit.sample.codings:
        return what, papers
    if fit.spanned:
        return f"latent class models, with {what} for the measurements", ["latent", *papers]
    return "latent class models", ["latent"]


def _rule(story: Story) -> str:
    found, picked = story.found, dict(story.settings.get("picked", {}).get("by", {}))
    criterion = picked.pop("criterion", found.criterion)
    limits = [f"{k} = {' or '.join(map(str, np.ravel(v)))}" for k, v in picked.items()]
    among = f"Among those with {with_and(limits)}, we" if limits else "We"
    if story.alternative:
        return "We report an alternative to the first choice, which the other fits support too."
    if found.choice or criterion == "consensus":
        how = (
            "how well its groups part the rows"
            if found.sample.codings
            else "its agreement with the other fits"
        )
        return f"{among} chose a fit by {how}, with BIC as a guide to the number of groups."
    return (
        f"{among} chose the best by {'cross-validation' if criterion == CV_SCORE else criterion}."
    )


def _answer(story: Story) -> Iterator[str]:
    found, fit = story.found, story.found.winner
    structure, groups = fit.candidate.structure, fit.candidate.groups
    form = f" ({structure.words})" * (fit.candidate.method.has_structures and bool(fit.spanned))
    yield (
        f"The model is {fit.name}{form}, with a log-likelihood of {fit.loglik:.2f}, "
        f"{counted(fit.parameter_count, 'parameter')} and a BIC of {fit.criteria['BIC']:.2f} "
        "(larger is better)."
    )
    if fit.status != "converged":
        yield f"This fit {'had not converged' if fit.valid else 'is degenerate'}."
    if found.sample.reachable and groups > 1:
        sizes = with_and([count_text(size) for size in found.counts.sizes])
        names = f" ({with_and(fit.group_names)})" * (
            fit.group_labels != tuple(range(1, groups + 1))
        )
        entropy = found.separation.entropy
        yield f"Its groups{names} have {sizes} rows, and its relative entropy is {entropy:.2f}."
    if tried := found.replication:
        yield f"In a separate check, {describe_replication(tried).lower()}"
    if (verdict := found.verdict) and groups > 1:
        yield f'By the density of the rows between the groups, the verdict is "{verdict.word}".'
        yield describe_verdict(fit, verdict)
    elif verdict:
        yield 'The verdict is therefore "single".'
    if others := story.alternatives:
        sizes = " or ".join(dict.fromkeys(str(each.fit.candidate.groups) for each in others))
        yield f"The fits also support a different grouping, with {sizes} groups."


def _further(story: Story) -> Iterator[str]:
    if story.tests is not None:
        yield "The number of groups was tested by a parametric bootstrap of the likelihood ratio."
    if firm := story.stability:
        own = int(firm.G.get(story.found.winner.candidate.groups, 0))
        yield (
            f"We repeated the analysis on {firm.replicates} subsamples of {firm.share:.0%} of the "
            f"rows. Of those, {own} gave the same number of groups, and the mean adjusted Rand "
            f"index with this answer was {firm.adjusted_rand.mean():.2f}."
        )
    if not (relation := story.relation):
        return
    names = {role: list(own) for role, own in relation.tests.groupby("role")["variable"]}
    if "covariate" in names:
        yield (
            f"Membership was regressed on {with_and(names['covariate'])} by a multinomial logit, "
            f"with the groups' densities held fixed ({PAPERS['covariates'].cited})."
        )
    if "outcome" in names:
        yield (
            f"The groups were compared in {with_and(names['outcome'])} with weights that correct "
            f"for misassignment ({PAPERS['outcomes'].cited})."
        )
    if relation.refits:
        yield f"The intervals allow for the first step, by {relation.refits} bootstrap refits."


def _span(counts: Sequence[int]) -> str:
    if len(counts) > 2 and counts[-1] - counts[0] == len(counts) - 1:
        return f"{counts[0]} to {counts[-1]}"
    return " or ".join(map(str, counts))

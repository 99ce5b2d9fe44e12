"""The description of a search's winner, its rivals and the reasons to doubt it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._analysis.choice.account import Choice, by_consensus, describe_consensus
from .._analysis.choice.ensemble import ensemble_of
from .._analysis.choice.leads import describe_validation, is_error_rate, lead_text, score_text
from .._analysis.doubts.search import find_doubts
from .._analysis.groups.counts import count_rows
from .._analysis.groups.separation import Separation, measure_separation
from .._core.arrays import Flags, Floats
from .._core.fit import CV_SCORE, Fit
from .._core.mixture import Assessment
from .._core.noise import NoiseMixture
from .._core.sample import Sample
from .._search.criteria import rank
from .._words import counted, printable
from .blocks import Bullets, Grid, Paragraph, Section, as_html, as_text
from .consensus import leaders_section, steps_section
from .directions import NOT_COLUMNS, list_directions
from .outliers import clear_section, some_rows
from .text import count_text, significant
from .winners import name_with_status

_RUNNERS_UP = 3
_MOST_BAD_ROWS = 20
_MOST_DIRECTIONS = 18
_MOST_FORMULAS = 4
_COLUMNS_ROOM = 210  # characters
_NO_FLAGS = "A Gaussian fit flags no bad points."
_NONE_BAD = "No row is bad."
_WHAT_BAD_MEANS = "Bad rows lie in the wide tail of their group. Most need not be errors."
_NO_ROWS = "A saved model holds no rows, so there are no group sizes or bad rows to show."


@dataclass(frozen=True, repr=False)
class Summary:
    """A description of the best fit, which prints as plain text and shows as tables in Jupyter.

    Attributes
    ----------
    doubts : list of str
        The reasons to doubt the fit that end the text, the gravest first.
    """

    _sections: Sequence[Section]
    doubts: list[str]

    def __repr__(self) -> str:
        return as_text(self._sections)

    def _repr_html_(self) -> str:
        return as_html(self._sections)


def summarise(
    fits: Sequence[Fit], criterion: str, *, parameters: bool, digits: int, count_from: int
) -> Summary:
    """Describe the best of ``fits``. At least one must not have failed."""
    winner, *rivals = (fits[position] for position in rank(fits, criterion))
    rows = winner.rows() if winner.sample.has_rows else None
    if winner.sample.partitions:
        flags = _bad_count(winner)
    else:
        flags = _NO_ROWS if rows is None else _bad_rows(winner, rows.bad, count_from)
    rule = winner.parameters().describe_rule()
    if winner.screened:  # the clear outliers are listed above
        flags = flags if flags is _NO_ROWS else ""
    elif not rule and flags not in (_NO_FLAGS, _NO_ROWS, _NONE_BAD):
        rule = _WHAT_BAD_MEANS
    rule = printable(" ".join([rule, *winner.remarks]).strip())
    doubts = [printable(doubt) for doubt in find_doubts(fits, criterion, rows, count_from)]
    separable = flags is not _NO_ROWS and winner.candidate.groups > 1
    apart = measure_separation(winner, rows) if separable else None
    choice = describe_consensus(fits) if by_consensus(winner, criterion) else None
    sections: list[Section] = [
        _headline(winner, len(fits), criterion, choice, apart),
        clear_section(winner, count_from) if flags is not _NO_ROWS else [],
        leaders_section(choice) if choice else _runners_up(winner, rivals, criterion),
        [Paragraph(printable(winner.account))] if winner.account else [],
        [
            _groups(winner, rows, apart, digits),
            *(Paragraph(text) for text in (flags, rule) if text),
        ],
        _directions(winner, rows, digits),
        steps_section(winner),
        *(_parameters(winner, digits) if parameters else []),
        [Bullets("Doubts", tuple(doubts))] if doubts else [],
    ]
    return Summary(sections, doubts)


def _headline(
    winner: Fit, candidates: int, criterion: str, agreed: Choice | None, apart: Separation | None
) -> Section:
    structure, scale = (
        winner.candidate.structure,
        "BIC" if agreed or criterion == CV_SCORE else criterion,
    )
    score = f"{scale} {winner.value(scale):.2f}"
    if (candidates := agreed.candidates if agreed else candidates) == 1:
        choice, score = "Fit", f"{score} (larger is better)"
    elif agreed or criterion == CV_SCORE:
        choice = (
            f"Best of {candidates} candidates by {'consensus' if agreed else 'cross-validation'}"
        )
    else:
        choice = f"Best of {candidates} candidates by {criterion} (larger is better)"
    entropy = f", entropy {apart.entropy:.2f}" if apart else ""
    lines = [
        f"{choice}: {winner.candidate}",
        *[f"{structure.code}: {structure.words}"] * winner.candidate.method.has_structures,
        f"Log-likelihood {winner.loglik:.2f}, n = {count_text(winner.criteria_size)}, "
        f"{winner.parameter_count} parameters, {score}{entropy}",
        *describe_validation(winner),
        _fitted_columns(winner.sample.columns),
        *gaps_and_weights(winner.sample),
    ]
    if (classes := winner.sample.classes) is not None and len(classes.codes):
        known = int((classes.codes >= 0).sum())
        lines.append(f"Labelled rows: {known}. Unlabelled: {len(classes.codes) - known}.")
    if winner.sample.standardized:
        lines.append(f"{refers_to_scale(winner)} standardised columns.")
    if winner.sample.powers:
        lines.append(printable(describe_powers(winner.sample, _MOST_FORMULAS)))
    return [Paragraph(line) for line in lines]


def _fitted_columns(columns: Sequence[str]) -> str:
    names = [printable(name) for name in columns]
    count = max(int((np.cumsum([len(name) + 2 for name in names]) <= _COLUMNS_ROOM).sum()), 1)
    more = f" and {len(names) - count} more" if count < len(names) else ""
    return f"{'Column' if len(names) == 1 else 'Columns'}: {', '.join(names[:count])}{more}"


def refers_to_scale(fit: Fit) -> str:
    """The start of a sentence on what depends on standardising."""
    by_axes = fit.parameters().axes_and_tails()
    own = "directions, " if by_axes else "structure, " * fit.candidate.method.has_structures
    own += "noise density, " * isinstance(fit.mixture, NoiseMixture)
    return f"The {own}log-likelihood and criteria refer to"


def describe_powers(sample: Sample, most: int | None = None) -> str:
    """A sentence on the transformed columns."""
    formulas = sample.powers.formulas(sample.columns) if sample.powers else []
    more = f" and {len(formulas) - most} more" if most and len(formulas) > most else ""
    return f"Transformed for the fit: {', '.join(formulas[:most])}{more}."


def gaps_and_weights(sample: Sample) -> list[str]:
    lines, gaps = [], np.isnan(sample.original)
    if sample.partitions:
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


def _runners_up(winner: Fit, rivals: Sequence[Fit], criterion: str) -> Section:
    # A degenerate fit is no rival to a valid one, and may well have the larger value.
    peers = [
        fit for fit in rivals if fit.valid == winner.valid and math.isfinite(fit.value(criterion))
    ]
    scale = "Error rate" if is_error_rate(winner, criterion) else criterion
    table = [["Runners-up", scale, "Behind by"]]
    for fit in peers[:_RUNNERS_UP]:
        behind = lead_text(winner, fit, criterion)
        table.append([name_with_status(fit), score_text(fit, criterion), behind])
    return [Grid(table)] if peers else []


def _groups(fit: Fit, rows: Assessment | None, apart: Separation | None, digits: int) -> Grid:
    mixture = fit.parameters()
    columns = {"Group": [printable(name) for name in fit.group_names]}
    if rows is None and not fit.sample.partitions:
        columns["Proportion"] = significant(mixture.prior, digits)
    else:
        sizes, bad = count_rows(fit, rows)
        columns["Size"] = [count_text(size) for size in sizes]
        if fit.flags and not (rows and rows.trims):
            columns["Outliers" if fit.screened else "Bad points"] = [
                count_text(count) for count in bad
            ]
    columns |= {name: significant(values, digits) for name, values in fit.describe_groups().items()}
    if apart:
        columns["Posterior"] = ["" if math.isnan(p) else f"{p:.2f}" for p in apart.mean_posterior]
    return Grid([list(columns), *zip(*columns.values(), strict=True)])


def _directions(fit: Fit, rows: Assessment | None, digits: int) -> Section:
    if not (directions := list_directions(fit, rows)):
        return []
    worst = sorted(directions, key=lambda each: -(each.bad_cells or 0))[:_MOST_DIRECTIONS]
    columns, counts = [printable(name) for name in fit.sample.columns], rows is not None
    table = [["Group", "Dir.", *directions[0].measures, *["Bad"] * counts, "Largest loadings"]]
    table += [
        [
            printable(each.group),
            str(each.number),
            *significant(np.array(list(each.measures.values())), digits),
            *[count_text(each.bad_cells or 0)] * counts,
            each.blend(columns, 2),
        ]
        for each in directions
        if each in worst
    ]
    lead = f"Principal directions{', with their bad cells' * counts}. {NOT_COLUMNS}"
    if len(worst) < len(directions):
        which = "with most bad cells" if counts else "that come first"
        lead += f" Of {len(directions)}, these are the {len(worst)} {which}."
    return [Paragraph(lead), Grid(table)]


def _bad_count(fit: Fit) -> str:
    if not fit.flags:
        return _NO_FLAGS
    bad = int(count_rows(fit).bad.sum())
    return f"{counted(bad, 'bad row')}, counted in all partitions." if bad else _NONE_BAD


def _bad_rows(fit: Fit, bad: Flags, count_from: int) -> str:
    if not fit.flags:
        return _NO_FLAGS
    positions = np.flatnonzero(bad)
    if not len(positions):
        return _NONE_BAD
    first = positions[:_MOST_BAD_ROWS]
    lead = counted(len(positions), f"{fit.parameters().set_aside_as or 'bad'} row")
    if idle := int((bad & ~fit.sample.counted).sum()):
        lead += f" ({idle} left out of the fit)"
    lead += ", by name" if fit.sample.named else f", counting from {count_from}"
    names = [printable(fit.sample.name_row(row, count_from)) for row in first]
    # The clear outliers matter more, and the summary has one screen for both.
    return some_rows(f"{lead}:", names, len(positions), 1 if ensemble_of(fit).clear.total else 2)


def _parameters(fit: Fit, digits: int) -> list[Section]:
    mixture = fit.parameters().unscaled(fit.sample.scaling)
    names = [printable(name) for name in fit.sample.columns]
    tails = mixture.describe_groups() if fit.screened else {}  # or else they are with the sizes
    groups = [f"group {printable(name)}" for name in fit.group_names]
    own = "" if fit.sample.scaling is None else ", in the data's own units"
    units = ", on the transformed scale" if fit.sample.powers else own
    centres = "Medians" if fit.sample.powers else "Means"
    kind = " (good points)" if mixture.good_share is not None else ""

    def matrix(title: str, stub: list[str], heads: list[str], values: Floats) -> Section:
        body = ([name, *significant(row, digits)] for name, row in zip(stub, values, strict=True))
        return [Paragraph(title), Grid([["", *heads], *body])]

    axes = own_axes[0] if (own_axes := mixture.axes_and_tails()) else ()
    numbers = [f"direction {h + 1}" for h in range(len(names))]
    return [
        matrix("Mixing proportions", ["prior"], groups, mixture.prior[np.newaxis]),
        *([matrix("Tails", list(tails), groups, np.array(list(tails.values())))] if tails else []),
        matrix(f"{centres}{own}", names, groups, fit.in_own_units().mean.T),
        *(
            matrix(f"{mixture.matrix_name} of {group}{kind}{units}", names, names, covariance)
            for group, covariance in zip(groups, mixture.covariance, strict=True)
        ),
        *(matrix(f"Loadings of {groups[g]}", names, numbers, a.T) for g, a in enumerate(axes)),
    ]

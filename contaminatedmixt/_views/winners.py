"""How a result shows itself: the winner under each criterion."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.groups.counts import count_rows
from .._analysis.verdict.judging import verdict_of
from .._core.choice import Choice
from .._core.fit import Fit
from .._search.criteria import rank, ranked
from .._words import counted, printable
from .blocks import Paragraph, Table, as_html, as_text
from .outliers import some_rows
from .text import count_text

_MOST_NAMED = 20


def name_with_status(fit: Fit) -> str:
    """The candidate, and its status unless it converged."""
    return fit.name if fit.status == "converged" else f"{fit.name} ({outcome(fit)})"


def outcome(fit: Fit) -> str:
    """Its status, unless it was only not worth converging."""
    return "stopped early" if fit.stopped_early else fit.status


def winners_as_text(fits: Sequence[Fit], criteria: Sequence[str]) -> str:
    """Name each winner once, with the criteria that chose it."""
    lines = [_scope(fits)]
    for fit, names in criteria_won(fits, criteria).items():
        choice = "Fit" if len(fits) == 1 else f"Best by {', '.join(names)}"
        lines.append(Paragraph(f"{choice}: {name_with_status(fit)}"))
    return as_text([[*lines, *_findings(fits)]])


def winners_as_html(fits: Sequence[Fit], criteria: Sequence[str]) -> str:
    """A table with a row for each criterion."""
    rows = [
        [criterion, name_with_status(fit), f"{fit.value(criterion):.2f}"]
        for criterion, fit in _winners(fits, criteria).items()
    ]
    return as_html(
        [[_scope(fits), Table(["Criterion", "Best fit", "Value"], rows), *_findings(fits)]]
    )


def criteria_won(fits: Sequence[Fit], criteria: Sequence[str]) -> dict[Fit, list[str]]:
    """Each winner once, with the criteria that chose it."""
    won: dict[Fit, list[str]] = {}
    for criterion, fit in _winners(fits, criteria).items():
        won.setdefault(fit, []).append(criterion)
    return won


def _winners(fits: Sequence[Fit], criteria: Sequence[str]) -> dict[str, Fit]:
    return {name: fits[position] for name in criteria for position in rank(fits, name)[:1]}


def _findings(fits: Sequence[Fit]) -> list[Paragraph]:
    """The verdict on the best fit by BIC, the sizes of its groups, and the clear outliers."""
    best, sample = ranked(fits)[0], fits[0].sample
    if not sample.has_rows:  # to count partitions would be a pass over the cluster
        return []
    counts = count_rows(best)
    sizes = [count_text(size) for size in counts.sizes]
    if sample.classes:
        sizes = [
            f"{printable(name)} {size}" for name, size in zip(best.group_names, sizes, strict=True)
        ]
    if aside := best.parameters().set_aside_as:
        sizes.append(f"and {count_text(counts.bad.sum())} {aside}")
    lines = [f"Group sizes{' by BIC' * (len(fits) > 1)}: {', '.join(sizes)}"]
    if (verdict := verdict_of(best)) and best.candidate.groups > 1:
        lines.insert(0, f"Verdict{' on the best by BIC' * (len(fits) > 1)}: {verdict.word}")
    clear = ensemble_of(best).clear
    names = [printable(sample.name_row(row, 0)) for row in clear.positions[:_MOST_NAMED]]
    naming = "by name" if sample.named else "counting from 0"
    lead = f"{counted(clear.total, 'clear outlier')}, {naming}:"
    lines.append(some_rows(lead, names, clear.total, 1) if names else "No row is a clear outlier.")
    return [Paragraph(line) for line in lines]


def _scope(fits: Sequence[Fit]) -> Paragraph:
    sample = fits[0].sample
    size = f"{counted(sample.count, 'row')} and {counted(len(sample.columns), 'column')}"
    return Paragraph(f"{counted(len(fits), 'candidate')} for {size}. Larger criteria are better.")


def rule_of_choice(fit: Fit) -> str:
    """What the criterion "consensus" goes by."""
    return "separation" if fit.sample.codings else "consensus"


def why_chosen(choice: Choice) -> str:
    """A sentence or two."""
    if choice.groups == 1:
        if not choice.most_groups:
            return ""
        if not choice.several:
            return "No fit with more groups could be compared with it."
        # An older model file does not say how the degenerate fits fared.
        only_valid = bool(choice.hindrance) or math.isnan(choice.best_bic)
        return f"No {'valid ' * only_valid}fit with more groups has a better BIC."
    if not math.isnan(choice.silhouette):
        return (
            f"Of {choice.candidates} candidates, these groups were chosen for how well they part "
            f"the rows. Their silhouette is {choice.silhouette:.2f}, where 1 is perfect."
            f"{what_bic_says(choice)}"
        )
    if math.isnan(choice.agreement):
        return "Too few fits are valid for a consensus, so BIC chose." * (choice.candidates > 1)
    return (
        f"Of {choice.candidates} candidates, the consensus chose these groups: the most agreed fit "
        f"has an agreement of {choice.agreement:.2f}, where 1 is perfect.{what_bic_says(choice)}"
    )


def what_bic_says(choice: Choice) -> str:
    """A further sentence, where the table of leaders could seem to contradict the choice."""
    value = "" if math.isnan(choice.best_bic) else f", {choice.best_bic:.2f},"
    best = (
        f"the valid candidate with the best BIC{value} has {counted(choice.groups_by_bic, 'group')}"
    )
    if choice.groups != choice.groups_by_bic:
        return f" T{best[1:]}."
    if not math.isnan(choice.silhouette):
        wider = any(round(e.silhouette, 2) > round(choice.silhouette, 2) for e in choice.leaders)
        return f" Other groups lie farther apart, but {best}." * wider
    if any(round(each.agreement, 2) > round(choice.agreement, 2) for each in choice.leaders):
        return f" Fits with fewer groups agree more, but {best}."
    return ""

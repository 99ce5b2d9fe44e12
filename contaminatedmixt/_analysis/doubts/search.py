"""Reasons to doubt the winner of a search, as sentences for its reader."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ..._core.fit import Fit
from ..._core.mixture import Assessment
from ..._core.sample import Sample
from ..._search.criteria import rank
from ..._search.validity.oddities import far_row, repeated_row
from ..._words import with_and
from ..choice.account import by_consensus, choice_doubts, describe_consensus, differing_consensus
from ..choice.leads import CLOSE_CALL, evidence, lead_text
from ..groups.counts import count_rows
from .causes import both_tails, false_structure
from .columns import column_doubts
from .crowding import crowded_out
from .flagging import outlier_doubts
from .intent import label_doubts

_MOST_VALUES = 12
_ALIKE = 0.02  # standard deviations; the parameters of groups that coincide differ by less


def find_doubts(
    fits: Sequence[Fit], criterion: str, rows: Assessment | None = None, count_from: int = 0
) -> list[str]:
    """Doubts about the best of ``fits``, the gravest first. At least one must not have failed.

    ``rows`` is the winner's assessment, if it is at hand, and saves a pass.
    """
    winner, *rivals = (fits[position] for position in rank(fits, criterion))
    part, causes = winner.estimated_from(), false_structure(winner, fits)
    choice = describe_consensus(fits) if by_consensus(winner, criterion) else None
    scale = "BIC" if choice else criterion  # of leads over other fits
    most = choice.most_groups if choice else max(fit.candidate.groups for fit in fits)
    return [
        *_own_trouble(winner, scale),
        *winner.caveats,
        *label_doubts(winner.sample),
        *column_doubts(part),
        *causes,
        *([] if causes or most > winner.candidate.groups else crowded_out(winner, rows)),
        *_odd_rows(part, count_from, named=not winner.sample.partitions),
        *outlier_doubts(winner, [] if choice else rivals, scale, rows),
        *_idle_groups(winner, rows),
        *both_tails(winner, rows),
        *_weak_flags(winner),
        *(choice_doubts(choice) if choice else differing_consensus(winner, fits, bool(causes))),
        *([] if causes else _edge_of_range(winner, fits, most)),
        *([] if choice else _close_call(winner, rivals, criterion)),
        *_trouble_elsewhere(winner, fits, None if choice else criterion),
    ]


def describe_degeneracy(fit: Fit) -> str:
    """Say why a degenerate fit should not be trusted, and what to try."""
    return (
        f"The chosen fit ({fit.candidate}) is degenerate: {fit.reason}. Its likelihood may be "
        "spurious; try fewer groups or a simpler model."
    )


def _own_trouble(winner: Fit, criterion: str) -> Iterator[str]:
    if winner.status == "degenerate":
        yield describe_degeneracy(winner)
    elif winner.stopped_early:
        yield f"The chosen fit has not converged: {winner.reason}."
    elif winner.status == "iteration limit":
        yield (
            f"The chosen fit had not converged by iteration {winner.iterations}, so its estimates "
            "may still move. Raise the iteration limit."
        )
    if not math.isfinite(winner.value(criterion)):
        yield (
            f"{criterion} is undefined with so few rows for {winner.parameter_count} parameters. "
            "Use another criterion."
        )


def _odd_rows(sample: Sample, count_from: int, named: bool) -> Iterator[str]:
    """The rows of a random part have no names, and are known by their values."""
    if not sample.has_rows:
        return

    def name(row: int) -> str:
        values = [f"{value:.6g}" for value in sample.original[row]]
        shown = ", ".join(values[:_MOST_VALUES] + ["..."] * (len(values) > _MOST_VALUES))
        return sample.name_row(row, count_from) if named else f"({shown})"

    if (far := far_row(sample)) is not None:
        yield (
            f"Row {name(far)} is so far from the rest that it alone can decide a group's "
            "tail, and so change the model and the other flags. Check it, and fit without it too."
        )
    if found := repeated_row(sample):
        among = "" if named else f" in a random part of {sample.count:,} rows"
        yield (
            f"The values of row {name(found[0])} occur {found[1]:g} times{among}, far more often "
            "than any others. Check that they are measurements, and no default or copy."
        )


def _idle_groups(winner: Fit, rows: Assessment | None) -> Iterator[str]:
    """Groups that repeat another, or else that are no row's most probable one."""
    mixture, names, sample = winner.parameters(), winner.group_names, winner.sample
    for g in range(len(names) - 1):
        spread = np.sqrt(mixture.covariance[g].diagonal())
        shifts = np.abs(mixture.mean[g + 1 :] - mixture.mean[g]) / spread
        changes = np.abs(mixture.covariance[g + 1 :] - mixture.covariance[g])
        changes /= np.outer(spread, spread)
        alike = np.maximum(shifts.max(axis=1), changes.max(axis=(1, 2))) < _ALIKE
        if alike.any():
            yield (
                f"Groups {names[g]} and {names[g + 1 + int(alike.argmax())]} have nearly the same "
                "mean and covariance, so the fit does not tell them apart. Try fewer groups or "
                "another start."
            )
            return
    if len(names) > 1 and (sample.has_rows or sample.partitions):
        if sample.partitions:
            sizes = count_rows(winner).sizes
        else:
            sizes = np.bincount((rows or winner.rows()).group[sample.counted], minlength=len(names))
        if empty := [names[g] for g in np.flatnonzero(sizes == 0)]:
            yield (
                f"No row belongs to {'group' if len(empty) == 1 else 'groups'} {with_and(empty)}: "
                "another is always more probable. Try fewer groups."
            )


def _weak_flags(winner: Fit) -> Iterator[str]:
    if winner.weak_groups:
        noun = "group" if len(winner.weak_groups) == 1 else "groups"
        names = with_and([winner.group_names[group] for group in winner.weak_groups])
        yield (
            f"The flags in {noun} {names} are weak evidence: with alpha at its lower bound or "
            "a small eta, bad points differ little from good ones."
        )


def _edge_of_range(winner: Fit, fits: Sequence[Fit], most: int) -> Iterator[str]:
    tried = {fit.candidate.groups for fit in fits}
    groups = winner.candidate.groups
    if groups == 1 or (len(tried) == 1 and not winner.screened):
        return
    if groups == most:
        yield f"The best G, {groups}, is the largest tried. More groups may fit better."
    elif groups == min(tried) and len(tried) > 1:
        yield f"The best G, {groups}, is the smallest tried. Fewer groups may fit better."


def _close_call(winner: Fit, rivals: Sequence[Fit], criterion: str) -> Iterator[str]:
    if not rivals or rivals[0].valid != winner.valid:
        return
    if (lead := evidence(winner, rivals[0], criterion)) <= CLOSE_CALL:
        gap = "level" if lead < 0.005 else f"only {lead_text(winner, rivals[0], criterion)} behind"
        yield f"The choice is close: {rivals[0].candidate} is {gap}."


def _trouble_elsewhere(winner: Fit, fits: Sequence[Fit], criterion: str | None) -> Iterator[str]:
    others = [fit for fit in fits if fit is not winner]
    counts = Counter("early" if fit.stopped_early else fit.status for fit in others)
    outcomes = (
        (counts["failed"], "failed"),
        (
            counts["degenerate"],
            "was degenerate" if counts["degenerate"] == 1 else "were degenerate",
        ),
        (counts["iteration limit"], "did not converge"),
        (counts["early"], "stopped early, too far behind to win"),
    )
    parts = [f"{count} {outcome}" for count, outcome in outcomes if count]
    if not parts:
        return
    doubt = f"Of the other candidates, {with_and(parts)}."
    if failed := [fit for fit in others if fit.status == "failed"]:
        reason, count = Counter(fit.reason for fit in failed).most_common(1)[0]
        example = next(fit.candidate for fit in failed if fit.reason == reason)
        more = f" and {count - 1} more" if count > 1 else ""
        doubt += f" For {example}{more}, {reason}."
    degenerate = [fit for fit in others if fit.status == "degenerate"]
    if degenerate and winner.valid and criterion:
        top = degenerate[rank(degenerate, criterion)[0]]
        if top.value(criterion) > winner.value(criterion):
            doubt += f" A degenerate fit ({top.candidate}) would have won: {top.reason}."
        else:
            doubt += " No degenerate fit would have won."
    yield doubt

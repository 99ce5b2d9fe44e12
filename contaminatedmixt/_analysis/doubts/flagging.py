"""Doubts about odd rows, and about what a fit flags."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.doubt import Doubt, doubt
from ..._search.validity.oddities import far_row, repeated_row
from ..._words import groups_named
from ..choice.leads import evidence, lead_text
from ..findings import Findings
from ..groups.counts import count_rows
from ..outliers.listing import false_groups
from .checks import check

_TOO_MANY_BAD, _TOO_MANY_CLEAR = 0.2, 0.1  # shares of the rows
_MANY = 10  # rows
_NEAR = 6.0  # behind in the criterion; a larger lead is customarily called strong evidence
_MOST_RIVALS, _MOST_VALUES = 5, 12


@check(210)
def _odd_rows(found: Findings) -> Iterator[Doubt]:
    """The rows of a random part have no names, and are known by their values."""
    if not (sample := found.winner.within.estimated_from().measured).has_rows:
        return

    def name(row: int) -> str:
        values = [f"{value:.6g}" for value in sample.original[row]]
        shown = ", ".join(values[:_MOST_VALUES] + ["..."] * (len(values) > _MOST_VALUES))
        return f"({shown})" if found.sample.is_part else sample.name_row(row, found.count_from)

    if (far := far_row(sample)) is not None:
        yield doubt(
            "far_row",
            f"Row {name(far)} is so far from the rest that it alone can decide a group's tail, and "
            "so change the model and the other flags.",
            "Check it, and fit without it too.",
        )
    if not found.sample.codings and (copies := repeated_row(sample)):
        among = f" in a random part of {sample.count:,} rows" * found.sample.is_part
        yield doubt(
            "repeated_row",
            f"The values of row {name(copies[0])} occur {copies[1]:g} times{among}, far more often "
            "than any others.",
            "Check that they are measurements, and no default or copy.",
        )


@check(220)
def _outliers(found: Findings) -> Iterator[Doubt]:
    winner, size, scale = found.winner, found.sample.size, found.scale
    if not found.sample.reachable:
        return
    for group in false_groups(winner, clear := found.clear):
        yield doubt(
            "group_of_outliers",
            f"Group {winner.group_names[group]} consists mostly of clear outliers, so it is no "
            "real group.",
            "Correct or remove those rows, and fit again.",
        )
    if clear.total >= max(_MANY, _TOO_MANY_CLEAR * clear.among):
        yield doubt(
            "many_outliers",
            f"{clear.total / clear.among:.0%} of the rows are clear outliers. So many are more "
            "likely a skewed column, or a group that the search had no room for, than errors.",
            unsaid="Try a transformation, or more groups.",
        )
    if winner.sets_aside or not winner.flags or (bad := found.counts.bad.sum()) < _MANY:
        return
    noun = f"{aside} rows" if (aside := winner.parameters().set_aside_as) else "bad points"
    if bad > _TOO_MANY_BAD * size:
        yield doubt(
            "many_bad",
            f"The fit takes {bad / size:.0%} of the rows as {noun}, which is too many to be "
            "outliers.",
            "Do not remove them; go by the clear outliers.",
        )
    for rival in [] if found.choice else found.rivals[:_MOST_RIVALS]:
        if rival.valid != winner.valid or not evidence(winner, rival, scale) <= _NEAR:
            break
        if (few := count_rows(rival).bad.sum() if rival.flags else 0) <= bad / 4:
            yield doubt(
                "flags_depend_on_model",
                f"The {noun} depend on the model: this fit has {bad:.0f}, but {rival.candidate} "
                f"is only {lead_text(winner, rival, scale)} behind and has "
                f"{f'{few:.0f}' if few else 'none'}.",
                unsaid="Go by the clear outliers.",
            )
            break


@check(250)
def _weak_flags(found: Findings) -> Iterator[Doubt]:
    if weak := [found.winner.group_names[group] for group in found.winner.weak_groups]:
        yield doubt(
            "weak_flags",
            f"The flags in {groups_named(weak)} are weak evidence: with alpha at its lower bound "
            "or a small eta, bad points differ little from good ones.",
            unsaid="Go by the clear outliers.",
        )

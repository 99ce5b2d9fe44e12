"""Doubts about what a fit flags."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._core.fit import Fit
from ..._core.mixture import Assessment
from ..choice.ensemble import ensemble_of
from ..choice.leads import evidence, lead_text
from ..groups.counts import count_rows
from ..outliers.listing import false_groups

_TOO_MANY_BAD, _TOO_MANY_CLEAR = 0.2, 0.1  # shares of the rows
_MANY = 10  # rows
_NEAR = 6.0  # behind in the criterion; a larger lead is customarily called strong evidence
_MOST_RIVALS = 5


def outlier_doubts(
    winner: Fit, rivals: Sequence[Fit], criterion: str, rows: Assessment | None
) -> Iterator[str]:
    """``rivals`` come best first, and ``rows`` is the winner's assessment if it is at hand."""
    sample = winner.sample
    if not (sample.has_rows or sample.partitions):
        return
    clear = ensemble_of(winner).clear
    for group in false_groups(winner, clear):
        yield (
            f"Group {winner.group_names[group]} consists mostly of clear outliers, so it is no "
            "real group. Correct or remove those rows, and fit again."
        )
    if clear.total >= max(_MANY, _TOO_MANY_CLEAR * clear.among):
        yield (
            f"{clear.total / clear.among:.0%} of the rows are clear outliers. So many are more "
            "likely a skewed column, or a group that the search had no room for, than errors."
        )
    if winner.screened or not winner.parameters().flags:
        return
    bad = count_rows(winner, rows).bad.sum()
    noun = f"{aside} rows" if (aside := winner.parameters().set_aside_as) else "bad points"
    if bad >= _MANY and bad > _TOO_MANY_BAD * sample.size:
        yield (
            f"The fit takes {bad / sample.size:.0%} of the rows as {noun}, which is too many to be "
            "outliers. Do not remove them; go by the clear outliers."
        )
    for rival in rivals[: _MOST_RIVALS * (bad >= _MANY)]:
        if rival.valid != winner.valid or not evidence(winner, rival, criterion) <= _NEAR:
            break
        if (few := count_rows(rival).bad.sum() if rival.parameters().flags else 0) <= bad / 4:
            yield (
                f"The {noun} depend on the model: this fit has {bad:.0f}, but {rival.candidate} "
                f"is only {lead_text(winner, rival, criterion)} behind and has "
                f"{f'{few:.0f}' if few else 'none'}."
            )
            break

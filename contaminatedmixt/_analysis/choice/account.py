"""An account of a choice by consensus: the leading fit of each G, and the doubts that remain."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..._core.fields import Damage, entry, items, number, plain, whole
from ..._core.fit import CONSENSUS, Fit
from ..._search.criteria import rank
from .ensemble import ensemble_of

_POOR, _GOOD = 0.5, 0.8  # agreement
_NEARLY = 0.1  # so much less agreement than the choice's still makes a rival
_WEAK_LEAD = (-2.0, 6.0)  # in BIC over one group. The best of many fits needs more than a tie
_DIFFERENT = 0.75  # the adjusted Rand index of two answers that a reader would tell apart


class Leader(NamedTuple):
    """The choice among the fits with one number of groups."""

    groups: int
    title: str
    agreement: float  # NaN for one group, and among too few fits
    bic: float


class Choice(NamedTuple):
    """It is kept with a fit that was chosen automatically, as the other fits are not."""

    candidates: int
    leaders: Sequence[Leader]
    groups: int  # of the chosen fit
    groups_by_bic: int
    most_groups: int  # that were tried; 0 if only one number was
    several: int  # the G above 1 that BIC likes best; 0 if it cannot be compared with one group
    lead: float  # of that G over one group, in BIC

    @property
    def hardly_any(self) -> bool:
        """Whether one group and several fit about equally well."""
        return bool(self.several) and _WEAK_LEAD[0] < self.lead < _WEAK_LEAD[1]

    @property
    def agreement(self) -> float:
        """That of the chosen fit."""
        return next((e.agreement for e in self.leaders if e.groups == self.groups), math.nan)

    @property
    def rival(self) -> Leader | None:
        """Another number of groups that is about as well supported."""
        # Fits with too few groups merge clear ones in the same way, which supports nothing.
        settled = self.groups == self.groups_by_bic and self.agreement >= _GOOD
        able = [
            each
            for each in self.leaders
            if each.agreement >= max(self.agreement - _NEARLY, _POOR)
            and (each.groups > self.groups or (each.groups < self.groups and not settled))
        ]
        return max(able, key=lambda each: each.agreement, default=None)

    @property
    def verdict(self) -> str:
        """How sure the choice is, in a word or two."""
        if self.hardly_any:
            return "a close call"
        if math.isnan(self.agreement):
            return "by BIC"
        if self.agreement < _POOR:
            return "weak"
        return "a close call" if self.rival else "clear" if self.agreement >= _GOOD else "fair"

    def saved(self) -> dict[str, Any]:
        """As JSON's own types."""
        return self._asdict() | {"leaders": [each._asdict() for each in self.leaders]}


def describe_consensus(fits: Sequence[Fit]) -> Choice:
    """The choice among these fits, or the one that made an automatic fit."""
    if fits[0].screened:
        with suppress(Damage):
            return _read_choice(entry(fits[0].details, "choice", dict))
    chosen, by_bic = (fits[rank(fits, name)[0]] for name in (CONSENSUS, "BIC"))
    mixed = len({not fit.sample.powers for fit in fits}) > 1
    leaders = [
        Leader(
            fit.candidate.groups,
            fit.candidate.title + ", transformed" * (mixed and bool(fit.sample.powers)),
            fit.value(CONSENSUS),
            fit.criteria["BIC"],
        )
        for fit in ensemble_of(chosen).consensus.leaders(fits)
    ]
    counts = {fit.candidate.groups for fit in fits}
    most = max(counts) if len(counts) > 1 else 0
    groups = chosen.candidate.groups, by_bic.candidate.groups, most
    return Choice(len(fits), leaders, *groups, *_lead_over_one(fits))


def by_consensus(winner: Fit, criterion: str) -> bool:
    """Whether the consensus chose it. An automatic fit was so chosen, whatever is asked later."""
    return criterion == CONSENSUS or winner.screened


def choice_doubts(choice: Choice) -> Iterator[str]:
    """What limits a choice by consensus."""
    if choice.hardly_any:
        other = choice.several if choice.groups == 1 else 1
        yield (
            f"One group and {choice.several} groups fit almost equally well: BIC differs by only "
            f"{abs(choice.lead):.1f}. To see the other, fit with G={other}."
        )
    if choice.agreement < _POOR:
        yield (
            f"The fits with {choice.groups} groups agree poorly ({choice.agreement:.2f}), so these "
            "groups depend on the model. The rows may form a continuum, with no distinct groups."
        )
    if rival := choice.rival:
        yield (
            f"Both {choice.groups} and {rival.groups} groups are well supported, with agreements "
            f"of {choice.agreement:.2f} and {rival.agreement:.2f}. To see the other, fit with "
            f"G={rival.groups}."
        )


def differing_consensus(winner: Fit, fits: Sequence[Fit], distorted: bool) -> Iterator[str]:
    """A pointer to the automatic analysis, where most fits disagree with a criterion's winner.

    If the data are ``distorted``, as by skew, the other fits are misled too, so none is named.
    """
    if not (winner.candidate.method.has_twins and winner.sample.has_rows and winner.ensemble):
        return
    chosen = fits[rank(fits, CONSENSUS)[0]]
    if chosen is winner or math.isnan(chosen.value(CONSENSUS)):
        return
    if (index := ensemble_of(winner).consensus.between(winner, chosen)) < _DIFFERENT:
        found = f": those of {chosen.candidate} (adjusted Rand index {index:.2f} with this fit)"
        yield (
            f"The fits agree most on other groups than these{'' if distorted else found}. "
            'Try method="auto".'
        )


def _lead_over_one(fits: Sequence[Fit]) -> tuple[int, float]:
    valid = [fits[position] for position in rank(fits, "BIC") if fits[position].valid]
    one = next((fit for fit in valid if fit.candidate.groups == 1), None)
    more = next((fit for fit in valid if fit.candidate.groups > 1), None)
    if one is None or more is None:
        return 0, 0.0
    return more.candidate.groups, more.criteria["BIC"] - one.criteria["BIC"]


def _read_choice(record: Mapping[str, Any]) -> Choice:
    leaders = [
        Leader(
            whole(each, "groups", 1),
            entry(each, "title", str),
            *(number(plain(each), key) for key in ("agreement", "bic")),
        )
        for each in items(record, "leaders", dict)
    ]
    groups, by_bic, most, several = (whole(record, key) for key in Choice._fields[2:6])
    lead = number(plain(record), "lead")
    return Choice(whole(record, "candidates", 1), leaders, groups, by_bic, most, several, lead)

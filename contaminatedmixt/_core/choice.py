"""An account of a choice by consensus, and of how a fit that stands alone came about."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .fields import entry, items, number, whole


class Measure(NamedTuple):
    """What the fits are compared by."""

    name: str
    leader: str  # what the best of a G is called
    meaning: str


AGREEMENT = Measure(
    "Agreement",
    "Most agreed fit",
    "Agreement is a fit's mean adjusted Rand index with the others of its G.",
)
POOR, GOOD = 0.5, 0.8  # agreement
SILHOUETTE = Measure(
    "Silhouette",
    "Best parted fit",
    "The silhouette is 1 for groups that lie far apart, and 0 if they mingle.",
)
NARROW, WIDE = 0.25, 0.5  # silhouettes (Kaufman and Rousseeuw, 1990)
DIFFERENT = 0.75  # the adjusted Rand index of two answers that a reader would tell apart
NEARLY = 0.1  # so much less agreement, or this share less silhouette, still makes a rival
_WEAK_LEAD = (-2.0, 6.0)  # in BIC over one group. The best of many fits needs more than a tie


class Leader(NamedTuple):
    """The choice among the fits with one number of groups."""

    groups: int
    title: str
    agreement: float  # NaN for one group, and among too few fits
    bic: float
    silhouette: float = math.nan  # with discrete columns, this decides and not the agreement

    @property
    def score(self) -> float:
        """The one that decides."""
        return self.agreement if math.isnan(self.silhouette) else self.silhouette


class Choice(NamedTuple):
    """The leading fit of each G, and how the chosen G compares with the others."""

    candidates: int
    leaders: Sequence[Leader]
    groups: int  # of the chosen fit
    groups_by_bic: int
    most_groups: int  # that were tried; 0 if only one number was
    several: int  # the G above 1 that BIC likes best; 0 if it cannot be compared with one group
    lead: float  # of that G over one group, in BIC
    best_bic: float = math.nan  # of all valid candidates
    one_group_bic: float = math.nan  # of the best valid single group, even if it was no candidate
    hindrance: str = ""  # a sentence, if fits with more groups lost only by being invalid

    @property
    def hardly_any(self) -> bool:
        """Whether one group and several fit about equally well."""
        return bool(self.several) and _WEAK_LEAD[0] < self.lead < _WEAK_LEAD[1]

    @property
    def agreement(self) -> float:
        """That of the chosen fit."""
        return next((e.agreement for e in self.leaders if e.groups == self.groups), math.nan)

    @property
    def measure(self) -> Measure:
        """What the leaders' scores are."""
        return SILHOUETTE if any(not math.isnan(e.silhouette) for e in self.leaders) else AGREEMENT

    @property
    def silhouette(self) -> float:
        """That of the chosen fit; NaN unless the choice went by silhouettes."""
        return next((e.silhouette for e in self.leaders if e.groups == self.groups), math.nan)

    @property
    def rival(self) -> Leader | None:
        """Another number of groups that is about as well supported."""
        if not math.isnan(width := self.silhouette):
            able = [e for e in self.leaders if e.silhouette >= width - NEARLY * abs(width)]
            others = (e for e in able if e.groups != self.groups != self.groups_by_bic)
            return max(others, key=lambda each: each.silhouette, default=None)
        # Fits with too few groups merge clear ones in the same way, which supports nothing.
        settled = self.groups == self.groups_by_bic and self.agreement >= GOOD
        able = [
            each
            for each in self.leaders
            if each.agreement >= max(self.agreement - NEARLY, POOR)
            and (each.groups > self.groups or (each.groups < self.groups and not settled))
        ]
        return max(able, key=lambda each: each.agreement, default=None)

    @property
    def verdict(self) -> str:
        """How sure the choice is, in a word or two."""
        if self.hardly_any:
            return "a close call"
        if self.hindrance:
            return "unsure"
        if not math.isnan(width := self.silhouette):
            clarity = "clear" if width >= WIDE else "fair"
            return "weak" if width < NARROW else "a close call" if self.rival else clarity
        if math.isnan(self.agreement):
            return "by BIC"
        if self.agreement < POOR:
            return "weak"
        return "a close call" if self.rival else "clear" if self.agreement >= GOOD else "fair"

    def shifted(self, by: float) -> Choice:
        """With this added to every BIC."""
        leaders = [each._replace(bic=each.bic + by) for each in self.leaders]
        best, one = self.best_bic + by, self.one_group_bic + by
        return self._replace(leaders=leaders, best_bic=best, one_group_bic=one)

    def saved(self) -> dict[str, Any]:
        """As JSON's own types."""
        return self._asdict() | {"leaders": [each._asdict() for each in self.leaders]}


class Origin(NamedTuple):
    """What a fit keeps of the analysis that chose it, when the other fits are gone."""

    choice: Choice
    steps: Sequence[str]  # a sentence for each
    same_fit: str  # Python source

    def saved(self) -> dict[str, object]:
        """Its fields in a model file."""
        return self._asdict() | {"choice": self.choice.saved()}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any]) -> Origin:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        choice = _read_choice(entry(record, "choice", dict))
        return cls(choice, items(record, "steps", str), entry(record, "same_fit", str))


def _read_choice(record: Mapping[str, Any]) -> Choice:
    leaders = [
        Leader(
            whole(each, "groups", 1),
            entry(each, "title", str),
            *(number({"silhouette": "nan"} | each, key) for key in Leader._fields[2:]),
        )
        for each in items(record, "leaders", dict)
    ]
    groups, by_bic, most, several = (whole(record, key) for key in Choice._fields[2:6])
    lead = number(record, "lead")
    later = {"best_bic": "nan", "one_group_bic": "nan", "hindrance": "", **record}
    added = (
        number(later, "best_bic"),
        number(later, "one_group_bic"),
        entry(later, "hindrance", str),
    )
    count = whole(record, "candidates", 1)
    return Choice(count, leaders, groups, by_bic, most, several, lead, *added)

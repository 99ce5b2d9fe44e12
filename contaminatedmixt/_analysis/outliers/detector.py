"""All that is said of a row's oddness: its score, and whether it is in a suspect group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Floats, Integers
from ..._core.fields import entry, items
from ..._core.fit import Fit
from ..._core.steps import Rule
from .away import read_rule
from .faults import with_faults
from .ranking import Ranking, make_ranking
from .reference import full_size, usual_rows
from .remoteness import find_suspects, split_columns
from .rule import CLEAR
from .suspects import Lens, Suspect

_MOST_COLUMNS = 100  # beyond these, groups are judged in the fit's subspace, if it has one
_UNORDERED = ("nominal", "binary")


@dataclass(frozen=True, eq=False)
class Detector:
    """The rule decides which rows are clear outliers, and the other parts speak of the rest."""

    rule: Rule
    ranking: Ranking | None = None
    suspects: Sequence[Suspect] = ()

    def score(self, values: Floats, own: Floats) -> Floats:
        """(n,), of (n, p) rows that have these scores under the rule."""
        if self.ranking is None:
            return own
        return np.where(own > CLEAR, own, self.ranking.score(values, np.minimum(own, CLEAR)))

    def suspect_of(self, values: Floats) -> Integers:
        """(n,): the suspect group that each row lies in, from 0; or -1."""
        found = np.full(len(values), -1)
        for k, suspect in enumerate(self.suspects):
            found[(found < 0) & suspect.holds(values)] = k
        return found

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        return self.rule.saved() | {
            "ranking": self.ranking and self.ranking.saved(),
            "suspects": [each.saved() for each in self.suspects],
        }

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], columns: int) -> Detector:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        later = {"ranking": None, "suspects": [], **record}
        saved = entry(later, "ranking", dict, type(None))
        ranking = None if saved is None else Ranking.from_saved(saved, columns)
        suspects = [Suspect.from_saved(each, columns) for each in items(later, "suspects", dict)]
        return cls(read_rule(record, columns), ranking, suspects)


def make_detector(winner: Fit, rule: Rule, scores: Floats) -> Detector:
    """From the winner's rows at hand, which have these scores under the rule."""
    sample = winner.sample
    if not (sample.counted & (scores <= CLEAR)).any():
        return Detector(rule)
    kept, rows = usual_rows(sample, scores)
    kinds = np.array([sample.kind_of(name) for name in sample.columns])
    ranking = make_ranking(rows, scores[kept], np.flatnonzero(~np.isin(kinds, _UNORDERED)))
    if not sample.measured.columns:
        return Detector(rule, ranking)
    group = winner.parameters().assess(sample.in_fitted_units(rows.values)).group
    partitions, lenses = [group, *rule.partitions(rows.values)], _lenses(winner)
    views, columns = [(lens, partitions) for lens in lenses], lenses[0].columns
    if len(columns) <= _MOST_COLUMNS:
        views += split_columns(rows, columns)
    suspects = find_suspects(rows, group, views, full_size(sample))
    clear = sample.original[np.argsort(-scores, kind="stable")[: (scores > CLEAR).sum()]]
    suspects = with_faults(suspects, rows, group, clear, columns)
    if sample.classes is not None:  # the user vouches for a labelled class
        labelled = rows.values[sample.classes.codes[kept] >= 0]
        suspects = [each for each in suspects if each.holds(labelled).sum() < 2]
    return Detector(rule, ranking, suspects)


def _lenses(winner: Fit) -> list[Lens]:
    """A transformation can draw a far group in, or bring it out of a skewed column."""
    sample, space = winner.sample, winner.subspace
    columns = np.array([sample.places[name] for name in sample.measured.columns])
    scaling = sample.measured.scaling
    if space and (space.reduces or len(columns) > _MOST_COLUMNS):
        return [Lens(columns, scaling, space)]
    return [Lens(columns), *[Lens(columns, scaling)] * bool(scaling and scaling.powers)]

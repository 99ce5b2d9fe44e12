"""What the sections draw on, and what a section is."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from ..._analysis.findings import Findings
from ..._analysis.profiles import Profile, find_profiles, shares_of
from ..._analysis.verdict.alternatives import Alternative, alternatives_of
from ..._columns.variables import Variable
from ..._core.classes import Classes
from ..blocks import Passage
from ..bootstrap import Bootstrap
from ..relation import Relation
from ..stability import Stability

_MOST_PROFILES = 60


@dataclass(frozen=True, eq=False)
class Story:
    """The findings of one search, with whatever is to be told beside them."""

    found: Findings
    criteria: Sequence[str] = ()  # that the fits have
    settings: Mapping[str, Any] = field(default_factory=dict)  # as the result recorded them
    estimates: Callable[[], Mapping[str, object]] = dict  # gives the winner's parameters by name
    digits: int = 4
    parameters: bool = False  # whether the text shows them
    title: str = "Clustering report"
    notes: Sequence[str] = ()
    command: str = ""  # that repeats the run
    truth: Classes | None = None
    truth_name: object = None
    bootstrap: Bootstrap | None = None
    tests: pd.DataFrame | None = None  # of the number of groups
    stability: Stability | None = None
    relation: Relation | None = None
    beside: Sequence[Variable] = ()  # columns that were not fitted
    enumeration: Callable[[], pd.DataFrame] = pd.DataFrame  # gives the table of models
    spell: Callable[[str], str] = str  # a message, for this reader

    @cached_property
    def profiles(self) -> list[Profile]:
        """Of the columns that part the groups best; none for one group, or without rows."""
        found, fit = self.found, self.found.winner
        if not found.sample.reachable or fit.candidate.groups == 1:
            return []
        return find_profiles(found.sample, shares_of(fit, found.rows), self.beside, _MOST_PROFILES)

    @property
    def alternative(self) -> int:
        """The winner's number among the alternatives to another answer; 0 if it is none."""
        return int(self.settings.get("alternative", 0))

    @property
    def alternatives(self) -> Sequence[Alternative]:
        """Those to the winner."""
        return () if self.alternative else alternatives_of(self.found.winner)


Content: TypeAlias = Mapping[str, object]


class Section(NamedTuple):
    """One topic, in the forms that it has."""

    name: str  # also its anchor on the page, and its template
    brief: Callable[[Story], Sequence[Passage]] = lambda story: []  # for the summary
    page: Callable[[Story], Content | None] = lambda story: None  # with any "link" to it
    fields: Callable[[Story], Content] = lambda story: {}  # for JSON

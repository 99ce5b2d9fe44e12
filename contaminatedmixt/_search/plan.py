"""How hard to search. Each effort does all that the one before does, and then more."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .._core.arrays import Flags, Floats
from .._core.fit import Candidate
from .._core.mixture import Mixture
from .em.engine import work_per_row
from .em.race import Pace
from .rows import Rows

Move = Literal[
    "fresh",
    "hint",
    "twin",
    "share",
    "follow",
    "split",
    "add",
    "merge",
    "swap_tails",
    "permute",
    "perturb",
]
# A round makes these many starts of each kind for every candidate, and races each kind apart.
Round = dict[Move, int]
WIDE_TABLE = 20  # columns, from which the search spares the dear candidates
_STEADY = Pace(until=100, per_row=2e-5)


@dataclass(frozen=True)
class Level:
    """The rounds that one more step of effort adds."""

    rounds: list[Round]  # on the first part of the rows, which is all of a small sample
    second: list[Round]  # on the second part
    later: list[Round]  # on later parts of moderate size
    reviews: tuple[int, ...] = ()  # after so many rounds, see who is far behind. None spares no one
    pursuits: int = 0  # the most cycles of PURSUIT, before the last round shares their finds


_CYCLE: list[Round] = [
    {"fresh": 24, "add": 16, "merge": 8, "swap_tails": 6},
    {"share": 12, "perturb": 12, "split": 12},
    {"share": 12, "perturb": 12},
]
# For the few candidates that lead, for as long as their maxima keep rising.
PURSUIT: list[Round] = [
    {"fresh": 10, "add": 10, "merge": 8, "swap_tails": 4},
    {"follow": 10, "perturb": 10, "split": 10},
]
_QUICK = Level(
    rounds=[{"fresh": 6}, {"share": 4, "split": 3}, {"share": 4, "permute": 9}],
    second=[{"share": 1}],
    later=[{"share": 1}],
    reviews=(2,),
)
_NORMAL = Level(
    rounds=[
        {"add": 6, "merge": 6, "swap_tails": 4},
        {"share": 6, "perturb": 4},
        {"share": 6, "split": 4, "permute": 30},
        {"share": 6, "permute": 30},
    ],
    second=[{"share": 3, "swap_tails": 2}],
    later=[],
    reviews=(3,),
    pursuits=4,
)
_THOROUGH = Level(
    rounds=6 * _CYCLE, second=_CYCLE[:2] + _NORMAL.rounds[-1:], later=[{"add": 4}, {"share": 4}]
)
EFFORTS = {"quick": [_QUICK], "normal": [_QUICK, _NORMAL], "thorough": [_QUICK, _NORMAL, _THOROUGH]}

# A survey makes many rough fits that vote. Each needs starts of its own, or all would agree. A
# contaminated candidate that has a Gaussian twin plays only the round that starts from that.
VOTERS: list[Round] = [{"fresh": 3}, {"hint": 1, "share": 2, "split": 1}, {"twin": 1}]
LATER_VOTERS: list[Round] = [{"fresh": 2}, {"hint": 1, "share": 1}, {"twin": 1}]
PILOT: list[Round] = [{"fresh": 4}, {"share": 2, "split": 1}]
LATER_PILOT: list[Round] = [{"hint": 2}, {"share": 1, "split": 1}]
_BRISK = Pace(until=35, per_row=1e-4, patience=1.0)
# A small or wide table has many maxima, and loses groups with so few starts. It keeps _QUICK's.
_SMALL = 60_000  # multiply-adds in a pass for one group
_ROWS_PER_COLUMN = 40
_SMALL_SURVEY, _SMALL_PACE = replace(_QUICK, second=[], later=[]), Pace(60, 2e-5, patience=2.0)


@dataclass(frozen=True, eq=False)
class Plan:
    """The checked options that steer a search."""

    effort: str = "normal"
    # Or the one to run: "kmeans", "medoids", "soft", "hard", "uniform", "given" or "warm".
    start: str = "search"
    # (G, n) for each G, if given. A row that is in no group starts as noise.
    memberships: Mapping[int, Floats] = field(default_factory=dict)
    keep_order: bool = False  # of the given groups
    goodness: Floats | None = None  # (G, n): each row's probability of being good, if given
    warm: Mapping[Candidate, Mixture] = field(default_factory=dict)  # each candidate's own start
    extra_starts: int = 0
    seed: int = 0
    iteration_limit: int = 1000
    tolerance: float | None = None  # None suits it to each fit's chance of winning
    n_jobs: int | None = None
    survey: list[Round] | None = None  # in place of the effort's. Only its leaders are polished
    pace: Pace = _STEADY  # of the races. A survey sets its own

    @property
    def surveys(self) -> bool:
        """Whether rough fits will do."""
        return self.survey is not None and self.start == "search"

    def course(self, rows: Rows) -> tuple[list[Level], Pace]:
        """The levels of a search that explores these rows, and its pace on these and all others."""
        if self.survey is None:
            return EFFORTS[self.effort], self.pace
        if rows.count * (work_per_row(rows.columns, False) + 10 * rows.answer_count) < _SMALL:
            return [_SMALL_SURVEY], _SMALL_PACE
        if rows.columns >= WIDE_TABLE and rows.count < _ROWS_PER_COLUMN * rows.columns:
            return [_SMALL_SURVEY], _BRISK
        return [Level(self.survey, [], [], reviews=(len(self.survey),))], _BRISK

    def brief(self, size: float, iterations: int) -> Plan:
        """For fits to so many rows that are only compared, and then fitted again if chosen."""
        limit, tolerance = min(self.iteration_limit, iterations), max(0.02, _BRISK.per_row * size)
        return replace(self, iteration_limit=limit, tolerance=tolerance)

    def for_rows(self, rows: Flags) -> Plan:
        """The plan for some of the rows."""
        memberships = {groups: table[:, rows] for groups, table in self.memberships.items()}
        goodness = None if self.goodness is None else self.goodness[:, rows]
        return replace(self, memberships=memberships, goodness=goodness)

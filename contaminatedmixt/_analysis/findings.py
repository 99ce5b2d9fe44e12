"""What is known of the winner of a search. The doubts and all views of it share one of these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from .._columns.shapes import Shape, shape_of
from .._core.choice import Choice
from .._core.doubt import Doubt
from .._core.fit import Fit
from .._core.mixture import Assessment
from .._core.sample import Sample
from .._core.verdict import Replication, Verdict
from .._options.analysis import CONSENSUS, SABIC
from .._search.criteria import ranked
from .._search.replication import replicate
from .choice.account import describe_choice
from .choice.ensemble import ensemble_of
from .groups.counts import Counts, count_rows
from .groups.separation import Separation, measure_separation
from .outliers.company import Company, find_companies
from .outliers.listing import Listing
from .verdict.judging import verdict_of


@dataclass(eq=False)
class Findings:
    """Each is worked out once, when it is first needed. At least one fit must not have failed."""

    fits: Sequence[Fit]
    criterion: str = "BIC"
    count_from: int = 0  # the number of the first row, where rows have no names
    raised: dict[object, list[Doubt]] = field(default_factory=dict)  # by each check that has run

    def __post_init__(self) -> None:
        self.winner, *self.rivals = ranked(self.fits, self.criterion)
        self.sample = self.winner.sample

    @cached_property
    def rows(self) -> Assessment:
        """The winner's assessment of the rows at hand, which may be a random part."""
        return self.winner.on_part().rows()

    @cached_property
    def estimated_from(self) -> Sample:
        """The rows at hand, with no weight on those that the winner set aside."""
        return self.winner.estimated_from()

    @cached_property
    def active(self) -> Sample:
        """Those of them that count."""
        return self.estimated_from.without_idle_rows()

    @cached_property
    def searched(self) -> Sample:
        """The same rows, in the dimensions where the groups were sought, but for discrete ones."""
        space = self.winner.subspace
        return self.active.within(space) if space else self.active.measured

    @cached_property
    def shapes(self) -> dict[str, Shape]:
        """Of each of those; none for a saved model."""
        columns = zip(self.searched.columns, self.searched.original.T, strict=True)
        return {name: shape_of(column) for name, column in columns if len(column)}

    @cached_property
    def counts(self) -> Counts:
        """Of all fitted rows, wherever they are."""
        return count_rows(self.winner, self.rows if self.sample.has_rows else None)

    @cached_property
    def separation(self) -> Separation:
        """How cleanly the rows fall into the winner's groups."""
        return measure_separation(self.winner, self.rows)

    @property
    def verdict(self) -> Verdict | None:
        """Whether the rows thin out between the winner's groups."""
        return verdict_of(self.winner)

    @property
    def replication(self) -> Replication | None:
        """How often its maximum was reached again."""
        return replication_of(self.winner)

    @property
    def clear(self) -> Listing:
        """The clear outliers."""
        return ensemble_of(self.winner).clear

    @cached_property
    def companies(self) -> list[Company]:
        """The suspect groups, and the clear outliers that share a fault."""
        if not self.sample.reachable:
            return []
        ensemble = ensemble_of(self.winner)
        return find_companies(self.winner, ensemble.detector, ensemble.scores)

    @cached_property
    def choice(self) -> Choice | None:
        """The account of the choice, if it was by consensus."""
        return describe_choice(self.fits, self.criterion)

    @property
    def scale(self) -> str:
        """The criterion in which one fit leads another."""
        return "BIC" if self.choice else self.criterion

    @property
    def most_groups(self) -> int:
        """The largest G that was tried; after a consensus, 0 if only one was."""
        tried = (fit.candidate.groups for fit in self.fits)
        return self.choice.most_groups if self.choice else max(tried)


def replication_of(fit: Fit) -> Replication | None:
    """None if the question does not apply, or was not asked while the fit had its rows."""
    return fit.once(replicate) if fit.sample.reachable else fit.replication


def with_findings(fits: Sequence[Fit]) -> list[Fit]:
    """For when their rows are gone: with the verdict on each criterion's winner."""
    names = dict.fromkeys([*(name for fit in fits for name in fit.criteria), SABIC, CONSENSUS])
    winners, best = {ranked(fits, name)[0] for name in names}, ranked(fits)[0]
    return [
        replace(
            fit,
            verdict=verdict_of(fit) if fit in winners else fit.verdict,
            replication=replication_of(fit) if fit is best else fit.replication,
        )
        for fit in fits
    ]

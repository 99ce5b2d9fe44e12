"""What is known of a fit beyond its parameters: whether its groups and its maximum are real."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, get_args

from .arrays import Floats
from .fields import entry, items, number, require, whole

Word = Literal["single", "distinct", "partial", "continuum"]
_DEEP = 0.5  # of the lower peak


class Border(NamedTuple):
    """Between two neighbouring groups, which count from 0."""

    one: int
    other: int
    dips: bool  # clearly
    depth: float  # the density between them over the lower peak; NaN if it cannot be measured
    # (3, bins): the rows of the first, the second and all other groups. None if they are gone.
    counts: Floats | None = None
    span: tuple[float, float] = (0.0, 1.0)  # of those bins, where the centres are at 0 and 1

    @property
    def unsure(self) -> bool:
        """Whether more rows might yet show a dip."""
        return not self.dips and not self.depth > _DEEP


class Verdict(NamedTuple):
    """Whether the rows thin out between the groups."""

    word: Word
    borders: Sequence[Border] = ()
    of_outliers: tuple[int, ...] = ()  # groups that were not judged

    def saved(self) -> dict[str, Any]:
        """Its entry in a model file. The keys that were once written never change."""
        borders = [dict(zip(Border._fields[:4], each, strict=False)) for each in self.borders]
        return self._asdict() | {"borders": borders}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any], groups: int) -> Verdict:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        require((word := entry(record, "word", str)) in get_args(Word), "word")
        borders = [
            Border(whole(e, "one"), whole(e, "other"), entry(e, "dips", bool), number(e, "depth"))
            for e in items(record, "borders", dict)
        ]
        require(all(each.one < each.other < groups for each in borders), "borders")
        skipped = items(record, "of_outliers", int)
        require(set(skipped) <= set(range(groups)), "of_outliers")
        return cls(word, borders, skipped)


class Replication(NamedTuple):
    """How often a fit's log-likelihood was reached again, from starts that know nothing of it."""

    starts: int
    reached: int  # it, or a higher one
    higher: int
    searches: int  # whole ones, which are made only if no start reached it
    searches_reached: int
    gain: float  # of the highest over the fit; 0 if none is higher
    rows: int  # if only so many were used; or else 0

    @property
    def again(self) -> bool:
        """Whether anything reached it."""
        return bool(self.reached or self.searches_reached)

    @classmethod
    def from_saved(cls, record: Mapping[str, Any]) -> Replication:
        """From its fields in a model file. Anything absent or impossible raises `Damage`."""
        starts, reached, higher, *searches = (whole(record, key) for key in cls._fields[:5])
        require(starts >= reached >= higher and searches[0] >= searches[1], "replication")
        rest = number(record, "gain"), whole(record, "rows")
        return cls(starts, reached, higher, searches[0], searches[1], *rest)

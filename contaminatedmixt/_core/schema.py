"""What each column of a table is, and why it is or is not fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from .._words import first_few

Kind = Literal["measurement", "count", "ordinal", "binary", "nominal", "identifier", "date", "text"]
DISCRETE: tuple[Kind, ...] = ("count", "ordinal", "binary", "nominal")
Role = Literal["fitted", "unfit", "redundant", "empty"]
_MOST_NAMED = 6


class Column(NamedTuple):
    """One column."""

    name: str
    kind: Kind = "measurement"
    role: Role = "fitted"
    reason: str = ""  # a few words on why it is not fitted


@dataclass(frozen=True)
class Schema:
    """All the columns that were offered, in their order."""

    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        """Of all columns."""
        return [column.name for column in self.columns]

    @property
    def fitted(self) -> list[str]:
        """The names of those that are fitted."""
        return [column.name for column in self.columns if column.role == "fitted"]

    @property
    def left_out(self) -> dict[str, str]:
        """From the names of the others to the reasons."""
        return {column.name: column.reason for column in self.columns if column.role != "fitted"}

    def describe_left_out(self) -> str:
        """The first few of those, each with its reason."""
        named = [f"{name!r} ({why})" for name, why in self.left_out.items()]
        return first_few(named, _MOST_NAMED, "; ")

    def updated(self, part: Schema) -> Schema:
        """With what another schema says of some of the columns."""
        named = {column.name: column for column in part.columns}
        return replace(self, columns=tuple(named.get(each.name, each) for each in self.columns))

    def in_order(self, names: Sequence[str]) -> Schema:
        """The same columns in another order."""
        named = {column.name: column for column in self.columns}
        return replace(self, columns=tuple(named[name] for name in names))

    def without(self, reasons: Mapping[str, str], role: Role = "unfit") -> Schema:
        """The schema in which these columns are not fitted either."""
        columns = (
            each._replace(role=role, reason=reasons[each.name]) if each.name in reasons else each
            for each in self.columns
        )
        return replace(self, columns=tuple(columns))

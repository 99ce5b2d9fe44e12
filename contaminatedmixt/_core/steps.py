"""The steps that stand in front of a search. A fit keeps them, to treat new rows alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, get_args

from .._messages import Message, arg
from .._words import counted
from .arrays import Flags, Floats, Integers
from .fields import entry, items, require
from .mixture import Assessment
from .schema import DISCRETE, Column, Kind, Role, Schema

if TYPE_CHECKING:
    import pandas as pd


class Step:
    """Each overrides what it needs. The transformation is a sample's `Scaling`, which all share."""

    def prepare(self, frame: pd.DataFrame) -> pd.DataFrame:
        """New rows, as the next step takes them."""
        return frame

    def judge(self, values: Floats, rows: Assessment) -> None:
        """Correct the mixture's assessment of (n, p) rows in the data's own units."""

    def describe(self) -> str:
        """A sentence on what it did, unless that was nothing."""
        return ""

    def saved(self) -> dict[str, object]:
        """Its fields in a model file. The keys that were once written never change."""
        return {}


@dataclass(frozen=True, eq=False)
class ChooseColumns(Step):
    """Leaves out the columns that the schema does not fit."""

    schema: Schema

    def prepare(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Columns without names may be all that were offered."""
        names = self.schema.names
        return frame.set_axis(names, axis=1) if list(frame) == list(range(len(names))) else frame

    def describe(self) -> str:
        if not (left := [each for each in self.schema.columns if each.role != "fitted"]):
            return ""
        told = f"Left out {self.schema.describe_left_out()}, which would distort the groups."
        if any(each.kind in DISCRETE and each.role == "unfit" for each in left):
            told += f" To fit categories, name them in {arg('categorical=')}."
        return Message(told)

    def saved(self) -> dict[str, object]:
        columns = [column._asdict() for column in self.schema.columns]
        return {"left_out": self.schema.left_out, "schema": columns}

    @classmethod
    def from_saved(cls, record: Mapping[str, Any]) -> ChooseColumns:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        saved = items(record, "schema", dict)
        columns = [Column(*(entry(each, key, str) for key in Column._fields)) for each in saved]
        require(
            all(c.kind in get_args(Kind) and c.role in get_args(Role) for c in columns), "schema"
        )
        return cls(Schema(tuple(columns)))


class Rule(Protocol):
    """What knows a clear outlier."""

    def score(self, values: Floats) -> Floats: ...
    def is_clear(self, values: Floats) -> Flags: ...
    def partitions(self, values: Floats) -> list[Integers]: ...
    def take(self, columns: Sequence[int]) -> Rule: ...
    def saved(self) -> dict[str, Any]: ...


@dataclass(frozen=True, eq=False)
class SetAside(Step):
    """The clear outliers take no part in the estimates, and they alone are the bad rows."""

    rule: Rule
    count: int  # among the rows that were to be fitted

    def judge(self, values: Floats, rows: Assessment) -> None:
        rows.good[:] = ~self.rule.is_clear(values)[:, None]

    def describe(self) -> str:
        outliers = counted(self.count, "clear outlier")
        return f"Set aside {outliers}, so that none can sway the groups." if self.count else ""

    def saved(self) -> dict[str, object]:
        return {"set_aside": self.count}  # the file has the rule already

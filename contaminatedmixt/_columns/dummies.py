"""Columns of zeros and ones that stand for the levels of one factor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.fields import entry, items, require
from .._core.steps import Step
from .._errors import warn_of_fit
from .._words import first_few, listed

NONE_OF_THEM = "(none)"
_STEM = re.compile(r"(.+)(?:[_.:=/ ]|\[T\.)(.+?)\]?")
_LETTERS = re.compile(r"(.*?[a-z])([A-Z0-9].*)")  # as R's model.matrix joins a name and a level
_FEWEST_ROWS = 10
_EXPECTED = 10.0  # rows with two ones, had the columns been independent


@dataclass(frozen=True, eq=False)
class JoinDummies(Step):
    """Puts one categorical column in the place of each set of dummies."""

    offered: Sequence[str]  # all columns, for rows that come without names
    factors: Mapping[str, Mapping[str, str]]  # from each name to the level of each of its dummies

    def prepare(self, frame: pd.DataFrame) -> pd.DataFrame:
        numbered = list(frame) == list(range(frame.shape[1]))
        if numbered and frame.shape[1] != len(self.offered):
            return frame  # the fitted columns, by position
        frame = frame.set_axis(list(self.offered if numbered else map(str, frame)), axis=1)
        for name, levels in self.factors.items():
            if present := [column for column in levels if column in frame]:
                first = min(map(list(frame).index, present))
                joined = _joined(frame[present], levels)
                frame = frame.drop(columns=[*present, name], errors="ignore")
                frame.insert(min(first, frame.shape[1]), name, cast(Any, joined))
        return frame

    def describe(self) -> str:
        sets = [f"{listed(levels, 3)} as {name!r}" for name, levels in self.factors.items()]
        return f"Took dummies as one column: {first_few(sets, 3, '; ')}."

    def saved(self) -> dict[str, object]:
        return {"dummies": {"offered": self.offered, "factors": self.factors}}

    @classmethod
    def from_saved(cls, details: Mapping[str, Any]) -> JoinDummies:
        """The inverse of `saved`. Anything absent or impossible raises `Damage`."""
        factors = entry(record := entry(details, "dummies", dict), "factors", dict)
        for name in factors:
            levels = entry(factors, name, dict)
            require(len({entry(levels, column, str) for column in levels}) == len(levels), name)
        return cls(items(record, "offered", str), factors)


def source_columns(steps: Sequence[Step], names: Iterable[str]) -> list[str]:
    """The names, with its dummies in the place of each factor that these steps made."""
    factors = {k: v for e in steps if isinstance(e, JoinDummies) for k, v in e.factors.items()}
    return [own for name in names for own in factors.get(name, [name])]


def find_dummies(frame: pd.DataFrame, spared: Sequence[str] = ()) -> JoinDummies | None:
    """Sets of columns of which no row has two ones. Their names or pattern must agree."""
    if len(frame) < _FEWEST_ROWS:
        return None
    flags = {name: own for name in frame if name not in spared and _is_flag(own := frame[name])}
    cells = {str(name): own.to_numpy(float, na_value=np.nan) for name, own in flags.items()}
    names, factors = list(map(str, frame)), dict[str, dict[str, str]]()
    for stem, levels in (*_by_stem(names, cells), *_by_place(names, cells)):
        if not any(levels.keys() & others.keys() for others in factors.values()):
            while stem in frame or stem in factors:
                stem += "_"
            factors[stem] = levels
    return JoinDummies(names, factors) if factors else None


def _is_flag(column: pd.Series[Any]) -> bool:
    if column.dtype.kind not in "biuf" or not column.iloc[:20].dropna().isin([0, 1]).all():
        return False
    return set(column.dropna().unique()) == {0, 1}


def _by_stem(
    names: Sequence[str], cells: Mapping[str, Floats]
) -> Iterator[tuple[str, dict[str, str]]]:
    """All the columns whose names begin alike. A level may itself have several words."""
    stems: dict[str, dict[str, str]] = {}
    for name in names if cells else ():
        stem = name
        while found := _STEM.fullmatch(stem) or _LETTERS.fullmatch(stem):
            stem = found[1]
            stems.setdefault(stem, {})[name] = name[len(stem) :].lstrip("_.:=/ ") or name
    for stem, levels in sorted(stems.items(), key=lambda item: (-len(item[1]), -len(item[0]))):
        able = len(set(levels.values())) == len(levels) > 1 and levels.keys() <= cells.keys()
        if able and np.nansum([cells[name] for name in levels], axis=0).max() == 1:
            yield stem, levels


def _by_place(
    names: Sequence[str], cells: Mapping[str, Floats]
) -> Iterator[tuple[str, dict[str, str]]]:
    """Neighbours with a single one in every row; or three or more that chance would have joined."""
    first = 0
    while first < len(names):
        last, ones = first, np.zeros(1)
        while last < len(names) and names[last] in cells:
            if (more := ones + np.nan_to_num(cells[names[last]], nan=0)).max() > 1:
                break
            last, ones = last + 1, more
        run = names[first:last]
        shares = np.array([np.nanmean(cells[name]) for name in run])
        expected = len(ones) * (shares.sum() ** 2 - (shares**2).sum()) / 2
        if ones.all() or (len(run) > 2 and expected > _EXPECTED):
            yield "/".join(run if len(run) < 4 else [run[0], "...", run[-1]]), {e: e for e in run}
            first = last
        else:
            first += 1


def _joined(dummies: pd.DataFrame, levels: Mapping[str, str]) -> pd.Categorical[str]:
    """A row with no one has the level that has no dummy, unless a cell or a column is missing."""
    cells = dummies.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    if not (dummies.isna().to_numpy() | (cells == 0) | (cells == 1)).all():
        warn_of_fit([f"Took cells other than 0 and 1 as missing in the dummies {listed(dummies)}."])
    ones, places = (cells == 1).sum(axis=1), [list(levels).index(str(name)) for name in dummies]
    codes = np.where(ones == 1, np.array(places)[(cells == 1).argmax(axis=1)], -1)
    codes[(cells == 0).sum(axis=1) == len(levels)] = len(levels)
    return pd.Categorical.from_codes(codes, pd.Index([*levels.values(), NONE_OF_THEM]))

"""The levels of a categorical column: their spellings, their order, and the rare ones."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Floats, Integers
from .._core.coding import Level
from .._words import clean
from .cells import ALWAYS_MISSING, to_number

_AGREEMENT = (
    "strongly disagree, disagree, somewhat disagree, slightly disagree, neither agree nor "
    "disagree, neither, neutral, undecided, slightly agree, somewhat agree, agree, strongly agree"
)
# Answers whose order is plain from their words, since a text file cannot declare one.
_SCALES = [
    scale.split(", ")
    for scale in (
        _AGREEMENT,
        _AGREEMENT.replace("strongly", "very").replace("agree", "satisfied"),
        "never, almost never, very rarely, rarely, seldom, occasionally, sometimes, often, "
        "frequently, usually, very often, almost always, always",
        "none, very low, low, mild, medium, moderate, high, severe, very high, very severe",
        "very poor, very bad, poor, bad, fair, average, good, very good, excellent",
        "not at all, a little, slightly, somewhat, moderately, quite a bit, very, very much, "
        "extremely",
    )
]


class Tally(NamedTuple):
    """A column, with each cell as the position of its level."""

    codes: Integers  # (n,); -1 for a missing cell
    levels: list[Level]
    ordered: bool = False
    spellings: Sequence[list[Level]] = ()  # each set that was taken as one level, its own first


def tally(column: pd.Series[Any]) -> Tally:
    """The levels that occur, in the order that the column declares or their words imply."""
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    try:
        codes, found = pd.factorize(column, sort=declared)
    except (TypeError, NotImplementedError):  # cells such as lists
        codes, found = pd.factorize(column.map(str, na_action="ignore"))
    typed = [plain_level(each) for each in found]
    gaps = ("",) if declared else ALWAYS_MISSING
    keys = [None if str(each).strip() in gaps else key_of(each) for each in typed]
    if len(set(keys) - {None}) == 1:  # letter case is all that they differ in, as AA, Aa and aa do
        keys = [key and clean(str(each)) for key, each in zip(keys, typed, strict=True)]
    alike: dict[Hashable, list[int]] = {key: [] for key in keys if key}
    counts = np.bincount(codes[codes >= 0], minlength=len(typed))
    for k in sorted(range(len(typed)), key=lambda k: (-counts[k], str(typed[k]))):
        alike.get(keys[k], []).append(k)
    sets = list(alike.values())
    ordered = bool(declared and column.cat.ordered)
    if not ordered and (ranks := _ranks_in_scale(list(map(str, alike)))):
        sets, ordered = [each for _, each in sorted(zip(ranks, sets, strict=True))], True
    elif not declared:
        sets.sort(key=lambda each: _natural(typed[each[0]]))
    places = np.full(len(typed) + 1, -1, dtype=np.int64)
    for place, members in enumerate(sets):
        places[members] = place
    levels = [clean(e) if isinstance(e := typed[members[0]], str) else e for members in sets]
    spellings = [[typed[k] for k in members] for members in sets if len(members) > 1]
    return Tally(places[codes], levels, ordered, spellings)


def plain_level(cell: object) -> Level:
    """Python's own truth value, number or text. A whole float is an int."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, Real) and np.isfinite(value := float(cell)):
        return int(cell) if value % 1 == 0 and abs(value) < 2**63 else value  # type: ignore[call-overload]
    return str(cell)


def key_of(level: Level) -> str:
    """What all spellings of one level share, whether it came as text or as a number."""
    text = " ".join(clean(str(level)).casefold().split())
    number = to_number(text, ".") if re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?", text) else None
    return {"true": "1", "false": "0"}.get(text, text) if number is None else f"{number + 0:.15g}"


def rare_levels(rows: Floats) -> Integers:
    """Of levels with so many rows, those that are too rare to stand alone, if there are several."""
    rare = (rows <= 1) | ((rows < 5) & (rows < 0.01 * rows.sum()))
    return np.flatnonzero(rare & (1 < rare.sum() < len(rows)))


def _ranks_in_scale(keys: Sequence[str]) -> list[int]:
    scale = next((each for each in _SCALES if set(keys) <= set(each)), None)
    return [scale.index(key) for key in keys] if scale else []


def _natural(level: Level) -> list[tuple[int, float, str]]:
    """Numbers by their value, and text with k2 before k10."""
    if not isinstance(level, str):
        return [(0, level, "")]
    parts = filter(None, re.split(r"(^-?[0-9]+|[0-9]+)", key_of(level)))
    return [(0, float(p), "") if re.fullmatch("-?[0-9]+", p) else (1, 0, p) for p in parts]

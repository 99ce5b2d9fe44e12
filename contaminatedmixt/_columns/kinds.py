"""Tell measurements from identifiers, dates, codes and our own output."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Flags, Floats
from .cells import is_date

RUNNING, IDENTIFIERS, DATES = "running numbers", "identifiers", "dates or times"
_GLANCE = 1000  # cells that are enough to tell a column of words, or one of fractions
_MOST_ROWS = 200_000  # that are searched for repeats
_ENOUGH = 10  # rows, for a pattern in the values to mean anything
_FEW, _FEW_CLASSES = 7, 30
_FIRST_DATE = 19000101
_LONG = 10**9  # an identifier of ten digits

_THING = (
    "subj(?:ect)?|participant|respondent|patient|person|individual|case|sample|specimen|record"
    "|row|obs(?:ervation)?|customer|client|user|employee|student|member|account|order|invoice"
    "|ticket|serial|seq(?:uence)?|tag|animal|plot|site|station|item|product|unit|trial|run|probe"
    "|proband|household|entry|reg|lab|batch|lot"
)
_NUMBER = "no|nr|num|number|nummer|numero|code|key|index|idx|id"
# These patterns apply to a name in lower case, with one space between its words.
_NAMES_ROWS = re.compile(
    rf"(?:.* )?(?:u|uu|gu)?id|id .*|(?:.* )?(?:{_THING}) ?(?:{_NUMBER})"
    r"|row ?names?|index|idx|row|obs|no|nr|#|unnamed \d+|seqn|[psc]id|id ?(?:no|num)|s no|sl no"
    r"|identifier|subj(?:ect)?|participant|respondent|patient|case|sample|specimen|record|serial"
    r"|person|individual"
)
_MAY_NAME = re.compile(
    rf"(?:.* )?(?:{_NUMBER}|zip|fips|phone|class|cluster|label|type|category|group|date|year)"
    r"|\w*(?:code|num|(?<!ac|ip|ol|um|al|lu|qu|pa|ro)id)"
    rf"|district|region|state|county|school|firm|{_THING}|{_NAMES_ROWS.pattern}"
)
_NAMES_DAYS = re.compile(r"(?:.* )?(?:date|datum|fecha|dob|datetime|timestamp)(?: .*)?|.*datum|day")
_NAMES_TIMES = re.compile(rf"{_NAMES_DAYS.pattern}|(?:.* )?(?:time|epoch|created|updated)(?: .*)?")
_NAMES_ANSWER = re.compile(
    r"(?:(?:true|known|actual) )?(?:class(?:es)?|type|kind|labels?|group|cluster|category|species"
    r"|sp|cultivar|variety|diagnosis|target|outcome|truth|y)(?: (?:label|name|id|code|no))?"
)
_TIMES = (datetime.date, datetime.time, datetime.timedelta, pd.Period)
_LETTERED = re.compile(r"[A-Za-z]?\d+[A-Za-z]?")
_SERIAL_DAYS = (18_264, 55_153)  # 1950 to 2050, as spreadsheets count them
_UNIX_SECONDS = (6e8, 2.5e9)
_OWN = re.compile(
    r"(?:fitted_)*(?:group|innergroup|p_group|p_good|log_density|posterior_.+|bad_directions"
    r"|set_aside|outlier_score|clear_outlier|suspect_group|support|votes|(?:inner)?group_\w+)"
)
_SURELY_OWN = re.compile(r"(?:fitted_)*(?:innergroup(?:_\w+)?|p_good|clear_outlier)")


def reason_to_leave_out(name: str, column: pd.Series[Any], padded: bool = False) -> str | None:
    """Why a column is no measurement, or None. ``padded`` says that it has leading zeros."""
    present = column.dropna() if column.hasnans else column
    if present.empty:
        return "empty"
    if column.dtype.kind in "mM":
        return DATES
    if column.dtype.kind not in "iuf":
        some = present.iloc[:_GLANCE]
        if all(isinstance(cell, _TIMES) or is_date(str(cell)) for cell in some):
            return DATES
        return IDENTIFIERS if _are_lettered(_words(name), present.iloc[:_MOST_ROWS]) else "text"
    least, most = present.min(), present.max()
    if len(present) > 1 and least == most:
        # Beyond 15 digits, floats make different numbers alike.
        return IDENTIFIERS if most > 2**53 and _NAMES_ROWS.fullmatch(_words(name)) else "constant"
    words = _words(name)
    if _is_dated(words, least, most):
        return DATES
    if not is_whole(present):
        return RUNNING if _runs_in_fractions(present) else None
    if len(column) >= 5 and (runs(column) or _mostly_runs(present)):
        return RUNNING
    if _are_compact_dates(present):
        return DATES
    return IDENTIFIERS if _identifies(words, present, padded) else None


def surely_fit(names: Sequence[str], values: Floats, padded: Collection[str]) -> Flags:
    """Of (n, p) numbers, the columns for which `reason_to_leave_out` plainly has none."""
    least, most = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    gaps, rising = np.isnan(values).sum(axis=0), (np.diff(values, axis=0) == 1).sum(axis=0)
    whole = ~(np.abs(values[:_GLANCE]) % 1 > 0).any(axis=0)
    suspect = whole & ((least >= _FIRST_DATE) | (rising + gaps >= 0.8 * (len(values) - gaps - 1)))
    suspect |= ~(np.diff(values[:_ENOUGH], axis=0) <= 0).any(axis=0)
    named = [
        name in padded or _NAMES_ROWS.fullmatch(words) or _NAMES_TIMES.fullmatch(words)
        for name, words in zip(names, map(_words, names), strict=True)
    ]
    return np.asarray((most > least) & ~suspect & ~np.array(list(map(bool, named)), dtype=bool))


def possible_code(name: str, column: pd.Series[Any], padded: bool, place: str) -> str | None:
    """What a column may be, if not a measurement. ``place`` is "first", "last" or empty."""
    present = column.dropna().iloc[:: 1 + len(column) // _MOST_ROWS]
    if len(present) < _ENOUGH:
        return None
    if not is_whole(present):
        if present.iloc[:_GLANCE].nunique() <= 2 and present.nunique() == 2:
            return "two values"
        return "by the name" if _NAMES_ROWS.fullmatch(_words(name)) else None
    distinct, least, most = present.nunique(), float(present.min()), float(present.max())
    if least >= 1800 and most <= 2100:
        return "years"
    if distinct == 2:
        return "two values"
    if distinct <= min(_FEW, len(present) / 3):
        return "a few whole numbers"
    in_order = distinct == most - least + 1 and least in (0, 1)
    if (
        place == "last"
        and in_order
        and distinct <= min(_FEW_CLASSES, len(present) / 3)
        and _are_classes(present)
    ):
        return "numbered classes"
    if _SERIAL_DAYS[1] > most > least > _SERIAL_DAYS[0] * 2 and most - least < 4000:
        return "like dates"
    rising = present.is_monotonic_increasing and (distinct == len(present) or place == "first")
    even = place == "first" and least >= 1000 and distinct >= 0.95 * len(present)
    ranks = in_order and distinct == len(present)
    if padded or rising or even or ranks:
        return "like identifiers"
    return "by the name" if _MAY_NAME.fullmatch(_words(name)) else None


def names_answer(name: str) -> bool:
    """Whether the name is one that people give to the known classes."""
    return bool(_NAMES_ANSWER.fullmatch(_words(name)))


def names_time(name: str, column: pd.Series[Any]) -> bool:
    """Whether it holds calendar years, under a name that says so."""
    if _words(name) not in ("year", "yr") or column.dtype.kind not in "iuf":
        return False
    return bool(column.min() >= 1800 and column.max() <= 2100)


def own_output(names: Sequence[str]) -> list[str]:
    """The columns that ``--out`` or ``--impute`` added in an earlier run."""
    own = [name for name in names if name.startswith("imputed_") and name[8:] in names]
    for position in [k for k, name in enumerate(names) if _SURELY_OWN.fullmatch(name)][:1]:
        # The user's own "group" may come just before ours, which then has a prefix.
        before = names[position - 1 : position]
        twins = [name for name in names if name.startswith("group_") and f"inner{name}" in names]
        own += [name for name in (*twins, *before, *names[position:]) if _OWN.fullmatch(name)]
    return own


def is_whole(column: pd.Series[Any]) -> bool:
    """Whether every value is a whole number."""
    parts = column.iloc[:_GLANCE], column
    return column.dtype.kind in "iu" or all((part == part.round()).all() for part in parts)


def runs(column: pd.Series[Any]) -> bool:
    """Whether the values are whole numbers that rise by 1 in each row."""
    if column.dtype.kind not in "iuf" or not is_whole(column.iloc[:1]):
        return False
    return bool((column.diff().iloc[1:] == 1).all())


def _words(name: str) -> str:
    """``CustomerID`` and ``Sample.No`` become ``customer id`` and ``sample no``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=\w)\s*#$", " no", name))
    return " ".join(re.findall(r"[^\W_]+|#", spaced)).lower()


def _mostly_runs(column: pd.Series[Any]) -> bool:
    """Row numbers after some rows were deleted, or that start again in each batch."""
    cells = column.to_numpy(float)
    # A table of all patterns of answers also counts up, but no further than a scale goes.
    return len(cells) >= _ENOUGH and np.mean(np.diff(cells) == 1) >= 0.8 and np.ptp(cells) > _FEW


def _runs_in_fractions(column: pd.Series[Any]) -> bool:
    """Codes such as 47.01, 47.02, 47.03, which count in their last digit."""
    if not (np.diff(column.to_numpy(float)[:_ENOUGH]) > 0).all():
        return False
    scaled = ((column * 10**digits).round(6) for digits in (1, 2, 3))
    return any(is_whole(each) and _mostly_runs(each) for each in scaled)


def _are_classes(column: pd.Series[Any]) -> bool:
    """Classes lie in blocks, or none is rare. Counts thin out toward their largest."""
    sizes, blocks = column.value_counts(), np.count_nonzero(np.diff(column.to_numpy(float))) + 1
    return bool(blocks <= 2 * len(sizes) or 3 * sizes[column.max()] >= sizes.mean())


def _identifies(words: str, column: pd.Series[Any], padded: bool) -> bool:
    """A name alone is not enough: ID can be an inner diameter, and NO a gas."""
    least, most = column.min(), column.max()
    long = least >= _LONG and len(f"{least:.0f}") == len(f"{most:.0f}") and len(column) >= _ENOUGH
    named = bool(_NAMES_ROWS.fullmatch(words))
    if least < 0 or not (named or long or padded):
        return False
    if (padded and _MAY_NAME.fullmatch(words)) or (long and _are_close(least, most)):
        return True
    counts = (some := column.iloc[:_MOST_ROWS]).value_counts()
    if len(counts) >= 0.9 * len(some):
        return bool(named or long or (most >= 1000 and len(column) >= _ENOUGH))
    # Several rows for each subject lie together, or are equally many.
    together = np.count_nonzero(np.diff(some.to_numpy())) + 1 == len(counts)
    return named and len(column) >= _ENOUGH and (together or counts.min() == counts.max())


def _are_close(least: float, most: float) -> bool:
    """Numbers that differ only in digits which floats lose, and so cannot be fitted."""
    return least > 2**53 and float(most) - float(least) < least * 1e-9


def _are_lettered(words: str, column: pd.Series[Any]) -> bool:
    """Numbers of which some have a letter, as 207a does, under a name for identifiers."""
    named = _NAMES_ROWS.fullmatch(words)
    cells = list(map(str, column)) if named else []
    return all(map(_LETTERED.fullmatch, cells)) and any(map(str.isdigit, cells))


def _is_dated(words: str, least: float, most: float) -> bool:
    """Days as a spreadsheet counts them, or Unix time, under a name that says so."""
    if _SERIAL_DAYS[0] <= least <= most <= _SERIAL_DAYS[1]:
        return bool(_NAMES_DAYS.fullmatch(words))
    low, high = _UNIX_SECONDS
    timed = any(low * unit <= least <= most <= high * unit for unit in (1, 1e3, 1e6, 1e9))
    return timed and bool(_NAMES_TIMES.fullmatch(words))


def _are_compact_dates(column: pd.Series[Any]) -> bool:
    """Whether every value is like 20240131."""
    if not (column.min() >= _FIRST_DATE and column.max() <= 21001231):
        return False
    return bool((column // 100 % 100).between(1, 12).all() and (column % 100).between(1, 31).all())

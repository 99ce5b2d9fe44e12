"""The dates and durations that statistical programs store as numbers, and their text."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

DAY = 86_400  # seconds
_SAS_STATA, _SPSS = "1960-01-01", "1582-10-14"
_LONGEST = 9e12  # seconds; any more are no date, as R's Inf is not
_PERIODS = {"w": (52, "{}w{}"), "m": (12, "{}-{:02}"), "q": (4, "{}q{}"), "h": (2, "{}h{}")}
# For each program: its display formats, the seconds in their unit, and where they count from.
# Those that count from nowhere are durations. Those with no unit are shown as the numbers they are.
FORMATS: dict[str, list[tuple[str, float, str]]] = {
    "Stata": [
        (r"%-?t[cC].*", 1e-3, _SAS_STATA),
        (r"%-?t?d.*", DAY, _SAS_STATA),
        ("%-?t[yb].*", 0, ""),
    ],
    "SPSS": [
        ("[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS", 1, _SPSS),
        ("[DM]?TIME", 1, ""),
        ("WKDAY|MONTH", 0, ""),
    ],
    "SAS": [
        (
            r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|NLDATM\w*|EURDFDT"
            "|(B|E|IS)8601(D[NTXZ]|LX)",
            1,
            _SAS_STATA,
        ),
        (r"TIME(AMPM)?|HHMM|HOUR|MMSS|TOD|NLTIM(E|AP)|(B|E|IS)8601(T[MXZ]|LZ)", 1, ""),
        (
            "DATE|DAY|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MONYY|MONTH|YEAR|QTRR?"
            "|(MON|DOW)NAME|JUL(DAY|IAN)|(YY)?WEEK[UVW]|WEEKDAY|(WEEK|WORD)DAT[EX]|MINGUO|NENGO"
            r"|(NLDATE|EURDF)\w*|(B|E|IS)8601DA",
            DAY,
            _SAS_STATA,
        ),
    ],
}


def by_format(numbers: pd.Series[Any], program: str, form: str) -> pd.Series[Any] | None:
    """What the numbers stand for under a display format. None if that is not one of time."""
    if program == "Stata" and (period := re.match("%-?t([wmqh])", form)):
        return periods(numbers, period[1], 1960)
    name = form if program == "Stata" else form.upper().rstrip("0123456789.")
    for pattern, unit, origin in FORMATS[program]:
        if re.fullmatch(pattern, name):
            if not unit:
                return numbers
            clock = (
                program == "Stata" and unit < 1 and numbers.dropna().between(0, DAY / unit).all()
            )
            return moments(numbers, unit, origin) if origin and not clock else spans(numbers, unit)
    return None


def spans(numbers: pd.Series[Any], unit: float) -> pd.Series[Any]:
    """Durations, from counts of so many seconds."""
    seconds = numbers.to_numpy(float, na_value=np.nan) * unit
    ticks = np.where(np.abs(seconds) < _LONGEST, seconds * 1e3, np.nan).round()
    return pd.Series(ticks.astype("m8[ms]"))


def moments(numbers: pd.Series[Any], unit: float, origin: str = "1970-01-01") -> pd.Series[Any]:
    """Dates and times, from counts of so many seconds since the origin."""
    return pd.Series(np.datetime64(origin, "ms") + spans(numbers, unit).to_numpy())


def periods(numbers: pd.Series[Any], letter: str, origin: int) -> pd.Series[Any]:
    """The text of weeks, months, quarters or half years, counted from the start of a year."""
    per_year, form = _PERIODS[letter]

    def text(count: float) -> str:
        return form.format(origin + int(count // per_year), int(count % per_year) + 1)

    return numbers.map(text, na_action="ignore").astype(object)


def is_known_zone(zone: str | None) -> bool:
    """Whether this machine has its rules."""
    try:
        pd.Timestamp(0, tz=zone)
    except (KeyError, ValueError, OverflowError, OSError):
        return False
    return True


def intervals_text(start: pd.Series[Any], seconds: pd.Series[Any]) -> pd.Series[Any]:
    """Both ends in UTC, from the first in seconds since 1970 and the length."""
    first, last = (pd.Series(moments_text(moments(each, 1))) for each in (start, start + seconds))
    return first + " UTC--" + last + " UTC"


def amounts_text(by_unit: Mapping[str, pd.Series[Any]]) -> pd.Series[Any]:
    """Such as "1H 0M 15S", from the largest unit that is not 0."""
    rows = zip(*by_unit.values(), strict=True)
    texts = (" ".join(map("{:.15g}{}".format, row, by_unit)) for row in rows)
    return pd.Series([re.sub(r"^(0\w )+", "", each) for each in texts])


def moments_text(column: pd.Series[Any]) -> list[str]:
    """In the ISO form, to the day if all are at midnight, and with the offset of any time zone."""
    if column.dt.tz is not None:
        years = column.dt.tz_convert(None).dt.year
        if ((years <= dt.MINYEAR) | (years >= dt.MAXYEAR)).any():  # no zone's rules reach so far
            column = column.dt.tz_convert("UTC")
    clock = column.dt.tz_localize(None).to_numpy()
    for unit in ("D", "s", "ms"):
        if ((rounded := clock.astype(f"M8[{unit}]")) == clock)[~np.isnat(clock)].all():
            break
    else:
        rounded = clock
    if column.dt.tz is not None and unit != "D":
        return list(map(str, column))
    return [text.replace("T", " ") for text in np.datetime_as_string(rounded)]


def span_text(seconds: float) -> str:
    """As a clock shows it, but the hours go on past 24."""
    whole, millionths = divmod(round(abs(seconds) * 1e6), 10**6)
    clock = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{millionths:06}"
    return "-" * (seconds < 0) + clock.rstrip("0").removesuffix(".")

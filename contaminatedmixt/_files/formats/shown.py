"""The text of a spreadsheet's numbers and dates, under their formats."""

from __future__ import annotations

import datetime as dt
import re
from decimal import Decimal
from functools import lru_cache

from ..._columns.cells import is_number
from .times import span_text

_LITERAL = r'"[^"]*"|[\\_*].'
_TOKEN = re.compile(rf"{_LITERAL}|\[[^]]*\]|;.*|am/pm|y+|m+|d+|h+|s+|.", re.IGNORECASE)
_NAMES = {"yy": "%y", "mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A", "am/pm": "%p"}
_NOT_ENGLISH = re.compile(r"\[\$-(?!\w*09\]|en)")
_BY_LOCALE = ("mm-dd-yy", "m/d/yy", "m/d/yy h:mm")  # each reader's Excel shows its own form


def number_text(value: float, code: str) -> str:
    """With every digit, any leading zeros, and as a percentage if the sheet shows one."""
    if "%" in _bare(code):
        return f"{Decimal(repr(value)).scaleb(2).normalize():f}%"
    text = repr(value).removesuffix(".0")
    return text.zfill(len(code)) if text.isdigit() and not code.strip("0") else text


def is_elapsed(code: str) -> bool:
    """Whether it is the format of a duration, such as ``[h]:mm``."""
    return bool(re.search(r"\[[hms]+\]", _bare(code), re.IGNORECASE))


def time_text(value: dt.date | dt.time | dt.timedelta, code: str) -> str:
    """As the sheet shows it, if that is all of a date; otherwise in the ISO form."""
    if isinstance(value, dt.timedelta):
        return span_text(value.total_seconds())
    if not isinstance(value, dt.datetime):
        return str(value)
    shown = _shown(value, code)
    plain = str(value.date() if value.time() == dt.time() else value)
    return shown if shown and not is_number(shown) else plain


@lru_cache(maxsize=256)
def _bare(code: str) -> str:
    return re.sub(_LITERAL, "", code)


def _shown(moment: dt.datetime, code: str) -> str:
    """Empty if some of it would be lost."""
    parts = _parts(code)
    values = {"y": moment.year, "m": moment.month, "d": moment.day}
    values |= {"h": moment.hour, "n": moment.minute, "s": moment.second}
    if not {unit for unit in values if values[unit]} <= {unit for unit, _ in parts}:
        return ""
    if ("a", "am/pm") in parts:
        values["h"] = (moment.hour - 1) % 12 + 1

    def text(unit: str, word: str) -> str:
        if unit and word in _NAMES:
            return moment.strftime(_NAMES[word])
        return str(values[unit]).zfill(min(len(word), 2)) if unit else word

    return "".join(text(*part) for part in parts)


@lru_cache(maxsize=256)
def _parts(code: str) -> list[tuple[str, str]]:
    """Each field's unit and letters, or no unit and literal text. Nothing for an unknown form."""
    parts = []
    for token in _TOKEN.findall(code):
        if token[0].isascii() and token[0].isalnum():
            parts.append((token[0].lower(), token.lower()))
        elif token[0] not in "[;*":
            parts.append(("", {'"': token[1:-1], "\\": token[1:], "_": " "}.get(token[0], token)))
    words = [word for unit, word in parts if unit]
    known = all(word in _NAMES or (word[0] in "ymdhs" and len(word) <= 4) for word in words)
    named = any(len(word) > 2 and word[0] in "md" for word in words)
    if not known or code in _BY_LOCALE or (named and _NOT_ENGLISH.search(code)):
        return []
    # An m after the hours or before the seconds is the minutes.
    units = iter(re.sub("(?<=h)m|m(?=s)", "n", "".join(word[0] for word in words)))
    return [(unit and next(units), word) for unit, word in parts]

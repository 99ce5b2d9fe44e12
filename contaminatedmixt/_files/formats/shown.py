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
    """Empty if some of it would be lost, or if the form depends on a language or a calendar."""
    tokens = _TOKEN.findall(code)
    words = {
        k: token.lower()
        for k, token in enumerate(tokens)
        if token[0].isascii() and token[0].isalnum()
    }
    letters = "".join(word[0] for word in words.values())
    # An m after the hours or before the seconds is the minutes.
    meanings = dict(zip(words, re.sub("(?<=h)m|m(?=s)", "n", letters), strict=True))
    hour = (moment.hour - 1) % 12 + 1 if "am/pm" in words.values() else moment.hour
    values = {"y": moment.year, "m": moment.month, "d": moment.day}
    values |= {"h": hour, "n": moment.minute, "s": moment.second}
    needed = {*"ymd", *"h" * any((moment.hour, moment.minute, moment.second))}
    needed |= {*"n" * bool(moment.minute), *"s" * bool(moment.second)}
    odd = any(
        word not in _NAMES and (word[0] not in values or len(word) > 4) for word in words.values()
    )
    named = any(len(word) > 2 and word[0] in "md" for word in words.values())
    foreign = named and re.search(r"\[\$-(?!\w*09\]|en)", code)
    if odd or foreign or code in _BY_LOCALE or not needed <= set(meanings.values()):
        return ""

    def part(k: int, token: str) -> str:
        if k not in words:
            return {'"': token[1:-1], "\\": token[1:], "_": " "}.get(
                token[0], token * (token[0] not in "[;*")
            )
        if words[k] in _NAMES:
            return moment.strftime(_NAMES[words[k]])
        return str(values[meanings[k]]).zfill(min(len(token), 2))

    return "".join(map(part, range(len(tokens)), tokens))

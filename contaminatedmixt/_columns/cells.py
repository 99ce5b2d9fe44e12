"""What the text of one cell means: a number, a missing value, a date or a word."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

# Missing in any column. The longer list holds among numbers only: "None" can be a class.
ALWAYS_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "<NA>", "NULL")
_MISSING = {
    *(word.lower() for word in ALWAYS_MISSING),
    *"n.a. n.a -nan none nil missing . .. - -- --- — ? * \\n #na".split(),
}
# In any of Excel's languages, as #DIV/0! and #WERT! are; and LibreOffice's own.
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/]{1,11}[!?]|#N/?[ABDV]|#\u041d/Д|Err:\d{3}", re.I
)
_SIGN = re.compile(
    r"[%‰€£¥₹₩₽₺₪฿]|(?:US|AU|CA|NZ|HK|[ACRS])?\$"
    r"|(?<![^ (])(?:USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč)(?![^ )])"
)
_BOUND = re.compile(r"([<>≤≥])=? *(.+)")
_MOST_CHOICES = 20
_CHOICES = re.compile(r"\d\d?(?: ?[,;] ?\d\d?)*")
_ONE_UNIT = (
    r"(?:(?:[kcdmnµμu]?(?:m|g|s|l|L|mol|Pa|Hz|V|W|J)|min|sec|h|hr|d|days?|yr|years?|ha|in|ft|lb|oz"
    r"|ppm|ppb|(?:wt|vol|at|mol)\.? ?%|hPa|mmHg|K|°[CF]?|deg|%|‰)(?:\^?-?[123]|[²³])?)"
)
_UNIT = re.compile(rf"\(.+\)|\[.+\]|{_ONE_UNIT}(?:[/·* ]{_ONE_UNIT})*")
_NO_READING = re.compile(
    r"^[<>≤≥]|^\W*(?:n\.?[ad]|b?\.?d\.?l|lo[dq]|missing|not \w+)\W*$|^.[\d.,-]+.$", re.IGNORECASE
)

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?"
_DAY = (
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d|\d{4})|\d{4}-\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}"
)
_DATE = re.compile(rf"(?:{_DAY})(?:[ T]{_TIME})?|{_TIME}", re.IGNORECASE)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?=\.|$)"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)", re.ASCII | re.I)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_ORDINARY = re.compile(r"-?\d+\.(?:\d{4,}|\d\d?)", re.ASCII)  # its point cannot mark thousands
_LARGEST_SINGLE = 3.40282356e38  # what lies beyond would round to infinity
_LONGEST = 5000  # characters; more are a whole line, split by the wrong separator
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_TYPESET = str.maketrans("−–\u2019", "--'")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACES = dict.fromkeys(map(ord, "\xa0\u2009\u202f"), ord(" "))


def to_number(cell: str, decimal: str) -> float | None:
    """The value under this decimal mark, without a sign of money or percent; else None."""
    if _ORDINARY.fullmatch(cell):  # most cells, so it pays to know them at once
        return float(cell) if decimal == "." else None
    if len(text := _plain(cell)) > _LONGEST:
        return None
    if not _NUMBER[decimal].fullmatch(text):
        text = _without_sign(text)
        if not _NUMBER[decimal].fullmatch(text):
            return None
    try:
        return float(text.translate(_TO_PLAIN[decimal]))
    except ValueError:  # Indian grouping, 1,23,456, goes with a decimal point only
        return None


def stored_forms(codes: Iterable[float]) -> list[float]:
    """Each code, and what single precision makes of it unless that could be a number as typed."""
    forms = list(codes)
    singles = (float(np.float32(code)) for code in forms if abs(code) <= _LARGEST_SINGLE)
    return forms + [each for each in singles if float(f"{each:.9g}") != each]


def sign_of(text: str) -> str:
    """Its first sign of money or percent, or nothing."""
    return found[0] if (found := _SIGN.search(_plain(text))) else ""


def to_bound(cell: str, decimal: str) -> tuple[bool, float] | None:
    """For a cell such as ``<0.01``: whether the value lies below the limit, and the limit."""
    found = _BOUND.fullmatch(_plain(cell))
    limit = to_number(found[2], decimal) if found else None
    return None if not found or limit is None else (found[1] in "<≤", limit)


@lru_cache(maxsize=1 << 14)  # the first lines are judged several times over
def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether the cell, in a column of numbers, says that there is none."""
    return _plain(cell).lower() in _MISSING or is_error(cell)


def is_error(cell: str) -> bool:
    """Whether the cell is what a spreadsheet shows for a failed formula."""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell.strip()))


def is_word(cell: str) -> bool:
    """Whether the cell is neither a number nor a missing one."""
    return not is_missing(cell) and not is_number(cell)


def is_unit(cell: str) -> bool:
    """Whether the cell is a common unit of measurement, or a word in brackets."""
    return bool(_UNIT.fullmatch(cell.strip())) and not stands_for_reading(cell)


def stands_for_reading(cell: str) -> bool:
    """Whether a word is such as people write where a measurement gave no number."""
    return bool(_NO_READING.search(cell.strip()))


def is_choice_list(cell: str) -> bool:
    """Whether the cell is one or more ticked answers, such as ``1,3,4``."""
    if not _CHOICES.fullmatch(text := cell.strip()):
        return False
    numbers = [int(part) for part in re.split("[,;]", text)]
    return numbers == sorted(set(numbers)) and numbers[-1] <= _MOST_CHOICES


def is_unlike(cell: str, others: Iterable[str]) -> bool:
    """Whether a label has a pattern of letters and digits that none of the others has."""
    pattern = _pattern(cell)
    return not any(_pattern(other) == pattern for other in others)


def is_date(cell: str) -> bool:
    """Whether the cell is a date or a time of day."""
    return bool(_DATE.fullmatch(cell.strip()))


def starts_comment(cell: str) -> bool:
    """Whether a line that begins with this cell may be a comment."""
    text = cell.strip()
    return text.startswith(("#", "```")) and not is_error(text)


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = cell.translate(_TYPESET | _FULL_WIDTH | _SPACES)
    return cell.strip()


def _without_sign(text: str) -> str:
    """Accountants write a negative sum in brackets."""
    if not (sign := _SIGN.search(text)):
        return text
    before, after = text[: sign.start()].strip(), text[sign.end() :].strip()
    if before.strip("(+-") and after.strip(")"):
        return text
    bare = before + after
    owed = bare.startswith("(") and bare.endswith(")") and sign[0] not in "%‰"
    return f"-{bare[1:-1]}" if owed else bare


def _pattern(cell: str) -> str:
    kinds = (
        "0" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in cell
    )
    return re.sub(r"(.)\1+", r"\1", "".join(kinds).strip())

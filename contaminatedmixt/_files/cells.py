"""What the text of one cell means: a number, a missing value, a date or a word."""

from __future__ import annotations

import re
import reprlib
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from .._errors import InputError

# Missing in any column. The longer list holds among numbers only: "None" can be a class.
ALWAYS_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "#N/A", "<NA>", "NULL")
_MISSING = {
    *(word.lower() for word in ALWAYS_MISSING),
    *"n.a. n.a -nan none nil missing . .. - -- --- — ? \\n #na".split(),
}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NA|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)", re.IGNORECASE)

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
_ONE_UNIT = (
    r"(?:(?:[kcdmnµμu]?(?:m|g|s|l|L|mol|Pa|Hz|V|W|J)|min|sec|h|hr|d|days?|yr|years?|ha|in|ft|lb|oz"
    r"|ppm|ppb|hPa|mmHg|K|°[CF]?|deg|%|‰)(?:\^?-?[123]|[²³])?)"
)
_UNIT = re.compile(rf"\(.+\)|\[.+\]|{_ONE_UNIT}(?:[/·* ]{_ONE_UNIT})*")
_NO_READING = re.compile(r"[<>≤≥]|\b(?:n\.?[ad]|b?dl|lo[dq]|missing|not)\b|^.[\d.,-]+.$", re.I)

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
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_TYPESET = str.maketrans("−–\u2019", "--'")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACES = dict.fromkeys(map(ord, "\xa0\u2009\u202f"), ord(" "))


def clean(cell: str) -> str:
    """Without surrounding spaces, and with accents in their one-character form."""
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()


def to_number(cell: str, decimal: str) -> float | None:
    """The value under this decimal mark, or None if the cell is no number."""
    text = _plain(cell)
    if not _NUMBER[decimal].fullmatch(text):
        return None
    try:
        return float(text.translate(_TO_PLAIN[decimal]))
    except ValueError:  # Indian grouping, 1,23,456, goes with a decimal point only
        return None


@lru_cache(maxsize=1 << 14)  # the first lines are judged several times over
def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether the cell, in a column of numbers, says that there is none."""
    return _plain(cell).lower() in _MISSING


def is_word(cell: str) -> bool:
    """Whether the cell is neither a number nor a missing one."""
    return not is_missing(cell) and not is_number(cell)


def is_unit(cell: str) -> bool:
    """Whether the cell is a common unit of measurement, or a word in brackets."""
    return bool(_UNIT.fullmatch(cell.strip())) and not _NO_READING.search(cell.strip())


def is_total(cell: str) -> bool:
    """Whether the cell is the heading of a row that sums up the others."""
    return cell.strip(" :").lower() in _TOTALS


def is_date(cell: str) -> bool:
    """Whether the cell is a date or a time of day."""
    return bool(_DATE.fullmatch(cell.strip()))


def starts_comment(cell: str) -> bool:
    """Whether a line that begins with this cell may be a comment."""
    text = cell.strip()
    return text.startswith(("#", "```")) and not _SPREADSHEET_ERROR.fullmatch(text)


def find_decimal(cells: Iterable[str]) -> tuple[str | None, str | None]:
    """The decimal mark that most cells prove, if any, and a cell that could be read both ways."""
    votes, doubtful = {".": 0, ",": 0}, None
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        by_point, by_comma = to_number(cell, "."), to_number(cell, ",")
        if by_point is not None and by_comma is not None:
            if doubtful is None or ("," in cell and "," not in doubtful):
                doubtful = cell.strip()
        elif by_point is not None or by_comma is not None:
            votes["." if by_comma is None else ","] += 1
    proven = max(votes, key=votes.__getitem__)
    return (proven if votes[proven] else None), doubtful


def ambiguous_number(cell: str) -> InputError:
    """The error for a cell such as ``1,234`` that nothing else in the file explains."""
    return InputError(
        f"{quoted(cell)} could be {to_number(cell, '.'):.10g} or {to_number(cell, ','):.10g}. "
        'Name the decimal mark: decimal="." or decimal=",".'
    )


def quoted(text: object) -> str:
    """A user's text for a message: short, and with control characters spelt out."""
    shortener = reprlib.Repr()
    shortener.maxstring = 60
    return shortener.repr(str(text))


def listed(texts: Iterable[object], most: int = 8) -> str:
    """Several of a user's names for a message."""
    names = list(texts)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = cell.translate(_TYPESET | _FULL_WIDTH | _SPACES)
    return cell.strip()

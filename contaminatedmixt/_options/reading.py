"""The table of what users can say about a file: its form, lines to skip, and codes for gaps."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

from .._errors import InputError
from .._messages import arg
from .._words import clean
from .checks import refusal
from .option import Flag, as_typed, option

Codes: TypeAlias = str | float | Iterable[str | float] | Mapping[str, Any]
Lines: TypeAlias = int | str | Iterable[int]

# What takes the place of a value below a limit, as a share of that limit.
SUBSTITUTES = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": math.nan}
SPACES = " "  # as a separator: any run of spaces and tabs
SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", SPACES: "space"}
_SEPARATOR_NAMES = {name: sep for sep, name in SEPARATORS.items()} | {"\\t": "\t"}
_SPAN = re.compile(r"([0-9]{1,12})(?:[:-]([0-9]{1,12}))?")


def _separator(name: str, sep: object) -> str:
    char = _SEPARATOR_NAMES.get(sep.lower(), sep) if isinstance(sep, str) else ""
    if len(char) != 1 or not char.isascii() or char.isalnum() or char in '"\r\n\0.':
        raise InputError(
            f"{sep!r} cannot separate columns. Give one punctuation mark, "
            f"or one of {', '.join(SEPARATORS.values())}."
        )
    return char


def _codes(name: str, given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{key}={code}" for key, own in given.items() for code in _codes(name, own))
    if isinstance(given, str):
        return tuple(clean(part) for part in given.split(",") if part.strip())
    if isinstance(given, Real) and not isinstance(given, bool):
        return (repr(float(given)).removesuffix(".0"),)
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        # In a list, a text is one code even if it holds a comma.
        parts = ((clean(each),) if isinstance(each, str) else _codes(name, each) for each in given)
        return tuple(dict.fromkeys(code for part in parts for code in part if code))
    if given is not None:
        raise InputError(
            f"{arg('na=')} takes numbers and words, as in {arg(name, '-99,n.d.')}, not {given!r}."
        )
    return ()


def _lines(name: str, given: Any) -> tuple[range, ...]:
    """One number is a count of lines at the top, as in R. Anything else lists lines."""
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    parts = [str(each) for each in given] if listed else str(given).replace(" ", "").split(",")
    found = [span for part in parts if (span := _SPAN.fullmatch(part))]
    if len(found) == len(parts) == 1 and not listed and not found[0][2]:
        return (range(1, count + 1),) if (count := int(found[0][1])) else ()
    spans = tuple(range(int(span[1]), int(span[2] or span[1]) + 1) for span in found)
    if len(spans) < len(parts) or not all(span and span.start for span in spans):
        raise InputError(
            f"{arg('skip=')} takes a number of lines at the top, or lines counted from 1 as in "
            f"{arg(name, '2:3,64')}, not {given!r}."
        )
    return spans


def _decimal(name: str, mark: object) -> object:
    if mark not in (".", ","):
        raise InputError(f"{mark!r} is no decimal mark. Give {arg(name, '.')} or {arg(name, ',')}.")
    return mark


def _header(name: str, value: object) -> object:
    if value not in (True, False):
        raise refusal(name, "True, False or None", value)
    return value


def _substitute(name: str, word: object) -> object:
    if word not in list(SUBSTITUTES):
        raise InputError(f"{arg('censored=')} takes one of {', '.join(SUBSTITUTES)}, not {word!r}.")
    return word


def _write_codes(given: Any) -> str:
    return as_typed(_codes("na", given) if isinstance(given, Mapping) else given)


def _write_lines(given: Any) -> str:
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    return as_typed([f"{line}:{line}" for line in given] if listed else given)


def _write_sheet(sheet: str | int) -> str:
    return sheet if isinstance(sheet, str) else str(sheet + 1)


_flag = partial(Flag, "Reading the file")


@dataclass(frozen=True)
class Reading:
    """The checked arguments of `read_table`. What was not given is None or empty."""

    # fmt: off
    sep: str | None = option(None, _separator,
        flag=_flag("CHAR",
            "Split the columns at this character, or at tab or space."))
    decimal: str | None = option(None, _decimal, flag=_flag("CHAR",
            "Read numbers with this decimal mark, a point or a comma."))
    encoding: str | None = option(flag=_flag("NAME",
            "Read the text in this encoding, such as cp1251."))
    sheet: str | int | None = option(
        flag=_flag("NAME",
            "Read this sheet of a workbook, or this object of an R file. Give its name, or its "
            "number from 1.", write=_write_sheet))
    header: bool | None = option(None, _header,
        flag=_flag("",
            "Say whether the table starts with the names of its columns.",
            bool, names="--header/--no-header"))
    na: tuple[str, ...] = option((), _codes,
        flag=_flag("CODES",
            "Take these codes and words for a missing cell, as in -99,n.d. A code such as age=99 "
            "applies to one column.",
            repeats=True, write=_write_codes))
    skip: tuple[range, ...] = option((), _lines,
        flag=_flag("LINES", "Skip so many lines at the top, or the lines listed as in 2:3,64.",
            write=_write_lines))
    censored: str | None = option(None, _substitute,
        flag=_flag("",
            "Replace a value such as <0.01 by half of the limit, by the limit, by 0, or by a "
            "missing cell.",
            choices=list(SUBSTITUTES)))
    # fmt: on

    @property
    def given(self) -> list[str]:
        """The names of the arguments that were given."""
        return [name for name, value in vars(self).items() if value not in (None, ())]

    @property
    def remembered(self) -> dict[str, Any]:
        """The arguments that new rows must be read with too."""
        kept = {"na": list(self.na), "censored": self.censored}
        return {name: value for name, value in kept.items() if value}

    def skips(self, line: int) -> bool:
        """Whether this line, counted from 1, is to be skipped."""
        return any(line in span for span in self.skip)

"""What users can say about a file: its form, its lines to skip, and its codes for no number."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, TypeAlias

from .._columns import cells
from .._errors import InputError
from .._words import clean

Codes: TypeAlias = str | float | Iterable[str | float] | Mapping[str, Any]
Lines: TypeAlias = int | str | Iterable[int]

# What takes the place of a value below a limit, as a share of that limit.
SUBSTITUTES = {"half": 0.5, "limit": 1.0, "zero": 0.0, "missing": math.nan}
SPACES = " "  # as a separator: any run of spaces and tabs
SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", SPACES: "space"}
_SEPARATOR_NAMES = {name: sep for sep, name in SEPARATORS.items()} | {"\\t": "\t"}
_SPAN = re.compile(r"([0-9]{1,12})(?:[:-]([0-9]{1,12}))?")


@dataclass(frozen=True)
class CellRule:
    """How the cells of one column become numbers."""

    decimal: str = "."
    words: frozenset[str] = frozenset()  # declared missing, in lower case
    numbers: tuple[float, ...] = ()  # likewise
    censored: str | None = None

    def is_declared(self, cell: str) -> bool:
        """Whether the cell is one of the user's codes."""
        if self.numbers and cells.to_number(cell, self.decimal) in self.numbers:
            return True
        return bool(self.words) and clean(cell).casefold() in self.words

    def value(self, cell: str) -> float | None:
        """A number, NaN for a missing one, or None for a word."""
        if (number := cells.to_number(cell, self.decimal)) is not None:
            return math.nan if number in self.numbers else number
        if cells.is_missing(cell) or self.is_declared(cell):
            return math.nan
        if self.censored and (bound := cells.to_bound(cell, self.decimal)):
            (below, limit), share = bound, SUBSTITUTES[self.censored]
            return limit * share if below or math.isnan(share) else limit
        return None


@dataclass(frozen=True)
class Reading:
    """The checked arguments of `read_table`. What was not given is None or empty."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    na: tuple[str, ...] = ()  # each is a code, or column=code
    skip: tuple[range, ...] = ()
    censored: str | None = None

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any]) -> Reading:
        """From what a user passed. Other arguments than these are ignored."""
        given: dict[str, Any] = {name: arguments.get(name) for name in ARGUMENTS}
        if (decimal := given["decimal"]) not in (None, ".", ","):
            raise InputError(f'{decimal!r} is no decimal mark. Give decimal="." or decimal=",".')
        if (header := given["header"]) not in (None, True, False):
            raise InputError(f"header must be True, False or None, not {header!r}.")
        if (censored := given["censored"]) not in (None, *SUBSTITUTES):
            raise InputError(f"censored= takes one of {', '.join(SUBSTITUTES)}, not {censored!r}.")
        parsers = {"sep": _separator, "na": _codes, "skip": _lines}
        given.update({name: parse(given[name]) for name, parse in parsers.items()})
        return cls(**given)

    @property
    def given(self) -> list[str]:
        """The names of the arguments that were given."""
        return [name for name in ARGUMENTS if getattr(self, name) not in (None, ())]

    @property
    def remembered(self) -> dict[str, Any]:
        """The arguments that new rows must be read with too."""
        kept = {"na": list(self.na), "censored": self.censored}
        return {name: value for name, value in kept.items() if value}

    def skips(self, line: int) -> bool:
        """Whether this line, counted from 1, is to be skipped."""
        return any(line in span for span in self.skip)

    def rule(self, column: str | None = None, decimal: str = ".") -> CellRule:
        """That of a column, or without a name the one with the codes of all columns."""
        words, numbers = set(), []
        for entry in self.na:
            owner, _, code = (part.strip() for part in entry.rpartition("="))
            words.add(entry.casefold())  # as <=0.01, which names no column
            if not owner or column is None or owner.casefold() == column.strip().casefold():
                number = cells.to_number(code, ".")
                if number is None:
                    number = cells.to_number(code, ",")
                words.add(code.casefold())
                numbers += [] if number is None else [number]
        return CellRule(decimal, frozenset(words), tuple(numbers), self.censored)


ARGUMENTS = tuple(field.name for field in fields(Reading))


def _separator(sep: object) -> str | None:
    if sep is None:
        return None
    char = _SEPARATOR_NAMES.get(sep.lower(), sep) if isinstance(sep, str) else ""
    if len(char) != 1 or not char.isascii() or char.isalnum() or char in '"\r\n\0.':
        raise InputError(
            f"{sep!r} cannot separate columns. Give one punctuation mark, "
            f"or one of {', '.join(SEPARATORS.values())}."
        )
    return char


def _codes(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{name}={code}" for name, own in given.items() for code in _codes(own))
    if isinstance(given, str):
        return tuple(clean(part) for part in given.split(",") if part.strip())
    if isinstance(given, Real) and not isinstance(given, bool):
        return (repr(float(given)).removesuffix(".0"),)
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        # In a list, a text is one code even if it holds a comma.
        parts = ((clean(each),) if isinstance(each, str) else _codes(each) for each in given)
        return tuple(dict.fromkeys(code for part in parts for code in part if code))
    if given is not None:
        raise InputError(f'na= takes numbers and words, as in na="-99,n.d.", not {given!r}.')
    return ()


def _lines(given: Any) -> tuple[range, ...]:
    """One number is a count of lines at the top, as in R. Anything else lists lines."""
    if given is None:
        return ()
    listed = isinstance(given, Iterable) and not isinstance(given, str)
    parts = [str(each) for each in given] if listed else str(given).replace(" ", "").split(",")
    found = [span for part in parts if (span := _SPAN.fullmatch(part))]
    if len(found) == len(parts) == 1 and not listed and not found[0][2]:
        return (range(1, count + 1),) if (count := int(found[0][1])) else ()
    spans = tuple(range(int(span[1]), int(span[2] or span[1]) + 1) for span in found)
    if len(spans) < len(parts) or not all(span and span.start for span in spans):
        raise InputError(
            f"skip= takes a number of lines at the top, or lines counted from 1 as in "
            f'skip="2:3,64", not {given!r}.'
        )
    return spans

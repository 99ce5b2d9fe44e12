"""Users' names and counts within our sentences."""

from __future__ import annotations

import reprlib
import unicodedata
from collections.abc import Iterable, Sequence

_MOST_NAMED = 5
_BIDI_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def clean(cell: str) -> str:
    """Without surrounding spaces, and with accents in their one-character form."""
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()


def printable(name: object) -> str:
    """A user's name as typed, with anything that would steer a terminal spelt out as an escape."""
    return "".join(ascii(char)[1:-1] if _steers(char) else char for char in str(name))


def counted(count: float, noun: str, form: str = "") -> str:
    """``"1 row"``, ``"2 rows"``."""
    return f"{count:{form}} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """A user's text for a message: short, and with control characters spelt out."""
    shortener = reprlib.Repr()
    shortener.maxstring = 60
    return shortener.repr(str(text))


def listed(texts: Iterable[object], most: int = 8) -> str:
    """Several of a user's names for a message."""
    names = list(texts)
    return first_few([quoted(name) for name in names[:most]], most, total=len(names))


def some_names(names: Sequence[str]) -> str:
    """The first few, in quotes."""
    return ", ".join(map(repr, names[:_MOST_NAMED])) + (", ..." if len(names) > _MOST_NAMED else "")


def first_few(parts: Sequence[str], most: int, between: str = ", ", total: int = 0) -> str:
    """``"a, b and 3 more"``. There may be a ``total`` of more than these."""
    rest = max(total, len(parts)) - len(parts[:most])
    return between.join(parts[:most]) + f" and {rest} more" * (rest > 0)


def with_and(parts: Sequence[str]) -> str:
    """``"a, b and c"``."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def groups_named(names: Sequence[str]) -> str:
    """``"groups 1 and 2"``."""
    return f"group{'s' * (len(names) > 1)} {with_and(names)}"


def columns_that(names: Sequence[str], one: str, several: str) -> str:
    """The start of a sentence on columns, with the verb for one or for several."""
    some = some_names(names)
    return f"Column {some} {one}" if len(names) == 1 else f"Columns {some} {several}"


def _steers(char: str) -> bool:
    return (
        unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(char) in _BIDI_CONTROLS
    )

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


def counted(count: int, noun: str) -> str:
    """``"1 row"``, ``"2 rows"``."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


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


def some_names(names: Sequence[str]) -> str:
    """The first few, as they are."""
    return ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")


def with_and(parts: Sequence[str]) -> str:
    """``"a, b and c"``."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def columns_that(names: Sequence[str], one: str, several: str) -> str:
    """The start of a sentence on quoted names, with the verb for one or for several."""
    if len(names) == 1:
        return f"Column {names[0]} {one}"
    return f"Columns {some_names(names)} {several}"


def _steers(char: str) -> bool:
    return (
        unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(char) in _BIDI_CONTROLS
    )

"""Sentences that mention options, so that each front end can spell those in its own way."""

from __future__ import annotations

import re
from collections.abc import Callable

# Unicode keeps these characters for a program's own use. They never reach a reader.
_MENTION = re.compile("\ufdd1([^\ufdd1-\ufdd3]*)\ufdd2([^\ufdd1-\ufdd3]*)\ufdd3")


def arg(mention: str, word: str = "", *, said: str = "") -> str:
    """Mark ``"seed"``, ``"seed="`` or ``"seed=3"`` for a `Message`.

    A ``word`` is the value, in quotes. Python's users read ``said`` instead, if it is given.
    """
    mention += f'="{word}"' if word else ""
    return f"\ufdd1{mention}\ufdd2{said or mention}\ufdd3"


class Message(str):
    """Text as Python's users read it, which remembers its marks."""

    marked: str

    def __new__(cls, text: str) -> Message:
        message = super().__new__(cls, _MENTION.sub(r"\2", marked(text)))
        message.marked = marked(text)
        return message


def marked(text: object) -> str:
    """A message or an error with its marks, to be set within a longer message."""
    if isinstance(text, Exception) and len(text.args) == 1:
        text = text.args[0] if isinstance(text.args[0], Message) else text
    return text.marked if isinstance(text, Message) else str(text)


def respelt(text: object, spell: Callable[[str, str], str | None]) -> str:
    """With ``spell(name, rest)`` for each mention, unless that is None. ``rest`` starts at "="."""

    def replacement(match: re.Match[str]) -> str:
        name, equals, value = match[1].partition("=")
        return spell(name, equals + value) or match[2]

    return _MENTION.sub(replacement, marked(text))

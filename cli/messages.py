"""Notes and warnings on standard error, with the library's arguments spelt as flags."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from contaminatedmixt import FitWarning

_PHRASES = {
    "standardize=True": "--standardize",
    "standardize=False": "no --standardize",
    "contamination=True": "--contamination yes",
    "contamination=False": "--contamination no",
    "contamination=None": "--contamination both",
    "AICcond=True": "--aiccond",
    'method="auto"': "--method auto",
    'transform="auto"': "--transform auto",
    "resume=True": "--resume",
    "header=True": "--header",
    "header=False": "--no-header",
    "n_jobs": "--jobs",
    "Raise the iteration limit": "Raise --iter-max",
}
# These are never plain words. The others are arguments only when "=" follows.
_CODE_WORDS = "alphafix alphamin etafix etamax iter_max min_size".split()
_PLAIN_WORDS = (
    "G columns criterion decimal effort encoding eps exclude initialization label missing model "
    "seed sep sheet start threshold weights method truth bootstrap transform na skip censored"
).split()
_ARGUMENT = re.compile(
    r"(?P<quoted>(?<!\w)'(?:[^'\\]|\\.)*')"  # the user's own text stays as it is
    rf"|(?<![\w-])(?P<phrase>{'|'.join(_PHRASES)})(?!\w)"
    rf"|(?<![\w-])(?P<name>(?:{'|'.join(_CODE_WORDS)})\b|(?:{'|'.join(_PLAIN_WORDS)})(?==))"
    r"""(?P<equals>=(?P<valued>(?=["'\w-]))?)?"""
)


def in_flags(message: str) -> str:
    """Turn ``iter_max=5000`` into ``--iter-max 5000``."""

    def flag(match: re.Match[str]) -> str:
        if match["quoted"]:
            return match["quoted"]
        if match["phrase"]:
            return _PHRASES[match["phrase"]]
        return "--" + match["name"].replace("_", "-") + ("" if match["valued"] is None else " ")

    return _ARGUMENT.sub(flag, message)


def printable(text: str) -> str:
    """As typed, except that control characters are spelt out."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def tell(kind: str, messages: Iterable[str]) -> None:
    """Print each message on a line of its own, after "Note" or "Warning"."""
    for message in messages:
        click.echo(f"{kind}: {in_flags(message)}", err=True)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the distinct warnings of a block, without Python's file names and line numbers."""
    messages: list[str] = []

    def collect(message: Warning | str, *details: object, **more: object) -> None:
        if str(message) not in messages:
            messages.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", FitWarning)
        warnings.showwarning = collect
        yield messages

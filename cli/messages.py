"""Notes and warnings on standard error, with the library's arguments spelt as flags."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from contaminatedmixt import FitWarning
from contaminatedmixt._messages import Message, marked
from contaminatedmixt._options.flags import in_flags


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
            messages.append(Message(marked(message)))

    with warnings.catch_warnings():
        warnings.simplefilter("always", FitWarning)
        warnings.showwarning = collect
        yield messages

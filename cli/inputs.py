"""From a command's FILE argument to a table."""

from __future__ import annotations

import sys
from typing import BinaryIO

import contaminatedmixt as cn

_STANDARD_INPUT = "-"


def source(file: str) -> str | BinaryIO:
    """A path, or standard input for a dash."""
    if file != _STANDARD_INPUT:
        return file
    if sys.stdin is None or sys.stdin.isatty():
        raise cn.InputError("Nothing is piped into standard input. Pipe a table, or name a file.")
    return sys.stdin.buffer


def identity(file: str) -> str | int:
    """What outputs must not overwrite. Standard input may be redirected from a file."""
    return 0 if file == _STANDARD_INPUT else file

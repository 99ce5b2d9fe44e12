"""Standard output and standard error, where they are closed or full."""

from __future__ import annotations

import io
import os
import sys
from typing import Any


class _Forgiving(io.FileIO):
    """Drops what cannot be written: a lost note must not cost the answer."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def prepare_streams() -> None:
    """Make both safe to write any text to. Only standard output then reports a failure."""
    if sys.stdout is None:
        _point_at_null(1, os.O_RDONLY)  # so that writing fails, as the answer would be lost
        sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115
    if sys.stderr is None:
        _point_at_null(2, os.O_WRONLY)
    if sys.stderr is None or (sys.stderr is sys.__stderr__ and not os.isatty(2)):
        encoding = getattr(sys.stderr, "encoding", None)
        sys.stderr = io.TextIOWrapper(_Forgiving(2, "w", False), encoding, write_through=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # names that the terminal cannot show


def abandon_output() -> None:
    """Drop what standard output still holds, or Python would try it again on leaving."""
    _point_at_null(1, os.O_WRONLY)


def _point_at_null(descriptor: int, mode: int) -> None:
    if (null := os.open(os.devnull, mode)) != descriptor:
        os.dup2(null, descriptor)
        os.close(null)
    os.set_inheritable(descriptor, True)

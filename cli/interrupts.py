"""Ctrl-C."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = 130
_SHOW_CURSOR = "\x1b[?25h"  # the progress bar hides it


def say_interrupted() -> None:
    """Tell the user that the command stopped."""
    print("Interrupted.", file=sys.stderr, flush=True)


@contextmanager
def ending_at_once() -> Iterator[None]:
    """Let Ctrl-C end the process, for work that writes none of the user's files.

    An exception would wait for the worker threads, and the compiler can swallow it.
    """

    def end(number: int, frame: object) -> None:
        lead = f"{_SHOW_CURSOR}\n" if os.isatty(2) else ""
        with suppress(OSError):
            os.write(2, f"{lead}Interrupted.\n".encode())
        os._exit(INTERRUPTED)

    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

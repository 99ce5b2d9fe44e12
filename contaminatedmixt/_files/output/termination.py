"""Tidy up when another process tells this one to end."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Terminated(BaseException):
    """Unwinds the work, as KeyboardInterrupt does."""


@contextmanager
def tidying_before_termination() -> Iterator[None]:
    """Let the block tidy up on a signal that would end the process at once; then end it."""
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        raise _Terminated

    in_main = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    fatal = [number for number in known if in_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
        if received:
            # Dying of the signal itself would skip the clean-up of the workers' semaphores.
            raise SystemExit(128 + received[0]) from None

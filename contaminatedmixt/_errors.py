"""The errors and warnings that users see."""

import inspect
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ._messages import Message

_FILTERS = threading.RLock()
_MUTED = ContextVar("muted", default=False)


class InputError(ValueError):
    """The data or an argument cannot be used. The message gives the cause and a remedy."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(Message(each) if isinstance(each, str) else each for each in args))


class ArgumentError(InputError, TypeError):
    """The function has no such argument. It is Python's own error for that, too."""


class FitError(InputError):
    """None of the candidates could be fitted to these data."""


class FitWarning(UserWarning):
    """A result was returned, but there is a reason to doubt it."""


def warn_of_fit(messages: Iterable[str]) -> None:
    """Emit each as a `FitWarning` at the user's own line, however many of our calls lie between."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    for message in () if _MUTED.get() else messages:
        warnings.warn(message, FitWarning, stacklevel=level)


@contextmanager
def without_fit_warnings() -> Iterator[None]:
    """For work that writes the same doubts elsewhere. Other threads are not affected."""
    before = _MUTED.set(True)
    try:
        yield
    finally:
        _MUTED.reset(before)


@contextmanager
def own_warning_filters() -> Iterator[None]:
    """``catch_warnings``, in one thread at a time: blocks that overlap would restore wrongly."""
    with _FILTERS, warnings.catch_warnings():
        yield

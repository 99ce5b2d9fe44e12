"""A reason to doubt a fit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from .._messages import Message, marked


@dataclass(frozen=True)
class Doubt:
    """A reason to doubt a fit: an item of ``res.doubts``.

    Attributes
    ----------
    code : str
        Its kind, such as ``"skew"``, for a program to act on. A code keeps its meaning in later
        releases, while the wording may change.
    text : str
        The sentences that the summary prints.
    columns : tuple of str
        The columns that it concerns, if any.
    remedy : str
        What to do about it.

    Examples
    --------
    >>> from contaminatedmixt import CNmixt, datasets
    >>> (doubt,) = CNmixt(datasets.faithful(), "1:2", model="EII", contamination=False).doubts
    >>> doubt.code, doubt.remedy
    ('largest_g', 'Try larger values of G.')
    """

    code: str
    text: str
    columns: tuple[str, ...]
    remedy: str


def doubt(
    code: str, finding: str, remedy: str = "", columns: Iterable[str] = (), *, unsaid: str = ""
) -> Doubt:
    """The text ends with the ``remedy``. One that the finding makes plain is left ``unsaid``."""
    text = f"{marked(finding)} {marked(remedy)}".strip()
    return Doubt(code, Message(text), tuple(columns), Message(remedy or unsaid))

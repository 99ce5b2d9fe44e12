"""Reasons to doubt the winner of a search. Every module here is searched for checks."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules

from ..._core.doubt import Doubt
from ..findings import Findings
from .checks import RANKS, raised_by

for _module in iter_modules(__path__):
    import_module(f".{_module.name}", __name__)


def find_doubts(found: Findings) -> list[Doubt]:
    """The gravest first."""
    checks = sorted(RANKS, key=RANKS.__getitem__)
    return [doubt for each in checks for doubt in raised_by(each, found)]

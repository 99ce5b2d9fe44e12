"""The list of checks. A function that `check` marks is run on every winner."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..._core.doubt import Doubt
from ..findings import Findings

Check = Callable[[Findings], Iterable[Doubt]]
RANKS: dict[Check, int] = {}
_DISTORTING: list[Check] = []


def check(rank: int, distorts: bool = False) -> Callable[[Check], Check]:
    """Doubts of a lower rank come first. One that ``distorts`` names a cause of false groups."""

    def register(function: Check) -> Check:
        RANKS[function] = rank
        _DISTORTING.extend([function] * distorts)
        return function

    return register


def raised_by(function: Check, found: Findings) -> list[Doubt]:
    """Run a check, unless it has been."""
    if function not in found.raised:
        found.raised[function] = list(function(found))
    return found.raised[function]


def distorted(found: Findings) -> bool:
    """Whether the data mislead every fit, so that more groups or another model are no remedy."""
    return any(raised_by(function, found) for function in _DISTORTING)

"""Check the arguments that are RIMLE's own."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._options import checks
from ..._options.checks import number, switch
from ..._options.option import option
from ..._options.settings import Settings
from .levels import R_GRID

_MOST_LEVELS = 2000


def parse_share(name: str, value: object) -> float:
    """From 0 to less than 1."""
    if (share := checks.number(name, value, 0.0)) >= 1:
        raise InputError(f"{name} is a share of the rows, so it must be below 1, not {share:g}.")
    return share


@dataclass(frozen=True, eq=False)
class RimleSettings(Settings):
    """With otrimle's own options."""

    logicd: object = option()
    npr_max: float = option(0.5, parse_share)
    erc: float = option(20.0, number, 1.0)
    beta: float = option(0.0, number, 0.0)
    keep_capped: bool = option(False, switch)
    threshold: float = option(1e-6, number, 0.0)


def parse_levels(logicd: Any, several: bool) -> list[float] | None:
    """Distinct log densities, ascending."""
    if logicd is None:
        return None
    if several and isinstance(logicd, str) and logicd.upper() == "R":
        return [float(level) for level in R_GRID]
    try:
        levels = np.unique(np.asarray(logicd, dtype=np.float64))
    except (TypeError, ValueError):
        levels = np.empty(0)
    most = _MOST_LEVELS if several else 1
    if isinstance(logicd, bool) or not (0 < len(levels) <= most and (levels < 1e300).all()):
        wanted = f'"R", or up to {most} numbers' if several else "one number (otrimle takes a list)"
        raise InputError(
            f"logicd must be {wanted}, each finite or -inf, not {reprlib.repr(logicd)}."
        )
    return [float(level) for level in levels]


def as_recorded(levels: Sequence[float] | None) -> Any:
    """The levels in a form that JSON, Python source and `parse_levels` all take."""
    if levels is None:
        return None
    if tuple(levels) == R_GRID:
        return "R"
    written = [level if math.isfinite(level) else "-inf" for level in levels]
    return written if len(written) > 1 else written[0]

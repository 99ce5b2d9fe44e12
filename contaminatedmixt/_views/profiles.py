"""The groups' profiles, as a table and as a plain line for each."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._analysis.profiles import Profile
from .._core.arrays import Floats
from .text import shortened

_MARKED = 0.6  # standard deviations, from the other groups
_MOST, _MORE = 0.6, 0.25  # shares: that a level has in the group; by which it leads the others
_MOST_TRAITS, _LONGEST_NAME = 3, 24
_SAY_LITTLE = {"yes", "no", "true", "false", "low", "high", "none", "other", "(other)"}


class _Trait(NamedTuple):
    strength: float
    words: str


def profile_table(profiles: Sequence[Profile], labels: Sequence[Any]) -> pd.DataFrame:
    """``Result.getProfiles``."""
    lines = [(each, level) for each in profiles for level in each.levels or [None]]
    names = pd.DataFrame([(each.name, level) for each, level in lines], dtype=object)
    means = pd.DataFrame(np.hstack([each.moments.means for each in profiles]).T)
    table = pd.concat([names, means, pd.Series([each.separation for each, _ in lines])], axis=1)
    return table.set_axis(
        pd.Index(["column", "level", *labels, "separation"], dtype=object), axis=1
    )


def plain_line(profiles: Sequence[Profile], group: int, room: int) -> str:
    """What sets a group apart: in the fitted columns, and after a semicolon in the others."""
    if all(each.moments.sizes[group].max() < 0.5 for each in profiles):
        return "no rows, apart from outliers"
    ranked = [
        sorted(filter(None, (_trait(e, group) for e in profiles if e.fitted == own)), reverse=True)
        for own in (True, False)
    ]
    kept: tuple[list[str], list[str]] = ([], [])

    def line() -> str:
        return "; ".join(
            filter(None, [", ".join(kept[0]) or "near the average", ", ".join(kept[1])])
        )

    for pair in list(zip_longest(*ranked))[:_MOST_TRAITS]:
        for words, trait in zip(kept, pair, strict=True):
            words += [trait.words] if trait else []
            if trait and len(line()) > room and (words is kept[1] or len(words) > 1):
                words.pop()
    return line()


def _trait(profile: Profile, group: int) -> _Trait | None:
    sizes, means, _ = profile.moments
    others = np.arange(len(sizes)) != group
    if not (sizes[group].min() >= 1 and sizes[others].sum(axis=0).min() >= 1):
        return None
    own = means[group]
    rest = np.nansum(sizes[others] * means[others], axis=0) / sizes[others].sum(axis=0)
    name, (centre, _, whole) = shortened(profile.name, _LONGEST_NAME), profile.moments.split()
    if not profile.levels:
        return _shifted(name, own[0] - rest[0], whole[0])
    if profile.ordered and len(profile.levels) > 2:
        places: Floats = np.arange(len(own), dtype=float)
        variance = float(centre @ places**2 - (centre @ places) ** 2)
        return _shifted(name, float((own - rest) @ places), variance)
    k = int(own.argmax())
    if own[k] < _MOST or own[k] - rest[k] < _MORE:
        return None
    level, share = shortened(str(profile.levels[k]), _LONGEST_NAME), f"{min(own[k], 0.99):.0%}"
    words = f"{'all' if own[k] > 0.9995 else share} {level}"
    speaks = level[0].isalpha() and len(level) > 2 and level.lower() not in _SAY_LITTLE
    strength = (own[k] - rest[k]) / np.sqrt(whole[k])
    return _Trait(round(strength, 9), words if speaks and not profile.fitted else f"{name} {words}")


def _shifted(name: str, difference: float, variance: float) -> _Trait | None:
    strength = round(abs(difference) / max(variance, 1e-300) ** 0.5, 9)
    return (
        _Trait(strength, f"{'high' if difference > 0 else 'low'} {name}")
        if strength >= _MARKED
        else None
    )

"""Read the argument ``transform``."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from .._core.arrays import Floats
from .._core.scaling import MOST_POWER
from .._errors import InputError
from .._messages import arg
from .choices import parse_column

TransformChoice: TypeAlias = str | Mapping[Any, float | str]

_NAMED = {"log": 0.0, "sqrt": 0.5, "none": 1.0}
_FORMS = 'Give "auto", "log", "sqrt", or a power for each column, as in "mass=0,length=0.5".'


def parse_transform(transform: object, columns: Sequence[str]) -> Floats | Literal["auto"]:
    """The power of each column, (p,), in which 0 is the logarithm; or "auto"."""
    word = transform.strip().lower() if isinstance(transform, str) else None
    if word == "auto":
        return "auto"
    if transform is None or word in _NAMED:
        return np.full(len(columns), _NAMED[word or "none"])
    if isinstance(transform, str) and all("=" in part for part in transform.split(",")):
        pairs = (part.rpartition("=") for part in transform.split(","))
        transform = {name.strip(): power for name, _, power in pairs}
    if not isinstance(transform, Mapping):
        raise InputError(f"{arg('transform=')} cannot be {reprlib.repr(transform)}. {_FORMS}")
    powers = np.ones(len(columns))
    for column, power in transform.items():
        powers[parse_column(column, columns, f"A column in {arg('transform=')}")] = _power(
            column, power
        )
    return powers


def _power(column: object, given: object) -> float:
    power = given
    if isinstance(given, str):
        with suppress(ValueError):
            power = _NAMED[word] if (word := given.strip().lower()) in _NAMED else float(word)
    value = float(power) if isinstance(power, Real) and not isinstance(power, bool) else np.nan
    if not abs(value) <= MOST_POWER:
        raise InputError(
            f"The power of column {column!r} must be a number from {-MOST_POWER:g} to "
            f'{MOST_POWER:g}, or "log", not {reprlib.repr(given)}.'
        )
    return value if abs(value) > 1e-6 else 0.0  # next to 0, v**power / power loses its digits

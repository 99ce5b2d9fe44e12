"""Read the argument ``transform``."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from .._core.sample import Sample
from .._core.scaling import MOST_POWER, Curves, Power, positive_shift
from .._errors import InputError
from .._messages import arg
from .choices import parse_column

TransformChoice: TypeAlias = str | Mapping[Any, float | str | tuple[float | str, float]]

_NAMED = {"log": 0.0, "sqrt": 0.5, "none": 1.0}
_FORMS = 'Give "auto", "log", "sqrt", or a power for each column, as in "mass=0,length=0.5".'


def parse_transform(transform: object, columns: Sequence[str]) -> Curves | Literal["auto"]:
    """The curve of each column, in which the power 0 is the logarithm; or "auto"."""
    curves = Curves.none(len(columns))
    word = transform.strip().lower() if isinstance(transform, str) else None
    if not columns and transform is not None and word not in ("auto", "none"):
        raise InputError(f"{arg('transform=')} is for measurements, and no column is one.")
    if word == "auto":
        return "auto" if columns else curves
    if transform is None or word in _NAMED:
        return curves._replace(power=np.full(len(columns), _NAMED[word or "none"]))
    if isinstance(transform, str) and all("=" in part for part in transform.split(",")):
        pairs = (part.rpartition("=") for part in transform.split(","))
        transform = {name.strip(): power for name, _, power in pairs}
    if not isinstance(transform, Mapping):
        raise InputError(f"{arg('transform=')} cannot be {reprlib.repr(transform)}. {_FORMS}")
    for column, given in transform.items():
        j = parse_column(column, columns, f"A column in {arg('transform=')}")
        power, shift = given, given.shift if isinstance(given, Power) else np.nan
        if isinstance(given, tuple | list) and len(given) == 2:
            power, shift = given[0], _shift(column, given[1])
        curves.power[j], curves.shift[j] = _power(column, power), shift
    return curves


def written_transform(sample: Sample) -> dict[str, float | list[float]]:
    """The argument that gives this sample's transformation. A usual shift goes without saying."""
    written: dict[str, float | list[float]] = {}
    for name, power in sample.named_powers.items():
        assert isinstance(power, Power)
        column = sample.original[sample.counted, sample.places[name]]
        usual = power.shift == positive_shift(column[~np.isnan(column)])
        written[name] = float(power) if usual else [float(power), power.shift]
    return written


def _shift(column: object, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or not abs(float(given)) < 1e100:
        raise InputError(
            f"The shift of column {column!r} must be a number, not {reprlib.repr(given)}."
        )
    return float(given)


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

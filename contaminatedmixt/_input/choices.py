"""Read the arguments that choose candidates, criteria, columns and views."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import TypeGuard

import numpy as np

from .._core.arrays import Floats
from .._core.sample import Sample
from .._core.structure import Structure, structures_for
from .._errors import InputError
from .._options.analysis import CONSENSUS, CRITERIA, SABIC
from .._options.checks import members

_MOST_NAMES = 20  # in a message


def parse_models(model: object, column_count: int) -> tuple[Structure, ...]:
    """The distinct structures named, in the order given; ``None`` means all that exist."""
    known = {structure.code: structure for structure in structures_for(column_count)}
    if model is None:
        return tuple(known.values())
    data = "one column" if column_count == 1 else f"{column_count} columns"
    data = data if column_count else "no measurements"
    codes = _pick_names(model, tuple(known), "model", f" for data with {data}")
    return tuple(known[code] for code in codes)


def parse_criteria(criteria: object, known: Sequence[str] = CRITERIA) -> tuple[str, ...]:
    """The distinct criteria named, in the order given; ``None`` means all of ``known``."""
    if criteria is None:
        return tuple(known)
    return _pick_names(criteria, [*known, SABIC, CONSENSUS], "criterion")


def parse_criterion(criterion: object, known: Sequence[str] = CRITERIA) -> str:
    """The proper spelling of one criterion."""
    names = _pick_names(criterion, [*known, SABIC, CONSENSUS], "criterion")
    if len(names) > 1:
        raise InputError(f"Only one criterion can choose a fit. Give one of {', '.join(names)}.")
    return names[0]


def parse_view(what: object, known: Sequence[str]) -> str:
    """The proper spelling of one view."""
    lack = f": this method has no {what} plot" if isinstance(what, str) and what.isalpha() else ""
    names = _pick_names(what, known, "view", lack)
    if len(names) > 1:
        raise InputError("A plot shows one view. Call plot once for each.")
    return names[0]


def parse_column(column: object, names: Sequence[str], option: str) -> int:
    """The position of a column given by name, or by position counted from 0."""
    if isinstance(column, str) and column in names:
        return names.index(column)
    if _is_whole(column) and 0 <= int(column) < len(names):
        return int(column)
    listed = ", ".join(map(repr, names[:_MOST_NAMES])) + (", ..." * (len(names) > _MOST_NAMES))
    raise InputError(
        f"{option} cannot be {reprlib.repr(column)}. Give the name of a fitted column ({listed}) "
        f"or its position, from 0 to {len(names) - 1}."
    )


def parse_columns(columns: object, names: Sequence[str]) -> tuple[int, ...]:
    """The positions of one or several distinct columns, in the order given."""
    if isinstance(columns, np.ndarray):
        columns = columns.tolist()
    given = columns if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    positions = [parse_column(column, names, "A column") for column in given]
    if not positions:
        raise InputError("columns is empty. Name at least one, or leave the option out.")
    return tuple(dict.fromkeys(positions))


def parse_margins(xmarg: object, ymarg: object, sample: Sample) -> tuple[int, ...]:
    """The one or two columns of a plot; none, unless they are measurements.

    An axis left out takes the first measurement still free.
    """
    x = None if xmarg is None else parse_column(xmarg, sample.columns, "xmarg")
    y = None if ymarg is None else parse_column(ymarg, sample.columns, "ymarg")
    own = [sample.places[name] for name in sample.measured.columns[:2]]
    if not own or x in sample.discrete or y in sample.discrete:
        return ()
    x = own[-(y == own[0])] if x is None else x
    y = own[-(x == own[0])] if y is None else y
    return (x,) if x == y else (x, y)


def parse_levels(levels: object) -> Floats | None:
    """Distinct densities, ascending; ``None`` leaves the choice to the plot."""
    if levels is None:
        return None
    given = list(members(levels))
    numbers = [float(x) for x in given if isinstance(x, Real) and not isinstance(x, bool)]
    if not given or len(numbers) < len(given) or not all(0 < x < np.inf for x in numbers):
        raise InputError(
            f"levels cannot be {reprlib.repr(levels)}. Give densities above 0, such as [0.01, 0.1]."
        )
    return np.unique(numbers)


def _is_whole(value: object) -> TypeGuard[Integral]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _pick_names(value: object, known: Sequence[str], noun: str, scope: str = "") -> tuple[str, ...]:
    spelling = {name.upper(): name for name in known}
    remedy = f"Choose from {', '.join(known)}."
    picked = []
    for item in members(value):
        if not isinstance(item, str) or item.upper() not in spelling:
            raise InputError(f"Unknown {noun} {reprlib.repr(item)}{scope}. {remedy}")
        picked.append(spelling[item.upper()])
    if not picked:
        raise InputError(f"No {noun} was named. {remedy}")
    return tuple(dict.fromkeys(picked))

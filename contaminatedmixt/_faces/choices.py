"""Read the arguments that choose candidates and criteria, for searches and extractors alike."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np

from .._core.errors import InputError
from .._core.structure import Structure, structures_for
from .._search.criteria import CRITERIA

MOST_GROUPS = 200

GroupChoice: TypeAlias = int | str | Iterable[int]
NameChoice: TypeAlias = str | Iterable[str]
KindChoice: TypeAlias = bool | Iterable[bool]

_SPAN = re.compile(r"([+-]?[0-9]{1,18})(?:\s*:\s*([+-]?[0-9]{1,18}))?")
_GROUP_FORMS = 'Give a whole number such as 3, a list such as "2,3" or a range such as "1:4".'


def parse_groups(G: object) -> tuple[int, ...]:
    """The distinct numbers of groups in ``3``, ``[2, 3]``, a range or ``"1:4"``, ascending."""
    counts = {count for item in _items(G) for count in _group_counts(item)}
    if not counts:
        raise InputError(f"G is empty. {_GROUP_FORMS}")
    return tuple(sorted(counts))


def parse_models(model: object, column_count: int) -> tuple[Structure, ...]:
    """The distinct structures named, in the order given; ``None`` means all that exist."""
    known = {structure.code: structure for structure in structures_for(column_count)}
    if model is None:
        return tuple(known.values())
    data = "one column" if column_count == 1 else f"{column_count} columns"
    codes = _pick_names(model, tuple(known), "model", f" for data with {data}")
    return tuple(known[code] for code in codes)


def parse_contamination(value: object) -> tuple[bool, ...]:
    """The kinds of fit asked for, Gaussian (False) first; ``None`` means both."""
    if value is None:
        return False, True
    kinds = list(_items(value))
    if not kinds or not all(isinstance(kind, bool | np.bool_) for kind in kinds):
        raise InputError(
            "contamination must be True (contaminated), False (Gaussian) or None (both), "
            f"not {reprlib.repr(value)}."
        )
    return tuple(sorted({bool(kind) for kind in kinds}))


def parse_criteria(criteria: object, known: Sequence[str] = CRITERIA) -> tuple[str, ...]:
    """The distinct criteria named, in the order given; ``None`` means all of ``known``."""
    return tuple(known) if criteria is None else _pick_names(criteria, known, "criterion")


def parse_criterion(criterion: object, known: Sequence[str] = CRITERIA) -> str:
    """The proper spelling of one criterion."""
    names = _pick_names(criterion, known, "criterion")
    if len(names) > 1:
        raise InputError(f"Only one criterion can choose a fit. Give one of {', '.join(names)}.")
    return names[0]


def _items(value: object) -> Iterator[object]:
    """The members of a collection or a comma-separated text, or else the value alone."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    single = isinstance(value, str | bytes | Mapping)
    for item in value if isinstance(value, Iterable) and not single else [value]:
        if isinstance(item, str):
            yield from filter(None, (part.strip() for part in item.split(",")))
        else:
            yield item


def _group_counts(item: object) -> range:
    if isinstance(item, str) and (span := _SPAN.fullmatch(item)):
        low, high = sorted((int(span[1]), int(span[2] or span[1])))
    elif isinstance(item, Real) and not isinstance(item, bool) and item % 1 == 0:
        low = high = int(item // 1)
    else:
        raise InputError(f"G cannot be {reprlib.repr(item)}. {_GROUP_FORMS}")
    if low < 1 or high > MOST_GROUPS:
        raise InputError(
            f"G cannot be {low if low < 1 else high}. "
            f"Ask for numbers of groups from 1 to {MOST_GROUPS}."
        )
    return range(low, high + 1)


def _pick_names(value: object, known: Sequence[str], noun: str, scope: str = "") -> tuple[str, ...]:
    spelling = {name.upper(): name for name in known}
    remedy = f"Choose from {', '.join(known)}."
    picked = []
    for item in _items(value):
        if not isinstance(item, str) or item.upper() not in spelling:
            raise InputError(f"Unknown {noun} {reprlib.repr(item)}{scope}. {remedy}")
        picked.append(spelling[item.upper()])
    if not picked:
        raise InputError(f"No {noun} was named. {remedy}")
    return tuple(dict.fromkeys(picked))

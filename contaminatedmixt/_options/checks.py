"""Check single values: switches, numbers, words and numbers of groups."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

from .._errors import InputError
from .._messages import arg

GroupChoice: TypeAlias = int | str | Iterable[int]
NameChoice: TypeAlias = str | Iterable[str]
KindChoice: TypeAlias = bool | Iterable[bool]

MOST_GROUPS, MOST_DIMENSIONS = 200, 100
_SPAN = re.compile(r"([+-]?[0-9]{1,18})(?:\s*:\s*([+-]?[0-9]{1,18}))?")
_GROUP_FORMS = 'Give a whole number such as 3, a list such as "2,3" or a range such as "1:4".'


def refusal(name: str, wanted: str, value: object) -> InputError:
    """The error for a value that is not what is ``wanted``."""
    return InputError(f"{arg(name)} must be {wanted}, not {reprlib.repr(value)}.")


def switch(name: str, value: object) -> bool:
    """True or False, and nothing else."""
    if not _is_bool(value):
        raise refusal(name, "True or False", value)
    return bool(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """A whole number from ``low`` to ``high``."""
    if not is_real(value) or not low <= value <= high or value % 1:
        raise refusal(name, f"a whole number from {low} to {high}", value)
    return int(value)


def number(name: str, value: Any, low: float) -> float:
    """A finite number that is at least ``low``."""
    if not is_real(value) or not low <= value < 1e300:
        raise refusal(name, f"a number from {low:g} up", value)
    return float(value)


def one_of(name: str, value: object, known: Collection[str]) -> str:
    """One of the ``known`` words, in any letter case."""
    if not isinstance(value, str) or value.lower() not in known:
        raise InputError(f"Unknown {name} {reprlib.repr(value)}. Choose from {', '.join(known)}.")
    return value.lower()


def auto_or_switch(name: str, value: object) -> str | bool:
    """The word "auto", True or False."""
    if _is_bool(value):
        return bool(value)
    if not (isinstance(value, str) and value.lower() == "auto"):
        raise refusal(name, '"auto", True or False', value)
    return "auto"


def dimensions(name: str, value: Any) -> str | int | None:
    """The word "auto", None or a number, which may come as text."""
    if isinstance(value, str):
        value = value.strip().lower()
        value = int(value) if re.fullmatch("[0-9]{1,9}", value) else value
    if value is None or value is False or (isinstance(value, str) and value in ("auto", "none")):
        return "auto" if value == "auto" else None
    if not is_real(value) or not 1 <= value <= MOST_DIMENSIONS or value % 1:
        raise refusal(name, f'"auto", None or a whole number from 1 to {MOST_DIMENSIONS}', value)
    return int(value)


def random_seed(name: str, value: object) -> int:
    """None is 0."""
    return 0 if value is None else whole(name, value, -(2**63), 2**64) % 2**64


def job_count(name: str, value: object) -> int | None:
    """As joblib takes it."""
    if (jobs := None if value is None else whole(name, value, -1024, 1024)) == 0:
        raise InputError(f"{arg(name)} cannot be 0. Give a number of workers, or -1 for all cores.")
    return jobs


def group_counts(name: str, value: object) -> tuple[int, ...]:
    """The distinct numbers of groups in ``3``, ``[2, 3]``, a range or ``"1:4"``, ascending."""
    if not (counts := {count for item in members(value) for count in _span(name, item)}):
        raise InputError(f"{arg(name)} is empty. {_GROUP_FORMS}")
    return tuple(sorted(counts))


def kinds_of_fit(name: str, value: object) -> tuple[bool, ...]:
    """Gaussian (False) before contaminated; ``None`` means both."""
    kinds = [False, True] if value is None else list(members(value))
    if not kinds or not all(map(_is_bool, kinds)):
        raise refusal(name, "True (contaminated), False (Gaussian) or None (both)", value)
    return tuple(sorted({bool(kind) for kind in kinds}))


def members(value: Any) -> Iterator[object]:
    """The members of a collection or a comma-separated text, or else the value alone."""
    value = value.tolist() if type(value).__name__ == "ndarray" else value
    single = isinstance(value, str | bytes | Mapping)
    for item in value if isinstance(value, Iterable) and not single else [value]:
        if isinstance(item, str):
            yield from filter(None, (part.strip() for part in item.split(",")))
        else:
            yield item


def is_real(value: object) -> bool:
    """Whether it is a number, and no True or False."""
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_bool(value: object) -> bool:
    return type(value).__name__ in ("bool", "bool_")  # NumPy's too


def _span(name: str, item: Any) -> range:
    if isinstance(item, str) and (span := _SPAN.fullmatch(item)):
        low, high = sorted((int(span[1]), int(span[2] or span[1])))
    elif is_real(item) and item % 1 == 0:
        low = high = int(math.floor(item))  # noqa: RUF046 (NumPy's floats stay floats)
    else:
        raise InputError(f"{arg(name)} cannot be {reprlib.repr(item)}. {_GROUP_FORMS}")
    if low < 1 or high > MOST_GROUPS:
        raise InputError(
            f"{arg(name)} cannot be {low if low < 1 else high}. "
            f"Ask for numbers of groups from 1 to {MOST_GROUPS}."
        )
    return range(low, high + 1)

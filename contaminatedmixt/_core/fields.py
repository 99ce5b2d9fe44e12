"""Write values as strict JSON, and read them back with their types and ranges checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Floats

_NOT_FINITE = ("nan", "inf", "-inf")


class Damage(Exception):
    """A field is absent or impossible. The argument is its name."""


def plain(value: Any) -> Any:
    """JSON's own types. Numbers that it lacks become text."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def require(holds: object, key: str) -> None:
    """Blame a field unless the condition holds."""
    if not holds:
        raise Damage(key)


def entry(record: Mapping[str, Any], key: str, *kinds: type) -> Any:
    """A value of exactly one of these types."""
    require(key in record and type(record[key]) in kinds, key)
    return record[key]


def items(record: Mapping[str, Any], key: str, *kinds: type) -> tuple[Any, ...]:
    """A list of values of exactly these types."""
    values = entry(record, key, list)
    require(all(type(value) in kinds for value in values), key)
    return tuple(values)


def whole(record: Mapping[str, Any], key: str, least: int = 0) -> int:
    """A whole number."""
    require(least <= entry(record, key, int) < 2**63, key)
    return int(record[key])


def number(record: Mapping[str, Any], key: str) -> float:
    """A number that may be undefined or infinite."""
    if entry(record, key, int, float, str) in _NOT_FINITE:
        return float(record[key])
    return float(array(record, key, ()))


def array(record: Mapping[str, Any], key: str, shape: tuple[int, ...]) -> Floats:
    """Finite numbers in this shape."""
    try:
        cells = np.array(entry(record, key, list, int, float), dtype=object)
        require(cells.shape == shape and set(map(type, cells.flat)) <= {int, float}, key)
        numbers = cells.astype(np.float64)
    except (ValueError, OverflowError):
        raise Damage(key) from None
    require(np.isfinite(numbers).all(), key)
    return numbers

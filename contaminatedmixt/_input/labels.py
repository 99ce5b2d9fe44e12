"""Read known classes as users give them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Integers
from .._core.classes import Classes
from .._core.sample import has_names
from .._errors import InputError
from .._messages import arg
from .libraries import as_own_column

_MOST_FRACTIONS, _MOST_CODES = 20, 30  # distinct values of classes


def read_classes(given: Any, index: pd.Index, name: str = "givgroup") -> Classes:
    """Check that ``given`` holds one class for each row of ``index``, and number the classes."""
    remedy = f"Give one class for each of the {len(index)} rows, such as a column of your table."
    column = as_column(given, index, name, remedy)
    try:
        codes, names = pd.factorize(column, sort=True)
    except TypeError:
        raise InputError(f"{name} must hold numbers, text or categories. {remedy}") from None
    if not len(names):
        raise InputError(f"Every class in {name} is missing. {remedy}")
    return Classes(codes.astype(np.int64), tuple(names))


def refuse_continuous(classes: Classes, groups: int, name: str) -> None:
    """A table of its values against the groups would have a line for nearly every row."""
    if is_continuous(classes.names, groups):
        raise InputError(
            f"{name} has {len(classes.names):,} different numbers, so it holds no classes. To "
            f"compare the groups in it, use {arg('outcomes=', said='relate(res, outcomes=...)')}."
        )


def is_continuous(values: Sequence[Any], groups: int) -> bool:
    """Whether these distinct values are too many numbers to be classes."""
    if len(values) <= _MOST_FRACTIONS or not all(isinstance(each, Real) for each in values):
        return False
    return any(each % 1 for each in values) or len(values) > max(_MOST_CODES, 3 * groups)


def read_labels(label: Any, ind_label: Any, index: pd.Index) -> Classes | None:
    """The classes from a full vector with unknowns, or from some rows' labels and positions."""
    if label is None:
        if ind_label is not None:
            raise InputError("ind_label gives the rows of the labels. Give label too.")
        return None
    rows = np.arange(len(index)) if ind_label is None else read_positions(ind_label, len(index))
    given = read_classes(label, index if ind_label is None else pd.RangeIndex(len(rows)), "label")
    names = [_plain(name) for name in given.names]
    known = np.array([not _means_unknown(name) for name in names])
    if not known.any():
        raise InputError("No row has a label: 0 and missing values mean unknown. Leave label out.")
    codes = np.full(len(index), -1, dtype=np.int64)
    codes[rows] = np.append(np.where(known, known.cumsum() - 1, -1), -1)[given.codes]
    by_zero = ind_label is None and (given.codes >= 0).all() and not known.all() and "" not in names
    kept = tuple(name for name, keep in zip(names, known, strict=True) if keep)
    return Classes(codes, kept, bool(by_zero))


def as_column(given: Any, index: pd.Index, name: str, remedy: str) -> pd.Series[Any]:
    """One value for each row of ``index``, in its order."""
    given = as_own_column(given)
    if getattr(given, "shape", ())[1:] == (1,):
        given = pd.DataFrame(given).iloc[:, 0]
    unordered = isinstance(given, str | bytes | Mapping | Set)
    if unordered or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} is not a list with one entry for each row. {remedy}")
    column = pd.Series(given if hasattr(given, "dtype") else list(given))
    if len(column) != len(index):
        raise InputError(f"{name} has length {len(column)}. {remedy}")
    if isinstance(given, pd.Series) and _is_reordering(given.index, index):
        raise InputError(
            f"{name} has the data's row names in another order. Put it in the order of the "
            f"data, as {name}.loc[X.index] does."
        )
    return column


def read_positions(ind_label: Any, count: int, name: str = "ind_label") -> Integers:
    """Distinct positions of rows, from their numbers or a mask."""
    rows = np.asarray(ind_label, dtype=object).reshape(-1)
    if len(rows) == count and all(isinstance(row, bool | np.bool_) for row in rows):
        return np.flatnonzero(rows.astype(bool))
    for row in rows:
        if (
            isinstance(row, bool)
            or not isinstance(row, Real)
            or row % 1
            or not 0 <= float(row) < count
        ):
            raise InputError(
                f"{name} cannot hold {row!r}. Give row positions from 0 to {count - 1}; "
                "R's are one higher."
            )
    if len(set(rows)) < len(rows):
        raise InputError(f"{name} names a row twice. Give each labelled row once.")
    return rows.astype(np.int64)


def _plain(name: Any) -> Any:
    """Python's own number or text. A column with gaps holds its whole numbers as floats."""
    if isinstance(name, bool | np.bool_):
        return bool(name)
    if isinstance(name, Real) and np.isfinite(float(name)):
        whole = isinstance(name, Integral) or (name % 1 == 0 and abs(float(name)) < 2**63)
        return int(name) if whole else float(name)  # type: ignore[call-overload]
    return str(name)


def _means_unknown(name: Any) -> bool:
    return name is not False and name in (0, "0", "")


def _is_reordering(given: pd.Index, index: pd.Index) -> bool:
    # Rows numbered 0, 1, 2 ... may have come from an array, where only position has meaning.
    if given.equals(index) or not has_names(index):
        return False
    return set(given) == set(index)

"""How well fitted groups agree with known classes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Integers
from .._core.errors import InputError
from .._core.mixture import Assessment


@dataclass(frozen=True, eq=False)
class Classes:
    """The known class of each row."""

    codes: Integers  # (n,): positions in ``names``; -1 where the class is missing
    names: tuple[Any, ...]


def read_classes(given: Any, index: pd.Index) -> Classes:
    """Check that ``given`` holds one class for each row of ``index``, and number the classes."""
    remedy = f"Give one class for each of the {len(index)} rows, such as a column of your table."
    if getattr(given, "shape", ())[1:] == (1,):
        given = pd.DataFrame(given).iloc[:, 0]
    unordered = isinstance(given, str | bytes | Mapping | Set)
    if unordered or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"givgroup is not a list of classes. {remedy}")
    column = pd.Series(given if hasattr(given, "dtype") else list(given))
    if len(column) != len(index):
        raise InputError(f"givgroup has length {len(column)}. {remedy}")
    if isinstance(given, pd.Series) and _is_reordering(given.index, index):
        raise InputError(
            "givgroup has the data's row names in another order. Put it in the order of the "
            "data, as givgroup.loc[X.index] does."
        )
    try:
        codes, names = pd.factorize(column, sort=True)
    except TypeError:
        raise InputError(f"givgroup must hold numbers, text or categories. {remedy}") from None
    if not len(names):
        raise InputError(f"Every class in givgroup is missing. {remedy}")
    return Classes(codes.astype(np.int64), tuple(names))


def crosstab(classes: Classes, rows: Assessment, group_names: Sequence[str]) -> pd.DataFrame:
    """Count each class's good rows by group, and its bad rows in a last column."""
    groups = len(group_names)
    # A group that is known by its number keeps it as a number, so that table[1] finds it.
    heads = [number if name == str(number) else name for number, name in enumerate(group_names, 1)]
    names = [*classes.names, np.nan] if (classes.codes < 0).any() else list(classes.names)
    counts = np.zeros((len(names), groups + 1), dtype=np.int64)
    # The code of a missing class, -1, lands in the last row.
    np.add.at(counts, (classes.codes, np.where(rows.bad, groups, rows.group)), 1)
    return pd.DataFrame(
        counts,
        index=pd.Index(names, name="givgroup", tupleize_cols=False),
        columns=pd.Index([*heads, "bad points"], name="groups"),
    )


def adjusted_rand(classes: Classes, group: Integers) -> float:
    """Hubert and Arabie's adjusted Rand index, over the rows whose class is known."""
    known = classes.codes >= 0
    codes, group = classes.codes[known], group[known]
    in_class, in_group = _pairs_alike(codes), _pairs_alike(group)
    in_both = _pairs_alike(codes * (group.max() + 1) + group)
    if in_class == in_group == in_both:  # the same partition; the formula may give 0 / 0
        return 1.0
    expected = in_class * in_group / (len(codes) * (len(codes) - 1) // 2)
    return (in_both - expected) / ((in_class + in_group) / 2 - expected)


def _pairs_alike(labels: Integers) -> int:
    counts = np.unique(labels, return_counts=True)[1]
    return int((counts * (counts - 1) // 2).sum())


def _is_reordering(given: pd.Index, index: pd.Index) -> bool:
    # Rows numbered 0, 1, 2 ... may have come from an array, where only position has meaning.
    if given.equals(index) or index.equals(pd.RangeIndex(len(index))):
        return False
    return set(given) == set(index)

"""Other columns of the fitted rows, as users give them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._columns.inference import MOST_LEVELS, has_stray_words
from .._columns.variables import Variable
from .._core.sample import has_names
from .._errors import InputError
from .._words import listed, quoted
from .data import as_frame


def is_array(data: Any) -> bool:
    """Whether the data's columns have no names."""
    return isinstance(data, list | tuple | np.ndarray) and not getattr(
        getattr(data, "dtype", None), "names", None
    )


def aligned(data: Any, index: pd.Index, what: str) -> pd.DataFrame:
    """The table with a line for each fitted row. Those that it lacks are empty."""
    frame = as_frame(data)
    if is_array(data):
        frame = frame.set_axis(
            [f"{what.rstrip('s')} {j + 1}" for j in range(frame.shape[1])], axis=1
        )
    frame = frame.set_axis(list(map(str, frame.columns)), axis=1)
    if frame.index.equals(index):
        return frame
    indexed = isinstance(data, pd.Series | pd.DataFrame) or has_names(frame.index)
    known = frame.index.isin(index)
    if len(frame) == len(index) and not (indexed and (known.any() or has_names(index))):
        return frame.set_axis(index)
    if not indexed:
        raise InputError(f"{what} has {len(frame)} rows, and the fit {len(index)}. Give all.")
    # The fit of an array numbers its rows from 0, whatever the table that it came from did.
    doubtful = len(frame) == len(index) and not has_names(index) and not known.all()
    if doubtful or not known.any() or frame.index.has_duplicates:
        raise InputError(
            f"The index of {what} does not match that of the fitted rows. Give it the same index, "
            "or pass its values alone if they are in the same order."
        )
    return frame.reindex(index)


def read_variables(
    data: Any, index: pd.Index, what: str, beside: Sequence[Variable]
) -> list[Variable]:
    """From a table, or from the names of columns that the fit left out."""
    if data is None:
        return []
    given = [data] if isinstance(data, str) else data
    named = isinstance(given, list | tuple) and all(isinstance(each, str) for each in given)
    if named and len(given) != len(index):
        known = {each.name: each for each in beside}
        if absent := [name for name in given if name not in known]:
            raise InputError(
                f"The result does not hold {listed(absent)}. Give {what} as a table, such as "
                f"data[{list(given)!r}]."
            )
        return [known[name] for name in dict.fromkeys(given)]
    return [_checked(str(name), column) for name, column in aligned(data, index, what).items()]


def _checked(name: str, column: pd.Series[Any]) -> Variable:
    found, flaw = None, ""
    if column.dtype.kind in "mMc":
        flaw = "holds neither real numbers nor categories. Turn it into numbers, such as years"
    elif np.isinf((found := Variable.of(name, column)).cells).any():
        flaw = "has an infinite value. Correct it, or make it missing"
    elif len(found.levels) > MOST_LEVELS // 5 and has_stray_words(column):
        flaw = "has words among its numbers. Correct them, or make them missing"
    elif len(found.levels) > MOST_LEVELS:
        flaw = f"has {len(found.levels):,} different texts. Join them into at most {MOST_LEVELS}"
    if flaw or found is None:
        raise InputError(f"Column {quoted(name)} {flaw}.")
    return found

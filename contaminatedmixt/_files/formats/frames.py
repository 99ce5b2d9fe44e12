"""From a DataFrame that another library has read to a grid."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._columns.kinds import DATES
from ..._errors import InputError, own_warning_filters
from ..._words import listed, quoted
from ..grid import Declared, Grid
from ..text.records import MOST_COLUMNS
from .times import moments_text, span_text


class Stored(NamedTuple):
    """A column of a statistical program."""

    name: str
    cells: pd.Series[Any]
    dated: bool = False  # though its type may not show that
    labels: Mapping[Any, object] = {}  # of some of its values
    ordered: bool = False


def stored_grid(columns: Sequence[Stored]) -> Grid:
    """A column whose values all have labels holds categories."""
    frame = pd.DataFrame({j: _whole_if_so(each.cells) for j, each in enumerate(columns)})
    grid = frame_grid(frame.set_axis([each.name for each in columns], axis=1))
    aside, declared = dict(grid.aside), dict(grid.declared)
    for j, (_, cells, dated, labels, ordered) in enumerate(columns):
        if dated:
            aside[j] = DATES
        elif labels and (seen := cells.dropna()).isin(list(labels)).all():
            declared[j] = Declared({code: labels[code] for code in sorted(seen.unique())}, ordered)
    named = {j: each.labels for j, each in enumerate(columns) if each.labels}
    return replace(grid, aside=aside, declared=declared, labels=named)


def _whole_if_so(column: pd.Series[Any]) -> pd.Series[Any]:
    """Statistical programs keep 7 as a float, which would be written back as 7.0."""
    if column.dtype.kind != "f":
        return column
    seen = (cells := column.to_numpy())[~np.isnan(cells)]
    whole = (seen == seen.round().clip(-1e15, 1e15)).all()
    return column.where(column.notna()).astype("Int64") if whole else column


def frame_grid(frame: pd.DataFrame, named: bool = True) -> Grid:
    """The grid of a frame that is indexed from 0."""
    if frame.empty or frame.shape[1] > MOST_COLUMNS:
        raise InputError(
            f"The file has {len(frame)} rows and {frame.shape[1]} columns. "
            f"Save a table with some rows and 1 to {MOST_COLUMNS:,} columns."
        )
    header = [str(name) for name in frame.columns]
    frame = frame.set_axis(range(len(header)), axis=1)
    values = {
        position: _numbers(column) if column.dtype.kind in "iuf" else as_text(column)
        for position, column in frame.items()
    }
    declared = {
        j: Declared({each: each for each in kind.categories}, bool(kind.ordered))
        for j, kind in enumerate(frame.dtypes)
        if isinstance(kind, pd.CategoricalDtype)
    }
    aside = {j: DATES for j, kind in enumerate(frame.dtypes) if _is_of_time(kind)}
    grid = Grid(header if named else None, pd.DataFrame(values), _TextOf(frame))
    return replace(grid, aside=aside, declared=declared)


def _is_of_time(kind: Any) -> bool:
    return kind.kind in "mM" or isinstance(kind, pd.PeriodDtype)


def index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """With its index as the first columns, unnamed if that is."""
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def require(package: str, what: str, extra: str) -> Any:
    """An optional package, or an error that says how to get it."""
    try:
        return import_module(package)
    except ImportError:
        raise InputError(
            f'Reading {what} needs {package}. Run: pip install "contaminatedmixt[{extra}]"'
        ) from None


@contextmanager
def read_by_others(what: str, remedy: str) -> Iterator[None]:
    """Explain whatever another library's reader raises: its errors share no base class."""
    try:
        with own_warning_filters():
            warnings.simplefilter("ignore")  # about styles and attributes, which hold no data
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"The file is not {what} ({quoted(error)}). {remedy}") from None


def position_of(titles: Sequence[str], choice: str | int) -> int:
    """That of the sheet, or other table of a file, that the user chose."""
    folded = [title.strip().casefold() for title in titles]
    text = str(choice).strip().casefold()
    if isinstance(choice, str) and choice in titles:  # R tells x from X
        return titles.index(choice)
    if isinstance(choice, str) and text in folded:
        return folded.index(text)
    # Positions count from 0 in Python, and from 1 when typed as text.
    position = int(text) - isinstance(choice, str) if text.isdecimal() else -1
    if not 0 <= position < len(titles):
        raise InputError(f"There is no sheet {quoted(choice)}. Choose from {listed(titles, 20)}.")
    return position


@dataclass(frozen=True, eq=False)
class _TextOf:
    """Turns a frame into text when asked. Unlike a closure, it can be pickled."""

    frame: pd.DataFrame

    def __call__(self) -> pd.DataFrame:
        return pd.DataFrame({position: as_text(column) for position, column in self.frame.items()})


def _numbers(column: pd.Series[Any]) -> pd.Series[Any]:
    kind = column.dtype.kind
    if kind != "f" and not column.hasnans:
        return column.astype("uint64" if kind == "u" and column.max() >= 2**63 else "int64")
    # R's NA is a signalling NaN, about which all arithmetic would warn.
    numbers = column.astype("float64")
    numbers = numbers.where(column.notna()) if column.hasnans else numbers
    if kind != "f" and numbers.abs().max() >= 2**53:  # floats would make different ones alike
        return column.astype("Int64" if kind == "i" else "UInt64")
    return numbers


def as_text(column: pd.Series[Any]) -> pd.Series[Any]:
    """Each cell as it is written out, which is empty for a missing one."""
    cells: Iterable[object]
    if (kind := column.dtype.kind) == "M":
        cells = moments_text(column)
    elif kind == "m":
        cells = map(span_text, column.dt.total_seconds().fillna(0))
    elif kind == "f":  # NumPy's own scalars print their shortest form: 1.1 gains no digits
        cells = column.to_numpy(getattr(column.dtype, "numpy_dtype", None), na_value=float("nan"))
    else:
        cells = (_words(e) if isinstance(e, bytes) else e for e in column.to_numpy(dtype=object))
    return pd.Series(list(map(str, cells)), column.index, dtype=object).where(column.notna(), "")


def _words(cell: bytes) -> str | bytes:
    """Some writers store text as bytes, and do not say so."""
    text = cell.decode(errors="surrogateescape")
    return text if text.isprintable() else cell

"""From a DataFrame that another library has read to a grid."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import pandas as pd

from ..._errors import InputError, own_warning_filters
from ..._words import listed, quoted
from ..grid import Declared, Grid
from ..text.records import MOST_COLUMNS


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
        position: _numbers(column) if column.dtype.kind in "iuf" else _text(column)
        for position, column in frame.items()
    }
    declared = {
        j: Declared({each: each for each in kind.categories}, bool(kind.ordered))
        for j, kind in enumerate(frame.dtypes)
        if isinstance(kind, pd.CategoricalDtype)
    }
    return Grid(header if named else None, pd.DataFrame(values), _TextOf(frame), declared=declared)


def index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """With its index as the first columns, unnamed if that is."""
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def with_whole_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Statistical programs keep 7 as a float, which would be written back as 7.0."""
    floats = frame.select_dtypes("float64").fillna(0)
    whole = (floats == floats.round().clip(-1e15, 1e15)).all()
    return frame.astype(dict.fromkeys(floats.columns[whole.to_numpy(bool)], "Int64"))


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
        return pd.DataFrame({position: _text(column) for position, column in self.frame.items()})


def _numbers(column: pd.Series[Any]) -> pd.Series[Any]:
    if not column.hasnans:
        return column.astype("int64" if column.dtype.kind == "i" else "float64")
    # R's NA is a signalling NaN, about which all arithmetic would warn.
    return column.astype("float64").where(column.notna())


def _text(column: pd.Series[Any]) -> pd.Series[Any]:
    present = column.notna()
    if column.dtype.kind == "M" and (column == column.dt.normalize())[present].all():
        column = column.dt.date
    # NumPy's own scalars print their shortest form, where 1.1 as a float32 would gain digits.
    cells = column.to_numpy() if column.dtype == "float32" else column.to_numpy(dtype=object)
    return pd.Series(list(map(str, cells)), column.index, dtype=object).where(present, "")

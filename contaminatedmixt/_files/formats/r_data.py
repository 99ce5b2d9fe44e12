"""Read the files that R's ``saveRDS`` and ``save`` write."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._messages import arg
from ..._words import listed, quoted
from ..grid import Grid
from ..signatures import SAVE_AS
from .frames import (
    frame_grid,
    index_as_columns,
    position_of,
    read_by_others,
    require,
    with_whole_numbers,
)

_TABLE_TYPES = {"VEC", "REAL", "INT", "LGL", "STR", "ALTREP"}


def read_r(content: bytes, choice: str | int | None, notes: list[str]) -> Grid:
    """A data frame, matrix or vector from ``saveRDS``, or one of those from ``save``."""
    rdata = require("rdata", "R's files", "stats")
    with read_by_others("readable as R's data", SAVE_AS):
        frames = {name: _as_frame(each, name) for name, each in _objects(rdata, content)}
    tables = {name: frame for name, frame in frames.items() if frame is not None}
    if not tables:
        raise InputError("The file holds no data frame or matrix. Save one with saveRDS.")
    titles = list(tables)
    title = max(titles, key=lambda name: tables[name].size)
    if choice is not None:
        title = titles[position_of(titles, choice)]
    elif len(titles) > 1:
        notes.append(
            f"Read {quoted(title)}, of {listed(titles)}. Choose another with {arg('sheet=')}."
        )
    frame = tables[title]
    counted = isinstance(frame.index, pd.RangeIndex) or all(
        str(name) == str(row) for row, name in enumerate(frame.index, 1)
    )
    frame = frame.reset_index(drop=True) if counted else index_as_columns(frame.rename_axis(None))
    return frame_grid(with_whole_numbers(frame))


def _objects(rdata: Any, content: bytes) -> Iterator[tuple[str, Any]]:
    workspace = content.startswith(b"RD")
    parsed = rdata.parser.parse_data(content, extension=".rda" if workspace else ".rds")
    classes = _classes(rdata.conversion.DEFAULT_CLASS_MAP)

    def convert(part: Any) -> Any:
        whole = replace(parsed, object=part)
        return rdata.conversion.convert(whole, classes, default_encoding="utf-8")

    if not workspace:
        found = convert(parsed.object)
        objects = found if isinstance(found, dict) else {"x": found}
        yield from ((str(name), each) for name, each in objects.items())
        return
    # One by one, since a workspace also holds functions, which rdata may fail to convert.
    node = parsed.object
    while node.info.type.name == "LIST":
        name, (value, node) = node.tag, node.value
        if value.info.type.name in _TABLE_TYPES:
            yield str(convert(name)), convert(value)


def _classes(defaults: Mapping[str, Any]) -> dict[str, Any]:
    def frame(columns: Any, attributes: Mapping[str, Any]) -> Any:
        if isinstance(columns, dict):
            columns = dict(pair for name in columns for pair in _unnested(name, columns[name]))
        return defaults["data.frame"](columns, attributes)

    return {
        **defaults,
        "data.frame": frame,
        "ts": lambda values, _: values,
        # As numbers, these would pass for measurements.
        "Date": lambda values, _: pd.to_datetime(np.ravel(values), unit="D"),
        "POSIXct": lambda values, _: pd.to_datetime(np.ravel(values), unit="s"),
    }


def _unnested(name: str, column: Any) -> list[tuple[str, Any]]:
    """A column may be a matrix, as after ``d$x <- scale(d$x)``."""
    if getattr(column, "ndim", 1) != 2 or (inner := _as_frame(column, name)) is None:
        return [(name, column)]
    if inner.shape[1] == 1:
        return [(name, inner.iloc[:, 0].to_numpy())]
    return [(f"{name}.{part}", values.to_numpy()) for part, values in inner.items()]


def _as_frame(thing: Any, name: str) -> pd.DataFrame | None:
    if hasattr(thing, "to_pandas") and thing.ndim <= 2:  # a matrix with names
        thing = thing.to_pandas()
    if isinstance(thing, np.ndarray | pd.Series) and thing.ndim == 1:
        return pd.DataFrame({name: thing})
    if isinstance(thing, np.ndarray) and thing.ndim == 2:
        thing = pd.DataFrame(thing)
    if not isinstance(thing, pd.DataFrame):
        return None
    unnamed = isinstance(thing.columns, pd.RangeIndex)
    return thing.rename(columns=lambda j: f"V{j + 1}") if unnamed else thing

"""Read the files of SPSS, Stata, SAS, R and NumPy, and JSON."""

from __future__ import annotations

import io
import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .cells import listed, quoted
from .formats import SAVE_AS, Format
from .frames import frame_grid, index_as_columns, position_of, read_by_others, require
from .grid import Grid
from .source import needing_room

PACKAGES: dict[Format, tuple[str, str]] = {
    "sav": ("SPSS", "read_sav"),
    "por": ("SPSS", "read_por"),
    "dta": ("Stata", "read_dta"),
    "sas": ("SAS", "read_sas7bdat"),
    "xpt": ("SAS", "read_xport"),
}


def read_statistical(content: bytes, kind: Format) -> Grid:
    """A file of SPSS, Stata or SAS. Its declared missing values become NaN."""
    program, reader = PACKAGES[kind]
    pyreadstat = require("pyreadstat", f"{program} files", "stats")
    with needing_room(), tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table")).write_bytes(content)
        with read_by_others(f"a readable {program} file", SAVE_AS):
            frame, facts = getattr(pyreadstat, reader)(str(path))
    aside = {}
    for j, (name, column) in enumerate(frame.items()):
        labels = facts.variable_value_labels.get(name)
        if labels and column.dropna().isin(list(labels)).all():
            aside[j] = "labelled categories"
    return replace(frame_grid(_with_whole_numbers(frame)), aside=aside)


def read_r(content: bytes, choice: str | int | None, notes: list[str]) -> Grid:
    """A data frame, matrix or vector from ``saveRDS``, or one of those from ``save``."""
    rdata = require("rdata", "R's files", "stats")
    classes = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    for name, unit in (("Date", "D"), ("POSIXct", "s")):  # or they would pass for measurements
        classes[name] = lambda values, _, unit=unit: pd.to_datetime(np.ravel(values), unit=unit)
    with read_by_others("readable as R's data", SAVE_AS):
        parsed = rdata.parser.parse_data(
            content, extension=".rda" if b"RD" in content[:2] else ".rds"
        )
        found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
        objects = found if isinstance(found, dict) else {"x": found}
        frames = {str(name): _r_frame(each, str(name)) for name, each in objects.items()}
    tables = {name: frame for name, frame in frames.items() if frame is not None}
    if not tables:
        raise InputError("The file holds no data frame or matrix. Save one with saveRDS.")
    titles = list(tables)
    title = max(titles, key=lambda name: tables[name].size)
    if choice is not None:
        title = titles[position_of(titles, choice)]
    elif len(titles) > 1:
        notes.append(f"Read {quoted(title)}, of {listed(titles)}. Choose another with sheet=.")
    frame = tables[title]
    counted = list(map(str, frame.index)) == list(map(str, range(1, len(frame) + 1)))
    counted = counted or isinstance(frame.index, pd.RangeIndex)
    frame = frame.reset_index(drop=True) if counted else index_as_columns(frame.rename_axis(None))
    return frame_grid(_with_whole_numbers(frame))


def _r_frame(thing: Any, name: str) -> pd.DataFrame | None:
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


def read_npy(content: bytes) -> Grid:
    """An array of one or two dimensions, or one of records. No pickle in it is run."""
    with read_by_others("a readable array of numbers", SAVE_AS):
        array = np.load(io.BytesIO(content), allow_pickle=False)
        if array.ndim not in (1, 2):
            raise InputError(f"The array has shape {array.shape}. Save one of rows and columns.")
        frame = pd.DataFrame(array.astype(array.dtype.newbyteorder("=")))
    return frame_grid(frame, named=bool(array.dtype.names))


def read_json(content: bytes) -> Grid:
    """Records in a list or one on each line, rows, or columns by name."""
    with read_by_others("valid JSON", "Mend it, or save the table as CSV."):
        try:
            document = json.loads(content)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
            document = [json.loads(line) for line in content.splitlines() if line.strip()]
    with read_by_others("a table in JSON", 'Save a list of records, such as [{"x": 1.5}, ...].'):
        frame = _json_frame(document)
    return frame_grid(frame, named=not isinstance(frame.columns, pd.RangeIndex))


def _json_frame(document: Any) -> pd.DataFrame:
    """Cells stay Python's own, so that a long whole number keeps its digits."""
    if isinstance(document, list):
        if all(isinstance(row, dict) for row in document):
            return pd.DataFrame([_flat(row) for row in document], dtype=object)
        if len({len(row) if isinstance(row, list) else -1 for row in document}) > 1:
            raise ValueError("its rows differ in kind or length")
        return pd.DataFrame(document, dtype=object)
    if {"columns", "data"} <= set(document):
        return pd.DataFrame(document["data"], columns=document["columns"], dtype=object)
    lists = [each for each in document.values() if isinstance(each, list)]
    if len(lists) == 1 and lists[0] and isinstance(lists[0][0], dict | list):
        return _json_frame(lists[0])
    if not all(isinstance(each, list | dict) for each in document.values()):
        raise ValueError("it holds no records or columns")
    frame = pd.DataFrame(document, dtype=object)
    return frame if lists else index_as_columns(frame)


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, cell in record.items():
        cells |= (
            _flat(cell, f"{prefix}{name}.") if isinstance(cell, dict) else {prefix + name: cell}
        )
    return cells


def _with_whole_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """These programs keep 7 as a float, which would be written back as 7.0."""
    floats = frame.select_dtypes("float64")
    whole = (floats.isna() | (floats == floats.round().clip(-1e15, 1e15))).all()
    return frame.astype(dict.fromkeys(floats.columns[whole.to_numpy(bool)], "Int64"))

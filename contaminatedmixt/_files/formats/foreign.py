"""Read the files of SPSS, Stata, SAS and NumPy, and JSON."""

from __future__ import annotations

import io
import json
import re
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._messages import arg
from ..grid import Grid
from ..signatures import SAVE_AS, Format
from ..source import WESTERN, codec_name, needing_room
from .frames import Stored, frame_grid, index_as_columns, read_by_others, require, stored_grid
from .times import by_format

PACKAGES: dict[Format, tuple[str, str]] = {
    "sav": ("SPSS", "read_sav"),
    "por": ("SPSS", "read_por"),
    "dta": ("Stata", "read_dta"),
    "sas": ("SAS", "read_sas7bdat"),
    "xpt": ("SAS", "read_xport"),
}
_OLD_STATA = re.compile(rb"[\x68-\x73][\x01\x02]|<stata_dta><header><release>117")
_OTHER_ENCODING = f"Check {arg('encoding=')}, or save the table as CSV."


def read_statistical(content: bytes, kind: Format, encoding: str | None, notes: list[str]) -> Grid:
    """A file of SPSS, Stata or SAS. Its declared missing values become NaN."""
    program, reader = PACKAGES[kind]
    pyreadstat = require("pyreadstat", f"{program} files", "stats")
    given = {} if encoding is None else {"encoding": codec_name(encoding)}
    with needing_room(), tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table")).write_bytes(content)
        # It knows only some of the formats of dates, and takes a duration for a time of day.
        read = partial(getattr(pyreadstat, reader), str(path), disable_datetime_conversion=True)
        with read_by_others(f"a readable {program} file", _OTHER_ENCODING if given else SAVE_AS):
            try:
                frame, facts = read(**given)
            except UnicodeDecodeError:
                if given or kind == "por":
                    raise
                frame, facts = read(encoding="cp1252")
                notes.append(WESTERN.format("cp1252"))
    if not given and _OLD_STATA.match(content):  # which records no encoding
        words = [*frame.columns, *frame.select_dtypes(exclude="number").to_numpy().flat]
        words += [word for each in facts.variable_value_labels.values() for word in each.values()]
        notes.extend([WESTERN.format("cp1252")] * (not "".join(map(str, words)).isascii()))
    return stored_grid([_stored(name, cells, facts, program) for name, cells in frame.items()])


def _stored(name: str, cells: pd.Series[Any], facts: Any, program: str) -> Stored:
    form, held = facts.original_variable_types.get(name), facts.readstat_variable_types[name]
    if held != "string":
        cells = cells.astype("float32" if held == "float" else "float64")
        if (dated := by_format(cells, program, form or "")) is not None:
            return Stored(name, dated, dated=True)
    labels = facts.variable_value_labels.get(name, {})
    return Stored(name, cells, False, labels, facts.variable_measure.get(name) == "ordinal")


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

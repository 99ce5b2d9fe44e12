"""Read the files that R's ``saveRDS`` and ``save`` write."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._messages import arg
from ..._options.reading import Reading
from ..._words import listed, quoted
from ..grid import Grid, advising
from ..signatures import SAVE_AS
from ..source import WESTERN, codec_name, limit_unpacking
from . import times
from .frames import Stored, as_text, position_of, read_by_others, stored_grid
from .r_stream import (
    COMPLEX,
    INTEGER,
    LIST,
    LOGICAL,
    NA_INTEGER,
    RAW,
    REAL,
    STRINGS,
    Node,
    Text,
    parse,
)

_ATOMIC = {LOGICAL, INTEGER, REAL, COMPLEX, STRINGS}
_MARKS = {8: "utf-8", 4: "cp1252"}  # bits of a string's flags; R takes Latin-1 for Windows' form
_INTEGER64_NA = -(2**63)
_OTHER_TIMES = {"difftime", "Duration", "dates", "times", "yearweek"}
_PERIOD = {"year": "y", "month": "m", "day": "d", "hour": "H", "minute": "M"}
_BY_FIELDS = {"POSIXlt", "vctrs_rcrd"}  # lists that hold a vector for each field of their cells


def read_r(content: bytes, reading: Reading, notes: list[str]) -> Grid:
    """A data frame, matrix or vector from ``saveRDS``, or one of those from ``save``."""
    with read_by_others("readable as R's data", SAVE_AS):
        node, recorded = parse(content)
        encoding = codec_name(reading.encoding) if reading.encoding else recorded
        whole = _Object(node, _Decoder([encoding or "utf-8", "utf-8"], notes))
        objects = whole.named(node.value) if content.startswith(b"RD") else whole.parts_by_name()
        tables = {name: each for name, each in objects.items() if each.is_table}
        title, advice = _choose(tables, reading.sheet)
        notes.extend([advice] * bool(advice))
        table = tables[title]
        # R stores a sequence such as 1:2e9 by its ends alone.
        limit_unpacking(len(content), int(np.prod(table.shape)), "save it as CSV")
        columns = [*table.row_names(), *table.columns("" if table.shape[1:] else title)]
    with advising(advice):
        return replace(stored_grid(columns), advice=advice)


def _choose(tables: dict[str, _Object], choice: str | int | None) -> tuple[str, str]:
    """The name of the one to read, and a sentence if that was our choice among several."""
    titles = [name for name in tables if not name.startswith(".") or name == choice]
    if not titles:
        raise InputError("The file holds no data frame or matrix. Save one with saveRDS.")
    if choice is not None or len(titles) == 1:
        return titles[position_of(titles, choice or 0)], ""
    title = max(titles, key=lambda name: tables[name].standing)
    return title, f"Read {quoted(title)}, of {listed(titles)}. Choose another with {arg('sheet=')}."


@dataclass(frozen=True)
class _Decoder:
    """For strings, of which R marks only some with their encoding."""

    encodings: list[str]
    notes: list[str]

    def __call__(self, text: Text | None) -> str | None:
        if text is None:
            return None
        marked = [name for bit, name in _MARKS.items() if text.flags & bit]
        for encoding in marked or self.encodings:
            with suppress(LookupError, UnicodeError):
                return text.content.decode(encoding)
        if not marked and (note := WESTERN.format("cp1252")) not in self.notes:
            self.notes.append(note)
        return text.content.decode("cp1252", "backslashreplace")


class _Object:
    """One of R's objects."""

    def __init__(self, node: Node, decode: _Decoder, *classes: str) -> None:
        self._node, self._type, self._decode = node, node.kind, decode
        self._classes = {*classes, *self._texts("class"), *self._texts(".S3Class")}

    def named(self, pairs: Sequence[tuple[Node, Node]]) -> dict[str, _Object]:
        """Those of a linked list, as a workspace and an object's attributes are."""
        return {str(self._decode(tag.value)): _Object(node, self._decode) for tag, node in pairs}

    def parts_by_name(self) -> dict[str, _Object]:
        """Those of a list that is no data frame, or else the object itself."""
        if self._type != LIST or self._is_frame:
            return {"x": self}
        names = self._texts("names") or [""] * len(self._parts)
        parts = {name or str(k + 1): self._parts[k] for k, name in enumerate(names)}
        shapes = {part.shape if part.is_table else () for part in self._parts}
        if len(parts) > 1 and len(shapes) == 1 and len(shapes.pop()) == 1:  # a list of columns
            parts.setdefault("all", _Object(self._node, self._decode, "data.frame"))
        return parts

    @property
    def is_table(self) -> bool:
        """Distances between rows are none, though R holds them as a vector."""
        atomic = self._type in _ATOMIC and len(self.shape) <= 2 and "dist" not in self._classes
        return atomic or self._is_frame

    @property
    def standing(self) -> tuple[bool, int]:
        """Vectors, tables of counts and square matrices, such as distances, come last."""
        matrix = len(set(self.shape)) == 2 and "table" not in self._classes
        return self._is_frame or matrix, int(np.prod(self.shape))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """As R's ``dim`` or ``length`` gives it."""
        if self._is_frame or self._classes & _BY_FIELDS:
            rows = max((part.shape[0] for part in self._parts), default=0)
            return (rows, len(self._parts)) if self._is_frame else (rows,)
        dimensions = self._attribute("dim")
        return tuple(map(int, dimensions)) if len(dimensions) else (len(self._node.value),)

    def row_names(self) -> list[Stored]:
        """As a column with no name, unless they only count the rows."""
        names = self._attribute("row.names") if self._is_frame else self._dimension_names(0)
        counted = names.hasnans or [*map(str, names)] == [*map(str, range(1, len(names) + 1))]
        return [] if counted else [Stored("", names)]

    def columns(self, name: str) -> Iterator[Stored]:
        """A column may itself be a data frame, or a matrix as after ``d$x <- scale(d$x)``."""
        prefix = f"{name}." * bool(name)
        if self._is_frame:
            names = self._texts("names") or [f"V{j + 1}" for j in range(len(self._parts))]
            for own, part in zip(names, self._parts, strict=True):
                yield from part.columns(prefix + own)
            return
        whole, rows = self._stored(name), self.shape[0]
        width, given = int(np.prod(self.shape[1:])), self._dimension_names(1).tolist()
        names = given if len(given) == width else [f"V{j + 1}" for j in range(width)]
        for j, own in enumerate(names):
            cells = pd.Series(whole.cells.array[j * rows : (j + 1) * rows], dtype=whole.cells.dtype)
            yield whole._replace(
                name=f"{prefix}{own}" if width > 1 or not name else name, cells=cells
            )

    def _stored(self, name: str) -> Stored:
        """All cells in R's order, as their class and attributes declare them."""
        classes = self._classes
        if "POSIXlt" in classes:
            return Stored(name, self._calendar())
        cells = self._cells()
        if "factor" in classes:
            levels = self._attribute("levels")  # which may repeat, or hold NA
            kind = pd.CategoricalDtype(levels.dropna().unique(), "ordered" in classes)
            return Stored(name, cells.map(dict(enumerate(levels, 1))).astype(kind))
        if classes & {"integer64", "nanotime"}:
            whole = np.array(self._node.value, float).view("i8")
            cells = pd.Series(pd.arrays.IntegerArray(whole, whole == _INTEGER64_NA))
            return Stored(name, cells, dated="nanotime" in classes)
        if self._type in (INTEGER, REAL) and (dated := self._times(cells)) is not None:
            return Stored(name, dated, dated=True)
        cells = cells.mask(cells.isin(self._attribute("na_values").tolist()))
        if len(gap := self._attribute("na_range")) == 2:
            cells = cells.mask(cells.between(*gap).fillna(False))
        labels = self._attributes.get("labels")
        pairs = zip(labels._cells(), labels._texts("names"), strict=False) if labels else ()
        return Stored(name, cells, labels=dict(pairs))

    def _times(self, cells: pd.Series[Any]) -> pd.Series[Any] | None:
        classes = self._classes
        if "POSIXct" in classes:
            moments, zone = times.moments(cells, 1), "".join(self._texts("tzone")[:1])
            if zone not in ("", "UTC", "GMT") and times.is_known_zone(zone):
                moments = moments.dt.tz_localize("UTC").dt.tz_convert(zone)
            return moments
        if classes & {"Date", "yearmonth", "yearquarter"}:
            return times.moments(cells, times.DAY)
        if classes & {"hms", "ITime"}:
            return times.spans(cells, 1)
        for kind, letter, per_year in (("yearmon", "m", 12), ("yearqtr", "q", 4)):
            if kind in classes:
                return times.periods((cells * per_year).round(), letter, 0)
        if "Period" in classes:
            units = {unit: self._attribute(name) for name, unit in _PERIOD.items()} | {"S": cells}
            return times.amounts_text(units).where(cells.notna())
        if "Interval" in classes:
            return times.intervals_text(self._attribute("start"), cells).where(cells.notna())
        if classes & _OTHER_TIMES:
            return cells  # as R's own CSV files have them
        for program in times.FORMATS:  # haven keeps those of the file that it read
            if form := "".join(self._texts(f"format.{program.lower()}")):
                return times.by_format(cells, program, form)
        return None

    def _calendar(self) -> pd.Series[Any]:
        second, minute, hour, day, month, year = (part._cells() for part in self._parts[:6])
        fields = {"year": year + 1900, "month": month + 1, "day": day, "hour": hour}
        frame = pd.DataFrame(fields | {"minute": minute, "second": second}).astype(float)
        return pd.to_datetime(frame, errors="coerce")

    def _cells(self) -> pd.Series[Any]:
        value = self._node.value
        if self._type == STRINGS:
            return pd.Series([*map(self._decode, value)], dtype=object)
        if self._type == LIST:
            own = (e._stored("").cells if e._classes else e._cells() for e in self._parts)
            parts: Iterable[Iterable[str]] = map(as_text, own)
            parts = zip(*parts, strict=False) if self._classes & _BY_FIELDS else parts
            shown = (", ".join(cell or "NA" for cell in part) for part in parts)
            return pd.Series([f"c({each})" for each in shown], dtype=object)
        if self._type == RAW:
            return pd.Series([f"{byte:#04x}" for byte in value], dtype=object)
        if self._type not in _ATOMIC:
            return pd.Series([], dtype=object)
        if self._type in (REAL, COMPLEX):
            return pd.Series(value, dtype=float if self._type == REAL else complex)
        whole = (cells := pd.Series(value, dtype="Int64")).mask(cells == NA_INTEGER)
        return whole if self._type == INTEGER else whole != 0

    @cached_property
    def _parts(self) -> list[_Object]:
        return [_Object(node, self._decode) for node in self._node.value]

    @cached_property
    def _attributes(self) -> dict[str, _Object]:
        return self.named(self._node.attributes)

    def _attribute(self, name: str) -> pd.Series[Any]:
        found = self._attributes.get(name)
        return found._cells() if found else pd.Series([], dtype=object)

    def _texts(self, name: str) -> list[str]:
        cells = self._attribute(name) if name in self._attributes else ()
        return ["NA" if text is None else str(text) for text in cells]

    def _dimension_names(self, axis: int) -> pd.Series[Any]:
        found = self._attributes.get("dimnames")
        if found and axis < len(found._parts):
            return found._parts[axis]._cells()
        return self._attribute("names" if axis == 0 else "")

    @property
    def _is_frame(self) -> bool:
        return self._type == LIST and "data.frame" in self._classes

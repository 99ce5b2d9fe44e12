"""Read Parquet files, through pyarrow."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import IO, Any

import pandas as pd

from ..._errors import InputError
from ..._words import quoted
from ..grid import Grid
from ..source import limit_unpacking
from .frames import frame_grid, index_as_columns, require
from .times import is_known_zone

_CELL_BYTES = 2  # as in the most compact CSV file


def read_parquet(content: bytes) -> Grid:
    """Read a Parquet file. A stored index becomes the first columns, as in pandas' CSV files."""
    with reading_parquet() as parquet:
        file = _opened(parquet, io.BytesIO(content))
        frame = with_categories(to_frame(file.read()), file)
    return frame_grid(frame if _is_counted(frame, 0) else index_as_columns(frame))


def parquet_pieces(content: IO[bytes], cells: int) -> Iterator[Grid]:
    """What `read_parquet` gives, about so many cells at a time."""
    counted = all(_is_counted(frame, start) for start, frame in _parquet_frames(content, cells))
    for start, frame in _parquet_frames(content, cells):
        frame = frame.reset_index(drop=True) if counted else index_as_columns(frame)
        yield replace(frame_grid(frame), first_row=start)


def to_frame(arrow: Any, **options: Any) -> pd.DataFrame:
    """Whole numbers stay whole beside a gap, where floats would lose their last digits."""

    def nullable(kind: Any) -> Any:
        signs = {"int": pd.Int64Dtype(), "uint": pd.UInt64Dtype()}
        return signs.get(str(kind).rstrip("0123456789"))

    arrow = _in_known_zones(arrow)
    frame: pd.DataFrame = arrow.to_pandas(types_mapper=nullable, date_as_object=False, **options)
    return frame


def with_categories(frame: pd.DataFrame, file: Any) -> pd.DataFrame:
    """pyarrow restores a dictionary of text. That numbers were one shows in the stored schema."""
    import pyarrow as pa

    stored = (file.metadata.metadata or {}).get(b"ARROW:schema")
    fields = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored))) if stored else ()
    kinds = {each.name: each.type for each in fields if pa.types.is_dictionary(each.type)}
    for j, (name, column) in enumerate(frame.items()):
        if name in kinds and not isinstance(column.dtype, pd.CategoricalDtype):
            frame.isetitem(j, pd.Categorical(column, ordered=kinds[name].ordered))
    return frame


def limit_size(file: Any, packed: int, texts: int = 0) -> None:
    """A value that repeats takes almost no room in the file, so count its cells too."""
    cells = [max(e.total_uncompressed_size, e.num_values * _CELL_BYTES) for e in _chunks(file)]
    limit_unpacking(packed, sum(cells) + texts, "save it without compression or dictionaries")


def _chunks(file: Any) -> list[Any]:
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    return [group.column(j) for group in groups for j in range(group.num_columns)]


def _opened(parquet: Any, content: IO[bytes], **options: Any) -> Any:
    """The file, within the limit. A long text may stand in it once, and in memory for every row."""
    from pyarrow import compute

    file, packed = parquet.ParquetFile(content, **options), content.seek(0, io.SEEK_END)
    limit_size(file, packed)
    unable = {e.path_in_schema for e in _chunks(file) if "DELTA" in " ".join(e.encodings)}
    flat = (e for e in file.schema if e.physical_type == "BYTE_ARRAY" and e.path == e.name)
    names = [each.name for each in flat if each.name not in unable]
    coded, texts = parquet.ParquetFile(content, read_dictionary=names, **options), 0
    for batch in coded.iter_batches(columns=names) if names else ():
        for column in (each for each in batch.columns if hasattr(each, "dictionary")):
            lengths = compute.binary_length(column.dictionary).take(column.indices)
            texts += compute.sum(lengths, min_count=0).as_py()
    limit_size(file, packed, texts)
    return file


def _in_known_zones(arrow: Any) -> Any:
    """Times in a zone that this machine does not know are given in UTC."""
    import pyarrow as pa

    schema = arrow.schema
    for j, field in enumerate(schema):
        if not is_known_zone(getattr(field.type, "tz", None)):
            schema = schema.set(j, field.with_type(pa.timestamp(field.type.unit, "UTC")))
    return arrow if schema.equals(arrow.schema) else arrow.cast(schema.remove_metadata())


def _parquet_frames(content: IO[bytes], cells: int) -> Iterator[tuple[int, pd.DataFrame]]:
    with reading_parquet() as parquet:
        file = _opened(parquet, content, buffer_size=1 << 16, pre_buffer=False)
        schema, start = file.schema_arrow, 0
        stored = (schema.pandas_metadata or {}).get("index_columns") or [{}]
        span = stored[0] if isinstance(stored[0], dict) else None  # a range is not a column
        if not file.metadata.num_rows:
            yield 0, schema.empty_table().to_pandas()
        for batch in file.iter_batches(max(cells // max(len(schema), 1), 1), use_threads=False):
            frame = with_categories(to_frame(batch), file)
            if span is not None:
                whole = pd.RangeIndex(span.get("start", 0), span.get("stop", 0), span.get("step"))
                if len(whole) != file.metadata.num_rows:
                    whole, span = pd.RangeIndex(file.metadata.num_rows), {}
                frame.index = whole[start : start + len(frame)].rename(span.get("name"))
            yield start, frame
            start += len(frame)


@contextmanager
def reading_parquet(name: str = "The Parquet file") -> Iterator[Any]:
    """Gives pyarrow's Parquet module, and explains whatever goes wrong in the block."""
    arrow = require("pyarrow", "Parquet files", "parquet")
    arrow.array(pd.PeriodIndex([], freq="D").array)  # pandas then registers its own types
    try:
        yield import_module("pyarrow.parquet")
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, PermissionError):
        raise InputError(
            f"{name} cannot be opened. It must be readable under that path, on every worker too."
        ) from None
    except Exception as error:  # pyarrow's errors share no base class with pandas'
        raise InputError(f"{name} is damaged ({quoted(error)}). Write or copy it again.") from None


def _is_counted(frame: pd.DataFrame, start: int) -> bool:
    return frame.index.name is None and frame.index.equals(pd.RangeIndex(start, start + len(frame)))

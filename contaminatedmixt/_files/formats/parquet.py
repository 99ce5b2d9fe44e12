"""Read Parquet files, through pyarrow."""

from __future__ import annotations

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
from .frames import frame_grid, index_as_columns, require


def read_parquet(content: bytes) -> Grid:
    """Read a Parquet file. A stored index becomes the first columns, as in pandas' CSV files."""
    with reading_parquet() as parquet:
        frame = to_frame(parquet.ParquetFile(io.BytesIO(content)).read())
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

    frame: pd.DataFrame = arrow.to_pandas(types_mapper=nullable, **options)
    return frame


def _parquet_frames(content: IO[bytes], cells: int) -> Iterator[tuple[int, pd.DataFrame]]:
    with reading_parquet() as parquet:
        file = parquet.ParquetFile(content, buffer_size=1 << 16, pre_buffer=False)
        schema, start = file.schema_arrow, 0
        stored = (schema.pandas_metadata or {}).get("index_columns") or [{}]
        span = stored[0] if isinstance(stored[0], dict) else None  # a range is not a column
        if not file.metadata.num_rows:
            yield 0, schema.empty_table().to_pandas()
        for batch in file.iter_batches(max(cells // max(len(schema), 1), 1), use_threads=False):
            frame = to_frame(batch)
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
    require("pyarrow", "Parquet files", "parquet")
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

"""From a Dask array or DataFrame to a sample whose rows stay where they are."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.method import MOST_COLUMNS
from .._core.sample import Sample
from .._core.scaling import Scaling
from .._errors import InputError
from .._messages import arg, marked
from .._search.parallel.partitions import Partitions, survey
from .data import as_frame, as_numbers, make_sample


def is_partitioned(data: Any) -> bool:
    """Whether the data are one of Dask's own collections. An xarray only has their methods."""
    return any(kind.__module__.partition(".")[0] == "dask" for kind in type(data).__mro__)


def _blocks(data: Any, missing: str) -> tuple[object, list[object], list[str]]:
    """The collection as a table, its delayed blocks of numbers, and its columns' names."""
    from dask.delayed import delayed

    # Asked of the type, since a delayed value claims to have every attribute.
    if hasattr(type(data), "to_frame"):
        data = data.to_frame()
    if hasattr(type(data), "columns"):
        names, pieces = [str(name) for name in as_frame(data._meta).columns], data.to_delayed()
    elif hasattr(type(data), "ndim") and data.ndim in (1, 2):
        data = data[:, None] if data.ndim == 1 else data.rechunk({1: -1})
        names, pieces = [f"x{j + 1}" for j in range(data.shape[1])], data.to_delayed().ravel()
    else:
        raise InputError("A Dask collection must be a DataFrame, or an array of 1 or 2 dimensions.")
    if not 0 < len(names) <= MOST_COLUMNS:
        raise InputError(
            f"The data have {len(names)} columns, and a fit takes from 1 to {MOST_COLUMNS}. "
            "Choose the columns of measurements."
        )
    blocks = [delayed(_numbers)(piece, k, missing) for k, piece in enumerate(pieces)]
    return data, blocks, names


def make_partitioned_sample(data: Any, standardize: bool, missing: str, seed: int) -> Sample:
    """A sample whose own rows are a bounded random part of the collection's."""
    whole, blocks, names = _blocks(data, missing)
    found = survey(blocks, missing == "drop", seed)
    # The extremes show the search a far row, or a column that is constant in all but a few.
    extremes = np.unique(found.extremes, axis=0)[: 0 if found.counted == len(found.kept) else None]
    part = make_sample(pd.DataFrame(np.vstack([found.kept, extremes]), columns=names))
    scaling = None
    if standardize:
        spread = np.sqrt(found.squares / np.maximum(found.seen - 1, 1))
        scaling = Scaling(found.mean, np.where(part.resolution > 0, spread, 1.0))
    source = Partitions(found.rows, float(found.counted), whole, blocks, missing == "drop")
    return replace(part, scaling=scaling, source=source)


def _numbers(piece: Any, position: int, missing: str) -> Floats:
    frame = as_frame(piece)
    try:
        values = as_numbers(frame) if len(frame) else np.empty(frame.shape)
    except InputError as error:
        raise InputError(f"In partition {position}, counting from 0: {marked(error)}") from None
    if missing == "error" and np.isnan(values.sum()):
        raise InputError(
            f"A cell of partition {position} is missing. Choose "
            f"{arg('missing', 'use')} or {arg('missing', 'drop')}."
        )
    return values

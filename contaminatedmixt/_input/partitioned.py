"""From a Dask array or DataFrame to a sample whose rows stay where they are."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Floats
from .._core.sample import Sample
from .._core.scaling import Scaling
from .._errors import InputError
from .._search.parallel.partitions import Partitions
from .data import MOST_COLUMNS, as_frame, as_numbers, make_sample


def is_partitioned(data: Any) -> bool:
    """Whether the data are one of Dask's own collections. An xarray only has their methods."""
    return any(kind.__module__.partition(".")[0] == "dask" for kind in type(data).__mro__)


def partitions_of(data: Any, missing: str = "use") -> tuple[Partitions, list[str]]:
    """The collection as delayed blocks of numbers, and the names of its columns."""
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
    return Partitions(data, blocks, missing == "drop"), names


def make_partitioned_sample(data: Any, standardize: bool, missing: str, seed: int) -> Sample:
    """A sample whose own rows are a bounded random part of the collection's."""
    partitions, names = partitions_of(data, missing)
    found = partitions.survey(seed)
    # The extremes show the search a far row, or a column that is constant in all but a few.
    extremes = np.unique(found.extremes, axis=0)[: 0 if found.counted == len(found.kept) else None]
    part = make_sample(pd.DataFrame(np.vstack([found.kept, extremes]), columns=names))
    scaling = None
    if standardize:
        spread = np.sqrt(found.squares / np.maximum(found.seen - 1, 1))
        scaling = Scaling(found.mean, np.where(part.resolution > 0, spread, 1.0))
    return replace(
        part,
        scaling=scaling,
        saved_count=found.rows,
        saved_size=float(found.counted),
        partitions=partitions,
    )


def _numbers(piece: Any, position: int, missing: str) -> Floats:
    frame = as_frame(piece)
    try:
        values = as_numbers(frame) if len(frame) else np.empty(frame.shape)
    except InputError as error:
        raise InputError(f"In partition {position}, counting from 0: {error}") from None
    if missing == "error" and np.isnan(values.sum()):
        raise InputError(
            f'A cell of partition {position} is missing. Choose missing="use" or missing="drop".'
        )
    return values

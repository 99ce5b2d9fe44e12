"""What the generators share: a checked seed, normal rows, and the table that is returned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import Floats, Integers
from .._options import checks

if TYPE_CHECKING:
    import pandas as pd


def stream(seed: object) -> np.random.RandomState:
    """NumPy's frozen generator, so that a seed gives the same rows under every release."""
    return np.random.RandomState(checks.whole("seed", seed, 0, 2**32 - 1))


def normal_groups(
    rng: np.random.RandomState, sizes: Sequence[int], means: ArrayLike, covariances: ArrayLike
) -> tuple[Floats, Integers]:
    """Rows (n, p), one group after another, and their groups from 1."""
    factors = np.linalg.cholesky(np.asarray(covariances, dtype=np.float64))
    parts = [
        mean + rng.standard_normal((size, len(mean))) @ factor.T
        for size, mean, factor in zip(sizes, np.asarray(means), factors, strict=True)
    ]
    return np.vstack(parts), np.repeat(np.arange(1, len(sizes) + 1), sizes)


def table(values: Floats, group: Integers, **more: ArrayLike) -> pd.DataFrame:
    """The columns x1, x2, ..., then the groups. Rows beyond ``group`` are noise, in group 0."""
    import pandas as pd

    columns = {f"x{k + 1}": column for k, column in enumerate(values.T)}
    return pd.DataFrame({**columns, "group": np.pad(group, (0, len(values) - len(group))), **more})

"""Check a starting partition with noise in it, which any method may be given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._analysis.groups.coordinates import Coordinates
from .._core.arrays import Integers
from .._core.sample import Sample
from .._errors import FitError, InputError
from .._search.starts.denoising import first_partition
from .labels import as_column

BY_NAME = "InitClust"


def names_initclust(value: object) -> bool:
    """Whether it is that word, in any letter case."""
    return isinstance(value, str) and value.lower() == BY_NAME.lower()


@dataclass(frozen=True, eq=False)
class Initial:
    """Labels for all rows, or None for those that `InitClust` makes."""

    labels: Integers | None
    seed: int

    def partition(self, sample: Sample, groups: int, trim: float = 0.5) -> Integers:
        """For each row that counts, 0 for noise or a group from 1."""
        if self.labels is not None:
            return self.labels[sample.counted]
        active = sample.without_idle_rows()
        values = np.where(np.isnan(active.values), np.nanmedian(active.values, 0), active.values)
        if active.codings:
            values = Coordinates.of(active, active.values).leading(max(groups, 2))
        return first_partition(values, groups, weights=active.weights, trim=trim, seed=self.seed)

    def for_all_rows(self, sample: Sample, groups: int) -> Integers:
        """The same, with the rows that do not count as noise. A failure gives a remedy."""
        labels = np.zeros(len(sample.index), dtype=np.int64)
        try:
            labels[sample.counted] = self.partition(sample, groups)
        except FitError as error:
            raise FitError(f"For G = {groups}, {error}. Lower G, or leave out initial.") from None
        return labels


def parse_initial(initial: Any, sample: Sample, seed: int) -> Initial:
    """From the word, or from a label for each row."""
    if sample.is_part:
        raise InputError("initial needs rows in memory. Pass X.compute(), or leave it out.")
    if names_initclust(initial):
        return Initial(None, seed)
    count = len(sample.index)
    remedy = (
        f"initial needs a whole number for each of the {count} rows: 0 for noise, or a group "
        f'from 1 to G. InitClust makes such labels, and initial="{BY_NAME}" calls it.'
    )
    column = as_column(initial, sample.index, "initial", remedy)
    try:
        labels = column.to_numpy(dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(remedy) from None
    if not np.isin(labels, np.arange(count)).all() or not labels.any():
        raise InputError(remedy)
    values = np.nan_to_num(sample.without_idle_rows().values)
    for group in range(1, int(labels.max()) + 1):
        rows = values[labels[sample.counted] == group]
        if not (rows != rows[:1]).any():
            raise InputError(
                f"Group {group} of initial has fewer than two distinct rows. Give it more."
            )
    return Initial(labels.astype(np.int64), seed)

"""Which columns the automatic analysis leaves out, and why."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._columns.redundancy import find_redundant
from ..._columns.shapes import Shape, shape_of
from ..._core.sample import Sample


def reasons_to_leave_out(sample: Sample) -> dict[str, str]:
    """From names to a few words. At least one column is always kept."""
    values, names = sample.without_idle_rows().original, sample.columns
    shapes = [shape_of(column) for column in values.T]
    varying = [j for j, shape in enumerate(shapes) if len(shape.levels) > 1]
    reasons = {j: "constant" for j in range(len(names)) if varying and j not in varying}
    unfit = {j: why for j in varying if (why := _not_normal(shapes[j]))}
    if 2 * len(unfit) <= len(varying):  # or else they are what the table is about
        reasons |= unfit
    kept = [j for j in range(len(names)) if j not in reasons]
    for found in find_redundant(values[:, kept]):
        reasons[kept[found.column]] = found.describe([names[j] for j in kept])
    return {names[j]: reasons[j] for j in sorted(reasons)}


def without_columns(sample: Sample, unwanted: dict[str, str]) -> Sample:
    """The unscaled sample of the other columns."""
    kept = [j for j, name in enumerate(sample.columns) if name not in unwanted]
    return replace(
        sample,
        original=np.asfortranarray(sample.original[:, kept]),
        columns=tuple(sample.columns[j] for j in kept),
        scaling=None,
        offered=sample.columns if unwanted else (),
    )


def _not_normal(shape: Shape) -> str:
    if len(shape.levels) == 2:
        return "only two values"
    if shape.counts.max() > shape.counts.sum() / 2 and not shape.tight_piles:
        return f"mostly {shape.levels[shape.counts.argmax()]:g}"
    if (pile := shape.pile) and pile.share > 0.25:
        return f"{pile.share:.0%} of it is {pile.value:g}"
    return ""

"""Whether the groups differ in a column as they would in a rating: by a shift along its levels."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..._core.arrays import Floats
from ..._core.sample import Sample

_SWEEPS = 60
_MOST_LOST = 0.25  # of what the column says of the groups


def against_order(sample: Sample, posterior: Floats, names: Iterable[str]) -> list[str]:
    """Those of these columns for which BIC prefers free levels, and a shift loses much."""
    shares, found = posterior.T * sample.row_weights, []
    for name in names if len(shares) > 1 else ():
        codes = np.fmax(sample.original[:, sample.places[name]], -1).astype(np.intp) + 1
        width = len(sample.codings[name].levels)
        seen = np.array([np.bincount(codes, share, width + 1)[1:] for share in shares]) + 1e-3
        free, shifted, alike = (
            float((seen * np.log(each / each.sum(axis=1, keepdims=True))).sum())
            for each in (seen, _shifted(seen), seen.sum(axis=0, keepdims=True))
        )
        price = (len(shares) - 1) * (width - 2) * math.log(max(sample.size, 2)) / 2
        found += [name] * (free - shifted > max(price, _MOST_LOST * (free - alike)))
    return found


def _shifted(seen: Floats) -> Floats:
    """The adjacent-category model for (G, L) tallies, by damped Newton steps."""
    places, sizes = np.arange(seen.shape[1]), seen.sum(axis=1, keepdims=True)
    fitted = np.ones_like(seen)
    for _ in range(_SWEEPS):
        fitted *= seen.sum(axis=0) / (fitted * sizes).sum(axis=0)
        fitted /= fitted.sum(axis=1, keepdims=True)
        offsets = places - (fitted @ places)[:, None]
        step = (seen / sizes * offsets).sum(axis=1) / ((fitted * offsets**2).sum(axis=1) + 1e-12)
        fitted *= np.exp((step / (1 + np.abs(step)))[:, None] * offsets)
        fitted /= fitted.sum(axis=1, keepdims=True)
    return fitted

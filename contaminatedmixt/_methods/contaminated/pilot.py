"""A first, quick search, which finds the outliers and the powers for the search proper."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._analysis.choice.ensemble import Ensemble
from ..._analysis.outliers.rule import CLEAR
from ..._analysis.powers import choose_powers
from ..._core.arrays import Floats
from ..._core.fit import Fit
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._input.candidates import list_candidates
from ..._input.data import transformed
from ..._search.fitting import fit_candidates
from ..._search.plan import Plan
from ..call import require_one
from . import CN
from .family import USUAL

_COUNTS = (1, 2, 3, 4, 6, 9)
_CHEAP, _DEAR = ("E", "V", "EII", "VII", "EEI", "VVI", "EEE"), ("VEE", "VVV")
_WIDE = 20  # columns


def pilot_search(
    sample: Sample, counts: Sequence[int], plan: Plan, most: int | None = None
) -> list[Fit]:
    """Contaminated fits of a few structures, with as many groups as the rows may need."""
    columns = len(sample.columns)
    codes = _CHEAP + _DEAR * (columns < _WIDE)
    structures = [each for each in structures_for(columns) if each.code in codes]
    if not sample.classes:
        most = min(max(counts), most or max(counts))
        counts = sorted({*(g for g in _COUNTS if g <= 4 or g < most), most})
    quick = Plan(effort="quick", seed=plan.seed, n_jobs=plan.n_jobs)
    candidates = list_candidates(CN, counts, structures, [True])
    return require_one(fit_candidates(sample, candidates, USUAL, quick))


def with_best_powers(
    pilot: Sequence[Fit], power: Floats | None = None, snug: bool = False
) -> Sample:
    """The pilot's sample under these powers, or else the best. Its clear outliers have no say."""
    sample = pilot[0].sample
    usual = sample.counted & (Ensemble(pilot).scores <= CLEAR)
    if np.isnan(sample.original[usual]).all(axis=0).any():
        usual = sample.counted
    power = choose_powers(pilot, usual).power if power is None else power
    return transformed(sample, power, usual, snug)

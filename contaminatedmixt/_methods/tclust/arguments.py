"""Check the options that TCLUST's entry points share, and run a list of fits."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..._core.fit import Fit
from ..._errors import InputError
from ..._input import options
from ..._input.candidates import MOST_CANDIDATES
from ..call import Call, require_one
from .fitting import fit_trimmed
from .search import Trimming

_MOST_RATIO = 1e12  # beyond this, a covariance is singular to rounding error


def parse_shares(alpha: Any) -> list[float]:
    """The distinct trimmed shares, rising."""
    items = np.asarray(alpha, dtype=object).reshape(-1)
    fitting = (isinstance(a, Real) and not isinstance(a, bool) and 0 <= float(a) < 1 for a in items)
    if not len(items) or not all(fitting):
        raise InputError(
            "alpha is the share of rows to trim, from 0 to below 1, such as 0.05; "
            f"not {reprlib.repr(alpha)}."
        )
    return sorted(set(map(float, items)))


def _parse_trimming(given: Mapping[str, Any]) -> Trimming:
    """From R's names. The share is left at 0."""
    ratios = {name: options.number(name, given[name], 1.0) for name in ("restr_fact", "cshape")}
    by_determinant = options.one_of("restr", given["restr"], ("eigen", "deter")) == "deter"
    if not by_determinant and ratios["cshape"] != Trimming.shape_ratio:
        raise InputError('cshape belongs to restr="deter". Give that too, or leave cshape out.')
    if ratios[name := "cshape" if by_determinant else "restr_fact"] > _MOST_RATIO:
        raise InputError(f"{name} can be at most {_MOST_RATIO:g}, which is as good as no bound.")
    return Trimming(
        share=0.0,
        ratio=ratios["restr_fact"],
        starts=options.whole("nstart", given["nstart"], 1, 10**7),
        seed=options.parse_seed(given["seed"]),
        by_determinant=by_determinant,
        shape_ratio=ratios["cshape"],
        hard=options.one_of("opt", given["opt"], ("hard", "mixt")) == "hard",
        equal_priors=options.switch("equal_weights", given["equal_weights"]),
        first_steps=options.whole("niter1", given["niter1"], 1, 10**6),
        last_steps=options.whole("niter2", given["niter2"], 1, 10**6),
        finalists=options.whole("nkeep", given["nkeep"], 1, 10**4),
    )


def fit_grid(call: Call, shares: Sequence[float]) -> list[Fit]:
    """A fit for each number of groups and, within it, each share. Not all have failed."""
    trimming, sample, counts = _parse_trimming(call.given), call.sample, call.counts
    if (total := len(counts) * len(shares)) > MOST_CANDIDATES:
        raise InputError(
            f"That makes {total} fits, and the limit is {MOST_CANDIDATES}. "
            "Ask for fewer values of k or alpha."
        )
    if call.initial and replace(trimming, starts=500, first_steps=3, finalists=5) != trimming:
        raise InputError(
            "nstart, niter1 and nkeep steer the random starts. Leave out those or initial."
        )
    fits: list[Fit] = []
    with call.working("Trimming") as (workers, bar):
        for groups in counts:
            start = call.initial.for_all_rows(sample, groups) if call.initial else None
            for share in shares:
                asked = replace(trimming, share=share)
                fewer = fits[-len(shares)] if len(fits) >= len(shares) else None
                fits.append(fit_trimmed(workers, sample, groups, asked, start, fewer))
                bar(len(fits) / total)
    return require_one(fits)

"""Check the options that TCLUST's entry points share, and run a list of fits."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..._core.fit import Fit
from ..._errors import InputError
from ..._input.candidates import MOST_CANDIDATES
from ..._options.checks import number, one_of, switch, whole
from ..._options.option import option
from ..._options.settings import Settings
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


@dataclass(frozen=True, eq=False)
class TclustSettings(Settings):
    """With tclust's own options."""

    alpha: object = option()
    beta: float = option(0.0, number, 0.0)
    restr_fact: float = option(12.0, number, 1.0)
    restr: str = option("eigen", one_of, ("eigen", "deter"))
    cshape: float = option(Trimming.shape_ratio, number, 1.0)
    opt: str = option("hard", one_of, ("hard", "mixt"))
    equal_weights: bool = option(False, switch)
    nstart: int = option(500, whole, 1, 10**7)
    niter1: int = option(Trimming.first_steps, whole, 1, 10**6)
    niter2: int = option(Trimming.last_steps, whole, 1, 10**6)
    nkeep: int = option(Trimming.finalists, whole, 1, 10**4)


def _trimming(given: TclustSettings) -> Trimming:
    """The share is left at 0."""
    by_determinant = given.restr == "deter"
    if not by_determinant and given.cshape != Trimming.shape_ratio:
        raise InputError('cshape belongs to restr="deter". Give that too, or leave cshape out.')
    if getattr(given, name := "cshape" if by_determinant else "restr_fact") > _MOST_RATIO:
        raise InputError(f"{name} can be at most {_MOST_RATIO:g}, which is as good as no bound.")
    return Trimming(
        share=0.0,
        ratio=given.restr_fact,
        starts=given.nstart,
        seed=given.seed,
        by_determinant=by_determinant,
        shape_ratio=given.cshape,
        hard=given.opt == "hard",
        equal_priors=given.equal_weights,
        first_steps=given.niter1,
        last_steps=given.niter2,
        finalists=given.nkeep,
    )


def fit_grid(call: Call[TclustSettings], shares: Sequence[float]) -> list[Fit]:
    """A fit for each number of groups and, within it, each share. Not all have failed."""
    trimming, sample, counts = _trimming(call.settings), call.sample, call.counts
    if (total := len(counts) * len(shares)) > MOST_CANDIDATES:
        raise InputError(
            f"That makes {total} fits, and the limit is {MOST_CANDIDATES}. "
            "Ask for fewer values of k or alpha."
        )
    steering = ("nstart", "niter1", "nkeep")
    if call.initial and any(
        getattr(call.settings, k) != getattr(TclustSettings, k) for k in steering
    ):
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

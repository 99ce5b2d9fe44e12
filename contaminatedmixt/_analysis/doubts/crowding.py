"""A fit with too few groups may spend one on a clump of noise, and merge two real ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._core.arrays import Flags, Floats
from ..._core.doubt import Doubt, doubt
from ..._core.fit import Candidate
from ..._core.method import Method
from ..._core.mixture import Mixture
from ..._core.sample import Sample
from ..._core.structure import structures_for
from ..._messages import arg
from ..._search.criteria import ranked
from ..._search.family import Gaussian
from ..._search.fitting import fit_candidates
from ..._search.plan import Plan
from ..findings import Findings
from .checks import check, distorted

_MINOR = 0.75  # of an even share of the rows
_THIN, _DIFFUSE = 4.0, 100.0  # times sparser at its centre than a real group: beside it, or in it
_FEW = 0.25  # of a real group's rows
_LEAST_ROWS, _MOST_ROWS, _MOST_COLUMNS = 10, 1500, 50  # in a real group, and to examine
_CLEAR_GAIN = 20.0  # in BIC
_APART = 4.0  # standard deviations between the two real groups
_CODES = ("V", "VVI", "EEE", "VVV")


@check(200)
def _crowded_out(found: Findings) -> Iterator[Doubt]:
    """Where a small or thin group stands beside one that falls in two, or hides a real one."""
    winner = found.winner.within
    sample, groups, names = winner.sample, winner.candidate.groups, winner.group_names
    if groups == 1 or not sample.has_rows or sample.classes or len(sample.columns) > _MOST_COLUMNS:
        return
    mixture = winner.parameters()
    minor = mixture.prior < _MINOR / groups
    if not minor.any() or sample.codings or found.most_groups > groups or distorted(found):
        return
    rows, peaks = found.rows, _peaks(mixture.prior, mixture.covariance)
    more, other = arg(f"G={groups + 1}"), arg("method", "otrimle")
    remedy = f"Try {more}, or {other}, which sets such a clump aside."
    for g in np.argsort(-mixture.prior, kind="stable"):
        members = _some_of(sample, sample.counted & ~rows.bad & (rows.group == g))
        if (halves := _two_in_one(members, winner.candidate.method.gaussian)) is None:
            continue
        shares = halves.prior * mixture.prior[g]
        own = _peaks(shares, halves.covariance)
        if np.ptp(own) > np.log(_DIFFUSE) and _apart(halves, halves.covariance[own.argmax()]):
            if minor[g]:
                yield doubt(
                    "crowded_out",
                    f"Group {names[g]} joins a compact group with a thin clump, which may be "
                    "noise.",
                    remedy,
                )
                return
        elif _apart(halves, halves.covariance.mean(axis=0)):
            thin = peaks < own.min() - np.log(_THIN)
            odd = minor & (thin | (mixture.prior < _FEW * shares.min())) & (np.arange(groups) != g)
            for clump in np.flatnonzero(odd):
                yield doubt(
                    "crowded_out",
                    f"Group {names[clump]} is {'thinly spread' if thin[clump] else 'small'}, and "
                    "may be a clump of noise. To make room for it, the fit has merged two distinct "
                    f"groups into group {names[g]}.",
                    remedy,
                )
                return


def _some_of(sample: Sample, members: Flags) -> Sample:
    positions = np.flatnonzero(members)
    if len(positions) > _MOST_ROWS:
        positions = np.random.default_rng(0).choice(positions, _MOST_ROWS, replace=False)
    return sample.part(np.isin(np.arange(len(members)), positions))


def _two_in_one(sample: Sample, method: Method) -> Mixture | None:
    """The two groups, if these rows clearly hold two."""
    if sample.count < 2 * _LEAST_ROWS or np.isnan(sample.values).all(axis=0).any():
        return None

    plain = replace(sample, original=sample.values, scaling=None)
    structures = [each for each in structures_for(len(sample.columns)) if each.code in _CODES]
    candidates = [Candidate(each, g, False, method) for g in (1, 2) for each in structures]
    fits = fit_candidates(plain, candidates, Gaussian(), Plan(effort="quick", n_jobs=1))
    valid = [fit for fit in ranked(fits) if fit.valid]
    ones = [fit.criteria["BIC"] for fit in valid if fit.candidate.groups == 1]
    if not ones or valid[0].criteria["BIC"] < ones[0] + _CLEAR_GAIN:
        return None
    halves = valid[0].parameters()
    return halves if halves.prior.min() * sample.size >= _LEAST_ROWS else None


def _apart(halves: Mixture, covariance: Floats) -> bool:
    gap = halves.mean[0] - halves.mean[1]
    return bool(gap @ np.linalg.solve(covariance, gap) >= _APART**2)


def _peaks(shares: Floats, covariances: Floats) -> Floats:
    return np.asarray(np.log(shares) - np.linalg.slogdet(covariances)[1] / 2)

"""How each family of mixtures keeps its parameters in a model file.

A new family is a new entry in ``FAMILIES``. Names and keys that were once written never change.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._core.covariances import ROUNDING, are_covariances
from .._core.fit import Candidate
from .._core.mixture import Mixture
from .._core.noise import NoiseMixture, TrimmedMixture
from .._core.scaled import ScaledMixture
from .._core.student import StudentMixture
from .fields import array, field, number, require


@dataclass(frozen=True)
class Family:
    """The way of some parameters to and from a JSON object."""

    write: Callable[[Any], dict[str, Any]]
    read: Callable[[Mapping[str, Any], Candidate, int], Any]  # the last is the number of columns


def _write_normal(mixture: Mixture) -> dict[str, Any]:
    parts = {"prior": mixture.prior, "mean": mixture.mean, "covariance": mixture.covariance}
    if mixture.good_share is None:
        return parts
    return {**parts, "good_share": mixture.good_share, "inflation": mixture.inflation}


def _read_normal(record: Mapping[str, Any], candidate: Candidate, columns: int) -> Mixture:
    groups = candidate.groups
    prior = array(record, "prior", (groups,))
    require(((prior > 0) & (prior < 2)).all() and abs(prior.sum() - 1) < 1e-6, "prior")
    mean = array(record, "mean", (groups, columns))
    covariance = array(record, "covariance", (groups, columns, columns))
    require(are_covariances(covariance, ROUNDING), "covariance")
    if not candidate.contaminated:
        require("good_share" not in record, "contaminated")
        return Mixture(prior, mean, covariance)
    share, inflation = array(record, "good_share", (groups,)), array(record, "inflation", (groups,))
    require(((share > 0) & (share <= 1)).all(), "good_share")
    require((inflation >= 1).all(), "inflation")
    return Mixture(prior, mean, covariance, share, inflation)


def _write_student(mixture: StudentMixture) -> dict[str, Any]:
    return {**_write_normal(mixture), "degrees": mixture.degrees}


def _read_student(record: Mapping[str, Any], candidate: Candidate, columns: int) -> StudentMixture:
    core, degrees = (
        _read_normal(record, candidate, columns),
        array(record, "degrees", (candidate.groups,)),
    )
    require((degrees > 0).all(), "degrees")
    return StudentMixture(core.prior, core.mean, core.covariance, degrees=degrees)


def _write_scaled(mixture: ScaledMixture) -> dict[str, Any]:
    names = ("prior", "mean", "covariance", "axes", "spreads", "shares", "tails")
    return {name: getattr(mixture, name) for name in names} | {"watched": 1.0 * mixture.watched}


def _read_scaled(record: Mapping[str, Any], candidate: Candidate, columns: int) -> ScaledMixture:
    core = _read_normal(record, replace(candidate, contaminated=False), columns)
    axes = array(record, "axes", core.covariance.shape)
    require(
        (np.abs(axes) < 1.001).all()
        and np.allclose(axes @ axes.transpose(0, 2, 1), np.eye(columns), atol=1e-6),
        "axes",
    )
    spreads, tails, watched = (
        array(record, key, core.mean.shape) for key in ("spreads", "tails", "watched")
    )
    require(((spreads > 0) & (spreads < 1e300)).all(), "spreads")
    require(((tails > 0) & (tails < 1e300)).all(), "tails")
    shares = array(record, "shares", core.mean.shape) if candidate.family == "mscn" else None
    require(shares is None or ((shares > 0) & (shares <= 1)).all(), "shares")
    return replace(
        ScaledMixture.of(core.prior, core.mean, axes, spreads, shares, tails), watched=watched > 0
    )


def _write_noise(mixture: NoiseMixture) -> dict[str, Any]:
    return {**_write_normal(mixture), "level": mixture.level, "noise_share": mixture.noise_share}


def _read_noise(record: Mapping[str, Any], candidate: Candidate, columns: int) -> NoiseMixture:
    core, share = _read_normal(record, candidate, columns), number(record, "noise_share")
    require(0 <= share < 1, "noise_share")
    return NoiseMixture(
        core.prior, core.mean, core.covariance, level=_level(record), noise_share=share
    )


def _write_trimmed(mixture: TrimmedMixture) -> dict[str, Any]:
    return {**_write_normal(mixture), "level": mixture.level, "hard": mixture.hard}


def _read_trimmed(record: Mapping[str, Any], candidate: Candidate, columns: int) -> TrimmedMixture:
    core, hard = _read_normal(record, candidate, columns), field(record, "hard", bool)
    return TrimmedMixture(core.prior, core.mean, core.covariance, level=_level(record), hard=hard)


def _level(record: Mapping[str, Any]) -> float:
    require((level := number(record, "level")) < np.inf, "level")
    return level


FAMILIES = {  # by the candidate's family
    "normal": Family(_write_normal, _read_normal),
    "t": Family(_write_student, _read_student),
    "mscn": Family(_write_scaled, _read_scaled),
    "mst": Family(_write_scaled, _read_scaled),
    **dict.fromkeys(("noise", "rimle", "otrimle"), Family(_write_noise, _read_noise)),
    **dict.fromkeys(("tclust", "oclust"), Family(_write_trimmed, _read_trimmed)),
}

"""How each family of mixtures keeps its parameters in a model file.

A new family is a new entry in ``FAMILIES``. Names and keys that were once written never change.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._core.fit import Candidate, Fit
from .._core.mixture import Mixture, are_covariances
from .fields import array, require


@dataclass(frozen=True)
class Family:
    """A class of parameters, and its way to and from a JSON object."""

    kind: type
    write: Callable[[Any], dict[str, Any]]
    read: Callable[[Mapping[str, Any], Candidate, int], Any]  # the last is the number of columns


def family_of(fit: Fit) -> str:
    """The name of a fit's family. A failed fit has no parameters, and counts as normal."""
    kind = Mixture if fit.mixture is None else type(fit.mixture)
    return {family.kind: name for name, family in FAMILIES.items()}[kind]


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
    require(are_covariances(covariance), "covariance")
    if not candidate.contaminated:
        require("good_share" not in record, "contaminated")
        return Mixture(prior, mean, covariance)
    share, inflation = array(record, "good_share", (groups,)), array(record, "inflation", (groups,))
    require(((share > 0) & (share <= 1)).all(), "good_share")
    require((inflation >= 1).all(), "inflation")
    return Mixture(prior, mean, covariance, share, inflation)


FAMILIES = {"normal": Family(Mixture, _write_normal, _read_normal)}

"""The words that differ between families."""

from __future__ import annotations

from .._core.fit import Fit
from .._core.noise import NoiseMixture, TrimmedMixture
from .._core.scaled import ScaledMixture
from .._core.student import StudentMixture

ONE_STRUCTURE = ("mscn", "mst", "rimle", "otrimle", "tclust", "ot_tclust")


def has_structure(fit: Fit) -> bool:
    """Whether its family has a choice of covariance structures."""
    return fit.candidate.family not in ONE_STRUCTURE


def set_aside_as(fit: Fit) -> str:
    """What its outliers are if they are in no group: "noise" or "trimmed". Otherwise empty."""
    if isinstance(fit.mixture, NoiseMixture):
        return "noise"
    return "trimmed" if isinstance(fit.mixture, TrimmedMixture) else ""


def matrix_name(fit: Fit) -> str:
    """What a group's Sigma is."""
    is_scale = isinstance(fit.mixture, ScaledMixture | StudentMixture)
    return "Scale matrix" if is_scale else "Covariance"

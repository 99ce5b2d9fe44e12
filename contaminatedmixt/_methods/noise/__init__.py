"""Gaussian mixtures with a uniform component for noise (Banfield and Raftery, 1993)."""

from ..._core.method import Method
from ..._core.noise import NoiseMixture

NOISE = Method(
    name="noise",
    folder=__name__,
    entry="entry:noisemixt",
    title="{code} with noise",
    family="noise",
    result="entry:NoiseResult",
    read=NoiseMixture.from_saved,
)

"""Gaussian mixtures with a uniform component for noise (Banfield and Raftery, 1993)."""

from ..._core.method import Method

NOISE = Method(
    name="noise",
    folder=__name__,
    entry="entry:noisemixt",
    title="{code} with noise",
    family="noise",
    papers=("noise",),
    described="normal mixtures with uniform noise",
    result="entry:NoiseResult",
    mixture="_core.noise:NoiseMixture",
)

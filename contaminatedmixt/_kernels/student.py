"""Student's t: its density, and the update of its degrees of freedom."""

from __future__ import annotations

import math

from .compiler import inner

_BOLDEST = 3.0  # the largest factor by which one step changes the degrees of freedom


@inner
def digamma(x: float) -> float:
    """The derivative of log gamma, for x > 0, to about 1e-14."""
    shift = 0.0
    while x < 12.0:
        shift, x = shift + 1.0 / x, x + 1.0
    r = 1.0 / (x * x)
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return math.log(x) - 0.5 / x - series - shift


@inner
def trigamma(x: float) -> float:
    """The second derivative of log gamma, for x > 0."""
    shift = 0.0
    while x < 12.0:
        shift, x = shift + 1.0 / (x * x), x + 1.0
    r = 1.0 / (x * x)
    return shift + (1.0 + 0.5 / x + r * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r / 30)))) / x


@inner
def log_gamma(x: float) -> float:
    """By Stirling's series, for x > 0. numba's own is not part of the portable code."""
    product = 1.0
    while x < 12.0:
        product, x = product * x, x + 1.0
    r = 1.0 / (x * x)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / x
    return (x - 0.5) * math.log(x) - x + series + math.log(math.sqrt(2 * math.pi) / product)


@inner
def log_peak(degrees: float, p: float) -> float:
    """The log density at the centre in p dimensions, less that of the normal."""
    half = degrees / 2
    return log_gamma(half + p / 2) - log_gamma(half) - p / 2 * math.log(half)


@inner
def next_degrees(degrees: float, p: int, load: float) -> tuple[float, float]:
    """A bold and a safe update, given the rows' mean of log(1 + distance / degrees) + weight.

    The bold one is a step of Fisher's scoring in 1 / degrees. The safe one is EM's, which never
    lowers the likelihood but hardly moves once the degrees are high.
    """
    half, more = degrees / 2, (degrees + p) / 2
    slope = digamma(more) - digamma(half) + 1.0 - load  # twice the score
    information = 0.25 * (trigamma(half) - trigamma(more))
    information -= p * (degrees + p + 4) / (2 * degrees * (degrees + p) * (degrees + p + 2))
    change = 1.0 - 0.5 * slope / (information * degrees)
    bold = degrees / min(max(change, 1 / _BOLDEST), _BOLDEST)
    goal = max(math.log(half) - digamma(half) - slope, 1e-12)
    inverse = 2 * goal  # Newton's steps in 1 / half, for log(half) - digamma(half) = goal
    for _ in range(6):
        x = 1.0 / inverse
        inverse -= (math.log(x) - digamma(x) - goal) / (x * (x * trigamma(x) - 1.0))
    return bold, 2.0 / inverse

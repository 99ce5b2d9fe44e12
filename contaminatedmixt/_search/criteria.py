"""Information criteria, all signed so that larger is better, and ranking by them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._core.fit import Fit
from .._options.analysis import CONSENSUS


def compute_criteria(loglik: float, count: int, size: float, certainty: float) -> dict[str, float]:
    """The eight criteria of a fit with ``count`` parameters to ``size`` rows.

    ``certainty`` is the sum over unlabelled rows of the log of their largest posterior.
    """
    twice, log_size = 2 * loglik, math.log(size)
    spare = size - count - 1
    aic, bic = twice - 2 * count, twice - count * log_size
    corrected = aic - (2 * count * (count + 1) / spare if spare > 0 else math.inf)
    return {
        "AIC": aic,
        "AIC3": twice - 3 * count,
        "AICc": corrected,
        "AICu": corrected - (size * math.log(size / spare) if spare > 0 else 0.0),
        "AWE": twice - 2 * count * (1.5 + log_size),
        "BIC": bic,
        "CAIC": bic - count,
        "ICL": bic + 2 * certainty,
    }


def rank(fits: Sequence[Fit], criterion: str) -> list[int]:
    """Positions of the fits that did not fail, best first.

    A degenerate fit loses to any valid one, and a tie goes to the fit with fewer parameters.
    """
    if criterion == CONSENSUS and fits[0].ensemble:
        return fits[0].ensemble.rank(fits)

    def demerit(position: int) -> tuple[bool, float, int]:
        fit = fits[position]
        return not fit.valid, -fit.value(criterion), fit.parameter_count

    return sorted((i for i, fit in enumerate(fits) if fit.status != "failed"), key=demerit)


def ranked(fits: Sequence[Fit], criterion: str = "BIC") -> list[Fit]:
    """The fits themselves, in that order."""
    return [fits[position] for position in rank(fits, criterion)]


def is_near(fit: Fit, best: Fit) -> bool:
    """Whether its BIC is within the price of one more mean of the best."""
    price = (len(best.sample.columns) + 1) * math.log(max(best.criteria_size, 2))
    return fit.criteria["BIC"] >= best.criteria["BIC"] - price

"""How far one fit leads another, on scales that differ between criteria."""

from __future__ import annotations

import math

from ..._core.fit import CV_SCORE, Fit

# On the scale of twice a log-likelihood, a smaller lead is customarily taken as no evidence.
CLOSE_CALL = 2.0


def is_error_rate(fit: Fit, criterion: str) -> bool:
    """Whether the criterion is one minus the share of held-out rows that were misclassified."""
    return criterion == CV_SCORE and fit.sample.classes is not None


def evidence(winner: Fit, rival: Fit, criterion: str) -> float:
    """The lead on the scale of BIC. In an error rate, one standard error is a close call."""
    lead = float(winner.value(criterion)) - float(rival.value(criterion))
    if not is_error_rate(winner, criterion) or winner.sample.classes is None:
        return 2 * lead if criterion == CV_SCORE else lead
    count = float((winner.sample.classes.codes >= 0).sum()) or winner.sample.size
    right = min(max(winner.value(criterion), 1 / count), 1 - 1 / count)
    return CLOSE_CALL * lead / math.sqrt(right * (1 - right) / count)


def lead_text(winner: Fit, rival: Fit, criterion: str, digits: int = 2) -> str:
    """The lead in the criterion's own units."""
    lead = winner.value(criterion) - rival.value(criterion)
    return f"{100 * lead:.1f} points" if is_error_rate(winner, criterion) else f"{lead:.{digits}f}"


def score_text(fit: Fit, criterion: str) -> str:
    """The criterion's value, or the error rate that it stands for."""
    value = fit.value(criterion)
    return f"{1 - value:.1%}" if is_error_rate(fit, criterion) else f"{value:.2f}"


def describe_validation(fit: Fit) -> list[str]:
    """A sentence on the fit's cross-validation, if it had one."""
    if not math.isfinite(fit.value(CV_SCORE)):
        return []
    if is_error_rate(fit, CV_SCORE):
        return [f"Cross-validated error rate: {score_text(fit, CV_SCORE)} of the held-out rows."]
    return [f"Cross-validated log-likelihood of the held-out rows: {score_text(fit, CV_SCORE)}."]

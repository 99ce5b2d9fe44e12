"""The checks of scikit-learn that cannot apply to some of the estimators."""

from __future__ import annotations

from ._detectors import ClearOutlierDetector
from ._heavy import MultipleScaledMixture


def expected_failed_checks(estimator: object) -> dict[str, str]:
    """Name the checks of scikit-learn that cannot apply to an estimator. It passes all others.

    Parameters
    ----------
    estimator : estimator

    Returns
    -------
    dict
        From each check's name to the reason, as ``check_estimator`` takes it. This function can
        itself be passed to ``parametrize_with_checks``.

    Examples
    --------
    >>> list(expected_failed_checks(ClearOutlierDetector()))
    ['check_outliers_train', 'check_outliers_fit_predict']
    """
    if isinstance(estimator, ClearOutlierDetector) and estimator.contamination == "auto":
        reason = "It expects outliers among clean rows, which have no clear ones."
        return dict.fromkeys(["check_outliers_train", "check_outliers_fit_predict"], reason)
    if isinstance(estimator, MultipleScaledMixture):
        reason = "Its 9 distinct rows cannot determine 30 directions."
        return {"check_sample_weight_equivalence_on_dense_data": reason}
    return {}

"""Estimators for scikit-learn. They follow its conventions, labels from 0 included."""

try:
    from sklearn.utils.validation import validate_data as _  # noqa: F401
except ImportError as error:
    raise ImportError(
        "contaminatedmixt.estimators needs scikit-learn 1.6 or later. "
        'Install it with: pip install "contaminatedmixt[sklearn]"'
    ) from error

from ._auto import AutoMixture
from ._checks import expected_failed_checks
from ._contaminated import ContaminatedClassifier, ContaminatedMixture
from ._detectors import ClearOutlierDetector, ContaminatedOutlierDetector
from ._heavy import MultipleScaledMixture, TMixture
from ._latent import LatentClasses

__all__ = [
    "AutoMixture",
    "ClearOutlierDetector",
    "ContaminatedClassifier",
    "ContaminatedMixture",
    "ContaminatedOutlierDetector",
    "LatentClasses",
    "MultipleScaledMixture",
    "TMixture",
    "expected_failed_checks",
]

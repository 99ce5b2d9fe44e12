"""The estimators that screen rows for outliers."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import chi2
from sklearn.base import OutlierMixin

from .._analysis.choice.ensemble import ensemble_of
from .._analysis.outliers.rule import CLEAR
from .._core.arrays import Floats, Integers
from .._errors import FitError, InputError, without_fit_warnings
from .._options.checks import GroupChoice, NameChoice
from ._base import SearchEstimator, as_weights
from ._contaminated import ContaminatedSearch

_COMMON = 0.1  # of the rows; so many copies of one can make every contaminated group collapse


class _Detector(OutlierMixin, ContaminatedSearch):  # type: ignore[misc]
    """Flags the rows whose score is below an offset."""

    offset_: float

    @property
    def _n_features_out(self) -> int:
        return np.size(self.offset_)

    def transform(self, X: ArrayLike) -> Floats:
        """Give `decision_function` as one feature, (n, 1)."""
        return self.decision_function(X)[:, None]

    def decision_function(self, X: ArrayLike) -> Floats:
        """Give ``score_samples(X) - offset_``, which is negative for outliers, (n,)."""
        return np.asarray(self.score_samples(X) - self.offset_)

    def predict(self, X: ArrayLike) -> Integers:
        """Give -1 for each outlier and 1 for each other row, (n,)."""
        return np.where(self.decision_function(X) >= 0, 1, -1)


@dataclass(eq=False, repr=False)
class ClearOutlierDetector(_Detector):
    """Flags the clear outliers of `Result.getOutliers`, which clean data seldom have.

    Many mixtures are fitted, and judge each row together. The training rows may hold outliers.

    Parameters
    ----------
    contamination : "auto" or float, default "auto"
        "auto" flags the clear outliers. A number up to 0.5 flags that share of the training rows.
    n_components, model, min_size, effort, max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    offset_ : float
        The least of `score_samples` for a row that is no outlier: -1 for "auto".
    outliers_ : ndarray of shape (n,)
        Whether `predict` flags each training row.

    The other attributes are those of `ContaminatedMixture`, apart from ``labels_``.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> detector = ClearOutlierDetector().fit(datasets.faithful().to_numpy())
    >>> int(detector.outliers_.sum()), detector.predict([[4.3, 80], [2, 120]]).tolist()
    (0, [1, -1])
    """

    _renamed: ClassVar[dict[str, str]] = SearchEstimator._renamed
    contaminated, criterion, alphamin, etamax = None, "BIC", 0.5, None

    n_components: GroupChoice = (1, 2, 3, 4)
    _: KW_ONLY
    contamination: str | float = "auto"
    model: NameChoice | None = None
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

    def fit(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> ClearOutlierDetector:
        """Fit the (n, p) rows, which may hold outliers, by their weights. ``y`` is not used."""
        share = self.contamination
        if share != "auto" and not (isinstance(share, Real) and 0 < share <= 0.5):
            raise InputError(
                f'contamination must be "auto", or above 0 and up to 0.5, not {share!r}.'
            )
        values = self._training_rows(X)
        weights = as_weights(sample_weight, values)
        self._fit_rows(values, weights, G=self.n_components)
        scores = self.score_samples(X)
        self.offset_ = -CLEAR if share == "auto" else _quantile(scores, float(share), weights)
        self.outliers_ = scores < self.offset_
        return self

    def score_samples(self, X: ArrayLike) -> Floats:
        """Give minus the score of `Result.getOutliers`, so that lower is odder, (n,)."""
        values = self._new_rows(X)
        detector = ensemble_of(self.result_._fit).detector
        return -detector.score(values, detector.rule.score(values))


@dataclass(eq=False, repr=False)
class ContaminatedOutlierDetector(_Detector):
    """Flags the rows beyond a chi-squared quantile of the best fit: some in clean data too.

    The mixture supplies means and covariances that the training outliers do not sway. A row is an
    outlier if its squared Mahalanobis distance to every group is beyond a chi-squared quantile.
    The mixture's own good/bad rule is not used: after clean training rows it flags nothing.
    A training row that is so common that no fit is valid counts once, and its distance is 0.

    Parameters
    ----------
    significance : float, default 0.025
        Under the fitted parameters, at most this share of good rows is flagged.
    alphamin : float or array-like of shape (G,), default 0.75
        The least share of good points. At 0.5, clean groups can be fitted too narrow.
    n_components, model, criterion, etamax, min_size, effort
    max_iter, n_jobs, random_state
        As in `ContaminatedMixture`.

    Attributes
    ----------
    offset_ : float
        Minus the chi-squared quantile: the least score of a row that is not an outlier.
    outliers_ : ndarray of shape (n,)
        Whether `predict` flags each training row.

    The other attributes are those of `ContaminatedMixture`, apart from ``labels_``.

    Examples
    --------
    >>> from contaminatedmixt import datasets
    >>> detector = ContaminatedOutlierDetector().fit(datasets.faithful().to_numpy())
    >>> detector.predict([[4.3, 80], [2, 100]]).tolist()
    [1, -1]
    """

    contaminated = True  # a wide Gaussian group could take in the outliers

    n_components: GroupChoice = (1, 2, 3, 4)
    _: KW_ONLY
    significance: float = 0.025
    model: NameChoice | None = None
    criterion: str = "BIC"
    alphamin: ArrayLike | None = 0.75
    etamax: ArrayLike | None = None
    min_size: float | None = None
    effort: str = "normal"
    max_iter: int = 1000
    n_jobs: int | None = None
    random_state: int | np.random.RandomState | None = None

    def fit(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> ContaminatedOutlierDetector:
        """Fit the (n, p) rows, which may hold outliers, by their weights. ``y`` is not used."""
        if not isinstance(self.significance, Real) or not 0 < self.significance < 1:
            raise InputError(
                f"significance must lie strictly between 0 and 1, not {self.significance!r}."
            )
        values = self._training_rows(X)
        self._fit_despite_copies(values, as_weights(sample_weight, values))
        self.offset_ = -float(chi2.isf(self.significance, values.shape[1]))
        self.outliers_ = self.predict(X) == -1
        return self

    def score_samples(self, X: ArrayLike) -> Floats:
        """Give minus the squared Mahalanobis distance to the nearest group, (n,).

        A row with missing cells gets the distance that is as unlikely for a complete row.
        """
        values = self._new_rows(X)
        distance = self.result_._fit.parameters().assess(values).distance.min(axis=1)
        cells, width = (~np.isnan(values)).sum(axis=1), values.shape[1]
        partial = (cells > 0) & (cells < width)
        if partial.any():
            matched = chi2.isf(chi2.sf(distance[partial], cells[partial]), width)
            distance[partial] = np.where(np.isfinite(matched), matched, distance[partial])
        if self._common_row is not None:
            distance[(values == self._common_row).all(axis=1)] = 0.0
        return np.asarray(-distance)

    def _fit_despite_copies(self, values: Floats, weights: Floats | None) -> None:
        self._common_row = None
        rows, first, place = np.unique(values, axis=0, return_index=True, return_inverse=True)
        counts = np.bincount(place.ravel(), weights)
        if len(rows) > 1 and counts.max() > max(_COMMON * counts.sum(), 1):
            with suppress(FitError), without_fit_warnings():
                self._fit_rows(values, weights, G=self.n_components)
                if self.result_._fit.valid:
                    return
            self._common_row = rows[counts.argmax()]
            others = (values != self._common_row).any(axis=1)
            kept = others | (np.arange(len(values)) == first[counts.argmax()])
            values = values[kept]
            weights = None if weights is None else np.where(others, weights, 1.0)[kept]
        self._fit_rows(values, weights, G=self.n_components)


def _quantile(scores: Floats, share: float, weights: Floats | None) -> float:
    """NumPy's quantile of the scores, each repeated by its weight."""
    order = np.argsort(scores)
    counts = np.ones(len(scores)) if weights is None else weights[order]
    ends = counts.cumsum() * max(np.count_nonzero(counts) / counts.sum(), 1.0)  # shares too
    place = share * (ends[-1] - 1)
    below, above = scores[order][
        ends.searchsorted([place // 1, -(-place // 1)], "right").clip(max=len(ends) - 1)
    ]
    return float(below + place % 1 * (above - below))

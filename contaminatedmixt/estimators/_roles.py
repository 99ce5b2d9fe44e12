"""Two uses of a mixture, whatever its method: clustering and classifying."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import ClassifierMixin, ClusterMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.arrays import Floats, Integers
from .._errors import InputError
from .._input.data import as_frame
from .._options.checks import GroupChoice
from .._result.result import Result
from ._base import GroupEstimator, as_seed, as_weights

_Clusterer = TypeVar("_Clusterer", bound="Clusterer")
_Classifier = TypeVar("_Classifier", bound="Classifier")


class Clusterer(ClusterMixin, GroupEstimator):  # type: ignore[misc]
    """Finds groups without labels."""

    n_components: GroupChoice

    def fit(
        self: _Clusterer, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> _Clusterer:
        """Fit every candidate to the (n, p) rows and keep the best. ``y`` is not used.

        ``sample_weight``, (n,), says how many times each row was seen.
        """
        values = self._training_rows(X)
        self._fit_rows(values, as_weights(sample_weight, values), G=self.n_components)
        self.labels_ = self.result_.group - 1
        return self

    def predict(self, X: ArrayLike) -> Integers:
        """Give each row's most probable group, from 0, (n,). Bad points have a group too."""
        return self._assess(X).group

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Give the mean log density of the rows. Larger is better."""
        return float(self.score_samples(X).mean())

    def bic(self, X: ArrayLike) -> float:
        """Give the BIC on these rows with scikit-learn's sign: smaller is better."""
        densities = self.score_samples(X)
        count = (~np.isnan(self._new_rows(X))).any(axis=1).sum()  # an empty row says nothing
        return float(self.result_.npar * np.log(count) - 2 * densities.sum())

    def aic(self, X: ArrayLike) -> float:
        """Give the AIC on these rows with scikit-learn's sign: smaller is better."""
        densities = self.score_samples(X)
        return float(2 * self.result_.npar - 2 * densities.sum())

    def sample(self, n_samples: int = 1) -> tuple[Floats, Integers]:
        """Draw rows from the fit, (n_samples, p), with the group of each, (n_samples,)."""
        check_is_fitted(self, "result_")
        drawn = self.result_.sample(n_samples, seed=as_seed(self.random_state))
        rows = drawn.iloc[:, :-2].to_numpy(dtype=np.float64, copy=True)
        return rows, drawn.iloc[:, -2].to_numpy(dtype=np.int64) - 1


class MixedClusterer(Clusterer):
    """Finds groups in a table whose columns may be text or categories, and chooses among them."""

    def sample(self, n_samples: int = 1) -> tuple[Any, Integers]:
        """Draw the fitted columns, with each row's group. They are objects if any is text."""
        check_is_fitted(self, "result_")
        drawn = self.result_.sample(n_samples, seed=as_seed(self.random_state))
        return drawn.iloc[:, :-2].to_numpy(copy=True), drawn.iloc[:, -2].to_numpy(np.int64) - 1

    def _describe(self, result: Result) -> None:
        names = self._as_table(np.empty((0, self.n_features_in_))).columns
        self.features_ = np.flatnonzero(names.isin(result._source_columns))
        table = result.probabilities
        self.probabilities_ = table.set_axis([*table.columns[:2], *range(result.G)], axis=1)

    def _training_rows(self, X: ArrayLike, y: Any = "no_validation") -> Any:
        return (
            validate_data(self, X, skip_check_array=True)
            if _has_text(X)
            else super()._training_rows(X, y)
        )

    def _new_rows(self, X: ArrayLike) -> Floats:
        check_is_fitted(self, "result_")
        checks = {"skip_check_array": True} if _has_text(X) else self._cells()
        table = self._as_table(validate_data(self, X, reset=False, **checks))
        return self.result_._reader(table)[0]


def _has_text(X: Any) -> bool:
    """Whether it is a frame or an array with a column that does not hold numbers."""
    if hasattr(X, "columns"):
        return any(kind.kind not in "iufb" for kind in as_frame(X).dtypes)
    if not isinstance(X, np.ndarray) or X.ndim != 2 or X.dtype.kind not in "OU":
        return False
    return any(isinstance(cell, str) for cell in X[:100].flat)


class Classifier(ClassifierMixin, GroupEstimator):  # type: ignore[misc]
    """Fits a group, or a mixture, to each class."""

    unlabeled: int | str | None
    n_components: GroupChoice | None

    def fit(
        self: _Classifier, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> _Classifier:
        """Fit every candidate to the (n, p) rows and their (n,) classes, and keep the best.

        ``sample_weight``, (n,), says how many times each row was seen.
        """
        values, classes = self._training_rows(X, y)
        weights = as_weights(sample_weight, values)
        known = np.ones(len(classes), dtype=bool)
        if self.unlabeled is not None:
            known = classes != self.unlabeled
            if classes.dtype.kind == "U":  # NumPy turns a -1 among strings into "-1"
                known = classes != str(self.unlabeled)
        if weights is not None:  # a class of no weight is not there
            known &= np.isin(classes, classes[weights > 0])
        if not known.any():
            raise InputError(
                f"Every class in y is {self.unlabeled!r}, which marks unlabelled rows. "
                "Label some rows, or cluster them instead."
            )
        check_classification_targets(classes[known])
        names, codes = np.unique(classes[known], return_inverse=True)
        label = np.zeros(len(classes), dtype=np.int64)
        label[known] = codes + 1
        self._fit_rows(values, weights, label=label, components=self.n_components)
        self.classes_ = names
        self.transduction_ = names[self.result_.group - 1]
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Give each row's most probable class, (n,). Bad points have a class too."""
        group = self._assess(X).group
        return np.asarray(self.classes_[group])
